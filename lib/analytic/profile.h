/* The fields of a planar multilayer's modes. */
#ifndef WG_ANALYTIC_PROFILE_H
#define WG_ANALYTIC_PROFILE_H

#include "analytic/planar.h"

/* Gives each mode its state, real for a real mode, and orthogonal to those of its near neighbours.
 * It also takes a very small keff from the balance of power, which rounding does not swamp. */
void profile_find(Pool *pool, const Planar *planar, PlanarModes modes);

/* u and v at a position in micrometres; zero beyond a wall. Returns the layer. */
int profile_at(const Planar *planar, const PlanarMode *mode, double position, Complex state[2]);

typedef struct {
    Complex value, slope; /* the integrals of u u and of u' u' */
} Moments;

/* Over one film, with the second mode conjugated if asked. In a cladding that a mode leaks to, the
 * plain integrals are continued analytically and the conjugated ones are 0. */
Moments profile_moments(const Planar *planar, const PlanarMode *a, const PlanarMode *b, int film,
                        bool conjugate);

/* How far beyond the stack's face a plot should reach, in micrometres. */
double profile_reach(const Planar *planar, const PlanarMode *mode, int end);

#endif
