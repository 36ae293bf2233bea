/* The views of junctions and of whole devices. */
#include "record/device_part.h"
#include "record/modes_part.h"
#include "view/view.h"

#include <stdlib.h>

static void set_amplitude(Table *table, const char *size, const char *phase, Complex value) {
    table_set(table, size, isnan(creal(value)) ? NAN : cabs(value));
    table_set(table, phase, carg(value));
}

static int find_label(const int *label, int count, int wanted) {
    for (int i = 0; i < count; i++)
        if (label[i] == wanted)
            return i;
    return -1;
}

/* `to` is a mode on the right for t, and on the left for r; the columns with _back are for the
 * light that comes from the right. */
static bool add_junction(Table *table, Records records, int section, const Selection *selection,
                         Status *status) {
    const Record *record = records.item[section];
    Pool *pool = record->pool;
    Junction junction;
    const int right = dataset_length(record->dataset, "neff", 0);
    if (!record_get_junction(pool, record, right, &junction, status))
        return false;
    const int *count = junction.scattering.count;
    const int *label[2];
    const double *radiated = dataset_get(pool, record->dataset, "junction_radiated", DATA_REAL,
                                         (size_t)count[0] + (size_t)right, status);
    if (!radiated)
        return FAIL_AT(status, "%s", record->origin);
    if (!record_get_junction_labels(pool, record, label, status))
        return false;
    for (int from = 0; from < count[0]; from++)
        for (int k = 0;
             k < count[0] + right && (selection->mode < 0 || selection->mode == label[0][from]);
             k++) {
            const int to = k < right ? label[1][k] : label[0][k - right];
            const int onward = find_label(label[1], right, to),
                      back = find_label(label[0], count[0], to);
            if (k >= right && onward >= 0)
                continue;
            table_add_row(table);
            table_set(table, "case", record->case_number);
            table_set(table, "junction", record->section - 1);
            table_set(table, "from", label[0][from]);
            table_set(table, "to", to);
            view_set_device_parameters(table, records,
                                       "junction from to t r t_phase r_phase t_back residual "
                                       "radiated reciprocity passivity");
            set_amplitude(
                table, "t", "t_phase",
                onward < 0 ? NAN
                           : matrix_get(scattering_block(junction.scattering, 1, 0), onward, from));
            set_amplitude(
                table, "r", "r_phase",
                back < 0 ? NAN
                         : matrix_get(scattering_block(junction.scattering, 0, 0), back, from));
            set_amplitude(
                table, "t_back", "t_back_phase",
                onward < 0 ? NAN
                           : matrix_get(scattering_block(junction.scattering, 0, 1), from, onward));
            table_set(table, "residual", junction.residual[from]);
            table_set(table, "radiated", radiated[from]);
            table_set(table, "reciprocity", record_number(record, "junction_reciprocity"));
            table_set(table, "passivity", record_number(record, "junction_passivity"));
        }
    return true;
}

bool view_junction_rows(Table *table, Records records, const Selection *selection, Status *status) {
    for (int s = 0; s < records.count; s++)
        if (record_has_junction(records.item[s]) && selection_has(selection, records.item[s]) &&
            !add_junction(table, records, s, selection, status))
            return false;
    return true;
}

bool selection_has_run(const Selection *selection, const Record *record, int run) {
    return selection->case_number < 0 || selection->case_number == view_case_of_run(record, run);
}

static const char *taken_names(const Record *record, const char *attribute) {
    const char *columns = attribute_text(&record->dataset->attributes, attribute);
    return columns ? columns : "";
}

typedef struct {
    int section, sample;
    double visit;
} Sample;

static int along_device(const void *a, const void *b) {
    const Sample *first = a, *second = b;
    if (first->visit != second->visit)
        return first->visit < second->visit ? -1 : 1;
    return first->section != second->section ? first->section - second->section
                                             : first->sample - second->sample;
}

/* The samples of all sections in the order in which the light meets them, which a repeat
 * interleaves. */
static bool list_samples(Pool *pool, Records records, int run, Sample **sample, int *count,
                         Status *status) {
    for (int s = 0; s < records.count; s++) {
        const Record *record = records.item[s];
        const int samples = dataset_length(record->dataset, "along_z", 1),
                  visits = dataset_length(record->dataset, "visit_z", 1),
                  runs = record_runs(record);
        const double *start = dataset_get(pool, record->dataset, "visit_z", DATA_REAL,
                                          (size_t)runs * (size_t)visits, status);
        if (!start || ((run >= runs || (samples && !visits)) &&
                       !FAIL(status, "the record is damaged: it lacks a run")))
            return FAIL_AT(status, "%s", record->origin);
        for (int k = 0; k < samples; k++)
            APPEND(pool, *sample, *count,
                   (Sample){.section = s,
                            .sample = k,
                            .visit = start[(size_t)run * (size_t)visits +
                                           (size_t)((int64_t)k * visits / samples)]});
    }
    if (*count)
        qsort(*sample, (size_t)*count, sizeof(Sample), along_device);
    return true;
}

bool view_power_rows(Table *table, Records records, const Selection *selection, Status *status) {
    Table *parameters = table_new(table->pool);
    table_add_row(parameters);
    view_set_device_parameters(parameters, records, taken_names(records.item[0], "along_columns"));
    for (int run = 0; run < record_runs(records.item[0]); run++) {
        Sample *sample = NULL;
        int count = 0;
        if (selection_has_run(selection, records.item[0], run) &&
            !list_samples(table->pool, records, run, &sample, &count, status))
            return false;
        for (int k = 0; k < count; k++) {
            const Record *record = records.item[sample[k].section];
            if (!selection_has(selection, record))
                continue;
            table_add_row(table);
            table_set(table, "case", view_case_of_run(record, run));
            table_set(table, "z", NAN);
            table_set(table, "section", record->section);
            for (int c = 0; c < parameters->columns.count; c++)
                table_set(table, parameters->columns.item[c], table_cell(parameters, 0, c).number);
            if (!record_get_row(table, record, "along", run, sample[k].sample, status))
                return false;
        }
    }
    return true;
}

bool view_device_rows(Table *table, Records records, const Selection *selection, Status *status) {
    const Record *last = records.item[records.count - 1];
    for (int run = 0; run < record_runs(last) && dataset_find(last->dataset, "device_length");
         run++) {
        if (!selection_has_run(selection, last, run))
            continue;
        table_add_row(table);
        table_set(table, "case", view_case_of_run(last, run));
        view_set_device_parameters(table, records, taken_names(last, "device_columns"));
        if (!record_get_row(table, last, "device", run, 0, status))
            return false;
    }
    return true;
}

/* The swept lengths and the whole length. Each gives way to a parameter of its name. */
static Words length_columns(Pool *pool, Records records) {
    const Words swept = record_words(pool, records.item[records.count - 1], "swept_lengths");
    Table *parameters = table_new(pool);
    table_add_row(parameters);
    view_set_device_parameters(parameters, records, "");
    Words lengths = {0};
    for (int k = 0; k <= swept.count; k++) {
        const char *name = k < swept.count ? swept.item[k] : "length";
        if (words_find(parameters->columns, name) < 0)
            words_add(pool, &lengths, name);
    }
    return lengths;
}

bool view_scattering_rows(Table *table, Records records, const Selection *selection,
                          Status *status) {
    static const char *const ends[2] = {"in", "out"};
    const Record *last = records.item[records.count - 1];
    Table *summary = table_new(table->pool);
    const Words lengths = length_columns(table->pool, records);
    for (int run = 0; run < record_runs(last); run++) {
        Scattering scattering;
        const int *label[2];
        table_add_row(summary);
        if (!record_get_scattering(table->pool, last, run, &scattering, label, status) ||
            !record_get_row(summary, last, "device", run, 0, status))
            return false;
        const int ports = scattering.matrix.rows, split = scattering.count[0];
        for (int k = 0; k < ports * ports && selection_has_run(selection, last, run); k++) {
            const int port[2] = {k / ports, k % ports};
            table_add_row(table);
            table_set(table, "case", view_case_of_run(last, run));
            for (int i = 0; i < 2; i++) {
                const int side = port[i] >= split;
                table_set_word(table, i ? "to" : "from",
                               text_format(table->pool, "%s%d", ends[side],
                                           label[side][port[i] - side * split]));
            }
            view_set_device_parameters(table, records, "from to s s_phase s_db");
            set_amplitude(table, "s", "s_phase", matrix_get(scattering.matrix, port[1], port[0]));
            table_set(table, "s_db",
                      20 * log10(cabs(matrix_get(scattering.matrix, port[1], port[0]))));
            for (int c = 0; c < lengths.count; c++)
                table_set(
                    table, lengths.item[c],
                    table_cell(summary, run, words_find(summary->columns, lengths.item[c])).number);
        }
    }
    return true;
}

bool view_start_run(Table *table, Records records, int run, const char *reserved, Status *status) {
    Pool *pool = pool_new(NULL);
    const Record *last = records.item[records.count - 1];
    const Words lengths = length_columns(pool, records);
    Table *summary = table_new(pool);
    table_add_row(summary);
    const bool ok = record_get_row(summary, last, "device", run, 0, status);
    table_add_row(table);
    table_set(table, "case", view_case_of_run(last, run));
    view_set_device_parameters(table, records, reserved);
    for (int c = 0; ok && c < lengths.count; c++)
        table_set(table, lengths.item[c],
                  table_cell(summary, 0, words_find(summary->columns, lengths.item[c])).number);
    pool_free(pool);
    return ok;
}
