#include "record/device_part.h"

#include "record/perturb_part.h"

#include <stdlib.h>
#include <string.h>

static void put_labels(Record *record, Filter filter, Description description, const Modes *modes,
                       int count) {
    int *label =
        dataset_add(record->dataset, FILTER_NAMES[filter], description, DATA_INTEGER, &count);
    for (int m = 0; m < count; m++)
        label[m] = modes->mode[m].label;
}

/* What each incoming mode loses to all but the confined modes. */
static void put_radiated(Record *record, Scattering scattering, const Face *const face[2]) {
    double *radiated = dataset_add(
        record->dataset, FILTER_NAMES[FILTER_LSBR],
        (Description){"junction_radiated", "junction_in", "1",
                      "share of each incoming mode's power that no confined mode takes"},
        DATA_REAL, &scattering.matrix.rows);
    for (int in = 0; in < 2; in++)
        for (int m = 0; m < scattering.count[in]; m++, radiated++) {
            *radiated = face[in]->modes.mode[m].kind == MODE_EVANESCENT ? NAN : 1;
            for (int out = 0; out < 2; out++)
                *radiated -=
                    square(matrix_norm(matrix_block(scattering_block(scattering, out, in), 0, m,
                                                    modes_confined(&face[out]->modes), 1)));
        }
}

void record_put_junction(Record *record, const Junction *junction, const Face *left,
                         const Face *right) {
    const Defects defects = scattering_defects(junction->scattering, left, right);
    attribute_set_text(record->pool, &record->dataset->attributes, "junction_method",
                       JUNCTION_METHOD_NAMES[junction->method]);
    attribute_set_text(record->pool, &record->dataset->attributes, "junction_with",
                       text_format(record->pool, "%016llx", (unsigned long long)left->print));
    put_labels(
        record, FILTER_LSBR,
        (Description){"left_mode", "left_mode", "1", "number of each mode of the section before"},
        &left->modes, left->modes.count);
    record_put_matrix(record, FILTER_LSBR,
                      (Description){"junction_scattering", "junction_out junction_in complex", "1",
                                    "scattering matrix of the junction with the section before: "
                                    "its modes, then this section's"},
                      junction->scattering.matrix);
    record_put(record, FILTER_LSBR,
               (Description){"junction_residual", "junction_in", "1",
                             "mismatch left in the plane, for each incoming mode"},
               DATA_REAL, &junction->scattering.matrix.rows, junction->residual);
    put_radiated(record, junction->scattering, (const Face *const[]){left, right});
    record_put_number(record, FILTER_LSBR,
                      (Description){"junction_reciprocity", "", "1",
                                    "largest difference between an amplitude and its reverse"},
                      defects.reciprocity);
    record_put_number(
        record, FILTER_LSBR,
        (Description){"junction_passivity", "", "1", "most power that any input gains"},
        defects.passivity);
    if (junction->alpha > 0)
        record_put_number(
            record, FILTER_LSBR,
            (Description){"junction_alpha", "", "1", "weight of H that was given to least squares"},
            junction->alpha);
}

bool record_has_junction(const Record *record) {
    return dataset_find(record->dataset, "junction_passivity") != NULL;
}

bool record_follows(const Record *record, const Face *left) {
    const char *print = attribute_text(&record->dataset->attributes, "junction_with");
    return record_has_junction(record) && print && strtoull(print, NULL, 16) == left->print &&
           dataset_length(record->dataset, "left_mode", 0) == left->modes.count;
}

bool record_get_junction(Pool *pool, const Record *record, int right, Junction *junction,
                         Status *status) {
    const int left = dataset_length(record->dataset, "left_mode", 0), count = left + right;
    const int method = words_find((Words){(const char **)JUNCTION_METHOD_NAMES, JUNCTION_METHODS},
                                  attribute_text(&record->dataset->attributes, "junction_method"));
    const double *residual =
        dataset_get(pool, record->dataset, "junction_residual", DATA_REAL, (size_t)count, status);
    *junction = (Junction){(JunctionMethod)larger(method, 0),
                           {{left, right}, {0}},
                           residual ? COPY(pool, residual, count) : NULL,
                           fmax(record_number(record, "junction_alpha"), 0)};
    return (residual && record_get_matrix(pool, record, "junction_scattering", count, count,
                                          &junction->scattering.matrix, status)) ||
           FAIL_AT(status, "%s", record->origin);
}

bool record_get_junction_labels(Pool *pool, const Record *record, const int *label[2],
                                Status *status) {
    label[0] = dataset_get(pool, record->dataset, "left_mode", DATA_INTEGER,
                           (size_t)dataset_length(record->dataset, "left_mode", 0), status);
    label[1] = dataset_get(pool, record->dataset, "mode", DATA_INTEGER,
                           (size_t)dataset_length(record->dataset, "neff", 0), status);
    return (label[0] && label[1]) || FAIL_AT(status, "%s", record->origin);
}

static const struct {
    const char *column, *units, *long_name;
} COLUMNS[] = {
    {"z", "um", "distance along the device"},
    {"length", "um", "length"},
    {"power", "W", "net power along z"},
    {"transmitted", "W", "power that leaves in confined modes"},
    {"reflected", "W", "power that returns in confined modes"},
    {"p_te", "W", "power in the TE polarization"},
    {"p_tm", "W", "power in the TM polarization"},
    {"p_backward", "W", "power that travels backwards"},
    {"p_mode", "W", "forward power in one mode"},
    {"s1", "1", "Stokes parameter: TE less TM"},
    {"s2", "1", "Stokes parameter: +45 less -45 degrees"},
    {"s3", "1", "Stokes parameter: positive when Ey leads Ex"},
    {"conversion_db", "dB", "share of the transmitted power in the other polarization"},
    {"conversion", "1", "share of the transmitted power in the other polarization"},
    {"crosstalk_db", "dB", "share of the transmitted power in the launched polarization"},
    {"loss_db", "dB", "launched over transmitted power"},
    {"reciprocity", "1", "largest difference between an amplitude and its reverse"},
    {"passivity", "1", "most power that any input gains"},
    {"radiated", "W", "power that is neither absorbed nor leaves in a listed mode"},
    {"absorbed", "W", "power that the media absorb between the ends"},
    {"unlisted", "W", "part of the radiated power that leaves in guided modes"},
    {"s_err", "1", "largest error of an amplitude"},
    {"", "W", "power in a port"},
};

static void put_table(Record *record, const char *prefix, const char *dimensions,
                      const Table *table, int runs) {
    record_set_words(record, text_format(record->pool, "%s_columns", prefix), table->columns);
    for (int c = 0; c < table->columns.count; c++) {
        const char *name = table->columns.item[c];
        int k = 0;
        while (strncmp(name, COLUMNS[k].column, strlen(COLUMNS[k].column)) != 0 ||
               (*COLUMNS[k].column && !strchr("_", name[strlen(COLUMNS[k].column)])))
            k++;
        const Description description = {text_format(record->pool, "%s_%s", prefix, name),
                                         dimensions, COLUMNS[k].units, COLUMNS[k].long_name};
        double *value = dataset_add(record->dataset, FILTER_NAMES[FILTER_EVOLVE], description,
                                    DATA_REAL, (const int[]){runs, table->rows / runs});
        for (int row = 0; row < table->rows; row++)
            value[row] = table_cell(table, row, c).number;
    }
}

static void put_visits(Record *record, int section, int sections, int modes,
                       const Evolution *evolution) {
    const char *filter = FILTER_NAMES[FILTER_EVOLVE];
    int shape[] = {evolution->runs.runs, 0, modes, 2};
    for (int v = 0; v < evolution->passage->visits; v++)
        shape[1] += evolution->passage->visit[v].section == section;
    double *length =
        dataset_add(record->dataset, filter,
                    (Description){"run_length", "run", "um",
                                  "this section's length in each run of a sweep of lengths"},
                    DATA_REAL, shape);
    double *start = dataset_add(
        record->dataset, filter,
        (Description){"visit_z", "run visit", "um", "where each pass through this section starts"},
        DATA_REAL, shape);
    Complex *amplitudes[2] = {
        dataset_add(record->dataset, filter,
                    (Description){"forward", "run visit mode complex", "W0.5",
                                  "forward amplitudes where the pass starts"},
                    DATA_REAL, shape),
        dataset_add(record->dataset, filter,
                    (Description){"backward", "run visit mode complex", "W0.5",
                                  "backward amplitudes where the pass ends"},
                    DATA_REAL, shape)};
    for (int run = 0; run < evolution->runs.runs; run++) {
        const Passage *passage = &evolution->passage[run];
        length[run] = evolution->runs.length[run * sections + section];
        for (const Visit *visit = passage->visit; visit < passage->visit + passage->visits;
             visit++) {
            if (visit->section != section)
                continue;
            *start++ = visit->z;
            for (int k = 0; k < 2 * modes; k++)
                *amplitudes[k / modes]++ =
                    visit->amplitudes->rows ? matrix_get(visit->amplitudes[k / modes], k % modes, 0)
                                            : 0;
        }
    }
}

void records_put_evolution(Records records, const Part *part, const Evolution *evolution) {
    const int runs = evolution->runs.runs;
    for (int s = 0; s < records.count; s++) {
        put_visits(records.item[s], s, records.count, part[s].face.modes.count, evolution);
        put_table(records.item[s], "along", "run sample", evolution->along[s], runs);
    }
    Record *last = records.item[records.count - 1];
    const Scattering first = evolution->passage->whole;
    const int ports = first.matrix.rows;
    put_table(last, "device", "run", evolution->summary, runs);
    record_set_words(last, "swept_lengths", evolution->runs.names);
    put_labels(last, FILTER_EVOLVE,
               (Description){"input_mode", "input_mode", "1",
                             "number of each confined mode of the first section"},
               &evolution->end[0]->modes, first.count[0]);
    put_labels(last, FILTER_EVOLVE,
               (Description){"output_mode", "output_mode", "1",
                             "number of each confined mode of the last section"},
               &evolution->end[1]->modes, first.count[1]);
    Complex *entry = dataset_add(
        last->dataset, FILTER_NAMES[FILTER_EVOLVE],
        (Description){"scattering", "run device_out device_in complex", "1",
                      "scattering matrix of the device: the input modes, then the output modes"},
        DATA_REAL, (const int[]){runs, ports, ports, 2});
    for (int run = 0; run < runs; run++)
        for (int k = 0; k < ports * ports; k++)
            *entry++ = matrix_get(evolution->passage[run].whole.matrix, k / ports, k % ports);
}

int record_runs(const Record *record) {
    return dataset_length(record->dataset, "run_length", 0);
}

bool record_get_row(Table *table, const Record *record, const char *prefix, int run, int sample,
                    Status *status) {
    Pool *pool = pool_new(NULL);
    const Words columns = record_words(pool, record, text_format(pool, "%s_columns", prefix));
    const int samples =
        text_equal(prefix, "along") ? dataset_length(record->dataset, "along_z", 1) : 1;
    bool ok = (run < record_runs(record) && sample < samples) ||
              FAIL(status, "the record is damaged: it lacks a run");
    for (int c = 0; ok && c < columns.count; c++) {
        const double *value =
            dataset_get(pool, record->dataset, text_format(pool, "%s_%s", prefix, columns.item[c]),
                        DATA_REAL, (size_t)record_runs(record) * (size_t)samples, status);
        ok = value != NULL;
        if (ok)
            table_set(table, columns.item[c],
                      value[(size_t)run * (size_t)samples + (size_t)sample]);
    }
    pool_free(pool);
    return ok || FAIL_AT(status, "%s", record->origin);
}

bool record_get_travel(Pool *pool, const Record *record, const Modes *modes, Travel *travel,
                       Status *status) {
    const bool perturbed = record_has(record, FILTER_PERT);
    Shifts shifts;
    return (!perturbed || record_get_shifts(pool, record, modes->count, &shifts, status)) &&
           travel_new(pool, modes, 2 * PI / record_number(record, "wavelength"),
                      perturbed ? shifts.coupling : NULL, travel, status);
}

bool record_get_visits(Pool *pool, const Record *record, int modes, int run, Visit **visit,
                       int *visits, double *length, Status *status) {
    const size_t runs = (size_t)record_runs(record),
                 count = (size_t)dataset_length(record->dataset, "visit_z", 1);
    const double *lengths =
                     dataset_get(pool, record->dataset, "run_length", DATA_REAL, runs, status),
                 *start =
                     dataset_get(pool, record->dataset, "visit_z", DATA_REAL, runs * count, status);
    const Complex *amplitudes[2] = {dataset_get(pool, record->dataset, "forward", DATA_REAL,
                                                2 * runs * count * (size_t)modes, status),
                                    dataset_get(pool, record->dataset, "backward", DATA_REAL,
                                                2 * runs * count * (size_t)modes, status)};
    if (!lengths || !start || !amplitudes[FORWARD] || !amplitudes[BACKWARD] ||
        ((size_t)run >= runs && !FAIL(status, "the record is damaged: it lacks a run")))
        return FAIL_AT(status, "%s", record->origin);
    *length = lengths[run];
    *visits = (int)count;
    *visit = NEW(pool, Visit, count);
    for (size_t v = 0, at = (size_t)run * count; v < count; v++, at++) {
        (*visit)[v] = (Visit){.section = record->section, .z = start[at]};
        for (Direction way = FORWARD; way <= BACKWARD; way++)
            (*visit)[v].amplitudes[way] = matrix_copy(
                pool, COMPLEX,
                matrix_over((void *)(amplitudes[way] + at * (size_t)modes), COMPLEX, modes, 1));
    }
    return true;
}

bool record_get_scattering(Pool *pool, const Record *record, int run, Scattering *scattering,
                           const int *label[2], Status *status) {
    const int count[2] = {dataset_length(record->dataset, "input_mode", 0),
                          dataset_length(record->dataset, "output_mode", 0)};
    const size_t ports = (size_t)count[0] + (size_t)count[1];
    const Complex *entry = dataset_get(pool, record->dataset, "scattering", DATA_REAL,
                                       2 * (size_t)record_runs(record) * ports * ports, status);
    label[0] =
        dataset_get(pool, record->dataset, "input_mode", DATA_INTEGER, (size_t)count[0], status);
    label[1] =
        dataset_get(pool, record->dataset, "output_mode", DATA_INTEGER, (size_t)count[1], status);
    if (!entry || !label[0] || !label[1] ||
        (run >= record_runs(record) && !FAIL(status, "the record is damaged: it lacks a run")))
        return FAIL_AT(status, "%s", record->origin);
    *scattering = scattering_new(pool, count[0], count[1]);
    for (size_t k = 0; k < ports * ports; k++)
        matrix_set(scattering->matrix, (int)(k / ports), (int)(k % ports),
                   entry[(size_t)run * ports * ports + k]);
    return true;
}
