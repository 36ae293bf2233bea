/* Where records go: a stream, a file for each, or a table if standard output is a terminal. */
#ifndef WG_TOOLS_SINK_H
#define WG_TOOLS_SINK_H

#include "common/printer.h"
#include "common/tool.h"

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

#endif
