/* The modes of a stream of sections. Identical sections are solved once, a geometry keeps its mesh,
 * and modes can be tracked. */
#ifndef WG_MODES_SERIES_H
#define WG_MODES_SERIES_H

#include "modes/solve.h"

typedef struct ModeSeries ModeSeries;

ModeSeries *mode_series_new(Pool *pool, bool track);

/* Fingerprints of a guide's mesh, and of all that decides its modes. */
typedef struct {
    uint64_t geometry, whole;
} ModeProblem;

ModeProblem problem_of(const Guide *guide, const Request *request);

/* Whether the answer is remembered; if not, `earlier` gets the mesh to start from, or NULL. */
bool mode_series_knows(const ModeSeries *series, ModeProblem problem, const Request *request,
                       const Mesh **earlier);

/* Something that stands in for modes_solve, and gives its results. */
typedef bool (*Solver)(void *context, Pool *pool, const Guide *guide, const Request *request,
                       const Mesh *earlier, const Mesh **used, Modes *modes, Status *status);

void mode_series_delegate(ModeSeries *series, Solver solver, void *context);

/* `section` is the place in the device; a track follows that place from case to case. The modes
 * last until the next call. */
bool mode_series_solve(Pool *pool, ModeSeries *series, const Guide *guide, int section,
                       const Request *request, Modes *modes, Status *status);

#endif
