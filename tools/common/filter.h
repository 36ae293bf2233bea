/* The loop of a filter: read, process, write. */
#ifndef WG_TOOLS_FILTER_H
#define WG_TOOLS_FILTER_H

#include "common/sink.h"

/* Adds to the records, taking its working memory from `pool`. */
typedef bool (*Process)(Pool *pool, Records records, void *context, Status *status);

typedef enum { EACH_RECORD, EACH_DEVICE } Grain;

/* For the table of a tool that calls filter_run. */
Option filter_keep_going(void);

bool filter_run(Tool *tool, Grain grain, Process process, void *context);

/* Reads up to `count` records beyond the one that is processed. Each is announced as it is read,
 * and retired in its turn. It reads on beyond that while `announce` returns true. */
typedef struct {
    int count;
    bool (*announce)(void *context, const Record *record);
    void (*retire)(void *context);
} Lookahead;

bool filter_run_ahead(Tool *tool, Lookahead ahead, Process process, void *context);

/* For each device. `gather` sees each as it is read, and says whether to read another before any
 * is processed. */
typedef bool (*Gather)(void *context, Records records);

bool filter_run_gathering(Tool *tool, Gather gather, Process process, void *context);

#endif
