/* The fields that change the light, at points and as means. */
#ifndef WG_VIEW_IMPOSED_VIEW_H
#define WG_VIEW_IMPOSED_VIEW_H

#include "effects/imposed.h"
#include "view/view.h"

/* A field's columns: its measures, then the change of the permittivity, of the three indices, and
 * of the loss. */
enum { CHANGE_COLUMNS = 10, COLUMN_LIMIT = MEASURE_LIMIT + CHANGE_COLUMNS };
enum { DEPS_XY = 1, DN_X = 6, DK = 9 }; /* after the measures */

Words imposed_columns(Pool *pool, const Effect *effect);

/* NaN where there is no field. */
void imposed_values_at(const Imposed *imposed, Point point, double values[COLUMN_LIMIT]);

/* The part of the plane that shows it well. */
Box imposed_frame(const Imposed *imposed);

/* The view of the field that a filter adds. */
bool view_imposed_rows(Table *table, Filter filter, Records records, const Selection *selection,
                       Status *status);

/* For each of a record's fields, its columns at the points of a lattice. A lattice with no mesh
 * becomes that of the last field. The changes of several fields are summed. */
bool imposed_on_lattice(Pool *pool, const Record *record, Field *lattice, Words *columns,
                        Status *status);

#endif
