/* What every tool shares: its start, its messages and the exit status. */
#ifndef WG_TOOLS_TOOL_H
#define WG_TOOLS_TOOL_H

#include "common/options.h"

enum { EXIT_USAGE = 2 };

typedef struct {
    Pool *pool;
    Status status;
    Words operands;
    const char *output;  /* the path of -o, or NULL */
    const char *command; /* for the history */
} Tool;

/* Parses the command line, and exits on --help, --version or bad usage. */
Tool tool_start(const Usage *usage, int argc, char **argv);

_Noreturn void tool_misused(const char *format, ...) PRINTF_LIKE(1);

/* Names what the following warnings are about; NULL for nothing. */
void tool_set_subject(const char *subject);

/* Erases the line of progress, before anything else goes to the terminal. */
void tool_clear_progress(void);

/* Prints an error that does not end the run, and makes the exit status 1. */
void tool_complain(const char *message);

/* Reports the error if there was one, releases everything, and gives the exit status. */
int tool_finish(Tool *tool, bool ok);

#endif
