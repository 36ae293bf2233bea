/* A chip is hundreds of wavelengths wide and thick, and its far faces mean nothing to a core: tails
 * never reach them, and what leaks does not come back in phase. They are cut off, so that a wafer
 * becomes a half-space. */
#ifndef WG_MODES_TRIM_H
#define WG_MODES_TRIM_H

#include "modes/home.h"

/* The home's guide without its far parts; that guide itself if it has none. One side is left
 * whole, unless `kept_side` is -1. */
const Guide *trim_far_parts(Pool *pool, const Home *home, int kept_side);

/* The guide within some room of the home, from where it runs straight on; NULL if it cannot be cut
 * there. */
const Guide *trim_round_home(Pool *pool, const Home *home, double room);

#endif
