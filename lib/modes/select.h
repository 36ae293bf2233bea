/* Where to look for the modes that a request means, and on what first mesh. */
#ifndef WG_MODES_SELECT_H
#define WG_MODES_SELECT_H

#include "modes/solution.h"

/* Surveys a guide. The stage has the wanted pairs, and any that the coarse mesh cannot tell from
 * them. */
bool select_modes(Pool *pool, Solution *solution, Status *status);

/* Surveys the present mesh again if it holds more guided modes than were found; `added` tells
 * whether it did. */
bool select_missed_modes(Solution *solution, bool *added, Status *status);

#endif
