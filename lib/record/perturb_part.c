#include "record/perturb_part.h"

static const Description COUPLINGS[2] = {
    {"coupling", "mode from_mode complex", "1",
     "first-order change K of the matrix of complex indices: da/dz = -i k0 (n + K) a"},
    {"coupling_backward", "mode from_mode complex", "1", "the same for backward waves"},
};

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
    return true;
}
