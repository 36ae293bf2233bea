#include "plot/curves.h"

#include <string.h>

enum { CURVE_LIMIT = 400, KEY_LIMIT = 20 };

static const char *const COLOURS[] = {"0072b2", "d55e00", "009e73", "cc79a7",
                                      "e69f00", "56b4e9", "333333", "882255"};

static const struct {
    const char *unit, *columns;
} UNITS[] = {
    {"\u00b5m", " wavelength x y z r l_pi l_pi_sigma length radius "},
    {"\u00b5m\u00b2", " aeff area "},
    {"rad/\u00b5m", " beta "},
    {"dB/cm", " loss_db_cm "},
    {"dB", " loss_db crosstalk_db conversion_db s_db "},
    {"W", " power p_te p_tm p_backward p transmitted reflected "},
    {"1/cm", " dalpha "},
    {"rad/cm", " nrps kappa detuning "},
    {"rad", " t_phase r_phase s_phase kappa_phase "},
    {"W/\u00b5m\u00b2", " intensity "},
    {"V cm", " vpi_l "},
    {"V", " potential "},
    {"mW", " p_pi "},
    {"\u00b5s", " tau "},
    {"kHz", " f_3db f_khz "},
    {"1/(W m)", " gamma "},
    {"\u03a9", " z0_re z0_im "},
    {"\u03a9/cm", " resistance "},
    {"nH/cm", " inductance "},
    {"S/cm", " conductance "},
    {"pF/cm", " capacitance "},
    {"ps/(nm km)", " dispersion "},
    {"V/\u00b5m", " ex ey ez "},
    {"A/\u00b5m", " hx hy hz "},
};

/* By the whole name, or for a few families by its first word. In a table of junctions r is an
 * amplitude. */
static const char *unit_of(Pool *pool, const Table *table, const char *name) {
    const char *stem = text_format(pool, " %.*s ", (int)strcspn(name, "_"), name);
    if (text_equal(name, "r") && words_find(table->columns, "t") >= 0)
        return "";
    if (words_find(table->columns, "p_te") >= 0 &&
        (words_find(table->columns, text_format(pool, "%s_te", name)) >= 0 || strstr(name, "_te") ||
         strstr(name, "_tm")))
        return "W";
    for (int pass = 0; pass < 2; pass++)
        for (int k = 0; k < COUNT_OF(UNITS); k++)
            if (pass ? strstr(" length area p ex ey ez hx hy hz ", stem) &&
                           strstr(UNITS[k].columns, stem)
                     : strstr(UNITS[k].columns, text_format(pool, " %s ", name)) != NULL)
                return UNITS[k].unit;
    return "";
}

static const char *label_of(Pool *pool, const Table *table, Words names) {
    const char *unit = unit_of(pool, table, names.item[0]),
               *name = names.count > 2 && text_equal(unit, "W") ? "power"
                                                                : text_join(pool, names, ", ");
    return *unit ? text_format(pool, "%s (%s)", name, unit) : name;
}

static bool cells_equal(Cell a, Cell b) {
    return a.word || b.word ? text_equal(a.word, b.word)
                            : a.number == b.number || (isnan(a.number) && isnan(b.number));
}

bool column_varies(const Table *table, int column) {
    for (int row = 1; row < table->rows; row++)
        if (!cells_equal(table_cell(table, row, column), table_cell(table, 0, column)))
            return true;
    return false;
}

/* Rows that agree in the key columns. */
typedef struct {
    int keys, groups;
    int *key, *group;       /* columns; each row's group */
    int first[CURVE_LIMIT]; /* each group's first row */
} Grouping;

static bool group_rows(const Table *table, Grouping *grouping) {
    grouping->groups = 0;
    for (int row = 0; row < table->rows; row++) {
        int g = 0;
        for (int k = 0; g < grouping->groups && k < grouping->keys;) {
            const bool same = cells_equal(table_cell(table, row, grouping->key[k]),
                                          table_cell(table, grouping->first[g], grouping->key[k]));
            g += !same;
            k = same ? k + 1 : 0;
        }
        if (g == CURVE_LIMIT)
            return false;
        if (g == grouping->groups)
            grouping->first[grouping->groups++] = row;
        grouping->group[row] = g;
    }
    return true;
}

/* How often a curve would turn back, or stand still (which along z it may, at a junction). */
static int disorder(const Table *table, const Grouping *grouping, int x) {
    double last[CURVE_LIMIT], step[CURVE_LIMIT] = {0};
    int count = 0;
    for (int row = 0; row < table->rows; row++) {
        const int g = grouping->group[row];
        const double value = table_cell(table, row, x).number,
                     move = row == grouping->first[g] ? NAN : value - last[g];
        if (move == 0 ? !text_equal(table->columns.item[x], "z")
                      : move * step[g] < 0 && fabs(move) > 1e-9 * fabs(value))
            count++;
        else if (step[g] == 0 && !isnan(move))
            step[g] = move;
        last[g] = value;
    }
    return count;
}

/* The columns that name a mode tell curves apart; so does any parameter with a few values that
 * straightens them out. */
static void find_keys(const Table *table, const Curves *curves, int x, Grouping *grouping) {
    static const char *names[] = {"method", "section", "junction", "polarization", "name",
                                  "order",  "mode",    "from",     "to",           "parameter"};
    for (int k = 0; k < COUNT_OF(names); k++) {
        const int column = words_find(table->columns, names[k]);
        const bool implied = (k == 1 && text_equal(curves->x, "z")) ||
                             (k == 5 && words_find(table->columns, "name") >= 0);
        if (column >= 0 && column != x && !implied && column_varies(table, column))
            grouping->key[grouping->keys++] = column;
    }
    if (!group_rows(table, grouping))
        return;
    int least = disorder(table, grouping, x);
    for (int k = 1; k <= table->columns.count && least > 0; k++) {
        const int column = k % table->columns.count,
                  groups = grouping->groups; /* `case` comes first, and is the last resort */
        if (column == x || words_find(curves->y, table->columns.item[column]) >= 0)
            continue;
        grouping->key[grouping->keys++] = column;
        if (group_rows(table, grouping) &&
            grouping->groups <= smaller(KEY_LIMIT * groups, table->rows / 2) &&
            2 * disorder(table, grouping, x) < least)
            least = disorder(table, grouping, x);
        else
            grouping->keys--;
        group_rows(table, grouping);
    }
}

static const char *cell_label(Pool *pool, Cell cell) {
    return cell.word ? cell.word : text_format(pool, "%.6g", cell.number);
}

static const char *curve_title(Pool *pool, const Table *table, const Grouping *grouping, int group,
                               const char *y) {
    Words words = {0};
    if (y)
        words_add(pool, &words, y);
    for (int k = 0; k < grouping->keys; k++) {
        const Cell cell = table_cell(table, grouping->first[group], grouping->key[k]);
        APPEND(pool, words.item, words.count,
               cell.word ? cell.word
                         : text_format(pool, "%s %s", table->columns.item[grouping->key[k]],
                                       cell_label(pool, cell)));
    }
    return text_join(pool, words, ", ");
}

typedef struct {
    const Table *table;
    const Curves *curves;
    Grouping grouping;
    int x;
    Words categories; /* of bars */
    bool scattered;
} Drawing;

/* Returns the number of points that can be drawn. */
static int write_data(const Figure *figure, const Drawing *drawing, int group, int y,
                      double offset) {
    int count = 0;
    for (int row = 0; row < drawing->table->rows; row++) {
        if (drawing->grouping.group[row] != group)
            continue;
        const Cell cell = table_cell(drawing->table, row, drawing->x);
        const double x = drawing->categories.count
                             ? words_find(drawing->categories, cell_label(figure->pool, cell)) +
                                   offset
                             : cell.number,
                     value = table_cell(drawing->table, row, y).number;
        const bool good = isfinite(x) && isfinite(value) && (!drawing->curves->log[0] || x > 0) &&
                          (!drawing->curves->log[1] || value > 0);
        fprintf(figure->script, good ? "%.12g %.12g\n" : "\n", x, value);
        count += good;
    }
    return count;
}

static void set_axes(const Figure *figure, const Drawing *drawing) {
    FILE *script = figure->script;
    fprintf(script,
            "set autoscale\nset grid lc rgb '#d8d8d8' lt 1 lw 0.5\nset format x '%%.8h'\nset "
            "format y '%%.9h'\n%s",
            figure->format == FORMAT_TEXT ? "unset grid\nset key below\n" : "");
    for (int axis = 0; axis < 2; axis++)
        if (drawing->curves->log[axis])
            fprintf(script, "set logscale %c\nset format %c '%%g'\n", "xy"[axis], "xy"[axis]);
    if (!drawing->categories.count) {
        fputs(drawing->scattered || drawing->curves->log[0] ? "" : "set autoscale xfix\n", script);
        fputs(drawing->curves->log[1]
                  ? ""
                  : "set autoscale yfix\nset offsets 0, 0, graph 0.04, graph 0.04\n",
              script);
        return;
    }
    fprintf(script,
            "set style fill solid 0.85 noborder\nset xrange [-0.6:%g]\nset xzeroaxis lt 1 lc "
            "'black'\n%s",
            drawing->categories.count - 0.4,
            drawing->curves->log[1] ? "" : "set yrange [*<0:0<*]\n");
    figure_set_tics(figure, 'x', drawing->categories, 1);
}

static bool draw_panel(Figure *figure, const Drawing *drawing, Words ys, bool named,
                       Status *status) {
    Pool *pool = figure->pool;
    const Curves *curves = drawing->curves;
    const int groups = drawing->grouping.groups, total = groups * ys.count;
    Words commands = {0};
    figure_panel(figure, "",
                 curves->x_label
                     ? curves->x_label
                     : label_of(pool, drawing->table, (Words){(const char **)&curves->x, 1}),
                 curves->y_label ? curves->y_label : label_of(pool, drawing->table, ys));
    set_axes(figure, drawing);
    for (int k = 0; k < total; k++) {
        const int group = k / ys.count, y = k % ys.count,
                  colour = groups > 1 && !drawing->categories.count ? group : k;
        const int dash = groups > 1 && ys.count > 1 ? y : colour / COUNT_OF(COLOURS);
        fprintf(figure->script, "$curve%d << END\n", k);
        const int points =
            write_data(figure, drawing, group, words_find(drawing->table->columns, ys.item[y]),
                       0.8 * (k + 0.5) / total - 0.4);
        fputs("END\n", figure->script);
        const char *style = drawing->categories.count
                                ? text_format(pool, "using 1:2:(%g) with boxes", 0.75 / total)
                                : text_format(pool, "with %s lw 2 dt %d pt %d ps 0.7",
                                              drawing->scattered || points == 1 ? "points"
                                              : points <= 30                    ? "linespoints"
                                                                                : "lines",
                                              1 + dash % 5, dash % 2 ? 6 : 7);
        const char *title = total > KEY_LIMIT
                                ? ""
                                : curve_title(pool, drawing->table, &drawing->grouping, group,
                                              named ? ys.item[y] : NULL);
        if (points)
            APPEND(pool, commands.item, commands.count,
                   text_format(pool, "$curve%d %s lc rgb '#%s' title %s", k,
                               figure->format == FORMAT_TEXT && !drawing->categories.count
                                   ? "with points"
                                   : style,
                               COLOURS[colour % COUNT_OF(COLOURS)], figure_quote(figure, title)));
    }
    fprintf(figure->script, "plot %s\n", text_join(pool, commands, ", "));
    return commands.count ||
           FAIL(status, "there is nothing to draw: no row has numbers for both %s and %s%s",
                curves->x, ys.item[0],
                curves->log[0] || curves->log[1] ? " that suit a logarithmic axis" : "");
}

/* The request, in the table's own names. */
static const Curves *with_columns(Pool *pool, const Table *table, Curves curves) {
    curves.x = table_columns_meant(table, (Words){&curves.x, 1}).item[0];
    curves.y = table_columns_meant(table, curves.y);
    curves.by = table_columns_meant(table, curves.by);
    return COPY(pool, &curves, 1);
}

bool curves_draw(Figure *figure, const Table *table, const Curves *curves, Status *status) {
    Pool *pool = figure->pool;
    curves = with_columns(pool, table, *curves);
    if (!table_require(table, (Words){(const char **)&curves->x, 1}, status) ||
        !table_require(table, curves->y, status) || !table_require(table, curves->by, status))
        return false;
    if (!table->rows)
        return FAIL(status, "there is nothing to draw: the table has no rows");
    Drawing drawing = {table,
                       curves,
                       {.key = NEW(pool, int, table->columns.count + curves->by.count + 16),
                        .group = NEW(pool, int, table->rows)},
                       words_find(table->columns, curves->x),
                       {0},
                       false};
    Grouping *grouping = &drawing.grouping;
    for (; grouping->keys < curves->by.count; grouping->keys++)
        grouping->key[grouping->keys] = words_find(table->columns, curves->by.item[grouping->keys]);
    if (!curves->by.count)
        find_keys(table, curves, drawing.x, grouping);
    if (!group_rows(table, grouping))
        return FAIL(status,
                    "more than the limit of %d curves; narrow the table, or group it with --by",
                    CURVE_LIMIT);
    drawing.scattered = curves->points || disorder(table, grouping, drawing.x) > 0;
    for (int row = 0;
         row < table->rows && drawing.categories.count <= CURVE_LIMIT && !curves->points &&
         (table_cell(table, 0, drawing.x).word || text_equal(curves->x, "mode"));
         row++)
        words_add(pool, &drawing.categories, cell_label(pool, table_cell(table, row, drawing.x)));
    if (drawing.categories.count > CURVE_LIMIT)
        return FAIL(status, "more than the limit of %d bars; narrow the table, or give --points",
                    CURVE_LIMIT);
    Words units = {0}, *panel = NEW(pool, Words, curves->y.count);
    size_t longest = 0;
    for (int k = 0; k < curves->y.count; k++)
        words_add(pool,
                  &panel[words_add(pool, &units,
                                   curves->y_label ? "" : unit_of(pool, table, curves->y.item[k]))],
                  curves->y.item[k]);
    const bool named = units.count < curves->y.count;
    for (int k = 0; k < grouping->groups * curves->y.count && grouping->groups <= KEY_LIMIT; k++) {
        const size_t length =
            strlen(curve_title(pool, table, grouping, k / curves->y.count,
                               named ? curves->y.item[k % curves->y.count] : NULL));
        longest = length > longest ? length : longest;
    }
    figure_lay_out(figure, units.count, 1, units.count > 1 ? 0.36 : 0.6, false,
                   longest ? 55 + 8 * (double)longest : 35);
    for (int p = 0; p < units.count; p++)
        if (!draw_panel(figure, &drawing, panel[p], named, status))
            return false;
    return true;
}
