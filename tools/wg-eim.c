#include "analytic/eim.h"
#include "common/columns.h"
#include "common/text_tool.h"

enum { FIELD_POINTS = 81, GRID_LIMIT = 1000000 };

static const char *const METHODS = "eim|veim|marcatili"; /* as EimMethod has them */

typedef struct {
    EimRequest request;
    Series points[2];
} Job;

/* One mode on its way into the table. With an order of -1 the functions only name columns. */
typedef struct {
    const EimMode *mode;
    int order;
} Entry;

static void begin_row(Table *table, Entry entry) {
    if (entry.order >= 0)
        table_add_row(table);
    table_set_word(table, "polarization", POLARIZATION_NAMES[entry.mode->polarization]);
    table_set(table, "order", entry.order);
}

static void add_mode(Table *table, Entry entry, double wavenumber) {
    begin_row(table, entry);
    table_set(table, "order_x", entry.mode->order[0]);
    table_set(table, "order_y", entry.mode->order[1]);
    columns_set_index(table, entry.mode->index, wavenumber);
    table_set(table, "ng", entry.mode->group_index);
    table_set_word(table, "kind", entry.mode->leaky ? "leaky" : "guided");
    table_set(table, "doubtful", entry.mode->doubtful);
}

static void add_field(Table *table, Entry entry, const Series points[2], double factor) {
    for (int i = 0; i < (entry.order < 0 ? 1 : points[0].count * points[1].count); i++) {
        const Point point = {series_value(&points[0], i % points[0].count),
                             series_value(&points[1], i / points[0].count)};
        begin_row(table, entry);
        table_set(table, "x", point.x);
        table_set(table, "y", point.y);
        columns_set_field(table, entry.order < 0 ? (Components){0} : eim_field(entry.mode, point),
                          factor);
    }
}

static Series grid_axis(Pool *pool, Series given, const Entry *entries, int count, int axis) {
    double span[2] = {INFINITY, -INFINITY};
    for (int i = 0; i < count; i++) {
        const EimMode *mode = entries[i].mode;
        if (!mode->factor[1].mode)
            continue;
        const Factor factor = mode->factor[axis];
        span[0] = fmin(span[0], stack_face(factor.planar->stack, 0) -
                                    profile_reach(factor.planar, factor.mode, 0));
        span[1] = fmax(span[1], stack_face(factor.planar->stack, 1) +
                                    profile_reach(factor.planar, factor.mode, 1));
    }
    return points_or(pool, given, span[0], span[1], FIELD_POINTS);
}

static bool tabulate(const TextTool *text, const Section *section, Table *table,
                     const void *context, Status *status) {
    const Job *job = context;
    Pool *pool = table->pool;
    Slices slices;
    if (!slices_cut(pool, section, &slices, status))
        return false;
    const EimMode none = {0};
    Entry *entries = NULL;
    int count = 0;
    bool doubtful = false;
    APPEND(pool, entries, count, (Entry){&none, -1});
    for (PlanarPolarization p = 0; p < POLARIZATIONS; p++) {
        EimModes modes = {0};
        if (text_tool_selects(text, POLARIZATION_NAMES[p], -1) &&
            !eim_solve(pool, &slices, job->request, p, &modes, status))
            return false;
        doubtful |= modes.strained;
        for (int m = 0; m < modes.count; m++)
            if (text_tool_selects(text, POLARIZATION_NAMES[p], m)) {
                APPEND(pool, entries, count, (Entry){&modes.mode[m], m});
                doubtful |= modes.mode[m].doubtful;
            }
    }
    if (doubtful)
        status_warn(status,
                    job->request.method == EIM_PLAIN
                        ? "the method does not apply to the rows marked doubtful: a slice guides "
                          "no such mode, so its cladding's index stands in; try --method veim"
                        : "a slice is too unlike the reference slice: the rows marked doubtful are "
                          "rough, and modes may be missing");
    const Series points[2] = {grid_axis(pool, job->points[0], entries, count, 0),
                              grid_axis(pool, job->points[1], entries, count, 1)};
    const Stack cells = slices_flattened(pool, &slices);
    double *share = NEW(pool, double, cells.layers);
    for (int i = 0; i < count; i++) {
        const double factor =
            entries[i].mode->factor[1].mode ? eim_power(entries[i].mode, share) : 0;
        if (text_equal(text->view, "field")) {
            add_field(table, entries[i], points, factor);
            continue;
        }
        add_mode(table, entries[i], cells.wavenumber);
        if (job->request.method == EIM_VARIATIONAL)
            columns_set_power(table, section, &cells, share);
    }
    return true;
}

int main(int argc, char **argv) {
    Job job = {.request.reference = NAN};
    const char *method = "eim", *x = NULL, *y = NULL;
    const Option options[] = {
        {0, "method", "METHOD", "eim (the default), veim or marcatili", .text = &method,
         .choices = METHODS},
        {0, "at", "X",
         "take veim's reference slice at this x (default: the\nslice of highest index)",
         .number = &job.request.reference, .least = -1e6, .most = 1e6},
        {0, "x", "FROM:TO:COUNT", "the columns of the field view's grid", .text = &x},
        {0, "y", "FROM:TO:COUNT", "its rows", .text = &y},
    };
    const Usage usage = {"wg-eim",
                         "[FILE[:NAME=VALUE,...]]...",
                         "Estimate the modes of sections made of rectangles.",
                         "wg-eim rib.wg --method veim -D D=0:0.9:10",
                         options,
                         COUNT_OF(options),
                         true};
    TextTool text = text_tool_start(usage, "modes|field", "TE|TM", argc, argv);
    job.request.method = (EimMethod)words_find(text_split(text.tool.pool, METHODS, '|'), method);
    job.points[0] = text_tool_points(&text, "x", x);
    job.points[1] = text_tool_points(&text, "y", y);
    if ((double)(x ? job.points[0].count : FIELD_POINTS) *
            (y ? job.points[1].count : FIELD_POINTS) >
        GRID_LIMIT)
        tool_misused("the grid has more than the limit of %d points", GRID_LIMIT);
    if (job.request.method != EIM_VARIATIONAL &&
        (text_equal(text.view, "field") || !isnan(job.request.reference)))
        tool_misused("--view field and --at go with --method veim");
    return text_tool_run(&text, tabulate, &job);
}
