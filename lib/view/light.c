#include "view/light.h"

#include "record/device_part.h"
#include "record/modes_part.h"

bool lit_load(Pool *pool, Records records, const Selection *selection, Lit *lit, Status *status) {
    const int runs = larger(record_runs(records.item[0]), 1),
              run = selection->case_number < 0 ? runs - 1 : selection->case_number % runs;
    *lit = (Lit){records.count, view_case_of_run(records.item[0], run),
                 NEW(pool, Stretch, records.count), 0};
    for (int s = 0; s < records.count; s++) {
        Stretch *stretch = &lit->stretch[s];
        const Record *record = stretch->record = records.item[s];
        if (!record_require(record, FILTER_EVOLVE, status) ||
            !record_get_modes(pool, record, true, &stretch->modes, status) ||
            !record_get_travel(pool, record, &stretch->modes, &stretch->travel, status) ||
            !record_get_visits(pool, record, stretch->modes.count, run, &stretch->visit,
                               &stretch->visits, &stretch->length, status))
            return false;
        for (int v = 0; v < stretch->visits; v++)
            lit->length = fmax(lit->length, stretch->visit[v].z + stretch->length);
    }
    return true;
}

const Stretch *lit_at(Pool *pool, const Lit *lit, double z, int section, Matrix amplitudes[2]) {
    const double slack = 1e-9 * (1 + lit->length);
    for (int s = lit->count - 1; s >= 0; s--) {
        const Stretch *stretch = &lit->stretch[s];
        for (int v = 0; v < stretch->visits && (section < 0 || section == stretch->record->section);
             v++) {
            const Visit *visit = &stretch->visit[v];
            if (!(z >= visit->z - slack && z <= visit->z + stretch->length + slack))
                continue;
            const double distance = clamp(z - visit->z, 0, stretch->length);
            amplitudes[FORWARD] =
                travel_apply(pool, &stretch->travel, FORWARD, distance, visit->amplitudes[FORWARD]);
            amplitudes[BACKWARD] =
                travel_apply(pool, &stretch->travel, BACKWARD, stretch->length - distance,
                             visit->amplitudes[BACKWARD]);
            return stretch;
        }
    }
    return NULL;
}

/* Sums the six components of all modes, given side by side, into those of the light. */
static void light_sum(const Complex *modes, const Matrix amplitudes[2], Complex sum[COMPONENTS]) {
    for (int c = 0; c < COMPONENTS; c++)
        sum[c] = 0;
    for (int m = 0; m < amplitudes->rows; m++, modes += COMPONENTS) {
        const Complex forward = matrix_get(amplitudes[FORWARD], m, 0),
                      backward = matrix_get(amplitudes[BACKWARD], m, 0);
        for (int c = 0; c < COMPONENTS; c++)
            sum[c] += modes[c] * (c >= EZ && c < HZ ? forward - backward : forward + backward);
    }
}

const Stretch *lit_field(Pool *pool, const Lit *lit, double z, int section, Field *field,
                         Status *status) {
    Matrix amplitudes[2];
    const Stretch *stretch = lit_at(pool, lit, z, section, amplitudes);
    if (!stretch) {
        status_set(status,
                   "there is no field at z = %g: the device runs from 0 to %.10g, and a long "
                   "repeat keeps only some periods",
                   z, lit->length);
        return NULL;
    }
    *field = field_new(pool, stretch->modes.field.mesh, COMPONENTS);
    for (int q = 0; q < field->values.columns; q++)
        light_sum((const Complex *)matrix_entry(stretch->modes.field.values, 0, q), amplitudes,
                  (Complex *)matrix_entry(field->values, 0, q));
    return stretch;
}

Box lit_frame(const Lit *lit) {
    Box frame = box_empty();
    for (int s = 0; s < lit->count; s++)
        frame = box_union(frame, light_frame(&lit->stretch[s].modes.field,
                                             smaller(modes_confined(&lit->stretch[s].modes), 1)));
    return frame;
}

/* Where a mode's |H| is over a twentieth of its peak, with the structure's box; but not the
 * absorber. */
Box light_frame(const Field *field, int count) {
    return box_intersection(box_union(field->mesh->box, modes_bounds(field, count, 0.05)),
                            field->mesh->absorber);
}
