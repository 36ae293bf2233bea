#include "view/light.h"

#include "record/device_part.h"
#include "record/full_part.h"
#include "record/modes_part.h"
#include "record/port_part.h"

static const double JUST_BEFORE = 1e-8; /* a step, as a share of the length */

static bool load_whole(Pool *pool, Records records, int run, DeviceField *device, Status *status) {
    const Record *last = records.item[records.count - 1];
    if (!record_is_full(last))
        return true;
    if (record_light_run(last) == run) {
        DeviceLight *light = NEW(pool, DeviceLight, 1);
        device->whole = light;
        return record_get_light(pool, last, light, status);
    }
    const char *cause = record_light_run(last) < 0
                            ? "the full method kept no light; run wg-evolve --fields"
                            : "the full method keeps the light of only the last set of lengths; "
                              "run wg-evolve with this set alone";
    if (records_use_z(records))
        return FAIL(status, "%s", cause);
    status_warn(status, "this is the light in the listed modes, without its radiation: %s", cause);
    return true;
}

bool device_field_load(Pool *pool, Records records, const Selection *selection, DeviceField *device,
                       Status *status) {
    const int runs = larger(record_runs(records.item[0]), 1),
              run = selection->case_number < 0 ? runs - 1 : selection->case_number % runs;
    *device = (DeviceField){records.count, view_case_of_run(records.item[0], run),
                            NEW(pool, SectionField, records.count), 0, NULL};
    for (int s = 0; s < records.count; s++) {
        SectionField *stretch = &device->stretch[s];
        const Record *record = stretch->record = records.item[s];
        if (!record_require(record, FILTER_EVOLVE, status) ||
            !record_get_modes(pool, record, true, &stretch->modes, status) ||
            !record_get_travel(pool, record, &stretch->modes, &stretch->travel, status) ||
            !record_get_visits(pool, record, stretch->modes.count, run, &stretch->visit,
                               &stretch->visits, &stretch->length, status))
            return false;
        for (int v = 0; v < stretch->visits; v++)
            device->length = fmax(device->length, stretch->visit[v].z + stretch->length);
    }
    return load_whole(pool, records, run, device, status);
}

const SectionField *device_field_amplitudes(Pool *pool, const DeviceField *device, double z,
                                            int section, Matrix amplitudes[2]) {
    const double slack = 1e-9 * (1 + device->length);
    for (int s = device->count - 1; s >= 0; s--) {
        const SectionField *stretch = &device->stretch[s];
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

/* The light knows only its segment, which may be a taper of many slices, or a lead. */
static const SectionField *whole_at(Pool *pool, const DeviceField *device, double z, int section,
                                    Field *field, Status *status) {
    const DeviceLight *light = device->whole;
    Matrix unused[2];
    const SectionField *named = device_field_amplitudes(pool, device, z, section, unused);
    int interval = light_interval_at(light, z);
    if (interval >= 0 && named && named - device->stretch != light->interval[interval].part &&
        section >= 0 && z > named->visit->z)
        interval = light_interval_at(light, z - JUST_BEFORE * (1 + light->length));
    if (interval < 0) {
        status_set(status,
                   "there is no field at z = %g: it is known from %.6g to %.6g, and a long stretch "
                   "or repeat keeps only some parts",
                   z, light->range[0][0], light->range[light->intervals - 1][1]);
        return NULL;
    }
    *field = light_field(pool, light, interval, z);
    return named ? named
                 : &device->stretch[smaller(light->interval[interval].part, device->count - 1)];
}

const SectionField *device_field_at(Pool *pool, const DeviceField *device, double z, int section,
                                    Field *field, Status *status) {
    if (device->whole)
        return whole_at(pool, device, z, section, field, status);
    Matrix amplitudes[2];
    const SectionField *stretch = device_field_amplitudes(pool, device, z, section, amplitudes);
    if (!stretch) {
        status_set(status,
                   "there is no field at z = %g: the device runs from 0 to %.10g, and a long "
                   "repeat keeps only some periods",
                   z, device->length);
        return NULL;
    }
    *field = field_new(pool, stretch->modes.field.mesh, COMPONENTS);
    for (int q = 0; q < field->values.columns; q++)
        light_sum((const Complex *)matrix_entry(stretch->modes.field.values, 0, q), amplitudes,
                  (Complex *)matrix_entry(field->values, 0, q));
    return stretch;
}

Box device_field_frame(const DeviceField *device) {
    if (device->whole)
        return device->whole->box;
    Box frame = box_empty();
    for (int s = 0; s < device->count; s++)
        frame =
            box_union(frame, light_frame(&device->stretch[s].modes.field,
                                         smaller(modes_confined(&device->stretch[s].modes), 1)));
    return frame;
}

/* Where a mode's |H| is over a twentieth of its peak, with the structure's box; but not the
 * absorber. */
Box light_frame(const Field *field, int count) {
    return box_intersection(box_union(field->mesh->box, modes_bounds(field, count, 0.05)),
                            field->mesh->absorber);
}
