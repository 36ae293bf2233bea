/* Derivatives of the modes by the geometry and the parameters.
 *
 * A boundary integral converges slowly at corners. Here the mesh deforms instead: a strain L is the
 * same as changing each tensor t of the medium, mu too, by (trace L) t - L t - t L'. The result is
 * the exact derivative of the discrete eigenvalue.
 *
 * The coupling of two modes would depend on how the inside of the mesh moves. It does not if the
 * motion varies along z as their beat does, like the grating that would couple them: that strain
 * gives the value of the boundary integral. */
#ifndef WG_PERTURB_VARIATION_H
#define WG_PERTURB_VARIATION_H

#include "perturb/coupling.h"
#include "perturb/parameter.h"

/* Adds `amount` times the derivative along each variation to its own coupling. */
void couplings_add_variations(const Coupling *coupling, const Variation *variation, int count,
                              double amount);

/* The same for the place of one straight piece of interface. */
bool coupling_add_segment(const Coupling *coupling, const WallSegment *segment, double amount,
                          Status *status);

#endif
