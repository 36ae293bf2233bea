/* The command line, from one table of options. */
#ifndef WG_TOOLS_OPTIONS_H
#define WG_TOOLS_OPTIONS_H

#include "base/numbers.h"
#include "base/status.h"
#include "base/text.h"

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

/* Sets the targets and the operands. Returns the command, for a history; NULL on bad usage. */
const char *options_parse(Pool *pool, const char *program, const Option *options, int count,
                          int argc, char **argv, Words *operands, Status *status);

void options_print_help(Pool *pool, const Usage *usage, const Option *options, int count);

#endif
