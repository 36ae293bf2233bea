#include "device/options.h"

#include <stdlib.h>
#include <string.h>

enum { RUN_LIMIT = 100000 };

static bool parse_sections(Pool *pool, const char *text, int *first, int *last) {
    const Words ends = text_split(pool, text, ':');
    return ends.count <= 2 && text_to_integer(ends.item[0], first) &&
           text_to_integer(ends.item[ends.count - 1], last) && *first >= 0 && *last >= *first;
}

/* The values may use `beat`. */
static bool rule_values(Pool *pool, const LengthRule *rule, double beat, Series *series,
                        Status *status) {
    const char *text = rule->values, *word = NULL;
    while ((word = strstr(text, "beat")))
        text = text_format(pool, "%.*s(%.17g)%s", (int)(word - text), text, beat, word + 4);
    if (!series_parse_values(pool, text, series, status))
        return false;
    for (int i = 0; i < (series->stepped ? 2 : series->count); i++)
        if (!(series->value[i] >= 0 && isfinite(series->value[i])))
            return FAIL(status, "a length must be finite and not negative, unlike '%s'",
                        rule->values);
    return true;
}

static bool parse_rule(Pool *pool, const char *text, LengthRule *rule, Status *status) {
    const char *equals = strchr(text, '='),
               *which = equals ? text_slice(pool, text, (size_t)(equals - text)) : "";
    Series series;
    *rule = (LengthRule){0, -1, text_equal(which, "taper"),
                         text_format(pool, "length_%.*s", (int)strcspn(which, ":"), which),
                         equals ? equals + 1 : ""};
    if (!rule->taper && !text_equal(which, "all") &&
        !parse_sections(pool, which, &rule->first, &rule->last))
        return FAIL(status, "--length %s should be SECTION=LENGTH, as in 1=100 or 1=beat", text);
    return rule_values(pool, rule, 1, &series, status) || FAIL_AT(status, "--length %s", text);
}

static bool parse_port(Pool *pool, const char *text, Monitor *port, Status *status) {
    static const char *const reserved =
        " case section wavelength z power length reflected transmitted conversion s1 s2 s3 p "
        "reciprocity passivity loss_db crosstalk_db conversion_db ";
    const Words halves = text_split(pool, text, '='),
                ranges = text_split_outside(pool, halves.item[halves.count - 1], ',');
    *port = (Monitor){halves.item[0], box_everything()};
    if (halves.count != 2 || !text_is_name(port->name) || strlen(port->name) > 64 ||
        ranges.count > 2)
        return FAIL(status, "--port %s should be NAME=X0:X1 or NAME=X0:X1,Y0:Y1", text);
    if (strstr(reserved, text_format(pool, " %s ", port->name)) ||
        strncmp(port->name, "p_", 2) == 0)
        return FAIL(status, "--port %s: a column already has that name", text);
    for (int axis = 0; axis < ranges.count; axis++)
        if (!evaluate_list(pool, scope_new(pool), ranges.item[axis], ':', 2,
                           &port->box.edge[2 * axis], status))
            return FAIL_AT(status, "--port %s", text);
    return box_has_area(port->box) || FAIL(status, "--port %s has no width", text);
}

static int by_first(const void *a, const void *b) {
    return ((const Repeat *)a)->first - ((const Repeat *)b)->first;
}

bool device_options_parse(Pool *pool, Words lengths, Words repeats, Words ports,
                          DeviceOptions *options, Status *status) {
    *options = (DeviceOptions){lengths.count,
                               repeats.count,
                               ports.count,
                               NEW(pool, LengthRule, lengths.count),
                               NEW(pool, Repeat, repeats.count),
                               NEW(pool, Monitor, ports.count)};
    Words names = {0};
    for (int i = 0; i < lengths.count; i++)
        if (!parse_rule(pool, lengths.item[i], &options->rule[i], status))
            return false;
    for (int i = 0; i < ports.count; i++) {
        if (!parse_port(pool, ports.item[i], &options->port[i], status))
            return false;
        if (words_add(pool, &names, options->port[i].name) < i)
            return FAIL(status, "the port '%s' is given twice", options->port[i].name);
    }
    for (int i = 0; i < repeats.count; i++) {
        const Words halves = text_split(pool, repeats.item[i], '=');
        Repeat *repeat = &options->repeat[i];
        if (halves.count != 2 ||
            !parse_sections(pool, halves.item[0], &repeat->first, &repeat->last) ||
            !text_to_integer(halves.item[1], &repeat->times) || repeat->times < 1)
            return FAIL(status, "--repeat %s should be FIRST:LAST=TIMES, with TIMES at least 1",
                        repeats.item[i]);
    }
    qsort(options->repeat, (size_t)repeats.count, sizeof(Repeat), by_first);
    for (int i = 1; i < repeats.count; i++)
        if (options->repeat[i].first <= options->repeat[i - 1].last)
            return FAIL(status, "repeats cannot overlap");
    return true;
}

/* A taper's end slices lie at its ends, so they count half: the trapezoidal rule. */
static double taper_share(const Measures *section) {
    return section->slices == 1
               ? 1
               : (section->slice % (section->slices - 1) ? 1.0 : 0.5) / (section->slices - 1);
}

static bool apply_rule(Pool *pool, const LengthRule *rule, const Measures *section, int sections,
                       int stride, Runs *runs, Status *status) {
    bool used = false;
    if (rule->last >= sections)
        return FAIL(status, "--length names section %d, but the device has only sections 0 to %d",
                    rule->last, sections - 1);
    for (int s = rule->first; s < (rule->last < 0 ? sections : rule->last + 1); s++) {
        Series series;
        if (rule->taper && !section[s].slices)
            continue;
        if (strstr(rule->values, "beat") && !isfinite(section[s].beat))
            return FAIL(status,
                        "section %d has no beat length: it needs two modes of different index", s);
        if (!rule_values(pool, rule, section[s].beat, &series, status))
            return false;
        for (int run = 0; run < runs->runs; run++) {
            const double value = series_value(&series, run / stride % series.count);
            runs->length[run * sections + s] = value * (rule->taper ? taper_share(&section[s]) : 1);
            if (series.count > 1 && !used)
                runs->setting[runs->names.count * runs->runs + run] = value;
        }
        if (series.count > 1 && !used)
            words_add(pool, &runs->names, rule->name);
        used = true;
    }
    return used || FAIL(status, "--length taper=: the device has no taper; see wg-mesh --taper");
}

bool device_options_runs(Pool *pool, const DeviceOptions *options, const Measures *section,
                         int sections, Runs *runs, Status *status) {
    int *count = NEW(pool, int, options->rules);
    double total = 1;
    for (int i = 0; i < options->rules; i++) {
        Series series;
        if (!rule_values(pool, &options->rule[i], 1, &series, status))
            return false;
        total *= count[i] = series.count;
    }
    if (total > RUN_LIMIT || total * sections > 100.0 * RUN_LIMIT)
        return FAIL(status, "%g sets of lengths are more than the limit of %d", total,
                    smaller(RUN_LIMIT, 100 * RUN_LIMIT / sections));
    if (options->repeats && options->repeat[options->repeats - 1].last >= sections)
        return FAIL(status, "--repeat names section %d, but the device has only sections 0 to %d",
                    options->repeat[options->repeats - 1].last, sections - 1);
    *runs = (Runs){(int)total,
                   NEW(pool, double, total *sections),
                   {0},
                   NEW(pool, double, total * options->rules)};
    for (int k = 0; k < runs->runs * sections; k++)
        runs->length[k] = section[k % sections].length;
    for (int i = 0, stride = runs->runs; i < options->rules; i++) {
        stride /= count[i];
        if (!apply_rule(pool, &options->rule[i], section, sections, stride, runs, status))
            return false;
    }
    return true;
}
