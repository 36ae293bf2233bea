#include "plot/plot.h"

#include "plot/unsolved.h"
#include "record/device_part.h"
#include "record/full_part.h"
#include "record/port_part.h"

#include <strings.h>

bool plot_check_view(Pool *pool, const char *view, Status *status) {
    return !view || text_equal(view, "top") || text_equal(view, "side") ||
           text_equal(view, "structure") || view_named(pool, view, status) ||
           FAIL_AT(status, "besides top, side and structure");
}

static bool is_live(const Table *table, const char *name) {
    const int column = words_find(table->columns, name);
    for (int row = 0; row < table->rows; row++)
        if (fabs(table_cell(table, row, column).number) > 1e-13)
            return true;
    return false;
}

static const char *default_x(const Table *table, Words swept) {
    static const char *const places[] = {"z", "x", "y", "r"};
    if (words_find(table->columns, "response") >= 0 && words_find(table->columns, "time") >= 0)
        return "time";
    if (words_find(table->columns, "f_khz") >= 0)
        return "f_khz";
    for (int k = 0; k < COUNT_OF(places); k++)
        if (column_varies(table, words_find(table->columns, places[k])) &&
            (k < 3 || words_find(table->columns, "t") < 0))
            return places[k];
    for (int k = swept.count - 1; k >= 0; k--)
        if (column_varies(table, words_find(table->columns, swept.item[k])))
            return swept.item[k];
    const bool one_case = words_find(table->columns, "case") >= 0 &&
                          !column_varies(table, words_find(table->columns, "case"));
    const Words keys = text_split(
        table->pool, "parameter name mode to order section case junction from polarization", ' ');
    for (int k = 0; one_case && k < keys.count; k++)
        if (words_find(table->columns, keys.item[k]) >= 0)
            return keys.item[k];
    for (int c = 0; c < table->columns.count; c++)
        if (words_find(keys, table->columns.item[c]) < 0 && column_varies(table, c))
            return table->columns.item[c];
    return table->columns.item[0];
}

/* The first family of columns that the table has, or else all its other numbers. */
static Words default_y(const Table *table, const char *x) {
    static const char *const families[] = {"p_te p_tm",
                                           "response",
                                           "amplitude",
                                           "dneff dalpha nrps",
                                           "kappa",
                                           "t r",
                                           "s",
                                           "intensity",
                                           "potential",
                                           "rise",
                                           "sxx syy szz sxy",
                                           "neff",
                                           "capacitance",
                                           "triangles"};
    Words y = {0};
    for (int k = 0; k < COUNT_OF(families) && !y.count; k++) {
        const Words names = text_split(table->pool, families[k], ' ');
        for (int i = 0; i < names.count; i++)
            if (!text_equal(names.item[i], x) &&
                (k == 0 ? words_find(table->columns, names.item[i]) >= 0
                        : is_live(table, names.item[i])))
                words_add(table->pool, &y, names.item[i]);
    }
    const bool found = y.count > 0;
    for (int c = 0; c < table->columns.count; c++) {
        const char *name = table->columns.item[c];
        const bool port = words_find(table->columns, text_format(table->pool, "%s_te", name)) >= 0;
        if (found ? port
                  : c > words_find(table->columns, x) && y.count < 6 && column_varies(table, c) &&
                        is_live(table, name))
            words_add(table->pool, &y, name);
    }
    if (!y.count)
        words_add(table->pool, &y, table->columns.item[table->columns.count - 1]);
    return y;
}

static bool plot_table(Figure *figure, const Table *table, const Plot *plot, Words swept,
                       Status *status) {
    Curves curves = plot->curves;
    if (!table->rows)
        return FAIL(status, "there is nothing to draw: the table has no rows");
    if (!curves.x && !curves.y.count && column_varies(table, words_find(table->columns, "x")) &&
        column_varies(table, words_find(table->columns, "y")) && table->columns.count > 2)
        return picture_matrix(
            figure, table, "x", "y",
            plot->picture.field ? plot->picture.field : default_y(table, "y").item[0], status);
    curves.x = curves.x ? curves.x : default_x(table, swept);
    curves.y = curves.y.count ? curves.y : default_y(table, curves.x);
    return curves_draw(figure, table, &curves, status);
}

/* The filter of the imposed field that is named, or else is the last that the record has. */
static Filter imposed_shown(const Plot *plot, const Record *record) {
    for (int slot = 0; slot < FIELD_TOOLS; slot++)
        if (text_equal(plot->view, effect_of_tool(slot, NULL)->view))
            return FILTER_FIELD + slot;
    return plot->view ? FILTER_MESH : record_last_filter(record);
}

/* A file that uses z is drawn whole, unless --section asks for the mesh of a port. */
static bool wants_device(const Plot *plot, Records records) {
    const Record *record = records_furthest(records);
    if (!records_use_z(records) || plot->picture.selection.section >= 0)
        return false;
    if (text_equal(plot->view, "top") || text_equal(plot->view, "side"))
        return !record_has(record, FILTER_EVOLVE);
    return plot->view ? text_equal(plot->view, "structure")
                      : record_last_filter(record) == FILTER_MESH && !plot->curves.x &&
                            !plot->curves.y.count;
}

static PictureDrawer choose_picture(const Plot *plot, Records records, bool many) {
    const Record *record = records_furthest(records);
    const bool fields =
        plot->picture.field || plot->picture.part || plot->picture.selection.z.count;
    const Filter last = record_last_filter(record);
    if (wants_device(plot, records))
        return picture_device;
    if (text_equal(plot->view, "top"))
        return picture_from_above;
    if (text_equal(plot->view, "side"))
        return picture_from_the_side;
    if (text_equal(plot->view, "structure"))
        return picture_structure;
    if (plot->curves.x || plot->curves.y.count)
        return NULL;
    if (filter_adds_field(imposed_shown(plot, record)))
        return picture_imposed;
    if (text_equal(plot->view, "field") || fields ||
        (!many && (plot->view ? text_equal(plot->view, "modes") : last == FILTER_MODES)))
        return picture_fields;
    if (!many && !plot->view && last == FILTER_EVOLVE && records_use_z(records) &&
        record_light_run(records.item[records.count - 1]) >= 0)
        return picture_from_above;
    return (plot->view ? text_equal(plot->view, "mesh") : last == FILTER_MESH) ? picture_structure
                                                                               : NULL;
}

static const View *choose_view(Pool *pool, Records records, const Plot *plot, bool many,
                               Status *status) {
    Words columns = {COPY(pool, plot->curves.y.item, plot->curves.y.count), plot->curves.y.count};
    if (plot->curves.x)
        words_add(pool, &columns, plot->curves.x);
    const bool whole =
        many && record_has(records.item[0], FILTER_EVOLVE) && words_find(columns, "z") < 0;
    const View *view =
        plot->view || whole ? view_named(pool, plot->view ? plot->view : "device", status) : NULL;
    return view && (plot->view ||
                    view_has_columns(view, records, &plot->picture.selection, columns))
               ? view
               : view_for_columns(records, &plot->picture.selection, columns);
}

/* The next case that has a selected record. */
static bool next_selected(Pool *pool, Stream *stream, const Selection *selection, Records *records,
                          Status *status) {
    for (;;) {
        Pool *own = pool_new(pool);
        if (!stream_next_case(own, stream, records, status))
            return false;
        if (!records->count || selection_has_any(selection, *records))
            return true;
        pool_free(own);
    }
}

/* Reads the rest of the stream, into the table if there is one. */
static bool read_rest(Stream *stream, const View *view, Table *table, const Plot *plot,
                      Status *status) {
    const Selection *selection = &plot->picture.selection;
    bool ok = true;
    for (Records records = {NULL, 1}; ok && records.count;) {
        Pool *pool = pool_new(NULL);
        const bool read = next_selected(pool, stream, selection, &records, status);
        ok = read &&
             (!table || !records.count || view_add_rows(view, table, records, selection, status));
        if (!ok && plot->on_failure) {
            plot->on_failure(status->error);
            ok = true;
            records.count *= read;
        }
        pool_free(pool);
    }
    return ok;
}

/* A column of a text table takes the name that is asked for if they differ only in letter case, and
 * no other column could be meant. */
static void respell_columns(Table *table, Words wanted) {
    for (int k = 0; k < wanted.count; k++) {
        int matches = 0, column = 0;
        for (int i = 0; i < table->columns.count; i++)
            if (strcasecmp(table->columns.item[i], wanted.item[k]) == 0) {
                matches++;
                column = i;
            }
        if (matches == 1)
            table->columns.item[column] = wanted.item[k];
    }
}

static bool plot_text(Figure *figure, Stream *stream, const Plot *plot, Status *status) {
    const char *name = NULL, *text = stream_foreign_text(figure->pool, stream, &name, status),
               *x = plot->curves.x;
    Table *table = text ? table_parse(figure->pool, name, text, status) : NULL;
    if (!table)
        return false;
    respell_columns(table, (Words){&x, x != NULL});
    respell_columns(table, plot->curves.y);
    respell_columns(table, plot->curves.by);
    return plot_table(figure, table, plot, (Words){0}, status) || FAIL_AT(status, "%s", name);
}

bool plot_stream(Figure *figure, Stream *stream, const Plot *plot, Status *status) {
    Pool *pool = figure->pool;
    const Selection *selection = &plot->picture.selection;
    Records records;
    Record *next = NULL;
    if (!next_selected(pool, stream, selection, &records, status))
        return plot_text(figure, stream, plot, status);
    if (!records.count)
        return FAIL(status, "no record has that case and section");
    if (!stream_peek(stream, &next, status))
        return false;
    const Record *first = records.item[0], *last = records.item[records.count - 1];
    const bool many = selection->case_number < 0 && (next || record_runs(first) > 1);
    Words swept = {0};
    for (int s = 0; s <= records.count; s++) {
        const Words own = s < records.count ? record_words(pool, records.item[s], "swept")
                                            : record_words(pool, last, "swept_lengths");
        for (int k = 0; k < own.count; k++)
            words_add(pool, &swept, own.item[k]);
    }
    const PictureDrawer drawer = choose_picture(plot, records, many);
    Picture picture = plot->picture;
    picture.filter = imposed_shown(plot, records_furthest(records));
    if (drawer && many)
        status_warn(status, "only one case is drawn; choose it with --case");
    if (drawer)
        return read_rest(stream, NULL, NULL, plot, status) &&
               drawer(figure, records, &picture, status);
    const View *view = choose_view(pool, records, plot, many, status);
    Table *table = table_new(pool);
    if (!view_add_rows(view, table, records, selection, status) ||
        !read_rest(stream, view, table, plot, status))
        return false;
    static const char *const matrices[][2] = {
        {"junctions", "t"}, {"scattering", "s"}, {"couplings", "kappa"}};
    for (int k = 0; k < COUNT_OF(matrices) && !many && !plot->curves.x && !plot->curves.y.count;
         k++)
        if (text_equal(view->name, matrices[k][0]))
            return k ? picture_matrix(figure, table, "from", "to", matrices[k][1], status)
                     : picture_junction(figure, records, &plot->picture, status);
    return plot_table(figure, table, plot, swept, status);
}
