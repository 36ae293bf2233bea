/* Finding a solution's modes again on another mesh: in the whole, or sector by sector. */
#ifndef WG_MODES_STAGE_H
#define WG_MODES_STAGE_H

#include "modes/solution.h"

/* Where unwanted modes may lie between the wanted ones, nothing keeps a shift clear of them. */
Spectrum spectrum_to_follow(const Solution *solution);

/* Finds the solution's modes again with another pencil. */
bool solution_follow(Pool *pool, const Solution *solution, Pencil *pencil, KnownModes prior,
                     Eigenpairs *pairs, Status *status);

/* The next stage, in a pool of its own, has the pairs that stay above the threshold and their
 * indicators. Its mesh has the given one's upper right part and the images of that; with `exact`,
 * it is the given one. */
bool stage_next(Pool *pool, const Solution *solution, const Mesh *mesh, bool exact, ModeStage *next,
                Status *status);

#endif
