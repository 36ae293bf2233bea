#include "mesh/chart.h"

/* About the arc's middle, with half-angle h and s from -1 to 1, the arc less its chord is cos(hs) -
 * cos(h) outwards and sin(hs) - s sin(h) along it. Both series divide by lambda_a lambda_b = (1 -
 * s^2) / 4. */
static void expand_bulge(Ellipse ellipse, Point a, Point b, Point bulge[CHART_TERMS]) {
    const double from = ellipse_angle(ellipse, a),
                 half = remainder(ellipse_angle(ellipse, b) - from, 2 * PI) / 2;
    const Point direction[2] = {point_minus(ellipse_point(ellipse, from + half), ellipse.centre),
                                ellipse_tangent(ellipse, from + half)};
    double taylor[CHART_TERMS + 2] = {1, half}, tail[2] = {0, 0};
    for (int k = 2; k < CHART_TERMS + 2; k++)
        taylor[k] = -taylor[k - 2] * half * half / (k * (k - 1));
    for (int k = CHART_TERMS - 1; k >= 0; k--) {
        tail[k % 2] -= 4 * taylor[k + 2];
        bulge[k] = point_between((Point){0, 0}, direction[k % 2], tail[k % 2]);
    }
}

Chart chart_of(const Mesh *mesh, const Triangle *triangle) {
    Chart chart;
    chart.curved = false;
    for (int k = 0; k < 3; k++)
        chart.vertex[k] = mesh->node[triangle->node[k]];
    for (int k = 0; k < 3; k++) {
        chart.curved_edge[k] = triangle->arc[k] != STRAIGHT;
        chart.curved |= chart.curved_edge[k];
        if (chart.curved_edge[k])
            expand_bulge(mesh->ellipse[triangle->arc[k]], chart.vertex[EDGE_CORNERS[k][0]],
                         chart.vertex[EDGE_CORNERS[k][1]], chart.bulge[k]);
    }
    chart.orientation = point_turn(chart.vertex[0], chart.vertex[1], chart.vertex[2]) < 0 ? -1 : 1;
    return chart;
}

static Point plus_scaled(Point a, double factor, Point b) {
    return (Point){a.x + factor * b.x, a.y + factor * b.y};
}

Mapped chart_map(const Chart *chart, Point reference) {
    static const double gradient[3][2] = {{-1, -1}, {1, 0}, {0, 1}};
    const double lambda[3] = {1 - reference.x - reference.y, reference.x, reference.y};
    Mapped mapped = {.along = {point_minus(chart->vertex[1], chart->vertex[0]),
                               point_minus(chart->vertex[2], chart->vertex[0])}};
    mapped.point = plus_scaled(plus_scaled(chart->vertex[0], reference.x, mapped.along[0]),
                               reference.y, mapped.along[1]);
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
    const Point *vertex = chart->vertex;
    const double area = point_turn(vertex[0], vertex[1], vertex[2]);
    const Point straight = {point_turn(vertex[0], point, vertex[2]) / area,
                            point_turn(vertex[0], vertex[1], point) / area};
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
    const double area = point_turn(vertex[0], vertex[1], vertex[2]);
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

static bool overlaps(const Mesh *mesh, const Edge *edge) {
    const Point a = mesh->node[edge->node[0]], b = mesh->node[edge->node[1]];
    return edge->triangle[1] >= 0 &&
           (point_turn(a, b, mesh->node[mesh_opposite(mesh, edge, 0)]) > 0) ==
               (point_turn(a, b, mesh->node[mesh_opposite(mesh, edge, 1)]) > 0);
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
