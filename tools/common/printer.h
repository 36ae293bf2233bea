/* Prints a table as its rows arrive. The first rows fix the columns. */
#ifndef WG_TOOLS_PRINTER_H
#define WG_TOOLS_PRINTER_H

#include "view/view.h"

typedef struct {
    Pool *pool;
    FILE *file;
    Words columns; /* none for all */
    bool header, csv;
    /* The rest starts as zero. */
    bool started, chosen, warned;
    int *widths;
} Printer;

/* Whether it aligns the columns for a person. */
bool printer_is_terminal(const Printer *printer);

bool printer_print(Printer *printer, const Table *table, Status *status);
bool printer_print_view(Printer *printer, const View *view, Records records,
                        const Selection *selection, Status *status);

#endif
