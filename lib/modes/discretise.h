/* The first mesh for the light: the geometric mesh refined for the wavelength, graded to the
 * corners, lined with thin triangles where the field dies quickly, and carried out towards infinity
 * in layers that grow geometrically. */
#ifndef WG_MODES_DISCRETISE_H
#define WG_MODES_DISCRETISE_H

#include "modes/plan.h"

Mesh *discretise(Pool *pool, const Guide *guide, const Spectrum *spectrum, const Plan *plan,
                 Status *status);

#endif
