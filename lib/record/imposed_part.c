#include "record/imposed_part.h"

#include "record/mesh_part.h"

static Filter filter_of(const Effect *effect) {
    return FILTER_FIELD + effect_slot(effect->tool);
}

static void put_real_rows(Record *record, const Effect *effect, Description description,
                          Matrix values, int first, const int *lengths) {
    double *data = dataset_add(record->dataset, effect->tool, description, DATA_REAL, lengths);
    for (int row = first; row < values.rows; row += effect->measures)
        for (int q = 0; q < values.columns; q++)
            *data++ = creal(matrix_get(values, row, q));
}

static void put_measures(Record *record, const Imposed *imposed) {
    const Effect *effect = imposed->effect;
    Pool *pool = record->pool;
    const int shape[] = {imposed->drives.count, imposed->field.values.columns};
    const char *points = text_format(pool, "%spoint", effect->prefix);
    for (int k = 0; k < effect->measures; k++) {
        const Measure *measure = &effect->measure[k];
        const char *title = text_format(
            pool, "%s%s%s", measure->logarithmic ? "natural logarithm of the " : "", measure->title,
            measure->vector           ? " along x"
            : k && measure[-1].vector ? " along y"
                                      : "");
        put_real_rows(record, effect,
                      (Description){measure->variable, points, measure->units, title},
                      imposed->field.values, k, shape + 1);
        if (!effect->nonlinear)
            put_real_rows(record, effect,
                          (Description){measure->unit_variable,
                                        text_format(pool, "%s %s", effect->drive.dimension, points),
                                        measure->unit_units,
                                        text_format(pool, "%s with one of :%s at 1", title,
                                                    effect->drive.list)},
                          imposed->unit.values, k, shape);
    }
}

static void put_change(Record *record, const Imposed *imposed) {
    const Effect *effect = imposed->effect;
    const Field *field = &imposed->field;
    const Point *point = field_points(record->pool, field);
    double *change =
        dataset_add(record->dataset, effect->tool,
                    (Description){effect->change_variable,
                                  text_format(record->pool, "%spoint voigt", effect->prefix), "1",
                                  "change of the permittivity: xx, yy, zz, yz, xz, xy"},
                    DATA_REAL, (const int[]){field->values.columns, 6});
    for (int t = 0; t < field->mesh->triangles; t++) {
        const int region = field->mesh->triangle[t].region;
        for (int q = field->first[t]; q < field->first[t + 1] && imposed->region[region].acts;
             q++) {
            double values[MEASURE_LIMIT];
            for (int k = 0; k < effect->measures; k++)
                values[k] = creal(matrix_get(field->values, k, q));
            const Tensor tensor = imposed_change_for(imposed, region, point[q], values);
            for (int k = 0; k < 3; k++) {
                change[6 * q + k] = creal(tensor.at[k][k]);
                change[6 * q + 3 + k] = creal(tensor.at[(k + 1) % 3][(k + 2) % 3]);
            }
        }
    }
}

/* Over the part of each region that lies in the base mesh's box. */
static void put_means(Record *record, const Imposed *imposed) {
    const Effect *effect = imposed->effect;
    Pool *pool = record->pool;
    const int regions = imposed->section->regions;
    double *mean[MEASURE_LIMIT] = {0}, *area = NULL;
    for (int k = 0; k < effect->measures; k++) {
        const Measure *measure = &effect->measure[k];
        if (!measure->averaged)
            continue;
        mean[k] = dataset_add(
            record->dataset, effect->tool,
            (Description){text_format(pool, "region_%s", measure->column), "region", measure->units,
                          text_format(pool, "mean %s in each region", measure->title)},
            DATA_REAL, &regions);
        area = area ? area
                    : dataset_add(record->dataset, effect->tool,
                                  (Description){text_format(pool, "%sarea", effect->prefix),
                                                "region", "um2", "area that each mean covers"},
                                  DATA_REAL, &regions);
    }
    for (GaussPoints gauss = gauss_points_of(pool, &imposed->field);
         area && gauss_points_next(&gauss);) {
        const double weight =
            box_contains(imposed->base->box, gauss.site.point) ? gauss.weight * gauss.site.area : 0;
        area[gauss.site.region] += weight;
        for (int k = 0; k < effect->measures; k++)
            if (mean[k])
                mean[k][gauss.site.region] += weight * creal(gauss.values[k]);
    }
    for (int k = 0; k < effect->measures; k++)
        for (int r = 0; mean[k] && area && r < regions; r++)
            mean[k][r] = area[r] > 0 ? mean[k][r] / area[r] : NAN;
}

void record_put_imposed(Record *record, const Guide *guide, const Imposed *imposed,
                        Findings findings) {
    const Effect *effect = imposed->effect;
    const Filter filter = filter_of(effect);
    Pool *pool = record->pool;
    const int shape[] = {imposed->drives.count, imposed->drives.count};
    const char *dimension = effect->drive.dimension;
    record_set_words(record, effect->drive.list, imposed->drives);
    record_put(record, filter,
               (Description){effect->drive.variable, dimension, effect->drive.units,
                             text_format(pool, "%s, in the order of :%s", effect->drive.title,
                                         effect->drive.list)},
               DATA_REAL, shape, imposed_drive_values(pool, imposed));
    for (const Finding *own = findings.item; own < findings.item + findings.count; own++)
        record_put(record, filter,
                   (Description){
                       own->name,
                       own->square ? text_format(pool, "%s driven_%s", dimension, dimension) : "",
                       own->units, own->title},
                   DATA_REAL, shape, own->value);
    if (imposed->base != guide->mesh)
        record_put_mesh(record, filter, text_format(pool, "%sbase_", effect->prefix),
                        imposed->base);
    record_put_lattice(record, filter, effect->prefix, &imposed->unit);
    put_measures(record, imposed);
    put_change(record, imposed);
    put_means(record, imposed);
}

/* It fills its box. */
static const Mesh *get_base(Pool *pool, const Record *record, const Effect *effect,
                            const Guide *guide, Status *status) {
    const char *prefix = text_format(pool, "%sbase_", effect->prefix);
    if (!dataset_find(record->dataset, text_format(pool, "%snode_x", prefix)))
        return guide->mesh;
    Mesh *base = record_get_mesh(pool, record, prefix, status);
    if (!base)
        return NULL;
    base->box = mesh_bounds(base);
    const unsigned walls = effect->walls ? effect->walls(guide->section) : 0;
    for (int side = 0; side < SIDES; side++)
        base->border[side] = walls & 1U << side ? BORDER_MAGNETIC : BORDER_OPEN;
    if (base->triangles)
        return base;
    status_set(status, "the record is damaged: its %s has no mesh", effect->noun);
    return NULL;
}

static bool get_one(Pool *pool, const Record *record, const Effect *effect, Guide *guide,
                    Status *status) {
    const Words drives = record_words(pool, record, effect->drive.list),
                known = effect_drives(pool, effect, guide->section).names;
    const int cases = effect->nonlinear ? 1 : drives.count;
    const Mesh *base = get_base(pool, record, effect, guide, status);
    Field unit;
    bool sound = drives.count > 0 && drives.count <= known.count;
    for (int k = 0; k < drives.count; k++)
        sound &= words_find(known, drives.item[k]) >= 0;
    if (!sound)
        return FAIL(status, "the record is damaged: its %s differ from those of its source",
                    effect->drive.list);
    if (!base ||
        !record_get_lattice(pool, record, effect->prefix, effect->measures * cases, &unit, status))
        return false;
    for (int k = 0; k < effect->measures; k++) {
        const Measure *measure = &effect->measure[k];
        const double *data = dataset_get(
            pool, record->dataset, effect->nonlinear ? measure->variable : measure->unit_variable,
            DATA_REAL, (size_t)cases * (size_t)unit.values.columns, status);
        if (!data)
            return false;
        for (int row = k; row < unit.values.rows; row += effect->measures)
            for (int q = 0; q < unit.values.columns; q++)
                matrix_set(unit.values, row, q, *data++);
    }
    guide_impose(guide, imposed_new(pool, effect, guide->section, base, drives, unit));
    return isfinite(matrix_norm(unit.values)) ||
           FAIL(status, "the record is damaged: its %s is not finite", effect->noun);
}

bool record_get_imposed(Pool *pool, const Record *record, Guide *guide, Status *status) {
    for (int slot = 0; slot < FIELD_TOOLS; slot++)
        if (record_has(record, FILTER_FIELD + slot) &&
            !get_one(pool, record, effect_of_tool(slot, guide->section), guide, status))
            return false;
    return true;
}
