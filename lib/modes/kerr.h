/* The Kerr effect of a mode on itself. */
#ifndef WG_MODES_KERR_H
#define WG_MODES_KERR_H

#include "modes/modes.h"

/* Each mode's nonlinear coefficient in 1/(W m), NaN for one that is not confined; NULL if no
 * material has n2. It is the vector form for an isotropic, electronic response:
 *
 *     gamma = k0 (eps0/mu0) Int n^2 n2 (2 |E|^4 + |E.E|^2) / (3 |Int (E x H*).z|^2) */
double *kerr_coefficients(Pool *pool, const Guide *guide, const Modes *modes);

bool section_has_kerr(const Section *section);

#endif
