/* The modes of a stream of sections. Identical sections are solved once, a geometry keeps its mesh,
 * and modes can be tracked. */
#ifndef WG_MODES_SERIES_H
#define WG_MODES_SERIES_H

#include "modes/solve.h"

typedef struct ModeSeries ModeSeries;

ModeSeries *mode_series_new(Pool *pool, bool track);

/* `section` is the place in the device; a track follows that place from case to case. */
bool mode_series_solve(Pool *pool, ModeSeries *series, const Guide *guide, int section,
                       const Request *request, Modes *modes, Status *status);

#endif
