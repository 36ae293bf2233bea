/* A meshed section with its media: all that defines its modes. */
#ifndef WG_MODES_GUIDE_H
#define WG_MODES_GUIDE_H

#include "fem/field.h"
#include "section/section.h"

typedef struct {
    const Material *material[3]; /* a little below the wavelength, at it, and a little above */
    Tensor permittivity,
        slope;         /* where it is uniform; the slope is by the logarithm of the wavelength */
    Tensor edit;       /* the part of the permittivity that is not the material's */
    Tensor pockels[2]; /* for a unit static field along x and along y */
    bool varies, electro_optic;
} Medium;

/* The static field. */
typedef struct {
    Field unit;  /* the potential, Ex and Ey of each conductor at 1 V, with the others at 0 */
    Field field; /* those three at the section's voltages */
    const Locator *locator;
} Bias;

enum { POTENTIAL, STATIC_X, STATIC_Y, STATIC_QUANTITIES };

typedef struct Guide {
    const Section *section;
    const Mesh *mesh;
    double wavenumber;
    int regions;
    Medium *medium;   /* of each region */
    const Bias *bias; /* or NULL */
    bool reversed;    /* seen from the other end, with z reversed */
    bool transposed;  /* with the transposed tensors */
    const struct Guide
        *beside; /* NULL, or another on the same regions that a mesh must suit as well */
} Guide;

Guide *guide_new(Pool *pool, const Section *section, const Mesh *mesh, Status *status);

/* Applies the section's voltages to the conductors' unit fields. */
void guide_set_bias(Pool *pool, Guide *guide, Field unit);

/* The same mesh and regions with the media and the bend of another value of a parameter, or of the
 * wavelength. */
Guide *guide_varied(Pool *pool, const Guide *guide, const char *name, double value, Status *status);

/* Beyond the mesh's box a graded medium keeps the value that it has at the edge. */
Tensor guide_permittivity(const Guide *guide, int region, Point point);

/* The part of that which the static field makes, and the rest. */
Tensor guide_pockels(const Guide *guide, int region, Point point);
Tensor guide_unbiased(const Guide *guide, int region, Point point);

/* d(omega eps) / d(omega), which weighs the electric energy. */
Tensor guide_energy_permittivity(const Guide *guide, int region, Point point);

/* The length along z of a path at x, for unit length of the axis: 1 + x / R in a bend. */
static inline Complex guide_metric(const Guide *guide, Complex x) {
    return 1 + guide->section->bend.curvature * (x - guide->section->bend.origin);
}

/* Whether the coefficients vary within a region; `guide` points to a Guide. */
bool guide_varies(const void *guide, int region);

/* Whether several threads may ask for its media at once: graded and biased ones keep state. */
bool guide_is_shareable(const Guide *guide);

/* The highest permittivity that a wave along z sees at a point, with the bend's factor. */
double guide_highest(const Guide *guide, int region, Point point);

/* The same over a triangle of a mesh that has the guide's regions. */
double guide_highest_in(const Guide *guide, const Mesh *mesh, int triangle);

/* Equal for guides that have the same modes. */
uint64_t guide_fingerprint(const Guide *guide);

#endif
