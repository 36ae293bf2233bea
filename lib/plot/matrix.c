/* A table's column as a matrix of colours. */
#include "plot/pictures.h"
#include "record/device_part.h"

enum { SIDE_LIMIT = 2000, TIC_LIMIT = 16 };

static const char *cell_name(Pool *pool, Cell cell) {
    return cell.word ? cell.word : text_format(pool, "%.10g", cell.number);
}

/* Where several rows share a place, as those of several modes do, the first is drawn. */
bool picture_matrix(Figure *figure, const Table *table, const char *across, const char *up,
                    const char *value, Status *status) {
    Pool *pool = figure->pool;
    const char *names[3] = {across, up, value};
    if (!table_require(table, (Words){names, 3}, status))
        return false;
    Words place[2] = {{0}, {0}};
    int(*at)[2] = pool_take(pool, (size_t)table->rows, sizeof *at);
    Box span = box_empty();
    for (int row = 0; row < table->rows; row++) {
        const Cell cell[2] = {table_cell(table, row, words_find(table->columns, across)),
                              table_cell(table, row, words_find(table->columns, up))};
        span = box_including(span, (Point){cell[0].number, cell[1].number});
        for (int axis = 0; axis < 2; axis++) {
            at[row][axis] = words_add(pool, &place[axis], cell_name(pool, cell[axis]));
            if (at[row][axis] == SIDE_LIMIT)
                return FAIL(status, "%s has more than the limit of %d values", names[axis],
                            SIDE_LIMIT);
        }
    }
    const bool grid = text_equal(across, "x") && text_equal(up, "y");
    if (!table->rows || (grid && !(box_has_area(span) && isfinite(box_size(span)))))
        return FAIL(status, "there is nothing to draw: the table has no %s",
                    grid ? "grid of x and y" : "rows");
    /* Gnuplot needs two pixels each way, so every cell is two by two. */
    Map map = {.frame = {{-0.5, place[0].count - 0.5, -0.5, place[1].count - 0.5}},
               .columns = 2 * place[0].count,
               .rows = 2 * place[1].count,
               .palette = PALETTE_POSITIVE,
               .label = value};
    map.value = NEW(pool, double, map.columns *map.rows);
    for (int k = 0; k < map.columns * map.rows; k++)
        map.value[k] = NAN;
    for (int row = table->rows - 1; row >= 0; row--) {
        const double number = table_cell(table, row, words_find(table->columns, value)).number;
        map.palette = number < 0 ? PALETTE_SIGNED : map.palette;
        for (int k = 0; k < 4; k++)
            map.value[(2 * at[row][1] + k / 2) * map.columns + 2 * at[row][0] + k % 2] = number;
    }
    for (int side = 0; grid && side < SIDES; side++) {
        const int axis = side / 2;
        map.frame.edge[side] = span.edge[side] + side_sign(side) * box_extent(span, axis) /
                                                     (2 * (place[axis].count - 1));
    }
    figure_lay_out(figure, 1, 1,
                   grid ? box_extent(span, 1) / box_extent(span, 0)
                        : clamp((double)map.rows / map.columns, 0.4, 2),
                   true, 115);
    figure_panel(figure, "", grid ? "x (\u00b5m)" : across, grid ? "y (\u00b5m)" : up);
    for (int axis = 0; axis < 2 && !grid; axis++)
        figure_set_tics(figure, "xy"[axis], place[axis], 1 + (place[axis].count - 1) / TIC_LIMIT);
    map_draw(figure, &map);
    return true;
}

bool picture_junction(Figure *figure, Records records, const Picture *picture, Status *status) {
    int s = 0;
    while (s < records.count && !(record_has_junction(records.item[s]) &&
                                  selection_has(&picture->selection, records.item[s])))
        s++;
    if (s == records.count)
        return FAIL(status, "there is no junction before that section");
    const Record *record = records.item[s];
    Table *table = table_new(figure->pool);
    Junction junction;
    const int *label[2];
    if (!record_get_junction(figure->pool, record, dataset_length(record->dataset, "neff", 0),
                             &junction, status) ||
        !record_get_junction_labels(figure->pool, record, label, status))
        return false;
    const int ports = junction.scattering.matrix.rows, split = junction.scattering.count[0];
    for (int k = 0; k < ports * ports; k++) {
        const int port[2] = {k / ports, k % ports};
        table_add_row(table);
        for (int i = 0; i < 2; i++)
            table_set_word(
                table, i ? "to" : "from",
                text_format(figure->pool, "%c%d", port[i] < split ? 'L' : 'R',
                            port[i] < split ? label[0][port[i]] : label[1][port[i] - split]));
        table_set(table, "|S|", cabs(matrix_get(junction.scattering.matrix, port[1], port[0])));
    }
    figure->title =
        figure->title
            ? figure->title
            : text_format(figure->pool, "junction %d: modes on the left (L) and on the right (R)",
                          record->section - 1);
    return picture_matrix(figure, table, "from", "to", "|S|", status);
}
