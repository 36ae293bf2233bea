#include "record/record.h"

#include "record/classic.h"
#include "section/sweep.h"

#include <string.h>

const char *const FILTER_NAMES[FILTERS] = {"wg-mesh", EFFECT_TOOLS, "wg-modes",
                                           "wg-pert", "wg-lsbr",    "wg-evolve"};

static const char *const CONVENTIONS = "wg-record";

Record *record_new(Pool *parent) {
    Pool *pool = pool_new(parent);
    Record *record = NEW(pool, Record, 1);
    *record = (Record){.pool = pool, .dataset = dataset_new(pool), .origin = "record"};
    Attributes *attributes = &record->dataset->attributes;
    attribute_set_text(pool, attributes, "title",
                       "Cross-section of an optical waveguide; see wg-record(5)");
    attribute_set_text(pool, attributes, "Conventions", CONVENTIONS);
    attribute_set_integer(pool, attributes, "format_version", FORMAT_VERSION);
    attribute_set_text(pool, attributes, "comment",
                       "Fields vary as exp(i (w t - k0 (neff - i keff) z)). The dimension "
                       "'complex' holds a real and an imaginary part. Indices count from 0.");
    return record;
}

Record *record_clone(Pool *parent, const Record *record) {
    Pool *pool = pool_new(parent);
    Record *clone = COPY(pool, record, 1);
    clone->pool = pool;
    clone->dataset = dataset_clone(pool, record->dataset);
    return clone;
}

/* Another program may have saved the right numbers in a form that would be misread. */
static bool check_layout(const Variable *variable, Status *status) {
    if (!attribute_text(&variable->attributes, "filter"))
        return true;
    for (int d = 0; d < variable->rank - 1; d++)
        if (text_equal(variable->dimension[d].name, "complex"))
            return FAIL(status, "'%s' is transposed; save the record with its dimensions in order",
                        variable->name);
    for (int i = 0; i < variable->attributes.count; i++)
        if (text_equal(variable->attributes.item[i].name, "scale_factor") ||
            text_equal(variable->attributes.item[i].name, "add_offset"))
            return FAIL(status,
                        "'%s' is packed; save the record without scale_factor and add_offset",
                        variable->name);
    return true;
}

bool record_adopt(Record *record, Dataset *dataset, Status *status) {
    const Attributes *attributes = &dataset->attributes;
    const int version = attribute_integer(attributes, "format_version", 0);
    if (!text_equal(attribute_text(attributes, "Conventions"), CONVENTIONS) || version < 1)
        return FAIL(status, "a NetCDF file, but not a waveguide record; run wg-mesh first");
    if (version > FORMAT_VERSION)
        return FAIL(
            status,
            "the record has format %d, and this version reads only up to %d; upgrade the tools",
            version, FORMAT_VERSION);
    for (int v = 0; v < dataset->variables; v++)
        if (!check_layout(&dataset->variable[v], status))
            return false;
    record->dataset = dataset;
    record->case_number = attribute_integer(attributes, "case", -1);
    record->section = attribute_integer(attributes, "section", -1);
    record->ends_case = attribute_integer(attributes, "ends_case", 1);
    record->ends_stream = attribute_integer(attributes, "ends_stream", 1);
    const bool counted =
        record->case_number >= 0 && record->section >= 0 && record->section < 1000000;
    return (counted && record_has(record, FILTER_MESH) &&
            record_number(record, "wavelength") > 0) ||
           FAIL(status, "the record is damaged: it lacks its case, section, filters or wavelength");
}

bool record_encode(Pool *pool, const Record *record, Bytes *bytes, Status *status) {
    Dataset *dataset = dataset_clone(pool, record->dataset);
    attribute_set_integer(pool, &dataset->attributes, "case", record->case_number);
    attribute_set_integer(pool, &dataset->attributes, "section", record->section);
    attribute_set_integer(pool, &dataset->attributes, "ends_case", record->ends_case);
    attribute_set_integer(pool, &dataset->attributes, "ends_stream", record->ends_stream);
    return dataset_encode(pool, dataset, bytes, status);
}

bool record_has(const Record *record, Filter filter) {
    const char *filters = attribute_text(&record->dataset->attributes, "filters");
    return filters && strstr(filters, FILTER_NAMES[filter]);
}

Filter record_last_filter(const Record *record) {
    Filter filter = FILTERS - 1;
    while (filter > 0 && !record_has(record, filter))
        filter--;
    return filter;
}

const Record *records_furthest(Records records) {
    const Record *furthest = records.item[0];
    for (int s = 1; s < records.count; s++)
        if (record_last_filter(records.item[s]) > record_last_filter(furthest))
            furthest = records.item[s];
    return furthest;
}

bool record_require(const Record *record, Filter filter, Status *status) {
    static const char *const parts[FILTERS] = {"mesh", [FILTER_MODES] = "modes", "perturbations",
                                               "junctions", "powers along z"};
    const char *part = filter_adds_field(filter)
                           ? effect_of_tool((int)filter - FILTER_FIELD, NULL)->noun
                           : parts[filter];
    return record_has(record, filter) || FAIL(status, "%s: the record has no %s; run %s first",
                                              record->origin, part, FILTER_NAMES[filter]);
}

void record_forget(Record *record, Filter filter) {
    Words filters = {0};
    for (Filter other = 0; other < FILTERS; other++) {
        /* Perturbations and junctions do not depend on each other, and each field stands alone. */
        if (other >= filter && !(filter == FILTER_PERT && other == FILTER_LSBR) &&
            !(other != filter && filter_adds_field(filter) && filter_adds_field(other)))
            dataset_drop(record->dataset, FILTER_NAMES[other]);
        else if (record_has(record, other))
            words_add(record->pool, &filters, FILTER_NAMES[other]);
    }
    record_set_words(record, "filters", filters);
}

static void append_line(Record *record, const char *name, const char *separator, const char *line) {
    const char *before = attribute_text(&record->dataset->attributes, name);
    attribute_set_text(
        record->pool, &record->dataset->attributes, name,
        before && *before ? text_format(record->pool, "%s%s%s", before, separator, line) : line);
}

void record_begin(Record *record, Filter filter, const char *command) {
    record_forget(record, filter);
    append_line(record, "filters", " ", FILTER_NAMES[filter]);
    if (command)
        append_line(record, "history", "\n", command);
}

Words record_words(Pool *pool, const Record *record, const char *name) {
    const char *text = attribute_text(&record->dataset->attributes, name);
    Words words = text && *text ? text_split(pool, text, ' ') : (Words){0};
    for (int i = 0; i < words.count; i++)
        if (!text_is_name(words.item[i]))
            words.item[i] = "unnamed";
    return words;
}

void record_set_words(Record *record, const char *name, Words words) {
    attribute_set_text(record->pool, &record->dataset->attributes, name,
                       text_join(record->pool, words, " "));
}

Values record_parameters(Pool *pool, const Record *record) {
    const Words names = record_words(pool, record, "parameters");
    Values values = {0};
    for (int i = 0; i < names.count; i++)
        values_set(pool, &values, names.item[i],
                   record_number(record, text_format(pool, "param_%s", names.item[i])));
    return values;
}

const char *record_label(Pool *pool, const Record *record) {
    const char *name = attribute_text(&record->dataset->attributes, "source_0_path");
    const Words given = record_words(pool, record, "overridden");
    const Values all = record_parameters(pool, record);
    Values values = {0};
    for (int i = 0; i < given.count; i++)
        values_set(pool, &values, given.item[i],
                   values_get(all, given.item[i], record_number(record, "wavelength")));
    name = name ? name : record->origin;
    return given.count ? text_format(pool, "%s (%s)", name, values_describe(pool, values)) : name;
}

double record_number(const Record *record, const char *name) {
    const Variable *variable = dataset_find(record->dataset, name);
    if (!variable || variable->data.count != 1 || variable->data.type == DATA_TEXT)
        return NAN;
    return variable->data.type == DATA_REAL ? *(const double *)variable->data.item
                                            : *(const int *)variable->data.item;
}

void record_put_number(Record *record, Filter filter, Description description, double value) {
    *(double *)dataset_add(record->dataset, FILTER_NAMES[filter], description, DATA_REAL, NULL) =
        value;
}

void record_put(Record *record, Filter filter, Description description, DataType type,
                const int *lengths, const void *data) {
    void *target = dataset_add(record->dataset, FILTER_NAMES[filter], description, type, lengths);
    const Variable *variable = dataset_find(record->dataset, description.name);
    if (variable && variable->data.count)
        memcpy(target, data,
               variable->data.count * (type == DATA_REAL ? sizeof(double) : sizeof(int)));
}

void record_put_matrix(Record *record, Filter filter, Description description, Matrix matrix) {
    Complex *entry = dataset_add(record->dataset, FILTER_NAMES[filter], description, DATA_REAL,
                                 (const int[]){matrix.rows, matrix.columns, 2});
    for (int i = 0; i < matrix.rows; i++)
        for (int j = 0; j < matrix.columns; j++)
            *entry++ = matrix_get(matrix, i, j);
}

bool record_get_matrix(Pool *pool, const Record *record, const char *name, int rows, int columns,
                       Matrix *matrix, Status *status) {
    const Complex *entry = dataset_get(pool, record->dataset, name, DATA_REAL,
                                       2 * (size_t)rows * (size_t)columns, status);
    if (!entry)
        return false;
    *matrix = matrix_new(pool, COMPLEX, rows, columns);
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            matrix_set(*matrix, i, j, *entry++);
    return isfinite(matrix_norm(*matrix)) ||
           FAIL(status, "the record is damaged: '%s' is not finite", name);
}
