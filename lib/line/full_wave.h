/* A line's modes by the full equations, found from its quasi-TEM ones. */
#ifndef WG_LINE_FULL_WAVE_H
#define WG_LINE_FULL_WAVE_H

#include "modes/solve.h"

/* Replaces the modes only if it finds each of them, and does better. The request has the tolerance;
 * `neglected` is the modes' estimated error. */
bool full_wave_solve(Pool *pool, const Guide *guide, Request request, double neglected,
                     Modes *modes, Status *status);

#endif
