/* The hierarchy of a library's cells, and the polygons that it comes to. */
#ifndef WG_LAYOUT_CELLS_H
#define WG_LAYOUT_CELLS_H

#include "base/table.h"
#include "layout/gds.h"

/* Of one layer of one device, with all its references expanded. */
enum { POLYGON_LIMIT = 20000, VERTEX_LIMIT = 500000 };

/* The cell of that name, or for NULL the one top cell. It fails, with -1, unless all the cells
 * within it are sound. */
int cell_choose(Pool *pool, const GdsLibrary *library, const char *name, Status *status);

/* A layer of a chosen cell. It fails if that is empty, or too much for one device. */
bool cell_draw(Pool *pool, const GdsLibrary *library, int cell, GdsLayer layer, Drawing *drawing,
               Status *status);

/* A row for each layer of the named cell, or for NULL of every cell, the top ones first. */
Table *cells_list(Pool *pool, const GdsLibrary *library, const char *name, Status *status);

#endif
