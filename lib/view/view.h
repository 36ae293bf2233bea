/* Records as tables. */
#ifndef WG_VIEW_VIEW_H
#define WG_VIEW_VIEW_H

#include "base/table.h"
#include "record/record.h"
#include "section/sweep.h"

/* What the user has narrowed a view to. */
typedef struct {
    int mode, section, case_number; /* -1 for all */
    Series x, y, z;                 /* of the field view; a count of 0 where none is given */
} Selection;

typedef struct {
    const char *name;
    Filter filter; /* that it needs */
    /* NULL for the view of an imposed field. */
    bool (*add_rows)(Table *table, Records records, const Selection *selection, Status *status);
    const char *brief; /* the columns for a terminal, besides those that tell the cases apart */
} View;

/* NULL and an error for an unknown name. */
const View *view_named(Pool *pool, const char *name, Status *status);

/* That of the last filter. */
const View *view_default(Records records);

bool view_has_columns(const View *view, Records records, const Selection *selection, Words columns);

/* The default view, or if that lacks one of the columns the latest that has them all. */
const View *view_for_columns(Records records, const Selection *selection, Words columns);

bool view_add_rows(const View *view, Table *table, Records records, const Selection *selection,
                   Status *status);

/* The columns that a terminal shows. */
Words view_brief_columns(Pool *pool, const View *view, const Table *table, Records records);

bool selection_has(const Selection *selection, const Record *record);
bool selection_has_any(const Selection *selection, Records records);

/* Adds the wavelength and the parameters to the last row. One whose name the view itself uses is
 * called param_NAME. */
void view_set_parameters(Table *table, const Record *record, const char *reserved);

/* The same for several sections. Where they differ, a swept value wins, and else one that no
 * operand has fixed. */
void view_set_device_parameters(Table *table, Records records, const char *reserved);

/* The selected points, or a grid over the frame. It fails if so many planes of them are too many.
 */
bool view_choose_axes(Pool *pool, const Selection *selection, Box frame, int planes, Series axis[2],
                      Status *status);

/* A column gives way to a parameter of its name, and is then called result_NAME. */
void view_set_yielding(Table *table, const Record *record, const char *column, double value);

bool view_mesh_rows(Table *table, Records records, const Selection *selection, Status *status);
bool view_mode_rows(Table *table, Records records, const Selection *selection, Status *status);
bool view_shift_rows(Table *table, Records records, const Selection *selection, Status *status);
bool view_coupling_rows(Table *table, Records records, const Selection *selection, Status *status);
bool view_sensitivity_rows(Table *table, Records records, const Selection *selection,
                           Status *status);
bool view_step_rows(Table *table, Records records, const Selection *selection, Status *status);
bool view_response_rows(Table *table, Records records, const Selection *selection, Status *status);
bool view_junction_rows(Table *table, Records records, const Selection *selection, Status *status);
bool view_power_rows(Table *table, Records records, const Selection *selection, Status *status);
bool view_device_rows(Table *table, Records records, const Selection *selection, Status *status);
bool view_scattering_rows(Table *table, Records records, const Selection *selection,
                          Status *status);
bool view_port_rows(Table *table, Records records, const Selection *selection, Status *status);
bool view_bloch_rows(Table *table, Records records, const Selection *selection, Status *status);
bool view_field_rows(Table *table, Records records, const Selection *selection, Status *status);

/* A sweep of lengths makes several cases of one device. */
int view_case_of_run(const Record *record, int run);
bool selection_has_run(const Selection *selection, const Record *record, int run);

/* Adds a row with a run's case, parameters and lengths. */
bool view_start_run(Table *table, Records records, int run, const char *reserved, Status *status);

#endif
