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
} Sink;

bool sink_open(Tool *tool, Sink *sink);
bool sink_write(Sink *sink, Records records);
bool sink_close(Sink *sink);

/* Adds to the records, taking its working memory from `pool`. */
typedef bool (*Process)(Pool *pool, Records records, void *context, Status *status);

typedef enum { EACH_RECORD, EACH_DEVICE } Grain;

bool filter_run(Tool *tool, Grain grain, Process process, void *context);

#endif
