/* A line that is thin beside the wavelength. With 1 on one conductor and 0 on the others:
 *
 *     div(eps grad v) = 0 outside the metals          gives Y = i omega eps0 Ke,
 *     div grad a = k0^2 eps (v - a) inside them, or 0  gives Z = i omega mu0 Km^-1.
 *
 * The second holds the skin and proximity effects at any frequency. A mode's voltages V solve
 * Ke V = n^2 Km V. Then Et = -grad v, Ez = i k0 n (v - a), and Z0 Ht = n grad a x z. */
#ifndef WG_LINE_QUASI_TEM_H
#define WG_LINE_QUASI_TEM_H

#include "line/conductors.h"
#include "modes/modes.h"

/* A mode for each conductor, that of the signal first. `tolerance` is a share of each of R, L, G
 * and C. `neglected` gets the part of each mode's neff_error that no mesh would remove. */
bool quasi_tem_solve(Pool *pool, const Guide *guide, double tolerance, Modes *modes,
                     double neglected[CONDUCTOR_LIMIT], Status *status);

#endif
