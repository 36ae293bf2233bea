/* Solves the records that are still to come on other cores. An answer is used only if it was found
 * from just what the solver would start from, so the output does not depend on the number of cores.
 */
#ifndef WG_TOOLS_PREFETCH_H
#define WG_TOOLS_PREFETCH_H

#include "modes/series.h"
#include "record/record.h"

/* The guide and the request that a record stands for. */
typedef const Guide *(*Reading)(Pool *pool, const Record *record, const void *context,
                                Request *request, Status *status);

typedef struct Prefetch Prefetch;

/* Takes over the series' solving. */
Prefetch *prefetch_new(Pool *pool, ModeSeries *series, int cores, Reading reading,
                       const void *context);

/* Announces a record, which must last until it is retired. */
void prefetch_add(Prefetch *prefetch, const Record *record);

/* The oldest record is done with. */
void prefetch_retire(Prefetch *prefetch);

#endif
