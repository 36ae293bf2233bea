#include "view/imposed_view.h"

#include "record/section_part.h"

static const char *const CHANGE_NAMES[CHANGE_COLUMNS] = {
    "deps_xx", "deps_xy", "deps_xz", "deps_yy", "deps_yz", "deps_zz", "dn_x", "dn_y", "dn_z", "dk"};

/* A lattice point is probed this share of the way to its triangle's middle, so that it takes the
 * values of its own side of an interface. */
static const double INWARDS = 1e-6;

Words imposed_columns(Pool *pool, const Effect *effect) {
    Words columns = {0};
    for (int k = 0; k < effect->measures + CHANGE_COLUMNS; k++)
        words_add(pool, &columns,
                  k < effect->measures ? effect->measure[k].column
                                       : CHANGE_NAMES[k - effect->measures]);
    return columns;
}

void imposed_values_at(const Imposed *imposed, Point point, double values[COLUMN_LIMIT]) {
    const Effect *effect = imposed->effect;
    const int region = imposed_probe(imposed, point, values);
    for (int k = 0; k < COLUMN_LIMIT && region < 0; k++)
        values[k] = NAN;
    if (region < 0)
        return;
    const Tensor change = imposed_change_for(imposed, region, point, values),
                 eps = material_permittivity(section_material(imposed->section, region), point);
    for (int k = 0; k < effect->measures; k++)
        values[k] = effect->measure[k].logarithmic ? exp(values[k]) : values[k];
    double *next = values + effect->measures, *loss = next + DK;
    for (int i = 0; i < 3; i++)
        for (int j = i; j < 3; j++)
            *next++ = creal(change.at[i][j]);
    *loss = 0;
    for (int i = 0; i < 3; i++) {
        const Complex step =
            change.at[i][i] / (csqrt(eps.at[i][i] + change.at[i][i]) + csqrt(eps.at[i][i]));
        *next++ = creal(step);
        *loss -= cimag(step) / 3;
    }
}

Box imposed_frame(const Imposed *imposed) {
    return box_intersection(imposed->base->box, mesh_bounds(imposed->field.mesh));
}

static void add_points(Table *table, const Record *record, const Imposed *imposed,
                       const Series axis[2]) {
    const Words columns = imposed_columns(table->pool, imposed->effect);
    for (int j = 0; j < axis[1].count; j++)
        for (int i = 0; i < axis[0].count; i++) {
            const Point point = {series_value(&axis[0], i), series_value(&axis[1], j)};
            double values[COLUMN_LIMIT];
            imposed_values_at(imposed, point, values);
            table_add_row(table);
            table_set(table, "case", record->case_number);
            table_set(table, "section", record->section);
            table_set(table, "x", point.x);
            table_set(table, "y", point.y);
            for (int k = 0; k < columns.count; k++)
                table_set(table, columns.item[k], values[k]);
        }
}

bool view_imposed_rows(Table *table, Filter filter, Records records, const Selection *selection,
                       Status *status) {
    for (int s = 0; s < records.count; s++) {
        const Record *record = records.item[s];
        if (!record_has(record, filter) || !selection_has(selection, record))
            continue;
        const Guide *guide = record_get_guide(table->pool, record, status);
        const Imposed *imposed = guide ? guide->imposed[filter - FILTER_FIELD] : NULL;
        Series axis[2];
        if (!imposed ||
            !view_choose_axes(table->pool, selection, imposed_frame(imposed), 1, axis, status))
            return FAIL_AT(status, "%s", record->origin);
        add_points(table, record, imposed, axis);
    }
    return true;
}

static void add_on_lattice(Pool *pool, const Imposed *imposed, const Field *lattice, Words all) {
    const Words columns = imposed_columns(pool, imposed->effect);
    const Point *point = field_points(pool, lattice);
    int row[COLUMN_LIMIT];
    for (int k = 0; k < columns.count; k++)
        row[k] = words_find(all, columns.item[k]);
    for (int t = 0; t < lattice->mesh->triangles; t++)
        for (int q = lattice->first[t]; q < lattice->first[t + 1]; q++) {
            double values[COLUMN_LIMIT];
            imposed_values_at(
                imposed, point_between(point[q], mesh_centroid(lattice->mesh, t), INWARDS), values);
            for (int k = 0; k < columns.count; k++)
                matrix_increase(lattice->values, row[k], q, isnan(values[k]) ? 0 : values[k]);
        }
}

bool imposed_on_lattice(Pool *pool, const Record *record, Field *lattice, Words *columns,
                        Status *status) {
    const Mesh *mesh = lattice->mesh;
    bool any = false;
    *columns = (Words){0};
    for (int slot = 0; slot < FIELD_TOOLS; slot++)
        any |= record_has(record, FILTER_FIELD + slot);
    const Guide *guide = any ? record_get_guide(pool, record, status) : NULL;
    if (!guide)
        return !any || FAIL_AT(status, "%s", record->origin);
    for (int slot = 0; slot < FIELD_TOOLS; slot++) {
        const Imposed *imposed = guide->imposed[slot];
        const Words own = imposed ? imposed_columns(pool, imposed->effect) : (Words){0};
        for (int k = 0; k < own.count; k++)
            words_add(pool, columns, own.item[k]);
        if (imposed && !lattice->mesh)
            mesh = mesh_cropped(pool, imposed->field.mesh, imposed->base->box);
    }
    *lattice = field_new(pool, mesh, columns->count);
    for (int slot = 0; slot < FIELD_TOOLS; slot++)
        if (guide->imposed[slot])
            add_on_lattice(pool, guide->imposed[slot], lattice, *columns);
    return true;
}
