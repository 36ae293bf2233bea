/* The modes of a microwave line: quasi-TEM while that is good enough, and else by the full solver.
 */
#ifndef WG_LINE_LINE_H
#define WG_LINE_LINE_H

#include "line/conductors.h"
#include "modes/solve.h"

/* Whether the section is a line, and the request leaves the choice of modes and method open. */
bool line_takes(const Guide *guide, const Request *request);

/* Not 0 for a slot between sheets with no end. No wave on it is quasi-TEM, so the general solver
 * takes it. */
unsigned line_endless_side(const Guide *guide);

/* Warns if what that solver found first is not the slot's mode. */
void line_flag_surface_wave(const Guide *guide, const Modes *modes, const Status *status);

/* `tolerance` is on neff; 0 asks for the default, which is a share of it. */
bool line_solve(Pool *pool, const Guide *guide, const Request *request, double tolerance,
                Modes *modes, Status *status);

#endif
