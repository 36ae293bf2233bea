/* The two potentials of a quasi-TEM line, for each conductor at 1; see quasi_tem.h. */
#ifndef WG_LINE_POTENTIALS_H
#define WG_LINE_POTENTIALS_H

#include "fem/adaptive.h"
#include "line/conductors.h"

/* The field has a value and a gradient for each case: v of each conductor, then a of each. The
 * figures have Ke and Km on their diagonal. */
bool potentials_solve(Pool *pool, const Guide *guide, double tolerance, Adapted *solution,
                      Status *status);

/* The integral of |Z0 Hz|^2 that Ampere's law asks of one mode's transverse fields, to first order
 * in the frequency. */
bool potentials_axial_energy(const Guide *guide, const Field *mode, Complex index, double *energy,
                             Status *status);

#endif
