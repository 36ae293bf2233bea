/* What the full method finds of a device, as a sum over its sectors. */
#ifndef WG_FULL_OUTCOME_H
#define WG_FULL_OUTCOME_H

#include "full/bloch.h"
#include "full/light.h"

typedef struct {
    Pool *pool;        /* its own */
    Matrix scattering; /* terminals by sources, */
    Matrix gram[2];    /* and as in Terminals, until outcome_normalise */
    Matrix mixture;    /* of the sources before that, which is the launch */
    double mispainted, stair_area;
    double *basis_error;         /* of each source */
    double *error, *phase_error; /* of each source's amplitudes; the second is in radians */
    double least_found;          /* share of a listed mode that the waves of its lead hold */
    BlochModes bloch;
    /* Of the launch: */
    double absorbed, unlisted;
    int visits, profile_points;
    Visit *visit;
    Point *profile; /* z, and the net power there */
    DeviceLight light;
    bool symmetric; /* its media are reciprocal and lossless, so its scattering matrix should be */
} Outcome;

Outcome outcome_new(Pool *pool, const Device *device);

/* Adds a sector's solution. With `rough`, an outcome at a lower order, it follows the launch too.
 */
bool outcome_add(Outcome *outcome, const Cascade *cascade, const Terminals *terminals,
                 double basis_error, const Outcome *rough, Status *status);
void outcome_normalise(const Device *device, Outcome *outcome);

/* The largest difference between two scattering matrices for each source, apart from a phase that
 * is common to all that leaves by one end. `phase` may be NULL, or gets the largest of those. */
double *scattering_differences(Pool *pool, const Device *device, Matrix first, Matrix second,
                               double *phase);

#endif
