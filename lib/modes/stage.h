/* Finding a solution's modes again on another mesh: in the whole, or sector by sector. */
#ifndef WG_MODES_STAGE_H
#define WG_MODES_STAGE_H

#include "modes/solution.h"

/* The next stage, in a pool of its own, has the pairs that stay above the threshold and their
 * indicators. Its mesh has the given one's upper right part and the images of that; with `exact`,
 * it is the given one. */
bool stage_next(Pool *pool, const Solution *solution, const Mesh *mesh, bool exact, Stage *next,
                Status *status);

#endif
