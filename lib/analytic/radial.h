/* The eigenproblem of concentric lossless layers, with lengths in units of 1/k0.
 *
 * With Hr varying as cos(m phi) and Hphi as sin(m phi), a = Hr + Hphi and b = Hr - Hphi obey
 * Bessel's equation of the orders m + 1 and m - 1 in each layer. They are continuous, and so are
 * div H and (curl H) / eps across the section. Unlike Ez and Hz, they stay independent where neff
 * equals a layer's index, as at cut-off. The other families have a single such channel. */
#ifndef WG_ANALYTIC_RADIAL_H
#define WG_ANALYTIC_RADIAL_H

#include "analytic/band.h"
#include "analytic/stack.h"

typedef enum { FAMILY_LP, FAMILY_TE, FAMILY_TM, FAMILY_HYBRID } FibreFamily;

/* Below this logarithm of the excess a mode is wider than any quadrature can follow. */
#define LEAST_LOG_EXCESS (-138.0)

/* neff^2 is the cladding's permittivity plus an excess, which near the cut-off of an HE1n or LP0n
 * mode is so small that only its logarithm can be held. */
typedef struct {
    const Stack *rings;
    FibreFamily family;
    int azimuthal;
    double stretch; /* a factor on all radii */
    double log_excess;
} Radial;

static inline int radial_channels(const Radial *radial) {
    return radial->family == FAMILY_HYBRID ? 2 : 1;
}

static inline double ring_permittivity(const Stack *rings, int ring) {
    return creal(rings->layer[ring].eps[0]);
}

static inline double radial_index(const Radial *radial) {
    return sqrt(ring_permittivity(radial->rings, radial->rings->layers - 1) +
                exp(radial->log_excess));
}

/* The first ring of the highest permittivity. */
int rings_core(const Stack *rings);

/* The core's permittivity less the cladding's. */
double rings_contrast(const Stack *rings);

/* The outer radius of a ring, and the ring's eps - neff^2, which is never quite 0. */
double radial_radius(const Radial *radial, int ring);
double radial_kappa_squared(const Radial *radial, int ring);

/* The logarithms of the excess of the family's first `limit` modes, falling; returns how many. */
int radial_solve(Pool *pool, Radial radial, int limit, double **log_excess);

/* The stretch at which the family's mode number `rank` is cut off; 0 if it never is. */
double radial_cutoff(Radial radial, int rank);

/* A mode's field in terms of Bessel functions. */
typedef struct {
    Radial radial;
    Complex *amplitude;
    double (*log_size)[2][2]; /* of each function: ring, channel, kind */
} RadialField;

RadialField radial_field(Pool *pool, Radial radial);

/* For each channel its value u, and r u' + (m + 1) u for a, or r u' - (m - 1) u for b. */
void radial_field_at(const RadialField *field, int ring, double radius, double value[2],
                     double derived[2]);

#endif
