/* The field on a grid, a line or a point. */
#include "record/modes_part.h"
#include "view/light.h"

enum { GRID_POINTS = 61, POINT_LIMIT = 4000000 };

static Series axis_or_default(Pool *pool, Series given, Box frame, int axis) {
    return given.count ? given
                       : (Series){NULL, GRID_POINTS, true, COPY(pool, &frame.edge[2 * axis], 2)};
}

/* `key` is "mode" or "z". Inside an absorber the field is not physical, so it is NaN there. */
static void add_points(Table *table, const Field *field, int case_number, int section,
                       const char *key, double value, const Series axis[2]) {
    Pool *pool = pool_new(NULL);
    const Locator *locator = locator_new(pool, field->mesh);
    const char *names[2 * COMPONENTS];
    for (int k = 0; k < 2 * COMPONENTS; k++)
        names[k] = text_format(pool, "%s_%s", text_lower(pool, COMPONENT_NAMES[k / 2]),
                               k % 2 ? "im" : "re");
    for (int j = 0; j < axis[1].count; j++)
        for (int i = 0; i < axis[0].count; i++) {
            const Point point = {series_value(&axis[0], i), series_value(&axis[1], j)};
            const double mask =
                box_contains(box_grown(field->mesh->absorber, 1e-9), point) ? 1 : NAN;
            Complex sum[COMPONENTS];
            field_probe(field, locator, point, sum);
            table_add_row(table);
            table_set(table, "case", case_number);
            table_set(table, "section", section);
            table_set(table, key, value);
            table_set(table, "x", point.x);
            table_set(table, "y", point.y);
            for (int k = 0; k < 2 * COMPONENTS; k++)
                table_set(table, names[k], mask * (k % 2 ? cimag(sum[k / 2]) : creal(sum[k / 2])));
            table_set(table, "intensity", mask * light_flux(sum));
        }
    pool_free(pool);
}

bool view_choose_axes(Pool *pool, const Selection *selection, Box frame, int planes, Series axis[2],
                      Status *status) {
    axis[0] = axis_or_default(pool, selection->x, frame, 0);
    axis[1] = axis_or_default(pool, selection->y, frame, 1);
    return (double)axis[0].count * axis[1].count * planes <= POINT_LIMIT ||
           FAIL(status, "more than the limit of %d points of the field", POINT_LIMIT);
}

static bool add_light(Pool *pool, Table *table, Records records, const Selection *selection,
                      Status *status) {
    DeviceField device;
    Series axis[2];
    if (!device_field_load(pool, records, selection, &device, status))
        return false;
    if (!view_choose_axes(pool, selection, device_field_frame(&device), selection->z.count, axis,
                          status))
        return false;
    for (int k = 0; k < selection->z.count; k++) {
        Pool *scratch = pool_new(pool);
        const double z = series_value(&selection->z, k);
        Field field;
        const SectionField *stretch =
            device_field_at(scratch, &device, z, selection->section, &field, status);
        if (!stretch)
            return false;
        add_points(table, &field, device.case_number, stretch->record->section, "z", z, axis);
        pool_free(scratch);
    }
    return true;
}

static bool add_modes(Pool *pool, Table *table, const Record *record, const Selection *selection,
                      Status *status) {
    Modes modes;
    Series axis[2];
    if (!record_get_modes(pool, record, true, &modes, status) ||
        !view_choose_axes(pool, selection, light_frame(&modes.field, modes_confined(&modes)),
                          selection->mode < 0 ? modes.count : 1, axis, status))
        return false;
    for (int m = 0; m < modes.count; m++) {
        const Field field = field_of_modes(&modes.field, m, 1);
        if (selection->mode < 0 || selection->mode == modes.mode[m].label)
            add_points(table, &field, record->case_number, record->section, "mode",
                       modes.mode[m].label, axis);
    }
    return true;
}

bool view_field_rows(Table *table, Records records, const Selection *selection, Status *status) {
    bool ok = true;
    for (int s = 0; ok && s < records.count; s++) {
        if (!selection_has(selection, records.item[s]))
            continue;
        Pool *pool = pool_new(NULL);
        ok = selection->z.count ? add_light(pool, table, records, selection, status)
                                : add_modes(pool, table, records.item[s], selection, status);
        pool_free(pool);
        if (selection->z.count)
            break;
    }
    return ok;
}
