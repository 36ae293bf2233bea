/* Radiation and evanescent modes. An open guide has a continuum of them; they stand here as the
 * modes of a metal box around it, which is the window if one is given. They are zero outside that
 * box. */
#ifndef WG_MODES_RADIATION_H
#define WG_MODES_RADIATION_H

#include "modes/solution.h"

/* Widens the solution's plan to the box, and gives a mesh that resolves them. */
const Mesh *radiation_mesh(Pool *pool, Solution *solution, Status *status);

/* Appends them to the confined modes. */
bool radiation_add(Pool *pool, const Solution *solution, Modes *modes, Status *status);

#endif
