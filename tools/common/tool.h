/* What every tool shares: options, help, messages and the exit status. */
#ifndef WG_TOOLS_TOOL_H
#define WG_TOOLS_TOOL_H

#include "base/numbers.h"
#include "base/text.h"

enum { EXIT_USAGE = 2 };

/* One table of these gives both the parser and the help. Exactly one target is set, and it holds
 * the default. */
typedef struct {
    char letter;          /* 0 for none */
    const char *name;     /* the long form */
    const char *argument; /* its name in the help; NULL for a flag */
    const char *help;
    bool *flag;
    int *integer;
    double *number;
    double least, most; /* of an integer or a number */
    const char **text;
    const char *choices; /* of a text, parted by '|'; NULL for any */
    Words *list;         /* for an option that may be repeated */
    bool unrecorded;     /* it does not change the records, so their history leaves it out */
} Option;

typedef struct {
    const char *name, *operands, *summary, *example;
    const Option *options;
    int option_count;
    bool reads_sections; /* not records */
} Usage;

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
