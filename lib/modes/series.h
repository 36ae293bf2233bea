/* The modes of a stream of sections. Identical sections are solved once, and modes can be tracked.
 */
#ifndef WG_MODES_SERIES_H
#define WG_MODES_SERIES_H

#include "modes/solve.h"

typedef struct ModeSeries ModeSeries;

ModeSeries *mode_series_new(Pool *pool, bool track);

/* A fingerprint of all that decides a guide's modes. */
uint64_t mode_problem(const Guide *guide, const Request *request);

/* Whether the answer is remembered. */
bool mode_series_knows(const ModeSeries *series, uint64_t problem);

/* Something that stands in for modes_solve. */
typedef bool (*CaseSolver)(void *context, Pool *pool, const Guide *guide, const Request *request,
                           Modes *modes, Status *status);

/* This must come before any solve. */
void mode_series_delegate(ModeSeries *series, CaseSolver solver, void *context);

/* `section` is the place in the device; a track follows that place from case to case. The modes
 * last until the next call. */
bool mode_series_solve(Pool *pool, ModeSeries *series, const Guide *guide, int section,
                       const Request *request, Modes *modes, Status *status);

#endif
