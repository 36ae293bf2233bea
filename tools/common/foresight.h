/* Solves the records that are still to come on other cores. An answer is used only if it was found
 * from just what the solver would start from, so the output does not depend on the number of cores.
 */
#ifndef WG_TOOLS_FORESIGHT_H
#define WG_TOOLS_FORESIGHT_H

#include "modes/series.h"
#include "record/record.h"

/* The guide and the request that a record stands for. */
typedef const Guide *(*Reading)(Pool *pool, const Record *record, const void *context,
                                Request *request, Status *status);

typedef struct Foresight Foresight;

/* Takes over the series' solving. */
Foresight *foresight_new(Pool *pool, ModeSeries *series, int cores, Reading reading,
                         const void *context);

/* Announces a record, which must last until it is retired. */
void foresight_add(Foresight *foresight, const Record *record);

/* The oldest record is done with. */
void foresight_retire(Foresight *foresight);

#endif
