#include "record/perturb_part.h"

static const Description COUPLINGS[2] = {
    {"coupling", "mode from_mode complex", "1",
     "first-order change K of the matrix of complex indices: da/dz = -i k0 (n + K) a"},
    {"coupling_backward", "mode from_mode complex", "1", "the same for backward waves"},
};

static bool is_heated(const Record *record) {
    return record_has(record, FILTER_FIELD + effect_slot(CONDUCTION.tool));
}

static void put_heating(Record *record, const Shifts *shifts) {
    const Matrix lag = shifts->settling.lag;
    record_put_number(record, FILTER_PERT,
                      (Description){"power_step", "", "mW mm-1",
                                    "the perturbation, if it is only a change of heaters' powers"},
                      shifts->power);
    record_put(record, FILTER_PERT,
               (Description){"power_slope", "varied", "mW mm-1",
                             "derivative of the power by each parameter that only heats"},
               DATA_REAL, &shifts->parameters.count, shifts->power_slope);
    if (!lag.rows)
        return;
    record_put(record, FILTER_PERT, (Description){"lag_time", "lag", "us", "time constants"},
               DATA_REAL, &lag.rows, shifts->settling.time);
    record_put(record, FILTER_PERT,
               (Description){"lag_dneff", "mode lag", "1",
                             "after a step, dneff lacks the sum of these times exp(-t / lag_time)"},
               DATA_REAL, (const int[]){lag.columns, lag.rows}, lag.data);
}

static bool get_heating(Pool *pool, const Record *record, int modes, Shifts *shifts,
                        Status *status) {
    const int count = shifts->parameters.count,
              terms = dataset_length(record->dataset, "lag_time", 0);
    const double *slope = dataset_get(pool, record->dataset, "power_slope", DATA_REAL,
                                      (size_t)count, status),
                 *time = dataset_get(pool, record->dataset, "lag_time", DATA_REAL, (size_t)terms,
                                     status),
                 *lag = dataset_get(pool, record->dataset, "lag_dneff", DATA_REAL,
                                    (size_t)terms * (size_t)modes, status);
    if (!slope || !time || !lag)
        return FAIL_AT(status, "%s", record->origin);
    shifts->power = record_number(record, "power_step");
    shifts->power_slope = COPY(pool, slope, count);
    shifts->settling = (Settling){COPY(pool, time, terms),
                                  matrix_over(COPY(pool, lag, terms * modes), REAL, terms, modes)};
    return true;
}

void record_put_shifts(Record *record, const Shifts *shifts) {
    const int shape[] = {shifts->parameters.count, shifts->sensitivity.columns};
    for (int way = 0; way < 2; way++)
        record_put_matrix(record, FILTER_PERT, COUPLINGS[way], shifts->coupling[way]);
    record_put_number(record, FILTER_PERT,
                      (Description){"voltage_step", "", "V",
                                    "the perturbation, if it is only the change of a voltage"},
                      shifts->volts);
    record_set_words(record, "varied", shifts->parameters);
    record_put_matrix(record, FILTER_PERT,
                      (Description){"sensitivity", "varied mode complex", "1",
                                    "derivative of neff - i keff by each parameter of :varied"},
                      shifts->sensitivity);
    record_put(record, FILTER_PERT,
               (Description){"tolerance", "varied", "as declared",
                             "standard deviation of each of those parameters"},
               DATA_REAL, shape, shifts->tolerance);
    record_put(
        record, FILTER_PERT,
        (Description){"sets_voltage", "varied", "1", "1 for a parameter that sets a voltage"},
        DATA_INTEGER, shape, shifts->sets_voltage);
    if (is_heated(record))
        put_heating(record, shifts);
}

bool record_get_shifts(Pool *pool, const Record *record, int modes, Shifts *shifts,
                       Status *status) {
    *shifts = (Shifts){.volts = record_number(record, "voltage_step"),
                       .parameters = record_words(pool, record, "varied")};
    const int count = shifts->parameters.count;
    const Complex *slope = dataset_get(pool, record->dataset, "sensitivity", DATA_REAL,
                                       2 * (size_t)count * (size_t)modes, status);
    const double *tolerance =
        dataset_get(pool, record->dataset, "tolerance", DATA_REAL, (size_t)count, status);
    const int *voltage =
        dataset_get(pool, record->dataset, "sets_voltage", DATA_INTEGER, (size_t)count, status);
    if (!slope || !tolerance || !voltage ||
        !record_get_matrix(pool, record, COUPLINGS[0].name, modes, modes, &shifts->coupling[0],
                           status) ||
        !record_get_matrix(pool, record, COUPLINGS[1].name, modes, modes, &shifts->coupling[1],
                           status))
        return FAIL_AT(status, "%s", record->origin);
    shifts->tolerance = COPY(pool, tolerance, count);
    shifts->sets_voltage = COPY(pool, voltage, count);
    shifts->sensitivity = matrix_new(pool, COMPLEX, count, modes);
    for (int k = 0; k < count * modes; k++)
        matrix_set(shifts->sensitivity, k / modes, k % modes, slope[k]);
    return !is_heated(record) || get_heating(pool, record, modes, shifts, status);
}
