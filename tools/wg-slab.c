#include "common/columns.h"
#include "common/text_tool.h"

#include <limits.h>

enum { FIELD_POINTS = 501 };

typedef struct {
    double at, near, leak;
    int count;
    Series y;
} Job;

/* One mode on its way into the table. Without a mode, the functions below only name columns. */
typedef struct {
    const TextTool *text;
    const Section *section;
    const Planar *planar;
    const PlanarMode *mode;
    int order;
    double *share, factor;
} Entry;

static void begin_row(Table *table, const Entry *entry) {
    if (entry->mode)
        table_add_row(table);
    table_set_word(table, "polarization", POLARIZATION_NAMES[entry->planar->polarization]);
    table_set(table, "order", entry->order);
}

static void add_mode(Table *table, const Entry *entry) {
    const Planar *planar = entry->planar;
    const PlanarMode *mode = entry->mode;
    const Stack media = stack_merged(table->pool, planar->stack);
    const Complex index = mode ? planar_index(mode) : 0;
    const bool guided = mode && !mode->leaks[0] && !mode->leaks[1],
               wanted = text_tool_prints(entry->text, "cutoff_wavelength") ||
                        text_tool_prints(entry->text, "cutoff_thickness");
    const double cutoff = guided && wanted ? planar_cutoff(planar, entry->order) : NAN;
    begin_row(table, entry);
    columns_set_index(table, index, media.wavenumber);
    table_set(table, "ng", mode ? slab_group_index(planar, mode) : NAN);
    table_set(table, "l_prop", cimag(index) != 0 ? -0.5 / (media.wavenumber * cimag(index)) : NAN);
    table_set(table, "ray_angle", mode ? slab_ray_angle(planar, mode) : NAN);
    table_set(table, "cutoff_thickness", cutoff * (stack_face(&media, 1) - stack_face(&media, 0)));
    table_set(table, "cutoff_wavelength", cutoff > 0 ? entry->section->wavelength / cutoff : NAN);
    table_set_word(table, "kind", guided ? "guided" : "leaky");
    columns_set_power(table, entry->section, planar->stack, entry->share);
}

static void add_layers(Table *table, const Entry *entry) {
    for (int i = 0; i < entry->planar->stack->layers; i++) {
        const Layer *layer = &entry->planar->stack->layer[i];
        begin_row(table, entry);
        table_set(table, "layer", i);
        table_set_word(table, "region", entry->section->region[layer->region].name);
        table_set(table, "bottom", layer->from);
        table_set(table, "top", layer->to);
        table_set(table, "power", entry->share[i]);
    }
}

static void add_field(Table *table, const Entry *entry, Series points) {
    const Planar *planar = entry->planar;
    for (int i = 0; i < points.count; i++) {
        const double y = series_value(&points, i);
        begin_row(table, entry);
        table_set(table, "y", y);
        table_set(table, "n", creal(csqrt(planar->film[stack_layer_at(planar->stack, y)].eps)));
        columns_set_field(table, entry->mode ? slab_field(planar, entry->mode, y) : (Components){0},
                          entry->factor);
    }
}

static void add_rows(Table *table, const Entry *entry, Series points) {
    if (text_equal(entry->text->view, "field"))
        add_field(table, entry, points);
    else if (text_equal(entry->text->view, "layers"))
        add_layers(table, entry);
    else
        add_mode(table, entry);
}

/* Whether a mode is among the first, or the nearest, that were asked for. */
static bool is_counted(const Job *job, PlanarModes modes, int order) {
    if (isnan(job->near))
        return order < job->count;
    const double own = cabs(planar_index(&modes.mode[order]) - job->near);
    int nearer = 0;
    for (int m = 0; m < modes.count && nearer < job->count; m++) {
        const double distance = cabs(planar_index(&modes.mode[m]) - job->near);
        nearer += distance < own || (distance == own && m < order);
    }
    return nearer < job->count;
}

static bool tabulate(const TextTool *text, const Section *section, Table *table,
                     const void *context, Status *status) {
    const Job *job = context;
    Pool *pool = table->pool;
    Stack stack;
    if (!stack_cut(pool, section, job->at, &stack, status))
        return false;
    Planar planar[POLARIZATIONS];
    const Entry none = {text, section, planar, .share = NEW(pool, double, stack.layers)};
    Entry *entries = NULL;
    double reach[2] = {0, 0};
    int count = 0;
    bool blurred = false;
    for (PlanarPolarization p = 0; p < POLARIZATIONS; p++) {
        PlanarModes modes = {0};
        planar[p] = planar_new(pool, &stack, p);
        if (text_tool_selects(text, POLARIZATION_NAMES[p], -1) &&
            !planar_solve(pool, &planar[p], job->leak, &modes, status))
            return false;
        profile_find(pool, &planar[p], modes);
        for (int m = 0; m < modes.count; m++) {
            if (!text_tool_selects(text, POLARIZATION_NAMES[p], m) || !is_counted(job, modes, m))
                continue;
            APPEND(pool, entries, count,
                   (Entry){text, section, &planar[p], &modes.mode[m], m, none.share, 0});
            blurred |= modes.mode[m].blurred;
            for (int end = 0; end < 2; end++)
                reach[end] = fmax(reach[end], profile_reach(&planar[p], &modes.mode[m], end));
        }
    }
    if (blurred)
        status_warn(status, "some modes are degenerate within rounding: their indices hold, but "
                            "their fields and powers are those of orthogonal mixtures");
    const Series points = points_or(pool, job->y, stack_face(&stack, 0) - reach[0],
                                    stack_face(&stack, 1) + reach[1], FIELD_POINTS);
    add_rows(table, &none, points);
    for (int i = 0; i < count; i++) {
        entries[i].factor = slab_power(entries[i].planar, entries[i].mode, entries[i].share);
        add_rows(table, &entries[i], points);
    }
    return true;
}

int main(int argc, char **argv) {
    Job job = {.at = NAN, .near = NAN};
    bool leaky = false;
    const char *y = NULL;
    const Option options[] = {
        {0, "at", "X", "cut the slab out of a cross-section at this x", .number = &job.at,
         .least = -1e6, .most = 1e6},
        {0, "leaky", NULL, "add the leaky modes", .flag = &leaky},
        {0, "near", "NEFF", "print the guided or leaky mode nearest to NEFF", .number = &job.near,
         .least = 1e-3, .most = 1e4},
        {0, "max-keff", "K",
         "add leaky modes up to this keff (default 0.1 with\n--leaky, 1 with --near)",
         .number = &job.leak, .least = 1e-9, .most = 100},
        {'n', "count", "COUNT", "print at most COUNT modes of each polarization",
         .integer = &job.count, .least = 1, .most = INT_MAX},
        {0, "y", "FROM:TO:COUNT", "the points of the field view", .text = &y},
    };
    const Usage usage = {"wg-slab",
                         "[FILE[:NAME=VALUE,...]]...",
                         "Find the exact modes of planar multilayers.",
                         "wg-slab slab.wg -D d=0.2:2:10",
                         options,
                         COUNT_OF(options),
                         true};
    TextTool text = text_tool_start(usage, "modes|layers|field", "TE|TM", argc, argv);
    job.y = text_tool_points(&text, "y", y);
    if (job.leak == 0)
        job.leak = !isnan(job.near) ? 1 : leaky ? 0.1 : 0;
    if (!job.count)
        job.count = isnan(job.near) ? INT_MAX : 1;
    return text_tool_run(&text, tabulate, &job);
}
