/* The layout that the command line gives to a section file. */
#ifndef WG_SECTION_EXTRUDE_H
#define WG_SECTION_EXTRUDE_H

#include "section/sweep.h"

typedef struct {
    const char *path;
    const char *cell; /* NULL for the top one */
} LayoutName;

/* Reads FILE or FILE:CELL. A file's name may have colons too. */
LayoutName layout_name_parse(Pool *pool, const char *text);

/* It takes the place of the file and the cell of any layout statement, in each operand that
 * extrudes. It fails if none does. */
bool operands_set_layout(Pool *pool, Operand *operand, int operands, LayoutName name,
                         Status *status);

#endif
