#include "mesh/chart.h"

#include <string.h>

static Point plus_scaled(Point a, double factor, Point b) {
    return (Point){a.x + factor * b.x, a.y + factor * b.y};
}

/* About the arc's middle, with half-angle h and s from -1 to 1, the arc less its chord is cos(hs) -
 * cos(h) outwards and sin(hs) - s sin(h) along it. Both series divide by lambda_a lambda_b = (1 -
 * s^2) / 4. */
static void add_bulge(Ellipse ellipse, Point a, Point b, double sign, Point bulge[CHART_TERMS]) {
    const double from = ellipse_angle(ellipse, a),
                 half = remainder(ellipse_angle(ellipse, b) - from, 2 * PI) / 2;
    const Point direction[2] = {point_minus(ellipse_point(ellipse, from + half), ellipse.centre),
                                ellipse_tangent(ellipse, from + half)};
    double taylor[CHART_TERMS + 2] = {1, half}, tail[2] = {0, 0};
    Point arc[CHART_TERMS];
    for (int k = 2; k < CHART_TERMS + 2; k++)
        taylor[k] = -taylor[k - 2] * half * half / (k * (k - 1));
    for (int k = CHART_TERMS - 1; k >= 0; k--) {
        tail[k % 2] -= 4 * taylor[k + 2];
        arc[k] = point_between((Point){0, 0}, direction[k % 2], tail[k % 2]);
    }
    /* Beside the ellipse all of that is multiplied by the radius, mean + s rise. */
    const double mean = (ellipse_radius(ellipse, b) + ellipse_radius(ellipse, a)) / 2,
                 rise = ellipse_radius(ellipse, b) - mean;
    for (int k = 0; k < CHART_TERMS; k++)
        bulge[k] =
            plus_scaled(plus_scaled(bulge[k], sign * mean, arc[k]),
                        sign * rise * (k ? 1 : -4 * sin(half)), k ? arc[k - 1] : direction[1]);
}

static bool leaves_ellipse(const Mesh *mesh, const Triangle *triangle, int edge) {
    for (int end = 0; end < 2 && triangle->arc[edge] != STRAIGHT; end++)
        if (fabs(ellipse_radius(mesh->ellipse[triangle->arc[edge]],
                                mesh->node[triangle->node[EDGE_CORNERS[edge][end]]]) -
                 1) > ON_ELLIPSE)
            return true;
    return false;
}

int triangle_polar_ellipse(const Mesh *mesh, const Triangle *triangle) {
    for (int k = 0; k < 3; k++)
        if (triangle->arc[k] != STRAIGHT && triangle->arc[k] == triangle->arc[(k + 1) % 3] &&
            (leaves_ellipse(mesh, triangle, k) || leaves_ellipse(mesh, triangle, (k + 1) % 3)))
            return triangle->arc[k];
    return STRAIGHT;
}

Chart chart_of(const Mesh *mesh, const Triangle *triangle) {
    const int polar = triangle_polar_ellipse(mesh, triangle);
    Chart chart;
    chart.curved = chart.polar = polar != STRAIGHT;
    for (int k = 0; k < 3; k++)
        chart.vertex[k] = mesh->node[triangle->node[k]];
    for (int k = 0; k < 3; k++) {
        const Point a = chart.vertex[EDGE_CORNERS[k][0]], b = chart.vertex[EDGE_CORNERS[k][1]];
        chart.curved_edge[k] = triangle->arc[k] != polar;
        chart.curved |= chart.curved_edge[k];
        if (!chart.curved_edge[k])
            continue;
        memset(chart.bulge[k], 0, sizeof chart.bulge[k]);
        if (triangle->arc[k] != STRAIGHT)
            add_bulge(mesh->ellipse[triangle->arc[k]], a, b, 1, chart.bulge[k]);
        if (chart.polar)
            add_bulge(mesh->ellipse[polar], a, b, -1, chart.bulge[k]);
    }
    for (int k = 0; chart.polar && k < 3; k++) {
        chart.ellipse = mesh->ellipse[polar];
        const double angle = ellipse_angle(chart.ellipse, chart.vertex[k]);
        chart.place[k] =
            (Point){ellipse_radius(chart.ellipse, chart.vertex[k]),
                    k ? chart.place[0].y + remainder(angle - chart.place[0].y, 2 * PI) : angle};
    }
    const Point *flat = chart.polar ? chart.place : chart.vertex;
    chart.orientation = point_turn(flat[0], flat[1], flat[2]) < 0 ? -1 : 1;
    return chart;
}

static Mapped map_straight(const Point vertex[3], Point reference) {
    Mapped mapped = {
        .along = {point_minus(vertex[1], vertex[0]), point_minus(vertex[2], vertex[0])}};
    mapped.point = plus_scaled(plus_scaled(vertex[0], reference.x, mapped.along[0]), reference.y,
                               mapped.along[1]);
    return mapped;
}

static Mapped map_polar(const Chart *chart, Point reference) {
    const Mapped polar = map_straight(chart->place, reference);
    const Point outward = point_minus(ellipse_point(chart->ellipse, polar.point.y),
                                      chart->ellipse.centre),
                round = ellipse_tangent(chart->ellipse, polar.point.y);
    Mapped mapped = {.point = plus_scaled(chart->ellipse.centre, polar.point.x, outward)};
    for (int d = 0; d < 2; d++)
        mapped.along[d] = plus_scaled(plus_scaled(mapped.along[d], polar.along[d].x, outward),
                                      polar.point.x * polar.along[d].y, round);
    return mapped;
}

Mapped chart_map(const Chart *chart, Point reference) {
    static const double gradient[3][2] = {{-1, -1}, {1, 0}, {0, 1}};
    const double lambda[3] = {1 - reference.x - reference.y, reference.x, reference.y};
    Mapped mapped =
        chart->polar ? map_polar(chart, reference) : map_straight(chart->vertex, reference);
    for (int k = 0; chart->curved && k < 3; k++) {
        if (!chart->curved_edge[k])
            continue;
        const int a = EDGE_CORNERS[k][0], b = EDGE_CORNERS[k][1];
        Point value = {0, 0}, slope = {0, 0};
        for (int i = CHART_TERMS - 1; i >= 0; i--) {
            slope = plus_scaled(value, lambda[b] - lambda[a], slope);
            value = plus_scaled(chart->bulge[k][i], lambda[b] - lambda[a], value);
        }
        mapped.point = plus_scaled(mapped.point, lambda[a] * lambda[b], value);
        for (int d = 0; d < 2; d++) {
            mapped.along[d] = plus_scaled(
                mapped.along[d], gradient[a][d] * lambda[b] + lambda[a] * gradient[b][d], value);
            mapped.along[d] = plus_scaled(
                mapped.along[d], lambda[a] * lambda[b] * (gradient[b][d] - gradient[a][d]), slope);
        }
    }
    return mapped;
}

Point chart_invert(const Chart *chart, Point point) {
    const Point *vertex = chart->polar ? chart->place : chart->vertex;
    const Point flat =
        chart->polar
            ? (Point){ellipse_radius(chart->ellipse, point),
                      vertex[0].y +
                          remainder(ellipse_angle(chart->ellipse, point) - vertex[0].y, 2 * PI)}
            : point;
    const double area = point_turn(vertex[0], vertex[1], vertex[2]);
    const Point straight = {point_turn(vertex[0], flat, vertex[2]) / area,
                            point_turn(vertex[0], vertex[1], flat) / area};
    Point reference = straight;
    for (int step = 0; chart->curved && step < 12; step++) {
        const Mapped mapped = chart_map(chart, reference);
        const Point miss = point_minus(point, mapped.point);
        const double determinant = point_cross(mapped.along[0], mapped.along[1]);
        const Point change = {point_cross(miss, mapped.along[1]) / determinant,
                              point_cross(mapped.along[0], miss) / determinant};
        reference = plus_scaled(reference, 1, change);
        if (fabs(change.x) + fabs(change.y) < 1e-7)
            return reference;
    }
    return straight;
}

bool chart_is_sound(const Chart *chart) {
    enum { STEPS = 4 };
    const Point *vertex = chart->vertex;
    const Mapped middle = chart->polar ? map_polar(chart, (Point){1.0 / 3, 1.0 / 3})
                                       : map_straight(vertex, (Point){0, 0});
    const double area = point_cross(middle.along[0], middle.along[1]);
    if (!(fabs(area) >
          1e-13 * point_distance(vertex[0], vertex[1]) * point_distance(vertex[0], vertex[2])))
        return false;
    for (int i = 0; chart->curved && i <= STEPS; i++)
        for (int j = 0; i + j <= STEPS; j++) {
            const Mapped mapped = chart_map(chart, (Point){(double)i / STEPS, (double)j / STEPS});
            const bool corner = i % STEPS == 0 && j % STEPS == 0;
            if (!(point_cross(mapped.along[0], mapped.along[1]) / area > (corner ? -1e-3 : 0.15)))
                return false;
        }
    return true;
}

double mesh_triangle_area(const Mesh *mesh, int triangle) {
    const Triangle *own = &mesh->triangle[triangle];
    const Point *node = mesh->node;
    if (leaves_ellipse(mesh, own, 0) || leaves_ellipse(mesh, own, 1) ||
        leaves_ellipse(mesh, own, 2)) {
        const Chart chart = chart_of(mesh, own);
        double area = 0; /* by the rule of the edges' midpoints */
        for (int k = 1; k <= 3; k++) {
            const Mapped mapped = chart_map(&chart, (Point){0.5 * (k & 1), 0.25 * (k & 2)});
            area += fabs(point_cross(mapped.along[0], mapped.along[1])) / 6;
        }
        return area;
    }
    double twice = point_turn(node[own->node[0]], node[own->node[1]], node[own->node[2]]);
    for (int k = 0; k < 3; k++)
        if (own->arc[k] != STRAIGHT) {
            const Ellipse ellipse = mesh->ellipse[own->arc[k]];
            const double span =
                remainder(ellipse_angle(ellipse, node[own->node[EDGE_CORNERS[k][1]]]) -
                              ellipse_angle(ellipse, node[own->node[EDGE_CORNERS[k][0]]]),
                          2 * PI);
            twice += (k == 1 ? -1 : 1) * ellipse.radius.x * ellipse.radius.y * (span - sin(span));
        }
    return fabs(twice) / 2;
}

/* Whether one of an edge's triangles lies to its left. A triangle's nodes rise, as an edge's do. */
static bool lies_left(const Mesh *mesh, const Edge *edge, int which) {
    const Triangle *triangle = &mesh->triangle[edge->triangle[which]];
    return (chart_of(mesh, triangle).orientation > 0) !=
           (mesh_opposite(mesh, edge, which) == triangle->node[1]);
}

static bool overlaps(const Mesh *mesh, const Edge *edge) {
    return edge->triangle[1] >= 0 && lies_left(mesh, edge, 0) == lies_left(mesh, edge, 1);
}

bool mesh_check(const Mesh *mesh, Status *status) {
    for (int t = 0; t < mesh->triangles; t++) {
        const Chart chart = chart_of(mesh, &mesh->triangle[t]);
        if (!chart_is_sound(&chart))
            return FAIL(status, "the triangle at %g,%g is flat or folded", chart.vertex[0].x,
                        chart.vertex[0].y);
    }
    Pool *scratch = pool_new(NULL);
    const Topology topology = mesh_topology(scratch, mesh);
    bool ok = topology.manifold || FAIL(status, "an edge of the mesh has more than two triangles");
    for (int e = 0; ok && e < topology.edges; e++)
        if (overlaps(mesh, &topology.edge[e]))
            ok = FAIL(status, "triangles overlap at %g,%g", mesh->node[topology.edge[e].node[0]].x,
                      mesh->node[topology.edge[e].node[0]].y);
    pool_free(scratch);
    return ok && (mesh->triangles > 0 || FAIL(status, "the mesh has no triangles"));
}
