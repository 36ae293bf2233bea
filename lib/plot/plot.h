/* What to draw of an input: what the user chose, or else what suits it. */
#ifndef WG_PLOT_PLOT_H
#define WG_PLOT_PLOT_H

#include "plot/curves.h"
#include "plot/pictures.h"
#include "record/stream.h"

typedef struct {
    const char *view; /* a view of the tables, or structure or top; NULL to choose */
    Picture picture;
    Curves curves;
    void (*on_failure)(const char *message); /* of a later case, to go on without it; or NULL */
} Plot;

bool plot_check_view(Pool *pool, const char *view, Status *status);

/* The input is records, or one text table. */
bool plot_stream(Figure *figure, Stream *stream, const Plot *plot, Status *status);

#endif
