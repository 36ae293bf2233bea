/* Plans and solves the records that are still to come. The cases of a sweep are taken in batches,
 * which depend on the stream alone, and each solve starts from what its batch's plan says. So the
 * output does not depend on the number of cores. */
#ifndef WG_TOOLS_PREFETCH_H
#define WG_TOOLS_PREFETCH_H

#include "common/remote_solve.h"
#include "modes/series.h"

typedef struct Prefetch Prefetch;

/* Takes over the series' solving. */
Prefetch *prefetch_new(Pool *pool, ModeSeries *series, int cores, Reading reading,
                       const void *context);

/* Announces a record, which must last until it is retired. Returns whether its batch is still open:
 * then the next must be announced, if there is one, before any is solved. */
bool prefetch_add(Prefetch *prefetch, const Record *record);

/* How many records beyond the oldest keep the cores busy. */
static inline int prefetch_depth(int cores) {
    return cores > 1 ? 2 * cores + 1 : 0;
}

/* Makes the oldest record ready to be solved, and returns what the reading gave for it. */
const Guide *prefetch_guide(Prefetch *prefetch, Request *request, const Status *status);

/* The oldest record is done with. */
void prefetch_retire(Prefetch *prefetch);

#endif
