/* The guided modes of concentric step-index layers. */
#ifndef WG_ANALYTIC_FIBRE_H
#define WG_ANALYTIC_FIBRE_H

#include "analytic/radial.h"
#include "analytic/slab.h"

typedef struct {
    RadialField field;
    int rank;                 /* in its family, from 0 */
    const char *polarization; /* HE, EH, TE, TM or LP */
    int radial_order;         /* from 1 */
    const char *name;
    Complex index;
    double group_index;
    double *share; /* of the power, in each ring */
    double factor; /* that brings the field to 1 W */
} FibreMode;

typedef struct {
    FibreMode *mode; /* by falling neff */
    int count;
} FibreModes;

/* The first `limit` vector or LP modes. Loss and gain are taken to first order. */
bool fibre_solve(Pool *pool, const Stack *rings, bool scalar, int limit, FibreModes *modes,
                 Status *status);

/* Along r, phi and z, at a radius in micrometres. Er, Hphi and Ez vary as sin(m phi) and the rest
 * as cos(m phi), or not at all for m = 0. An LP mode has only e[0] and h[1], which vary as cos(m
 * phi). */
Components fibre_field(const FibreMode *mode, double radius);

/* k0 R sqrt(n_core^2 - n_cladding^2), with R the outer radius of the core. */
double fibre_frequency(const Stack *rings);

/* How far a plot should reach, in micrometres. */
double fibre_reach(const FibreMode *mode);

#endif
