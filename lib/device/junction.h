/* The S-parameters of the plane where one section meets the next. A backward mode is its forward
 * mode with Ht reversed. */
#ifndef WG_DEVICE_JUNCTION_H
#define WG_DEVICE_JUNCTION_H

#include "base/cache.h"
#include "device/scattering.h"
#include "modes/modes.h"

/* A section with its modes, and their products with each other. */
typedef struct {
    const Guide *guide;
    Modes modes;
    Products own;
    uint64_t print; /* equal for equal modes */
} Face;

uint64_t modes_fingerprint(const Modes *modes);
Face face_new(Pool *pool, const Guide *guide, Modes modes);

typedef enum { JUNCTION_LSBR, JUNCTION_SMOOTH, JUNCTION_FULL, JUNCTION_METHODS } JunctionMethod;

extern const char *const JUNCTION_METHOD_NAMES[JUNCTION_METHODS];

typedef struct {
    JunctionMethod method;
    Scattering scattering;
    double *residual; /* for each incoming mode */
    double alpha;     /* as it was asked for; 0 for the default */
} Junction;

/* Least squares: minimises |dEt|^2 + alpha Z0^2 |dHt|^2 over the plane. The residual is what is
 * left of that, as a share of the incoming mode's own. For alpha = 0 it takes 1 / (neff1 neff2),
 * which weighs E and H alike. */
bool junction_lsbr(Pool *pool, const Face *left, const Face *right, double alpha,
                   Junction *junction, Status *status);

/* For the slices of a smooth taper: minimises only the projections of dEt and dHt on the modes of
 * both sides.
 *
 * Where a wall moves by d, the normal E differs by a finite amount over a strip of width d. Plain
 * least squares counts that as a loss in proportion to d, which adds up to the same false loss
 * however finely a taper is sliced. The projections are blind to it. */
bool junction_smooth(Pool *pool, const Face *left, const Face *right, Junction *junction,
                     Status *status);

/* With all radiation included; the sections must have a common mesh. Only the confined modes are
 * ports. The residual is the change in the last step of the iteration; or, if that ran out of new
 * fields, the share of the last one that it left out. */
bool junction_full(Pool *pool, const Face *left, const Face *right, Junction *junction,
                   Status *status);

typedef struct {
    double reciprocity; /* the largest difference between an amplitude and its reverse */
    double passivity;   /* the most power that any input gains, or 0 */
} Defects;

/* Among the confined modes of a network between two faces. */
Defects scattering_defects(Scattering scattering, const Face *left, const Face *right);

/* The entries between the confined modes alone. */
Scattering scattering_confined(Pool *pool, Scattering scattering, const Modes *left,
                               const Modes *right);

/* Remembers the latest junctions, so that equal or mirrored ones are solved once. */
typedef Cache JunctionCache;

JunctionCache *junction_cache_new(Pool *pool);

/* By the method and the alpha that `junction` comes with. */
bool junction_cache_solve(Pool *pool, JunctionCache *cache, const Face *left, const Face *right,
                          Junction *junction, Status *status);
void junction_cache_remember(JunctionCache *cache, const Face *left, const Face *right,
                             const Junction *junction);

#endif
