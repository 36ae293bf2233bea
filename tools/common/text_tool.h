/* What the tools share that read section files and print a table: the options, and the loop over
 * cases and operands. */
#ifndef WG_TOOLS_TEXT_TOOL_H
#define WG_TOOLS_TEXT_TOOL_H

#include "base/table.h"
#include "common/tool.h"
#include "section/sweep.h"

typedef struct {
    Tool tool;
    Sweep sweep;
    Words columns; /* none for all */
    bool headless, csv;
    const char *view, *polarization;
    int order; /* -1 for all */
} TextTool;

/* As tool_start, with the shared options added. The choices are parted by '|', and the first view
 * is the default. */
TextTool text_tool_start(Usage usage, const char *views, const char *polarizations, int argc,
                         char **argv);

/* Adds one section's rows to a table, and names the columns even if there is no row. */
typedef bool (*Tabulate)(const TextTool *text, const Section *section, Table *table,
                         const void *context, Status *status);

/* Gives the exit status. */
int text_tool_run(TextTool *text, Tabulate tabulate, const void *context);

/* An order of -1 stands for any. */
bool text_tool_selects(const TextTool *text, const char *polarization, int order);
bool text_tool_prints(const TextTool *text, const char *column);

/* The points of an option such as --y, which needs the field view; a count of 0 for NULL. */
Series text_tool_points(TextTool *text, const char *name, const char *argument);

/* Those points, or else even steps. */
Series points_or(Pool *pool, Series points, double from, double to, int count);

#endif
