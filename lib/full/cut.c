#include "full/cut.h"

#include "fem/overlap.h"
#include "full/sampling.h"
#include "linalg/hermitian.h"
#include "linalg/symmetric.h"

/* The share of an amplitude that a cut always loses. It lets two equal bases have a stiffness. */
static const double LEAK = 1e-8;

/* A curved triangle is cut into this many squared parts, whose points are looked up one by one. */
enum { CURVED_STEPS = 3, POLYGON_LIMIT = 9 };

typedef struct {
    int triangle[2];
    Matrix local; /* by the functions of each */
} Pair;

typedef struct {
    Pool *pool;
    Mortar *mortar;
    int pairs; /* of the present triangle of the first mesh */
    Pair *pair;
    const Mesh *mesh[2]; /* moved to the cut */
    Sampler sampler[2];
} Builder;

static void add_points(Builder *builder, const int triangle[2], const Point *point,
                       const double *weight, int count) {
    Pool *scratch = pool_new(NULL);
    Matrix value[2];
    for (int side = 0; side < 2; side++) {
        const Chart chart =
            chart_of(builder->mesh[side], &builder->mesh[side]->triangle[triangle[side]]);
        Point *reference = NEW(scratch, Point, count);
        for (int q = 0; q < count; q++)
            reference[q] = chart_invert(&chart, point[q]);
        value[side] = sampler_vectors(scratch, &builder->sampler[side], builder->mesh[side],
                                      triangle[side], reference, count);
        if (side)
            continue;
        const Site site = site_at(builder->mesh[0], triangle[0], &chart, reference[0]);
        for (int q = 0; q < count; q++)
            matrix_scale(matrix_columns(value[0], 2 * q, 2), weight[q] * site.measure / site.area);
    }
    int k = 0;
    while (k < builder->pairs && builder->pair[k].triangle[1] != triangle[1])
        k++;
    if (k == builder->pairs)
        APPEND(builder->pool, builder->pair, builder->pairs,
               (Pair){{triangle[0], triangle[1]},
                      matrix_new(builder->pool, COMPLEX, value[0].rows, value[1].rows)});
    matrix_multiply("NT", square(builder->mortar->model[0]->enclosure->wavenumber), value[0],
                    value[1], 1, builder->pair[k].local);
    pool_free(scratch);
}

static void add_intersection(Builder *builder, const int triangle[2], const Rule *rule) {
    Point corner[2][POLYGON_LIMIT], point[(POLYGON_LIMIT - 2) * RULE_POINT_LIMIT];
    double weight[COUNT_OF(point)], area[2];
    for (int side = 0; side < 2; side++) {
        const Mesh *mesh = builder->mesh[side];
        const int *node = mesh->triangle[triangle[side]].node;
        area[side] = point_turn(mesh->node[node[0]], mesh->node[node[1]], mesh->node[node[2]]);
        for (int k = 0; k < 3; k++)
            corner[side][k] = mesh->node[node[area[side] > 0 ? k : 2 - k]];
    }
    const int corners = polygon_clip(corner[0], 3, corner[1], 3);
    int count = 0;
    for (int k = 2; k < corners; k++) {
        const double own = point_turn(corner[0][0], corner[0][k - 1], corner[0][k]);
        for (int q = 0; q < rule->count && own > 1e-11 * fmin(fabs(area[0]), fabs(area[1])); q++) {
            point[count] =
                point_in_triangle(corner[0][0], corner[0][k - 1], corner[0][k], rule->point[q]);
            weight[count++] = own * rule->weight[q];
        }
    }
    if (count)
        add_points(builder, triangle, point, weight, count);
}

static void add_curved(Builder *builder, const Locator *locator, int own, const Rule *rule) {
    const Chart chart = chart_of(builder->mesh[0], &builder->mesh[0]->triangle[own]);
    for (int k = 0; k < CURVED_STEPS * CURVED_STEPS; k++) {
        const int i = k % CURVED_STEPS, j = k / CURVED_STEPS, flip = i + j >= CURVED_STEPS ? -1 : 1;
        const Point start = {flip > 0 ? i : CURVED_STEPS - i, flip > 0 ? j : CURVED_STEPS - j};
        Point point[RULE_POINT_LIMIT], unused;
        double weight[RULE_POINT_LIMIT];
        int other[RULE_POINT_LIMIT];
        for (int q = 0; q < rule->count; q++) {
            const Mapped mapped =
                chart_map(&chart, (Point){(start.x + flip * rule->point[q].x) / CURVED_STEPS,
                                          (start.y + flip * rule->point[q].y) / CURVED_STEPS});
            point[q] = mapped.point;
            weight[q] = rule->weight[q] * fabs(point_cross(mapped.along[0], mapped.along[1])) /
                        square(CURVED_STEPS);
            other[q] = locator_find(locator, point[q], &unused);
        }
        for (int q = 0, end = 0; q < rule->count; q = end) {
            while (end < rule->count && other[end] == other[q])
                end++;
            if (other[q] >= 0)
                add_points(builder, (int[]){own, other[q]}, point + q, weight + q, end - q);
        }
    }
}

Mortar mortar_new(Pool *pool, const Cut *cut, const Model *const model[2]) {
    Pool *scratch = pool_new(NULL);
    Mortar mortar = {0};
    Builder builder = {.mortar = &mortar};
    for (int side = 0; side < 2; side++) {
        mortar.model[side] = model[side];
        mortar.mass[side] = model_assemble(pool, model[side],
                                           &(Integrand){INTEGRAND_MASS, &cut->side[side], TT, 0});
        mortar.overlap.unknowns[side] = model_unknowns(model[side], VECTOR);
        builder.mesh[side] = wall_map_mesh(scratch, &cut->side[side].map, model[side]->space->mesh);
        builder.sampler[side] = sampler_new(scratch, model[side]);
    }
    const Locator *locator = locator_new(scratch, builder.mesh[1]);
    const Rule *rule = triangle_rule(model[0]->space->element->order + 1);
    int *found = NEW(scratch, int, builder.mesh[1]->triangles);
    for (int t = 0; t < builder.mesh[0]->triangles; t++) {
        const int count = locator_search(locator, mesh_triangle_bounds(builder.mesh[0], t), found);
        bool curved = chart_of(builder.mesh[0], &builder.mesh[0]->triangle[t]).curved;
        for (int k = 0; k < count && builder.mesh[1]->ellipses; k++)
            curved |= chart_of(builder.mesh[1], &builder.mesh[1]->triangle[found[k]]).curved;
        builder.pool = pool_new(NULL);
        builder.pair = NULL;
        builder.pairs = 0;
        if (curved)
            add_curved(&builder, locator, t, rule);
        for (int k = 0; k < count && !curved; k++)
            add_intersection(&builder, (int[]){t, found[k]}, rule);
        for (const Pair *pair = builder.pair; pair < builder.pair + builder.pairs; pair++) {
            int unknown[2][FUNCTION_LIMIT];
            for (int k = 0; k < 2; k++)
                model_triangle_unknowns(model[k], pair->triangle[k], VECTOR, unknown[k]);
            local_sum_add(pool, &mortar.overlap, pair->local, unknown[0], unknown[1]);
        }
        pool_free(builder.pool);
    }
    pool_free(scratch);
    return mortar;
}

/* With the masses M, the overlap O and the flux p = M u, the waves are u -+ i n a, and
 *     p0 + i n M0 a0 = O (M1^-1 p1 + i n a1),     p1 - i n M1 a1 = O' (M0^-1 p0 - i n a0). */
Coupler cut_couple(Pool *pool, const Mortar *mortar) {
    Pool *scratch = pool_new(NULL);
    const Model *const *model = mortar->model;
    const int size[2] = {model[0]->transverse.rows, model[1]->transverse.rows},
              total = size[0] + size[1];
    Coupler coupler = {.index = sqrt(model[0]->enclosure->guided),
                       .overlap = local_sum_project(pool, &mortar->overlap, model[0]->transverse,
                                                    model[1]->transverse, false),
                       .stiffness = matrix_new(pool, COMPLEX, total, total)};
    const Matrix left = matrix_identity(scratch, COMPLEX, total);
    for (int side = 0; side < 2; side++) {
        const int own = side * size[0], other = !side * size[0];
        const Matrix mass = coupler.inverse_mass[side] =
                         local_sum_project(pool, &mortar->mass[side], model[side]->transverse,
                                           model[side]->transverse, true),
                     across = side ? coupler.overlap : matrix_transposed(scratch, coupler.overlap);
        matrix_add(matrix_block(coupler.stiffness, own, own, size[side], size[side]),
                   I * coupler.index, mass);
        matrix_add(matrix_block(coupler.stiffness, other, own, size[!side], size[side]),
                   -I * coupler.index * (1 - LEAK), across);
        symmetric_invert(true, mass);
        matrix_multiply("NN", 1 - LEAK, across, mass, 0,
                        matrix_block(left, other, own, size[!side], size[side]));
    }
    matrix_solve(left, coupler.stiffness);
    pool_free(scratch);
    return coupler;
}
