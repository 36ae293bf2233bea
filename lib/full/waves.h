/* The waves of a uniform cross-section in a reduced basis: all its modes, guided, radiating and
 * evanescent. They solve a stretch of any length exactly.
 *
 * Et has the coefficients a, and Ez has b. Then u has q = a' - G b, where G makes a scalar its
 * gradient, and the flux p is what the form gives the derivative of a test function. */
#ifndef WG_FULL_WAVES_H
#define WG_FULL_WAVES_H

#include "device/chain.h"
#include "full/model.h"

/* A wave falls as exp(-rate distance) in its Direction. Each column is one wave. */
typedef struct {
    bool sound; /* its eigenproblem was solved */
    bool even;  /* the backward waves mirror the forward ones */
    Complex *rate[2];
    Matrix a[2], p[2], q[2], b[2];
    Matrix inverse[2]; /* of a */
} WaveSet;

WaveSet waves_new(Pool *pool, const Model *model, const double *weight);

/* The stiffness of a stretch: it turns a at its two ends into -p at the first and p at the last. */
Matrix waves_stiffness(Pool *pool, const WaveSet *waves, double length);

/* The forward amplitudes at the start and the backward ones at the end, from a at those ends. */
void waves_amplitudes(Pool *pool, const WaveSet *waves, double length, const Matrix a[2],
                      Matrix amplitude[2]);

#endif
