#include "section/sweep.h"

#include "section/scale.h"

#include <string.h>

enum { CASE_LIMIT = 10000000 };

bool series_parse_values(Pool *pool, const char *text, Series *series, Status *status) {
    series->stepped = text_split_outside(pool, text, ':').count > 1;
    const char separator = series->stepped ? ':' : ',';
    series->count = text_split_outside(pool, text, separator).count;
    if (series->stepped && series->count != 3)
        return FAIL(status, "a range is FROM:TO:COUNT, not '%s'", text);
    series->value = NEW(pool, double, series->count);
    if (!evaluate_list(pool, scope_new(pool), text, separator, series->count, series->value,
                       status))
        return false;
    if (!series->stepped)
        return true;
    const double count = series->value[2];
    if (count != floor(count) || count < 1 || count > CASE_LIMIT)
        return FAIL(status,
                    "in FROM:TO:COUNT the count must be a whole number from 1 to %d, not %g",
                    CASE_LIMIT, count);
    series->count = (int)count;
    return isfinite(series->value[1] - series->value[0]) ||
           FAIL(status, "the range '%s' is not finite", text);
}

bool series_parse(Pool *pool, const char *text, Series *series, Status *status) {
    const char *equals = strchr(text, '=');
    *series = (Series){
        .name = equals ? text_trim(pool, text_slice(pool, text, (size_t)(equals - text))) : ""};
    if (!equals || !text_is_name(series->name))
        return FAIL(status, "'%s' should be NAME=VALUE", text);
    return series_parse_values(pool, equals + 1, series, status) || FAIL_AT(status, "%s", text);
}

double series_value(const Series *series, int index) {
    if (!series->stepped || index == 0)
        return series->value[index];
    const double fraction = (double)index / (series->count - 1);
    const double value = (1 - fraction) * series->value[0] + fraction * series->value[1];
    return fabs(value) < 1e-14 * fabs(series->value[0]) ? 0 : value;
}

static bool parse_all(Pool *pool, Words texts, Words *names, Series **series, Status *status) {
    *series = NEW(pool, Series, texts.count);
    for (int i = 0; i < texts.count; i++) {
        if (!series_parse(pool, texts.item[i], &(*series)[i], status))
            return false;
        if (words_find(*names, (*series)[i].name) >= 0)
            return FAIL(status, "%s is given values twice", (*series)[i].name);
        words_add(pool, names, (*series)[i].name);
    }
    return true;
}

static bool parse_shard(Pool *pool, const char *text, Sweep *sweep, Status *status) {
    const Words parts = text_split(pool, text ? text : "0/1", '/');
    int shard = 0, shards = 0;
    if (parts.count != 2 || !text_to_integer(parts.item[0], &shard) ||
        !text_to_integer(parts.item[1], &shards) || shard < 0 || shard >= shards)
        return FAIL(status, "a shard is I/N with I from 0 to N-1, not '%s'", text);
    sweep->first = (int)((int64_t)sweep->cases * shard / shards);
    sweep->end = (int)((int64_t)sweep->cases * (shard + 1) / shards);
    return true;
}

bool sweep_parse(Pool *pool, SweepRequest request, Sweep *sweep, Status *status) {
    Words names = {0};
    *sweep = (Sweep){.axes = request.definitions.count,
                     .normals = request.normals.count,
                     .samples = larger(request.samples, 1),
                     .seed = request.seed};
    if (!parse_all(pool, request.definitions, &names, &sweep->axis, status) ||
        !parse_all(pool, request.normals, &names, &sweep->normal, status))
        return false;
    if ((sweep->normals > 0) != (request.samples > 0))
        return FAIL(status, "--random and --samples go together");
    for (int i = 0; i < sweep->normals; i++)
        if (sweep->normal[i].stepped || sweep->normal[i].count != 2 ||
            sweep->normal[i].value[1] < 0 ||
            !isfinite(sweep->normal[i].value[0] + 10 * sweep->normal[i].value[1]))
            return FAIL(status, "'%s' should be NAME=MEAN,SIGMA", request.normals.item[i]);
    double cases = sweep->samples;
    for (int i = 0; i < sweep->axes; i++)
        cases *= sweep->axis[i].count;
    if (cases > CASE_LIMIT)
        return FAIL(status, "%g cases are more than the limit of %d", cases, CASE_LIMIT);
    sweep->cases = (int)cases;
    return parse_shard(pool, request.shard, sweep, status);
}

/* Box and Muller's transform of a stream that depends only on the seed, the sample and the name. */
static double standard_normal(int seed, int sample, const char *name) {
    uint64_t state = fingerprint((uint64_t)seed, name, strlen(name));
    state = (uint64_t)(random_uniform(&state) * 0x1p63) + (uint64_t)sample * 0x632be59bd9b4e019U;
    const double radius = sqrt(-2 * log(1 - random_uniform(&state)));
    return radius * cos(2 * PI * random_uniform(&state));
}

Values sweep_case(Pool *pool, const Sweep *sweep, int number) {
    Values values = {0};
    int stride = sweep->cases;
    for (int i = 0; i < sweep->axes; i++) {
        const Series *axis = &sweep->axis[i];
        stride /= axis->count;
        values_set(pool, &values, axis->name, series_value(axis, number / stride % axis->count));
    }
    for (int i = 0; i < sweep->normals; i++) {
        const Series *normal = &sweep->normal[i];
        values_set(pool, &values, normal->name,
                   normal->value[0] + normal->value[1] * standard_normal(sweep->seed,
                                                                         number % sweep->samples,
                                                                         normal->name));
    }
    return values;
}

Values sweep_cell(Pool *pool, const Sweep *sweep, int number, int level) {
    static const double SPAN = 6; /* standard deviations, which hold nearly all samples */
    const Values values = sweep_case(pool, sweep, number);
    const double cells = exp2(level);
    int stride = sweep->cases;
    for (int i = 0; i < sweep->axes; i++) {
        const Series *axis = &sweep->axis[i];
        stride /= axis->count;
        const double cell = floor((number / stride % axis->count + 0.5) * cells / axis->count);
        values.value[i] = series_value(axis, (int)((cell + 0.5) * axis->count / cells));
    }
    for (int i = 0; i < sweep->normals; i++) {
        const double mean = sweep->normal[i].value[0], span = SPAN * sweep->normal[i].value[1];
        double *value = &values.value[sweep->axes + i];
        const double cell = clamp(floor(((*value - mean) / span + 0.5) * cells), 0, cells - 1);
        *value = mean + span * ((cell + 0.5) / cells - 0.5);
    }
    return values;
}

Words sweep_varied(Pool *pool, const Sweep *sweep) {
    Words names = {0};
    for (int i = 0; i < sweep->axes; i++)
        if (sweep->axis[i].count > 1)
            words_add(pool, &names, sweep->axis[i].name);
    for (int i = 0; i < sweep->normals; i++)
        words_add(pool, &names, sweep->normal[i].name);
    return names;
}

const char *values_describe(Pool *pool, Values values) {
    Words words = {0};
    for (int i = 0; i < values.names.count; i++)
        APPEND(pool, words.item, words.count,
               text_format(pool, "%s=%g", values.names.item[i], values.value[i]));
    return text_join(pool, words, " ");
}

bool operand_parse(Pool *pool, const char *text, Operand *operand, Status *status) {
    const char *colon = strchr(text, ':');
    while (colon && !text_is_name(text_slice(pool, colon + 1,
                                             strchr(colon, '=') ? strcspn(colon + 1, "=") : 0)))
        colon = strchr(colon + 1, ':');
    const Words settings = colon ? text_split_outside(pool, colon + 1, ',') : (Words){0};
    *operand = (Operand){0};
    for (int i = 0; i < settings.count; i++) {
        Series series;
        if (i && !strchr(settings.item[i], '='))
            return FAIL(status,
                        "%s: an operand takes single values, with decimal points; sweep with -D or "
                        "--taper",
                        text);
        if (!series_parse(pool, settings.item[i], &series, status))
            return FAIL_AT(status, "%s", text);
        if (series.count != 1)
            return FAIL(status, "%s: an operand takes single values; sweep with -D or --taper",
                        text);
        if (words_find(operand->own.names, series.name) >= 0)
            return FAIL(status, "%s: %s is given twice", text, series.name);
        values_set(pool, &operand->own, series.name, series.value[0]);
    }
    operand->source =
        source_open(pool, colon ? text_slice(pool, text, (size_t)(colon - text)) : text, status);
    return operand->source != NULL;
}

bool sections_declare(Pool *pool, Section *const *sections, int count, Words names,
                      Status *status) {
    Words declared = {0};
    words_add(pool, &declared, "wavelength");
    for (int s = 0; s < count; s++)
        for (int i = 0; i < sections[s]->parameters.names.count; i++)
            words_add(pool, &declared, sections[s]->parameters.names.item[i]);
    for (int i = 0; i < names.count; i++)
        if (words_find(declared, names.item[i]) < 0)
            return FAIL(status, "%s%s: no parameter '%s' is declared%s", section_name(sections[0]),
                        count > 1 ? " and the rest" : "", names.item[i],
                        words_suggest(pool, declared, names.item[i]));
    return true;
}

Section *operand_evaluate(Pool *pool, const Operand *operand, Values values, Status *status) {
    Section *section = section_evaluate(pool, operand->source,
                                        values_merged(pool, values, operand->own), 0, status);
    return section && sections_declare(pool, &section, 1, operand->own.names, status) &&
                   section_check_small(section, status)
               ? section
               : NULL;
}
