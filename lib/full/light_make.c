/* Compresses a trace into a DeviceLight. */
#include "full/light.h"

#include "linalg/hermitian.h"

/* Components are kept whose size is this share of the largest, at any one point. */
static const double KEPT = 2e-3;

static void add_walls(Pool *pool, DeviceLight *light, const CrossSection *at) {
    APPEND(pool, light->walls, light->wall_count, at->section->bend.curvature);
    APPEND(pool, light->walls, light->wall_count, at->section->bend.origin);
    for (int k = 0; k < 6; k++)
        for (int i = 0; i < at->map.count[k / 3]; i++)
            APPEND(pool, light->walls, light->wall_count,
                   (k % 3 == 0   ? at->map.from
                    : k % 3 == 1 ? at->map.to
                                 : at->map.slope)[k / 3][i]);
}

static bool is_inside(const Mesh *mesh, int triangle) {
    return !mesh_absorbs_at(mesh, mesh_centroid(mesh, triangle));
}

static bool add_interval(Pool *pool, DeviceLight *light, const Course *course, const Interval *own,
                         int *points, int *paint, Status *status) {
    Pool *scratch = pool_new(NULL);
    const Route *route = &course->geometry->route;
    const Leaf *leaf = own->leaf;
    const Zone *zone = &course->geometry->zone[leaf->stretch->zone];
    const CrossSection *middle = &zone->middle[leaf->stretch - zone->first];
    const Segment *segment = &course->device->segment[leaf->stretch->span->segment];
    int intervals = light->intervals;
    if (*paint < 0) {
        *paint = light->paint_count;
        for (int t = 0; t < zone->mesh->triangles; t++)
            if (is_inside(zone->mesh, t))
                APPEND(pool, light->paint, light->paint_count, middle->region[t]);
    }
    APPEND(pool, light->interval, light->intervals,
           (LightInterval){leaf->stretch->zone,
                           own->order,
                           segment->part,
                           *points,
                           {middle->map.count[0], middle->map.count[1]},
                           light->wall_count,
                           *paint});
    light->range = pool_grow(pool, light->range, (size_t)intervals, sizeof *light->range);
    for (int end = 0; end < 2; end++)
        light->range[intervals][end] = (own->z + end * own->length) / route->enclosure.wavenumber;
    *points += own->order;
    bool ok = true;
    for (int g = 0; ok && g < own->order; g++) {
        CrossSection at = *middle;
        at.segment = segment;
        ok = leaf->kind != LEAF_ELEMENT ||
             cross_section_move(scratch, route, leaf->stretch,
                                leaf->from +
                                    (leaf->to - leaf->from) * interval_rule(own->order)->point[g].x,
                                &at, status);
        add_walls(pool, light, &at);
    }
    pool_free(scratch);
    return ok;
}

static bool lay_out(Pool *pool, DeviceLight *light, const Course *course, const Trace *trace,
                    Status *status) {
    const Route *route = &course->geometry->route;
    int *points = NEW(pool, int, route->zones), *paint = NEW(pool, int, route->stretches);
    *light = (DeviceLight){.box = route->enclosure.box,
                           .mirrors = route->enclosure.mirror[0] + 2 * route->enclosure.mirror[1],
                           .length = device_length(course->device),
                           .zones = route->zones,
                           .zone = NEW(pool, LightZone, route->zones)};
    for (int s = 0; s < route->stretches; s++)
        paint[s] = -1;
    for (const Interval *own = trace->interval; own < trace->interval + trace->intervals; own++)
        if (!add_interval(pool, light, course, own, &points[own->leaf->stretch->zone],
                          &paint[own->leaf->stretch - route->stretch], status))
            return false;
    return true;
}

/* The columns are a zone's points, and the rows a, q and b in turn, in like units. */
static Matrix gather_states(Pool *pool, const Trace *trace, int zone, const Model *model,
                            const double weight[3]) {
    const int size = model->transverse.rows;
    int points = 0;
    for (const Interval *own = trace->interval; own < trace->interval + trace->intervals; own++)
        points += own->leaf->stretch->zone == zone ? own->order : 0;
    const Matrix states =
        matrix_new(pool, COMPLEX, 2 * size + model->basis.of[SCALAR].rows, points);
    points = 0;
    for (const Interval *own = trace->interval; own < trace->interval + trace->intervals; own++) {
        for (int k = 0; k < 3 && own->leaf->stretch->zone == zone; k++)
            matrix_add(matrix_as_real(
                           matrix_block(states, k * size, points, own->state[k].rows, own->order)),
                       weight[k], matrix_as_real(own->state[k]));
        points += own->leaf->stretch->zone == zone ? own->order : 0;
    }
    return states;
}

/* An orthonormal basis of the columns: the one that is worst matched is taken, again and again. */
static Matrix principal_columns(Pool *pool, Matrix states) {
    enum { CANDIDATES = 1500, COMPONENT_LIMIT = 160 };
    const int step = states.columns / CANDIDATES + 1, count = (states.columns + step - 1) / step;
    const Matrix left = matrix_raw(pool, COMPLEX, states.rows, count),
                 basis = matrix_new(pool, COMPLEX, states.rows, COMPONENT_LIMIT),
                 row = matrix_new(pool, COMPLEX, count, 1);
    for (int j = 0; j < count; j++)
        matrix_assign(matrix_columns(left, j, 1),
                      matrix_columns(states, smaller(j * step + j % step, states.columns - 1), 1));
    double first = 0;
    int kept = 0;
    for (; kept < COMPONENT_LIMIT; kept++) {
        double worst = 0;
        const Matrix own = matrix_columns(basis, kept, 1);
        for (int j = 0; j < count; j++) {
            const Matrix column = matrix_as_real(matrix_columns(left, j, 1));
            const double size = creal(matrix_dot(column, column));
            if (size > worst)
                matrix_assign(own, matrix_columns(left, j, 1));
            worst = fmax(worst, size);
        }
        first = kept ? first : worst;
        if (!(worst > square(KEPT) * first))
            break;
        matrix_scale(own, 1 / sqrt(worst));
        matrix_multiply("CN", 1, left, own, 0, row);
        matrix_multiply("NC", -1, own, row, 1, left);
    }
    return matrix_columns(basis, 0, kept);
}

/* Gives x, y, the scalar and the curl. */
static void convert(const void *context, const Site *site, int solution, const Complex jets[JETS],
                    Complex *values) {
    (void)context, (void)site, (void)solution;
    values[0] = jets[1];
    values[1] = jets[2];
    values[2] = jets[JET];
    values[3] = jets[0];
}

static Field component_fields(Pool *pool, const Model *model, Matrix basis, const double weight[3],
                              double kappa) {
    Pool *scratch = pool_new(NULL);
    const int size = model->transverse.rows, count = basis.columns;
    const Matrix transverse = matrix_new(scratch, COMPLEX, size, 2 * count),
                 axial = matrix_new(scratch, COMPLEX, basis.rows - 2 * size, 2 * count);
    for (int k = 0; k < 3; k++)
        matrix_add(matrix_columns(k < 2 ? transverse : axial, k % 2 * count, count), 1 / weight[k],
                   matrix_rows(basis, k * size, k < 2 ? size : axial.rows));
    const Matrix rows[FAMILIES] = {
        [VECTOR] = fields_combined(scratch, model->transverse, transverse),
        [SCALAR] = fields_combined(scratch, model->basis.of[SCALAR], axial)};
    const Field all =
        field_from_solutions(scratch, model->space, model_columns(scratch, model, rows),
                             &(Conversion){4, convert, NULL, NULL, true});
    bool *inside = NEW(scratch, bool, all.mesh->triangles);
    for (int t = 0; t < all.mesh->triangles; t++)
        inside[t] = is_inside(all.mesh, t);
    Mesh *mesh = mesh_part(pool, all.mesh, inside);
    for (int t = 0; t < mesh->triangles; t++)
        mesh->triangle[t].region = 0; /* each stretch paints it anew */
    const Field field = field_new(pool, mesh, STATE * count);
    const double unit = model->enclosure->wavenumber *
                        sqrt(2 * VACUUM_IMPEDANCE / enclosure_images(model->enclosure));
    static const int SOURCE[STATE][2] = {{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}, {0, 3}};
    for (int t = 0, point = 0; t < all.mesh->triangles; t++)
        for (int q = all.first[t]; inside[t] && q < all.first[t + 1]; q++, point++)
            for (int i = 0; i < STATE * count; i++)
                matrix_set(field.values, i, point,
                           (i % STATE < 3 ? unit : I * unit / (kappa * VACUUM_IMPEDANCE)) *
                               matrix_get(all.values,
                                          4 * (SOURCE[i % STATE][0] * count + i / STATE) +
                                              SOURCE[i % STATE][1],
                                          q));
    pool_free(scratch);
    return field;
}

bool light_add(Pool *pool, DeviceLight *light, const Cascade *cascade, const Trace *trace,
               Status *status) {
    const Reduction *reduction = cascade->reduction;
    const double weight[3] = {1, 1 / sqrt(reduction->geometry->route.enclosure.guided), 1};
    if (!light->zones && !lay_out(pool, light, cascade->course, trace, status))
        return false;
    for (int z = 0; z < light->zones; z++) {
        Pool *scratch = pool_new(NULL);
        const Matrix states = gather_states(scratch, trace, z, reduction->model[z], weight),
                     basis = principal_columns(scratch, states);
        if (basis.columns) {
            light->zone[z].coefficient[reduction->sector] =
                matrix_product(pool, "CN", basis, states);
            light->zone[z].field[reduction->sector] =
                component_fields(pool, reduction->model[z], basis, weight, cascade->course->kappa);
        }
        pool_free(scratch);
    }
    return true;
}
