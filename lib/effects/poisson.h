/* Poisson's equation with Boltzmann's statistics:
 *
 *     -div(eps grad V) = q (p - n + N) / eps0,  n = ni exp((V - Vn) / Vt),  p = ni exp((Vp - V) /
 * Vt)
 *
 * Newton's method keeps the densities at the quadrature points as its state, and lets each grow
 * only as its linearisation says. So it can start from another mesh or another voltage, and takes a
 * step of many volts with no line search. */
#ifndef WG_EFFECTS_POISSON_H
#define WG_EFFECTS_POISSON_H

#include "effects/contacts.h"
#include "effects/electrostatics.h"

/* The logarithms of the densities follow the static measures. */
enum { LOG_DENSITY = STATIC_MEASURES, CARRIER_MEASURES = STATIC_MEASURES + CARRIER_KINDS };

/* The `solve` of an Adaptive, for a FieldTask. The figures are the capacitances dQ/dV. */
bool poisson_solve(Pool *pool, const void *task, const Mesh *mesh, int extra, const Level *nearby,
                   Level *level, Status *status);

#endif
