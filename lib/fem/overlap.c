#include "fem/overlap.h"

#include "base/parallel.h"

#include <string.h>

enum { ARC_STEPS = 512, CORNER_LIMIT = ARC_STEPS + 16, BATCH = 2 * RULE_POINT_LIMIT };

/* Convex and anticlockwise. A triangle is its straight self, plus or minus the lens under each arc.
 */
typedef struct {
    int corners;
    Point *corner;
    double sign;
} Polygon;

typedef struct {
    Chart chart;
    int count;
    Polygon *piece;
} Pieces;

static Polygon lens(Pool *pool, Ellipse ellipse, Point a, Point b, Point opposite) {
    const double step = 2 * PI / ARC_STEPS, from = ellipse_angle(ellipse, a),
                 span = remainder(ellipse_angle(ellipse, b) - from, 2 * PI);
    if (span < 0)
        return lens(pool, ellipse, b, a, opposite);
    const double first = ellipse_radius(ellipse, a), rise = ellipse_radius(ellipse, b) - first;
    Polygon polygon = {.sign = point_turn(a, b, opposite) > 0 ? 1 : -1};
    APPEND(pool, polygon.corner, polygon.corners, a);
    for (int k = (int)ceil(from / step + 1e-3); k < (from + span) / step - 1e-3; k++)
        APPEND(pool, polygon.corner, polygon.corners,
               point_between(ellipse.centre, ellipse_point(ellipse, k * step),
                             first + rise * (k * step - from) / span));
    APPEND(pool, polygon.corner, polygon.corners, b);
    return polygon;
}

static void add_straight(Pool *pool, Pieces *pieces, Point a, Point b, Point c) {
    const bool anticlockwise = point_turn(a, b, c) > 0;
    const Point corner[3] = {a, anticlockwise ? b : c, anticlockwise ? c : b};
    APPEND(pool, pieces->piece, pieces->count, (Polygon){3, COPY(pool, corner, 3), 1});
}

/* The lenses of a polar triangle may be far thicker than it is, and its polynomial is worthless out
 * there. It is cut across into straight strips instead, which stray by a small share of its
 * thickness. One that is too thin for that lies in a good conductor, and carries no power. */
static void add_strips(Pool *pool, Pieces *pieces, double area) {
    enum { LEAST_STRIPS = 8, MOST_STRIPS = 128 };
    static const double stray = 0.1;
    static const Point corner[3] = {{0, 0}, {1, 0}, {0, 1}};
    const Chart *chart = &pieces->chart;
    double turn[3];
    int apex = 0;
    for (int k = 0; k < 3; k++) {
        turn[k] = fabs(chart->place[(k + 1) % 3].y - chart->place[(k + 2) % 3].y);
        apex = turn[k] < turn[apex] ? k : apex;
    }
    const double length = point_distance(chart->vertex[apex], chart->vertex[(apex + 1) % 3]),
                 sagitta = length * turn[(apex + 2) % 3] / 8,
                 strips = fmax(ceil(sqrt(sagitta * length / (2 * area * stray))), LEAST_STRIPS);
    Point before[2] = {chart->vertex[apex], chart->vertex[apex]};
    for (int i = 1; i <= strips && strips <= MOST_STRIPS; i++)
        for (int side = 0; side < 2; side++) {
            const Point next =
                chart_map(chart,
                          point_between(corner[apex], corner[(apex + 1 + side) % 3], i / strips))
                    .point;
            if (i > 1 || side)
                add_straight(pool, pieces, before[0], before[1], next);
            before[side] = next;
        }
}

static Pieces *cut_up(Pool *pool, const Mesh *mesh) {
    Pieces *all = NEW(pool, Pieces, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++) {
        Pieces *own = &all[t];
        own->chart = chart_of(mesh, &mesh->triangle[t]);
        const Point *vertex = own->chart.vertex;
        if (own->chart.polar) {
            if (!mesh_absorbs_at(mesh, chart_map(&own->chart, (Point){1.0 / 3, 1.0 / 3}).point))
                add_strips(pool, own, mesh_triangle_area(mesh, t));
            continue;
        }
        add_straight(pool, own, vertex[0], vertex[1], vertex[2]);
        for (int k = 0; k < 3; k++)
            if (own->chart.curved_edge[k])
                APPEND(pool, own->piece, own->count,
                       lens(pool, mesh->ellipse[mesh->triangle[t].arc[k]],
                            vertex[EDGE_CORNERS[k][0]], vertex[EDGE_CORNERS[k][1]], vertex[2 - k]));
    }
    return all;
}

/* Sutherland and Hodgman's clipping, in place. */
static int clip(Point *corner, int corners, const Polygon *window) {
    for (int k = 0; k < window->corners && corners >= 3; k++) {
        const Point a = window->corner[k], b = window->corner[(k + 1) % window->corners];
        Point kept[CORNER_LIMIT];
        int count = 0;
        for (int i = 0; i < corners && count < CORNER_LIMIT - 1; i++) {
            const Point here = corner[i], next = corner[(i + 1) % corners];
            const double height = point_turn(a, b, here), next_height = point_turn(a, b, next);
            if (height >= 0)
                kept[count++] = here;
            if (height * next_height < 0)
                kept[count++] = point_between(here, next, height / (height - next_height));
        }
        corners = count;
        memcpy(corner, kept, (size_t)count * sizeof *kept);
    }
    return corners;
}

int polygon_clip(Point *corner, int corners, const Point *window, int window_corners) {
    return clip(corner, corners, &(Polygon){window_corners, (Point *)window, 1});
}

typedef struct {
    const Field *field[2];
    const Pieces *pieces[2];
    Polygon within;
    Box box;
    const Locator *locator; /* of the second mesh; NULL if that is the first */
    int parts;
    OverlapSum sum;
    /* Each part has its own: */
    void *context;
    Matrix values[2];
    int *found;
} Overlap;

typedef struct {
    int count;
    Point point[BATCH];
    double weight[BATCH];
} Batch;

static void flush(const Overlap *overlap, const int triangle[2], double sign, Batch *batch) {
    Matrix values[2];
    for (int side = 0; side < 2; side++) {
        Point reference[BATCH];
        for (int q = 0; q < batch->count; q++)
            reference[q] =
                chart_invert(&overlap->pieces[side][triangle[side]].chart, batch->point[q]);
        values[side] = matrix_columns(overlap->values[side], 0, batch->count);
        field_evaluate(overlap->field[side], triangle[side], reference, values[side]);
        for (int q = 0; q < batch->count; q++)
            matrix_scale(matrix_columns(values[side], q, 1), sqrt(batch->weight[q]));
    }
    overlap->sum(overlap->context, sign, values[0], values[1]);
    batch->count = 0;
}

static void integrate(const Overlap *overlap, const int triangle[2], const Polygon *first,
                      const Polygon *second) {
    Point corner[CORNER_LIMIT];
    memcpy(corner, first->corner, (size_t)first->corners * sizeof *corner);
    const int corners = second->corners < 3
                            ? 0
                            : clip(corner, clip(corner, first->corners, second), &overlap->within);
    const int degree = overlap->field[0]->mesh->triangle[triangle[0]].order +
                       overlap->field[1]->mesh->triangle[triangle[1]].order;
    const Rule *rule = triangle_rule(degree / 2 + 1);
    double negligible = INFINITY;
    for (int side = 0; side < 2; side++) {
        const Point *vertex = overlap->pieces[side][triangle[side]].chart.vertex;
        negligible = fmin(negligible, 1e-13 * fabs(point_turn(vertex[0], vertex[1], vertex[2])));
    }
    Batch batch;
    batch.count = 0;
    for (int k = 2; k < corners; k++) {
        const double area = point_turn(corner[0], corner[k - 1], corner[k]);
        if (batch.count + rule->count > BATCH)
            flush(overlap, triangle, first->sign * second->sign, &batch);
        for (int q = 0; area > negligible && q < rule->count; q++) {
            batch.point[batch.count] =
                point_in_triangle(corner[0], corner[k - 1], corner[k], rule->point[q]);
            batch.weight[batch.count++] = area * rule->weight[q];
        }
    }
    if (batch.count)
        flush(overlap, triangle, first->sign * second->sign, &batch);
}

static Polygon box_polygon(Box box, Point corner[4]) {
    for (int k = 0; k < 4; k++)
        corner[k] =
            (Point){box.edge[k == 1 || k == 2 ? RIGHT : LEFT], box.edge[k < 2 ? BOTTOM : TOP]};
    return (Polygon){4, corner, 1};
}

/* Clips a small part of the reference triangle, on which the chart is as good as affine. */
static void integrate_clipped(const Field *field, int triangle, const Point part[3],
                              const Polygon *within, Matrix values, PointSum sum, void *context) {
    const Chart chart = chart_of(field->mesh, &field->mesh->triangle[triangle]);
    const Rule *rule = triangle_rule(field->mesh->triangle[triangle].order + 1);
    Chart flat = {.curved = false};
    Point corner[CORNER_LIMIT], point[RULE_POINT_LIMIT];
    for (int k = 0; k < 3; k++)
        corner[k] = flat.vertex[k] = chart_map(&chart, part[k]).point;
    const int corners = clip(corner, 3, within);
    for (int k = 0; k < corners; k++)
        corner[k] = point_in_triangle(part[0], part[1], part[2], chart_invert(&flat, corner[k]));
    for (int k = 2; k < corners; k++) {
        for (int q = 0; q < rule->count; q++)
            point[q] = point_in_triangle(corner[0], corner[k - 1], corner[k], rule->point[q]);
        field_evaluate(field, triangle, point, matrix_columns(values, 0, rule->count));
        for (int q = 0; q < rule->count; q++) {
            const Site site = site_at(field->mesh, triangle, &chart, point[q]);
            sum(context, &site,
                rule->weight[q] * fabs(point_turn(corner[0], corner[k - 1], corner[k])),
                (const Complex *)matrix_entry(values, 0, q));
        }
    }
}

void field_integrate(const Field *field, Box within, PointSum sum, void *context) {
    Pool *pool = pool_new(NULL);
    const Matrix values = matrix_new(pool, COMPLEX, field->values.rows, RULE_POINT_LIMIT);
    Point frame[4];
    within = box_intersection(within, box_grown(mesh_bounds(field->mesh), 1));
    const Polygon polygon = box_polygon(within, frame);
    for (int t = 0; t < field->mesh->triangles; t++) {
        const Box bounds = mesh_triangle_bounds(field->mesh, t),
                  common = box_intersection(bounds, within);
        const bool cut = box_extent(common, 0) < box_extent(bounds, 0) ||
                         box_extent(common, 1) < box_extent(bounds, 1);
        const int steps = !box_has_area(common)                                            ? 0
                          : cut && chart_of(field->mesh, &field->mesh->triangle[t]).curved ? 12
                                                                                           : 1;
        for (int j = 0; j < steps; j++)
            for (int k = 0; k < 2 * (steps - j) - 1; k++) {
                const int i = k / 2;
                const double flipped = k % 2;
                const Point part[3] = {{(i + flipped) / steps, (j + flipped) / steps},
                                       {(i + 1.0) / steps, (double)j / steps},
                                       {(double)i / steps, (j + 1.0) / steps}};
                integrate_clipped(field, t, part, &polygon, values, sum, context);
            }
    }
    pool_free(pool);
}

static void overlap_part(void *context, int part, int thread) {
    const Overlap *overlap = (const Overlap *)context + part;
    const Mesh *mesh = overlap->field[0]->mesh;
    (void)thread;
    for (int t = part; t < mesh->triangles; t += overlap->parts) {
        const Box bounds = box_intersection(mesh_triangle_bounds(mesh, t), overlap->box);
        if (!box_has_area(bounds))
            continue;
        overlap->found[0] = t;
        const int count =
            overlap->locator ? locator_search(overlap->locator, bounds, overlap->found) : 1;
        for (int i = 0; i < count; i++) {
            const int pair[2] = {t, overlap->found[i]};
            const Pieces *own = &overlap->pieces[0][t], *other = &overlap->pieces[1][pair[1]];
            for (int a = 0; a < own->count; a++)
                for (int b = 0; b < other->count; b++)
                    integrate(overlap, pair, &own->piece[a], &other->piece[b]);
        }
    }
}

void fields_overlap(const Field *first, const Field *second, Box within, OverlapSum sum, int parts,
                    void *const *context) {
    if (!first->values.rows || !second->values.rows)
        return;
    Pool *pool = pool_new(NULL);
    within = box_intersection(box_intersection(within, box_grown(mesh_bounds(first->mesh), 1)),
                              box_intersection(first->mesh->absorber, second->mesh->absorber));
    Point frame[4];
    const bool same = first->mesh == second->mesh;
    const Pieces *pieces = cut_up(pool, first->mesh);
    const Overlap common = {.field = {first, second},
                            .pieces = {pieces, same ? pieces : cut_up(pool, second->mesh)},
                            .within = box_polygon(within, frame),
                            .box = within,
                            .locator = same ? NULL : locator_new(pool, second->mesh),
                            .parts = parts,
                            .sum = sum};
    Overlap *overlap = NEW(pool, Overlap, parts);
    for (int part = 0; part < parts; part++) {
        overlap[part] = common;
        overlap[part].context = context[part];
        overlap[part].found = NEW(pool, int, second->mesh->triangles + 1);
        for (int side = 0; side < 2; side++)
            overlap[part].values[side] =
                matrix_raw(pool, COMPLEX, common.field[side]->values.rows, BATCH);
    }
    parallel_for(parts, true, overlap_part, overlap);
    pool_free(pool);
}
