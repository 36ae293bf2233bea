/* Columns of a table as curves, points or bars. */
#ifndef WG_PLOT_CURVES_H
#define WG_PLOT_CURVES_H

#include "base/table.h"
#include "plot/figure.h"

typedef struct {
    const char *x;
    Words y;
    Words by;                      /* the columns that tell curves apart; none to find them */
    const char *x_label, *y_label; /* NULL for the columns' own */
    bool log[2], points;
} Curves;

/* Columns of different units get a panel each. */
bool curves_draw(Figure *figure, const Table *table, const Curves *curves, Status *status);

/* Whether a column has more than one value. */
bool column_varies(const Table *table, int column);

#endif
