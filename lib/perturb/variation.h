/* Derivatives of the modes by the geometry and the parameters.
 *
 * A boundary integral converges slowly at corners. Here the mesh deforms instead: a strain L is the
 * same as changing each tensor t of the medium, mu too, by (trace L) t - L t - t L'. The result is
 * the exact derivative of the discrete eigenvalue. */
#ifndef WG_PERTURB_VARIATION_H
#define WG_PERTURB_VARIATION_H

#include "perturb/coupling.h"
#include "perturb/motion.h"

/* Adds `amount` times the derivative by a parameter or the wavelength. `voltage` tells whether it
 * sets an electrode's. */
bool coupling_add_parameter(const Coupling *coupling, const char *name, double amount,
                            bool *voltage, Status *status);

/* The same for the place of one straight piece of interface. */
bool coupling_add_segment(const Coupling *coupling, const Segment *segment, double amount,
                          Status *status);

#endif
