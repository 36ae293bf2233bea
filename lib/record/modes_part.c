#include "record/modes_part.h"

#include "record/mesh_part.h"

#include <string.h>

static const struct {
    Description description;
    DataType type;
    size_t offset;
} FIGURES[] = {
    {{"mode", "mode", "1", "number of each mode: its rank, or its track"},
     DATA_INTEGER,
     offsetof(Mode, label)},
    {{"kind", "mode", "1", "0 guided, 1 leaky, 2 radiation, 3 evanescent"},
     DATA_INTEGER,
     offsetof(Mode, kind)},
    {{"neff", "mode", "1", "effective index"}, DATA_REAL, offsetof(Mode, neff)},
    {{"keff", "mode", "1", "effective extinction coefficient, positive for loss"},
     DATA_REAL,
     offsetof(Mode, keff)},
    {{"neff_err", "mode", "1", "estimated error of neff"}, DATA_REAL, offsetof(Mode, neff_error)},
    {{"keff_err", "mode", "1", "estimated error of keff"}, DATA_REAL, offsetof(Mode, keff_error)},
    {{"te_fraction", "mode", "1", "integral of |Ex|^2 over that of |Ex|^2 + |Ey|^2"},
     DATA_REAL,
     offsetof(Mode, te_fraction)},
    {{"hybridity", "mode", "1",
      "peak of the minor transverse component of H over that of the major"},
     DATA_REAL,
     offsetof(Mode, hybridity)},
    {{"ng", "mode", "1", "group index"}, DATA_REAL, offsetof(Mode, group_index)},
    {{"aeff", "mode", "um2", "effective area"}, DATA_REAL, offsetof(Mode, area)},
    {{"dispersion", "mode", "ps nm-1 km-1", "group-velocity dispersion D"},
     DATA_REAL,
     offsetof(Mode, dispersion)},
    {{"divergence", "mode", "1",
      "share of the divergence in the derivatives of H, for the method hfield"},
     DATA_REAL,
     offsetof(Mode, divergence)},
};

static const char *const COMPONENT_TITLES[COMPONENTS] = {
    "electric field along x", "electric field along y", "electric field along z",
    "magnetic field along x", "magnetic field along y", "magnetic field along z"};

static size_t item_size(DataType type) {
    return type == DATA_REAL ? sizeof(double) : sizeof(int);
}

static void put_fields(Record *record, const Modes *modes) {
    const char *filter = FILTER_NAMES[FILTER_MODES];
    const Matrix values = modes->field.values;
    record_put_lattice(record, FILTER_MODES, "field_", &modes->field);
    record_put(
        record, FILTER_MODES,
        (Description){
            "field_box", "side", "um",
            "left, right, bottom, top: the part of the section that the modes were solved in"},
        DATA_REAL, &(int){SIDES}, modes->field.mesh->box.edge);
    if (modes->field.mesh->round_absorber.radius.x > 0)
        record_put(record, FILTER_MODES,
                   (Description){"field_round_absorber", "four", "um",
                                 "a circle, as in field_ellipses: beyond it the field is damped"},
                   DATA_REAL, &(int){4}, &modes->field.mesh->round_absorber);
    for (int c = 0; c < COMPONENTS; c++) {
        const Description description = {
            COMPONENT_NAMES[c], "mode field_point complex", c < HX ? "V um-1" : "A um-1",
            text_format(record->pool, "%s, for a power of 1 W", COMPONENT_TITLES[c])};
        Complex *data = dataset_add(record->dataset, filter, description, DATA_REAL,
                                    (const int[]){modes->count, values.columns, 2});
        for (int m = 0; m < modes->count; m++)
            for (int q = 0; q < values.columns; q++)
                *data++ = matrix_get(values, COMPONENTS * m + c, q);
    }
}

void record_put_modes(Record *record, const Modes *modes, const char *method) {
    const char *filter = FILTER_NAMES[FILTER_MODES];
    attribute_set_text(record->pool, &record->dataset->attributes, "method", method);
    attribute_set_text(record->pool, &record->dataset->attributes, "direction",
                       modes->backward ? "backward" : "forward");
    record_put_number(record, FILTER_MODES, (Description){"mode_count", "", "1", "number of modes"},
                      modes->count);
    for (int k = 0; k < COUNT_OF(FIGURES); k++) {
        char *data = dataset_add(record->dataset, filter, FIGURES[k].description, FIGURES[k].type,
                                 &modes->count);
        for (int m = 0; m < modes->count; m++, data += item_size(FIGURES[k].type))
            memcpy(data, (const char *)&modes->mode[m] + FIGURES[k].offset,
                   item_size(FIGURES[k].type));
    }
    record_put(
        record, FILTER_MODES,
        (Description){"region_power", "mode region", "1", "share of the power in each region"},
        DATA_REAL, (const int[]){modes->count, modes->regions}, modes->power);
    if (modes->field.mesh)
        put_fields(record, modes);
}

static bool get_box(Pool *pool, const Record *record, Field *field, Status *status) {
    if (!dataset_find(record->dataset, "field_box"))
        return true;
    const Box *box = dataset_get(pool, record->dataset, "field_box", DATA_REAL, SIDES, status);
    if (!box)
        return false;
    Mesh *mesh = mesh_copy(pool, field->mesh);
    mesh->box = *box;
    field->mesh = mesh;
    return (box_has_area(*box) && box_size(*box) < 1e8) ||
           FAIL(status, "the record is damaged: the box of its fields is out of range");
}

static bool get_round_absorber(Pool *pool, const Record *record, Field *field, Status *status) {
    if (!dataset_find(record->dataset, "field_round_absorber"))
        return true;
    const Ellipse *circle =
        dataset_get(pool, record->dataset, "field_round_absorber", DATA_REAL, 4, status);
    if (!circle)
        return false;
    Mesh *mesh = mesh_copy(pool, field->mesh);
    mesh->round_absorber = *circle;
    field->mesh = mesh;
    return (isfinite(circle->centre.x + circle->centre.y + circle->radius.x) &&
            circle->radius.x > 0 && circle->radius.x == circle->radius.y) ||
           FAIL(status, "the record is damaged: its round absorber is no circle");
}

static bool get_fields(Pool *pool, const Record *record, Modes *modes, Status *status) {
    if (!dataset_find(record->dataset, "field_point_x") &&
        !dataset_find(record->dataset, COMPONENT_NAMES[EX]))
        return FAIL(status, "this needs the modes' fields; run wg-modes without --no-fields");
    const size_t size =
        2 * (size_t)modes->count * (size_t)dataset_length(record->dataset, "field_point_x", 0);
    const Complex *data[COMPONENTS];
    for (int c = 0; c < COMPONENTS; c++) {
        data[c] = dataset_get(pool, record->dataset, COMPONENT_NAMES[c], DATA_REAL, size, status);
        if (!data[c])
            return false;
    }
    if (!record_get_lattice(pool, record, "field_", COMPONENTS * modes->count, &modes->field,
                            status) ||
        !get_box(pool, record, &modes->field, status) ||
        !get_round_absorber(pool, record, &modes->field, status))
        return false;
    const Matrix values = modes->field.values;
    for (int m = 0; m < modes->count; m++)
        for (int q = 0; q < values.columns; q++)
            for (int c = 0; c < COMPONENTS; c++)
                matrix_set(values, COMPONENTS * m + c, q, *data[c]++);
    return isfinite(matrix_norm(values)) ||
           FAIL(status, "the record is damaged: its fields are not finite");
}

static bool get_modes(Pool *pool, const Record *record, bool fields, Modes *modes, Status *status) {
    const int count = dataset_length(record->dataset, "neff", 0),
              regions = record_words(pool, record, "regions").count;
    if (record_number(record, "mode_count") != count)
        return FAIL(status, "the record is damaged: 'mode_count' does not match 'neff'");
    const double *power = dataset_get(pool, record->dataset, "region_power", DATA_REAL,
                                      (size_t)count * (size_t)regions, status);
    if (!power)
        return false;
    *modes =
        (Modes){count,
                regions,
                NEW(pool, Mode, count),
                COPY(pool, power, count * regions),
                {0},
                text_equal(attribute_text(&record->dataset->attributes, "direction"), "backward")};
    for (int k = 0; k < COUNT_OF(FIGURES); k++) {
        const char *data = dataset_get(pool, record->dataset, FIGURES[k].description.name,
                                       FIGURES[k].type, (size_t)count, status);
        if (!data)
            return false;
        for (int m = 0; m < count; m++, data += item_size(FIGURES[k].type))
            memcpy((char *)&modes->mode[m] + FIGURES[k].offset, data, item_size(FIGURES[k].type));
    }
    for (int m = 0; m < count; m++)
        if (modes->mode[m].kind < 0 || modes->mode[m].kind >= MODE_KINDS ||
            !isfinite(cabs(mode_index(&modes->mode[m]))))
            return FAIL(status, "the record is damaged: mode %d has no valid kind or index", m);
    return !fields || get_fields(pool, record, modes, status);
}

bool record_get_modes(Pool *pool, const Record *record, bool fields, Modes *modes, Status *status) {
    return record_require(record, FILTER_MODES, status) &&
           (get_modes(pool, record, fields, modes, status) ||
            FAIL_AT(status, "%s", record->origin));
}
