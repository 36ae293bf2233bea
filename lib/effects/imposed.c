#include "effects/imposed.h"

/* Filled on first use. */
struct Smoothed {
    Pool *pool;
    Field field;
    const Locator *locator;
};

bool imposed_is_live(const Imposed *imposed) {
    return matrix_norm(imposed->field.values) > 0;
}

bool imposed_has_cause(const Imposed *imposed) {
    Pool *pool = pool_new(NULL);
    const bool has =
        imposed->effect->cause &&
        imposed->drives.count > imposed->effect->drives(pool, imposed->section).names.count;
    pool_free(pool);
    return has;
}

double *imposed_drive_values(Pool *pool, const Imposed *imposed) {
    const Values all = effect_drives(pool, imposed->effect, imposed->section);
    double *value = NEW(pool, double, imposed->drives.count);
    for (int k = 0; k < imposed->drives.count; k++)
        value[k] = values_get(all, imposed->drives.item[k], 0);
    return value;
}

Imposed *imposed_on(Pool *pool, const Imposed *imposed, const Section *section) {
    const Effect *effect = imposed->effect;
    Imposed *own = COPY(pool, imposed, 1);
    own->section = section;
    own->field = effect->nonlinear ? own->unit : field_new(pool, own->unit.mesh, effect->measures);
    const double *drive = imposed_drive_values(pool, own);
    for (int k = 0; k < own->drives.count && !effect->nonlinear; k++)
        matrix_add(own->field.values, drive[k],
                   matrix_rows(own->unit.values, effect->measures * k, effect->measures));
    own->smoothed = NEW(pool, struct Smoothed, 1);
    own->smoothed->pool = pool;
    own->region = NEW(pool, Susceptibility, section->regions);
    const bool live = imposed_is_live(own);
    const Point centre = box_centre(own->base->box);
    for (int r = 0; r < section->regions; r++) {
        const Material *material = section_material(section, r);
        Susceptibility *region = &own->region[r];
        region->acts = live && effect->acts_on(material);
        region->uniform = material_is_uniform(material);
        region->index = material_index(material, centre);
        for (int q = 0; q < effect->measures; q++)
            region->response[q] = effect->response(material, centre, q);
    }
    return own;
}

Imposed *imposed_new(Pool *pool, const Effect *effect, const Section *section, const Mesh *base,
                     Words drives, Field unit) {
    return imposed_on(pool,
                      &(Imposed){.effect = effect,
                                 .base = base,
                                 .drives = drives,
                                 .unit = unit,
                                 .locator = locator_new(pool, unit.mesh)},
                      section);
}

int imposed_probe(const Imposed *imposed, Point point, double values[MEASURE_LIMIT]) {
    Complex found[MEASURE_LIMIT];
    const int triangle = field_probe(&imposed->field, imposed->locator, point, found);
    for (int q = 0; q < imposed->effect->measures; q++)
        values[q] = creal(found[q]);
    return triangle < 0 ? -1 : imposed->field.mesh->triangle[triangle].region;
}

/* Indices N that change by D change the permittivity by (N + D)^2 - N^2. */
static Tensor linear_change(const Imposed *imposed, int region, Point point, const double *values) {
    const Effect *effect = imposed->effect;
    const Susceptibility *own = &imposed->region[region];
    const Material *material = section_material(imposed->section, region);
    Tensor change = {0};
    for (int q = 0; q < effect->measures; q++)
        change = tensor_sum(change, values[q],
                            own->uniform ? own->response[q] : effect->response(material, point, q));
    if (!effect->of_index)
        return change;
    const Tensor middle =
        tensor_sum(own->uniform ? own->index : material_index(material, point), 0.5, change);
    return tensor_sum(tensor_product(middle, change), 1, tensor_product(change, middle));
}

static Complex abrupt_change(const Imposed *imposed, int region, Point point,
                             const double *values) {
    const Material *material = section_material(imposed->section, region);
    const Susceptibility *own = &imposed->region[region];
    const Complex step = imposed->effect->abrupt(material, values);
    return step *
           (step + 2 * tensor_mean(own->uniform ? own->index : material_index(material, point)));
}

Tensor imposed_change_for(const Imposed *imposed, int region, Point point, const double *values) {
    const Material *material = section_material(imposed->section, region);
    const Effect *effect = imposed->effect;
    if (!effect->acts_on(material))
        return (Tensor){0};
    return tensor_sum(linear_change(imposed, region, point, values),
                      effect->abrupt ? abrupt_change(imposed, region, point, values) : 0,
                      tensor_diagonal(1, 1, 1));
}

/* The abrupt change at the points of a rule on one triangle of the field adds to the normal
 * equations of the base triangle that holds it. `lagrange` is the identity on the base's lattice.
 */
static void add_moments(const Imposed *imposed, int triangle, const Field *lagrange,
                        const Field *moments) {
    Pool *pool = pool_new(NULL);
    const Mesh *mesh = imposed->field.mesh;
    const Chart chart = chart_of(mesh, &mesh->triangle[triangle]);
    const Rule *rule = triangle_rule(mesh->triangle[triangle].order + 3); /* the solver's */
    Point *reference = NEW(pool, Point, rule->count);
    const int cell = locator_find(imposed->smoothed->locator,
                                  chart_map(&chart, (Point){1.0 / 3, 1.0 / 3}).point, reference);
    if (cell >= 0) {
        const Chart outer = chart_of(moments->mesh, &moments->mesh->triangle[cell]);
        const int size = lagrange->values.rows;
        const Matrix values = matrix_raw(pool, COMPLEX, imposed->effect->measures, rule->count),
                     shapes = matrix_raw(pool, COMPLEX, size, rule->count),
                     weighted = matrix_raw(pool, COMPLEX, 1, rule->count);
        field_evaluate(&imposed->field, triangle, rule->point, values);
        for (int q = 0; q < rule->count; q++) {
            const Mapped here = chart_map(&chart, rule->point[q]);
            double real[MEASURE_LIMIT];
            for (int k = 0; k < values.rows; k++)
                real[k] = creal(matrix_get(values, k, q));
            reference[q] = chart_invert(&outer, here.point);
            const Mapped there = chart_map(&outer, reference[q]);
            matrix_set(weighted, 0, q,
                       abrupt_change(imposed, mesh->triangle[triangle].region, here.point, real) *
                           rule->weight[q] *
                           fabs(point_cross(here.along[0], here.along[1]) /
                                point_cross(there.along[0], there.along[1])));
        }
        field_evaluate(lagrange, 0, reference, shapes);
        matrix_multiply("NT", 1, weighted, shapes, 1,
                        matrix_columns(moments->values, moments->first[cell], size));
    }
    pool_free(pool);
}

static void smooth(const Imposed *imposed) {
    struct Smoothed *smoothed = imposed->smoothed;
    Pool *pool = smoothed->pool;
    Mesh *mesh = mesh_cropped(pool, imposed->base, imposed->base->box);
    for (int t = 0; t < mesh->triangles; t++)
        mesh->triangle[t].order = SMOOTH_DEGREE;
    smoothed->field = field_new(pool, mesh, 1);
    smoothed->locator = locator_new(pool, mesh);
    const int size = lattice_size(SMOOTH_DEGREE);
    const Field lagrange = {mesh, smoothed->field.first, matrix_identity(pool, COMPLEX, size)};
    for (int t = 0; t < imposed->field.mesh->triangles; t++)
        if (imposed->region[imposed->field.mesh->triangle[t].region].acts)
            add_moments(imposed, t, &lagrange, &smoothed->field);
    const Rule *rule = triangle_rule(SMOOTH_DEGREE + 1);
    const Matrix shapes = matrix_raw(pool, COMPLEX, size, rule->count);
    field_evaluate(&lagrange, 0, rule->point, shapes);
    for (int q = 0; q < rule->count; q++)
        matrix_scale(matrix_columns(shapes, q, 1), sqrt(rule->weight[q]));
    matrix_solve(matrix_product(pool, "NT", shapes, shapes),
                 matrix_over(smoothed->field.values.data, COMPLEX, size, mesh->triangles));
}

Complex imposed_abrupt_change(const Imposed *imposed, Point point) {
    Complex change = 0;
    if (!imposed->effect->abrupt)
        return 0;
    if (!imposed->smoothed->locator)
        smooth(imposed);
    field_probe(&imposed->smoothed->field, imposed->smoothed->locator, point, &change);
    return change;
}

static bool responds(const Susceptibility *region, int measures) {
    for (int q = 0; q < measures; q++)
        if (tensor_distance(region->response[q], (Tensor){0}) != 0)
            return true;
    return !region->uniform;
}

Tensor imposed_change(const Imposed *imposed, int region, Point point) {
    const Effect *effect = imposed->effect;
    double values[MEASURE_LIMIT];
    Tensor change = {0};
    if (!imposed->region[region].acts)
        return change;
    if (!effect->abrupt || responds(&imposed->region[region], effect->measures)) {
        imposed_probe(imposed, point, values);
        change = linear_change(imposed, region, point, values);
    }
    return effect->abrupt
               ? tensor_sum(change, imposed_abrupt_change(imposed, point), tensor_diagonal(1, 1, 1))
               : change;
}
