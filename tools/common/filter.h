/* The loop of a filter: read, process, write. */
#ifndef WG_TOOLS_FILTER_H
#define WG_TOOLS_FILTER_H

#include "common/printer.h"
#include "common/tool.h"

/* Where records go: a stream, a file for each, or a table if standard output is a terminal. */
typedef struct {
    Tool *tool;
    bool numbered;
    int written;
    Printer printer;
    Records held;
    Pool *held_pool;
} Sink;

bool sink_open(Tool *tool, Sink *sink);
bool sink_write(Sink *sink, Records records);

/* For a stream whose last case may fail: writes the case that was held, and holds this one, which
 * lives in `pool`, until it is known whether it is the last. */
bool sink_hold(Sink *sink, Pool *pool, Records records);
bool sink_close(Sink *sink);

/* Adds to the records, taking its working memory from `pool`. */
typedef bool (*Process)(Pool *pool, Records records, void *context, Status *status);

typedef enum { EACH_RECORD, EACH_DEVICE } Grain;

/* For the table of a tool that calls filter_run. */
Option filter_keep_going(void);

bool filter_run(Tool *tool, Grain grain, Process process, void *context);

/* Reads up to `count` records beyond the one that is processed. Each is announced as it is read,
 * and retired in its turn. */
typedef struct {
    int count;
    void (*announce)(void *context, const Record *record);
    void (*retire)(void *context);
} Lookahead;

bool filter_run_ahead(Tool *tool, Lookahead ahead, Process process, void *context);

#endif
