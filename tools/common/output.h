/* Output that is whole or absent: a file is written with no name, or else under a temporary one
 * that a failure or a signal removes. One is open at a time. */
#ifndef WG_TOOLS_OUTPUT_H
#define WG_TOOLS_OUTPUT_H

#include "base/text.h"

/* NULL or "-" is standard output. */
FILE *output_open(const char *path, Status *status);

/* Fails if anything written so far was lost. */
bool output_flush(Status *status);

/* Gives the file its name. */
bool output_close(Status *status);

/* Removes an unfinished file; safe in a signal handler. */
void output_abandon(void);

/* The path for item `number` of a pattern with %d or %0Nd in it; NULL if the path has none. */
const char *output_numbered(Pool *pool, const char *pattern, int number);

#endif
