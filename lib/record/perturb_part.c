#include "record/perturb_part.h"

#include "record/mesh_part.h"

static const Description UNIT_FIELDS[STATIC_QUANTITIES] = {
    {"unit_potential", "electrode static_point", "1", "potential with 1 V on one electrode"},
    {"unit_field_x", "electrode static_point", "um-1",
     "static field along x with 1 V on one electrode"},
    {"unit_field_y", "electrode static_point", "um-1",
     "static field along y with 1 V on one electrode"},
};

static const Description FIELDS[STATIC_QUANTITIES] = {
    {"potential", "static_point", "V", "static potential"},
    {"static_field_x", "static_point", "V um-1", "static field along x"},
    {"static_field_y", "static_point", "V um-1", "static field along y"},
};

static void put_real_rows(Record *record, Description description, Matrix values, int first,
                          const int *lengths) {
    double *data =
        dataset_add(record->dataset, FILTER_NAMES[FILTER_BIAS], description, DATA_REAL, lengths);
    for (int row = first; row < values.rows; row += STATIC_QUANTITIES)
        for (int q = 0; q < values.columns; q++)
            *data++ = creal(matrix_get(values, row, q));
}

static void put_pockels(Record *record, const Guide *guide) {
    const Field *field = &guide->bias->field;
    const Point *point = field_points(record->pool, field);
    double *change =
        dataset_add(record->dataset, FILTER_NAMES[FILTER_BIAS],
                    (Description){"pockels", "static_point voigt", "1",
                                  "change of the permittivity: xx, yy, zz, yz, xz, xy"},
                    DATA_REAL, (const int[]){field->values.columns, 6});
    for (int t = 0; t < field->mesh->triangles; t++) {
        const Material *material = guide->medium[field->mesh->triangle[t].region].material[1];
        for (int q = field->first[t];
             q < field->first[t + 1] && material_is_electro_optic(material); q++) {
            const Tensor tensor =
                material_pockels(material, point[q],
                                 (Point){creal(matrix_get(field->values, STATIC_X, q)),
                                         creal(matrix_get(field->values, STATIC_Y, q))});
            for (int k = 0; k < 3; k++) {
                change[6 * q + k] = creal(tensor.at[k][k]);
                change[6 * q + 3 + k] = creal(tensor.at[(k + 1) % 3][(k + 2) % 3]);
            }
        }
    }
}

void record_put_bias(Record *record, const Guide *guide, const Electrostatics *statics) {
    const Values conductors = guide->section->conductors;
    const int shape[] = {conductors.names.count, statics->unit.values.columns};
    record_set_words(record, "electrodes", conductors.names);
    record_put(record, FILTER_BIAS,
               (Description){"volts", "electrode", "V",
                             "voltage of each electrode, in the order of :electrodes"},
               DATA_REAL, shape, conductors.value);
    record_put_number(record, FILTER_BIAS,
                      (Description){"capacitance", "", "pF cm-1",
                                    "capacitance of the first electrode against all the others"},
                      *statics->capacitance.data);
    record_put_number(
        record, FILTER_BIAS,
        (Description){"capacitance_err", "", "pF cm-1", "estimated error of the capacitance"},
        *statics->capacitance.data * statics->error);
    record_put(record, FILTER_BIAS,
               (Description){"capacitance_matrix", "electrode driven_electrode", "pF cm-1",
                             "charge on each electrode for 1 V on each"},
               DATA_REAL, (const int[]){shape[0], shape[0]}, statics->capacitance.data);
    record_put_lattice(record, FILTER_BIAS, "static_", &statics->unit);
    for (int k = 0; k < STATIC_QUANTITIES; k++) {
        put_real_rows(record, FIELDS[k], guide->bias->field.values, k, shape + 1);
        put_real_rows(record, UNIT_FIELDS[k], statics->unit.values, k, shape);
    }
    put_pockels(record, guide);
}

bool record_get_bias(Pool *pool, const Record *record, Guide *guide, Status *status) {
    const int conductors = guide->section->conductors.names.count;
    Field unit;
    if (!record_has(record, FILTER_BIAS))
        return true;
    if (!record_get_lattice(pool, record, "static_", STATIC_QUANTITIES * conductors, &unit, status))
        return false;
    for (int k = 0; k < STATIC_QUANTITIES; k++) {
        const double *data = dataset_get(pool, record->dataset, UNIT_FIELDS[k].name, DATA_REAL,
                                         (size_t)conductors * (size_t)unit.values.columns, status);
        if (!data)
            return false;
        for (int row = k; row < unit.values.rows; row += STATIC_QUANTITIES)
            for (int q = 0; q < unit.values.columns; q++)
                matrix_set(unit.values, row, q, *data++);
    }
    guide_set_bias(pool, guide, unit);
    return isfinite(matrix_norm(unit.values)) ||
           FAIL(status, "the record is damaged: its static field is not finite");
}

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
