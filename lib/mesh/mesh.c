#include "mesh/mesh.h"

Mesh *mesh_new(Pool *pool, const Mesh *like) {
    Mesh *mesh = NEW(pool, Mesh, 1);
    *mesh = like ? *like : (Mesh){.absorber = box_everything(), .columns = box_everything()};
    mesh->pool = pool;
    mesh->node = COPY(pool, mesh->node, mesh->nodes);
    mesh->ellipse = COPY(pool, mesh->ellipse, mesh->ellipses);
    mesh->triangle = NULL;
    mesh->triangles = 0;
    return mesh;
}

Mesh *mesh_copy(Pool *pool, const Mesh *mesh) {
    Mesh *copy = mesh_new(pool, mesh);
    copy->triangles = mesh->triangles;
    copy->triangle = COPY(pool, mesh->triangle, mesh->triangles);
    return copy;
}

int mesh_add_node(Mesh *mesh, Point point) {
    APPEND(mesh->pool, mesh->node, mesh->nodes, point);
    return mesh->nodes - 1;
}

Triangle triangle_sorted(Triangle triangle) {
    Triangle sorted = triangle;
    for (int i = 0; i < 3; i++) {
        int rank = 0;
        for (int j = 0; j < 3; j++)
            rank += triangle.node[j] < triangle.node[i];
        sorted.node[rank] = triangle.node[i];
        sorted.arc[2 - rank] = triangle.arc[2 - i]; /* edge 2 - i faces corner i */
    }
    return sorted;
}

void mesh_add_triangle(Mesh *mesh, Triangle triangle) {
    APPEND(mesh->pool, mesh->triangle, mesh->triangles, triangle_sorted(triangle));
}

Box mesh_bounds(const Mesh *mesh) {
    Box box = box_empty();
    for (int i = 0; i < mesh->nodes; i++)
        box = box_including(box, mesh->node[i]);
    return box;
}

Point mesh_centroid(const Mesh *mesh, int triangle) {
    const int *node = mesh->triangle[triangle].node;
    return point_between(point_between(mesh->node[node[0]], mesh->node[node[1]], 0.5),
                         mesh->node[node[2]], 1.0 / 3);
}

double mesh_longest_edge(const Mesh *mesh, int triangle) {
    const int *node = mesh->triangle[triangle].node;
    double longest = 0;
    for (int k = 0; k < 3; k++)
        longest = fmax(longest, point_distance(mesh->node[node[k]], mesh->node[node[(k + 1) % 3]]));
    return longest;
}

uint64_t mesh_fingerprint(const Mesh *mesh) {
    uint64_t print = fingerprint(0, mesh->node, (size_t)mesh->nodes * sizeof(Point));
    for (int t = 0; t < mesh->triangles; t++)
        print = fingerprint(print, &mesh->triangle[t], offsetof(Triangle, order));
    print = fingerprint(print, mesh->ellipse, (size_t)mesh->ellipses * sizeof(Ellipse));
    return fingerprint(print, mesh->border, sizeof mesh->border);
}

bool mesh_absorbs_at(const Mesh *mesh, Point point) {
    return !box_contains(box_grown(mesh->absorber, 1e-9), point) ||
           (mesh->round_absorber.radius.x > 0 &&
            ellipse_radius(mesh->round_absorber, point) > 1 + ON_ELLIPSE);
}

Mesh *mesh_cropped(Pool *pool, const Mesh *mesh, Box box) {
    bool *kept = NEW(pool, bool, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++)
        kept[t] = box_contains(box, mesh_centroid(mesh, t));
    return mesh_part(pool, mesh, kept);
}

Mesh *mesh_part(Pool *pool, const Mesh *mesh, const bool *kept) {
    Mesh *cropped = mesh_new(pool, mesh);
    int *number = NEW(pool, int, mesh->nodes);
    for (int t = 0; t < mesh->triangles; t++)
        if (kept[t]) {
            mesh_add_triangle(cropped, mesh->triangle[t]);
            for (int k = 0; k < 3; k++)
                number[mesh->triangle[t].node[k]] = 1;
        }
    cropped->nodes = 0;
    for (int i = 0; i < mesh->nodes; i++)
        if (number[i])
            number[i] = mesh_add_node(cropped, mesh->node[i]);
    for (int t = 0; t < cropped->triangles; t++)
        for (int k = 0; k < 3; k++)
            cropped->triangle[t].node[k] = number[cropped->triangle[t].node[k]];
    return cropped;
}

void mesh_extend(Mesh *mesh, int side, const double *coordinates, int count) {
    if (!count)
        return;
    Pool *scratch = pool_new(NULL);
    const int axis = side / 2, nodes = mesh->nodes, triangles = mesh->triangles;
    const double rim = mesh_bounds(mesh).edge[side],
                 middle = point_coordinate(box_centre(mesh->box), 1 - axis);
    int *column = NEW(scratch, int, nodes); /* the first new node beyond each node of the rim */
    for (int i = 0; i < nodes; i++) {
        const Point point = mesh->node[i];
        if (point_coordinate(point, axis) != rim)
            continue;
        column[i] = mesh->nodes;
        for (int k = 0; k < count; k++)
            mesh_add_node(mesh, axis ? (Point){point.x, coordinates[k]}
                                     : (Point){coordinates[k], point.y});
    }
    for (int t = 0; t < triangles; t++)
        for (int e = 0; e < 3; e++) {
            const Triangle inner = mesh->triangle[t];
            const int *ends = EDGE_CORNERS[e];
            /* Diagonals point away from the middle, which keeps a symmetric mesh symmetric. */
            const bool swap =
                fabs(point_coordinate(mesh->node[inner.node[ends[0]]], 1 - axis) - middle) >
                fabs(point_coordinate(mesh->node[inner.node[ends[1]]], 1 - axis) - middle);
            const int a = inner.node[ends[swap]], b = inner.node[ends[!swap]];
            for (int k = 0; column[a] && column[b] && k < count; k++) {
                const int near_a = k ? column[a] + k - 1 : a, near_b = k ? column[b] + k - 1 : b;
                mesh_add_triangle(mesh, (Triangle){{near_a, near_b, column[b] + k},
                                                   {STRAIGHT, STRAIGHT, STRAIGHT},
                                                   inner.region,
                                                   inner.order});
                mesh_add_triangle(mesh, (Triangle){{near_a, column[a] + k, column[b] + k},
                                                   {STRAIGHT, STRAIGHT, STRAIGHT},
                                                   inner.region,
                                                   inner.order});
            }
        }
    pool_free(scratch);
}

Topology mesh_topology(Pool *pool, const Mesh *mesh) {
    Pool *scratch = pool_new(NULL);
    Topology topology = {0, NEW(pool, Edge, 3 * mesh->triangles),
                         pool_take(pool, (size_t)mesh->triangles, sizeof(int[3])), true};
    /* Each node's edges to higher nodes, as a linked list counted from 1. */
    int *first = NEW(scratch, int, mesh->nodes), *next = NEW(scratch, int, 3 * mesh->triangles + 1);
    for (int t = 0; t < mesh->triangles; t++)
        for (int k = 0; k < 3; k++) {
            const Triangle *triangle = &mesh->triangle[t];
            const int a = triangle->node[EDGE_CORNERS[k][0]],
                      b = triangle->node[EDGE_CORNERS[k][1]];
            int link = first[a];
            while (link && topology.edge[link - 1].node[1] != b)
                link = next[link];
            if (link) {
                topology.manifold &= topology.edge[link - 1].triangle[1] < 0;
                topology.edge[link - 1].triangle[1] = t;
            } else {
                link = ++topology.edges;
                topology.edge[link - 1] = (Edge){{a, b}, {t, -1}, triangle->arc[k]};
                next[link] = first[a];
                first[a] = link;
            }
            topology.of_triangle[t][k] = link - 1;
        }
    pool_free(scratch);
    return topology;
}

Side mesh_edge_side(const Mesh *mesh, const Edge *edge) {
    const Point a = mesh->node[edge->node[0]], b = mesh->node[edge->node[1]];
    const double turn = point_turn(a, b, mesh->node[mesh_opposite(mesh, edge, 0)]);
    const Point outward = {(b.y - a.y) * turn, (a.x - b.x) * turn};
    if (fabs(outward.x) > fabs(outward.y))
        return outward.x < 0 ? LEFT : RIGHT;
    return outward.y < 0 ? BOTTOM : TOP;
}

Point mesh_edge_point(const Mesh *mesh, const Edge *edge, double fraction, Point *tangent) {
    const Point a = mesh->node[edge->node[0]], b = mesh->node[edge->node[1]];
    Point point = point_between(a, b, fraction), along = point_minus(b, a);
    if (edge->arc != STRAIGHT) {
        const Ellipse ellipse = mesh->ellipse[edge->arc];
        const double from = ellipse_angle(ellipse, a),
                     span = remainder(ellipse_angle(ellipse, b) - from, 2 * PI);
        const double first = ellipse_radius(ellipse, a), rise = ellipse_radius(ellipse, b) - first,
                     radius = first + fraction * rise;
        const Point outward =
                        point_minus(ellipse_point(ellipse, from + fraction * span), ellipse.centre),
                    round = ellipse_tangent(ellipse, from + fraction * span);
        point =
            (Point){ellipse.centre.x + radius * outward.x, ellipse.centre.y + radius * outward.y};
        along = (Point){rise * outward.x + radius * span * round.x,
                        rise * outward.y + radius * span * round.y};
    }
    if (tangent)
        *tangent = point_between((Point){0, 0}, along, 1 / hypot(along.x, along.y));
    return point;
}

double mesh_half_space(const Mesh *mesh, int side, int *region) {
    const double sign = side_sign(side);
    double start = -INFINITY;
    *region = -1;
    for (int t = 0; t < mesh->triangles && *region < 0; t++)
        for (int k = 0; k < 3; k++)
            if (point_coordinate(mesh->node[mesh->triangle[t].node[k]], side / 2) ==
                mesh->box.edge[side])
                *region = mesh->triangle[t].region;
    for (int t = 0; t < mesh->triangles; t++)
        for (int k = 0; k < 3 && mesh->triangle[t].region != *region; k++)
            start = fmax(start,
                         sign * point_coordinate(mesh->node[mesh->triangle[t].node[k]], side / 2));
    return sign * start;
}
