#include "mesh/refine.h"

#include "mesh/chart.h"
#include "mesh/cutting.h"
#include "mesh/flip.h"

/* Cutting a triangle's short edge alone would sharpen it, so its longest is cut too. That stops at
 * triangles that are thin on purpose. */
static bool close_cuts(Cutting *cutting, int triangle) {
    const int *edge = cutting->topology.of_triangle[triangle];
    int longest = 0;
    double longest_cut = 0;
    for (int k = 0; k < 3; k++) {
        if (cutting_length(cutting, edge[k]) > cutting_length(cutting, edge[longest]))
            longest = k;
        if (cutting->fraction[edge[k]] > 0)
            longest_cut = fmax(longest_cut, cutting_length(cutting, edge[k]));
    }
    const double length = cutting_length(cutting, edge[longest]);
    if (length < 1.3 * longest_cut || length > 3 * longest_cut)
        return false;
    cutting->fraction[edge[longest]] = 0.5;
    return true;
}

/* Raises each value to the highest among the boxes that span the same column. */
static void level_columns(const Mesh *mesh, const Box *span, int *value, int count) {
    Pool *pool = pool_new(NULL);
    for (int side = 0; side < SIDES; side++) {
        const int low = side - side % 2;
        int *head = NULL, heads = 0,
            *column = NEW(pool, int, count); /* a column's first box collects its highest value */
        for (int i = 0; i < count; i++) {
            column[i] = i;
            if (side_sign(side) * (span[i].edge[side] - mesh->columns.edge[side]) <= 0 ||
                box_extent(span[i], side / 2) == 0)
                continue;
            for (int k = 0; k < heads && column[i] == i; k++)
                if (fabs(span[head[k]].edge[low] - span[i].edge[low]) +
                        fabs(span[head[k]].edge[low + 1] - span[i].edge[low + 1]) <
                    1e-9 * box_extent(span[i], side / 2))
                    column[i] = head[k];
            if (column[i] == i)
                APPEND(pool, head, heads, i);
            value[column[i]] = larger(value[column[i]], value[i]);
        }
        for (int i = 0; i < count; i++)
            value[i] = value[column[i]];
    }
    pool_free(pool);
}

static Box span_of(const Mesh *mesh, const int *node, int count) {
    Box box = box_empty();
    for (int k = 0; k < count; k++)
        box = box_including(box, mesh->node[node[k]]);
    return box;
}

void mesh_level_columns(Mesh *mesh) {
    Pool *pool = pool_new(NULL);
    Box *span = NEW(pool, Box, mesh->triangles);
    int *order = NEW(pool, int, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++) {
        span[t] = span_of(mesh, mesh->triangle[t].node, 3);
        order[t] = mesh->triangle[t].order;
    }
    for (int pass = 0; pass < 2; pass++) /* columns of two sides may cross */
        level_columns(mesh, span, order, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++)
        mesh->triangle[t].order = order[t];
    pool_free(pool);
}

/* A column is halved along its whole height, or not at all. */
static void cut_whole_columns(Cutting *cutting) {
    const int edges = cutting->topology.edges;
    Box *span = NEW(cutting->scratch, Box, edges);
    int *cut = NEW(cutting->scratch, int, edges);
    for (int e = 0; e < edges; e++) {
        span[e] = span_of(cutting->old, cutting->topology.edge[e].node, 2);
        cut[e] = cutting->fraction[e] > 0;
    }
    for (int pass = 0; pass < 2; pass++)
        level_columns(cutting->old, span, cut, edges);
    for (int e = 0; e < edges; e++)
        cutting->fraction[e] = 0.5 * cut[e];
}

static Mesh *finish_halving(Pool *pool, Cutting *cutting) {
    for (int pass = 0, changed = 1; changed && pass < 3; pass++) {
        changed = 0;
        for (int t = 0; t < cutting->old->triangles; t++)
            changed += close_cuts(cutting, t);
    }
    cut_whole_columns(cutting);
    return cutting_finish(pool, cutting);
}

Mesh *mesh_quartered(Pool *pool, const Mesh *mesh, const bool *marked) {
    Cutting cutting = cutting_start(mesh);
    for (int t = 0; t < mesh->triangles; t++)
        for (int k = 0; marked[t] && k < 3; k++)
            cutting.fraction[cutting.topology.of_triangle[t][k]] = 0.5;
    return finish_halving(pool, &cutting);
}

static bool is_interface(const Mesh *mesh, const Edge *edge) {
    return edge->triangle[1] < 0 ||
           mesh->triangle[edge->triangle[0]].region != mesh->triangle[edge->triangle[1]].region;
}

/* The long edge that a thin triangle has on a straight interface, or -1. */
static int face_of_layer(const Cutting *cutting, int triangle) {
    static const double thin = 0.3, fair = 0.45; /* shares of the longest edge */
    const Mesh *mesh = cutting->old;
    const double longest = mesh_longest_edge(mesh, triangle);
    for (int k = 0; k < 3 && 2 * mesh_triangle_area(mesh, triangle) < thin * square(longest); k++) {
        const int edge = cutting->topology.of_triangle[triangle][k];
        if (is_interface(mesh, &cutting->topology.edge[edge]) &&
            cutting->topology.edge[edge].arc == STRAIGHT &&
            cutting_length(cutting, edge) > fair * longest)
            return edge;
    }
    return -1;
}

Mesh *mesh_shortened(Pool *pool, const Mesh *mesh, const bool *marked) {
    Cutting cutting = cutting_start(mesh);
    bool layers = false;
    for (int t = 0; t < mesh->triangles; t++) {
        const int face = marked[t] ? face_of_layer(&cutting, t) : -1;
        layers |= face >= 0;
        for (int k = 0; marked[t] && k < 3; k++) {
            const int edge = cutting.topology.of_triangle[t][k];
            if (face >= 0 ? edge == face
                          : cutting_length(&cutting, edge) > 0.4 * mesh_longest_edge(mesh, t))
                cutting.fraction[edge] = 0.5;
        }
    }
    Mesh *finer = finish_halving(pool, &cutting);
    if (layers)
        mesh_flip_edges(finer);
    return finer;
}

/* Halves the edges that join two corners; NULL if there is none that can be cut. */
static Mesh *corners_parted(Pool *pool, const Mesh *mesh, const int *count) {
    Cutting cutting = cutting_start(mesh);
    bool shared = false;
    for (int e = 0; e < cutting.topology.edges; e++) {
        const int *node = cutting.topology.edge[e].node;
        if (count[node[0]] > 0 && count[node[1]] > 0) {
            cutting.fraction[e] = 0.5;
            shared = true;
        }
    }
    if (!shared) {
        pool_free(cutting.scratch);
        return NULL;
    }
    Mesh *parted = cutting_finish(pool, &cutting);
    return parted->nodes > mesh->nodes ? parted : NULL;
}

/* Corners that share an edge are parted first, and get their rings from the next call. */
Mesh *mesh_ringed(Pool *pool, const Mesh *mesh, int *count, double least) {
    Mesh *parted = corners_parted(pool, mesh, count);
    if (parted)
        return parted;
    Cutting cutting = cutting_start(mesh);
    double *radius = NEW(cutting.scratch, double, mesh->nodes);
    for (int e = 0; e < cutting.topology.edges; e++) {
        const int *node = cutting.topology.edge[e].node;
        for (int k = 0; k < 2; k++)
            if (count[node[k]] > 0)
                radius[node[k]] = fmax(radius[node[k]], RING_RATIO * cutting_length(&cutting, e));
    }
    for (int i = 0; i < mesh->nodes; i++) {
        count[i] = radius[i] < least ? 0 : count[i] - 1;
        radius[i] = radius[i] < least ? 0 : radius[i];
    }
    for (int e = 0; e < cutting.topology.edges; e++) {
        const int *node = cutting.topology.edge[e].node;
        cutting_near_ends(&cutting, e, (const double[]){radius[node[0]], radius[node[1]]}, 0.7);
    }
    return cutting_finish(pool, &cutting);
}

Mesh *mesh_skinned(Pool *pool, const Mesh *mesh, const double *decay, double wanted) {
    Cutting cutting = cutting_start(mesh);
    double *slowest = NEW(cutting.scratch, double, mesh->nodes);
    for (int i = 0; i < mesh->nodes; i++)
        slowest[i] = INFINITY;
    for (int t = 0; t < mesh->triangles; t++)
        for (int k = 0; k < 3 && decay[t] >= 0; k++)
            slowest[mesh->triangle[t].node[k]] = fmin(slowest[mesh->triangle[t].node[k]], decay[t]);
    for (int e = 0; e < cutting.topology.edges; e++) {
        const Edge *edge = &cutting.topology.edge[e];
        const double rate =
            fmin(decay[edge->triangle[0]], decay[edge->triangle[edge->triangle[1] >= 0]]);
        double distance[2];
        for (int k = 0; k < 2; k++)
            distance[k] = rate > 0 && slowest[edge->node[k]] < rate / 2
                              ? fmax(wanted / rate, 0.05 * cutting_length(&cutting, e))
                              : 0;
        cutting_near_ends(&cutting, e, distance, 0.5);
    }
    return cutting_finish(pool, &cutting);
}

/* The direction in which an edge leaves one of its ends. */
static Point leaving(const Mesh *mesh, const Edge *edge, int end) {
    Point tangent;
    mesh_edge_point(mesh, edge, end, &tangent);
    return point_between((Point){0, 0}, tangent, -side_sign(end));
}

static void cut_at_depth(Cutting *cutting, const double *decay, double depth, bool halving) {
    const Mesh *mesh = cutting->old;
    const Topology *topology = &cutting->topology;
    struct {
        int count;
        Point *along;
    } *surface = pool_take(cutting->scratch, (size_t)mesh->nodes, sizeof *surface);
    for (const Edge *edge = topology->edge; edge < topology->edge + topology->edges; edge++)
        for (int end = 0; end < 2 && edge->triangle[1] >= 0 &&
                          (decay[edge->triangle[0]] == 0) != (decay[edge->triangle[1]] == 0);
             end++)
            APPEND(cutting->scratch, surface[edge->node[end]].along, surface[edge->node[end]].count,
                   leaving(mesh, edge, end));
    for (int e = 0; e < topology->edges; e++) {
        const Edge *edge = &topology->edge[e];
        const double first = decay[edge->triangle[0]],
                     second = decay[edge->triangle[edge->triangle[1] >= 0]];
        double distance[2] = {0, 0};
        for (int end = 0; end < 2 && first != 0 && second != 0 && fmax(first, second) > 0; end++)
            for (int k = 0; k < surface[edge->node[end]].count; k++) {
                const Point own = leaving(mesh, edge, end),
                            along = surface[edge->node[end]].along[k];
                const double sine = point_dot(own, along) > 0 ? fabs(point_cross(own, along)) : 1;
                distance[end] = fmax(distance[end], depth / (fmax(first, second) * sine));
            }
        const bool both = distance[0] > 0 && distance[1] > 0;
        if (both == halving)
            cutting_near_ends(cutting, e, distance, both ? 0.3 : 0.6);
    }
}

Mesh *mesh_lined(Pool *pool, const Mesh *mesh, const double *decay, double depth, bool halving) {
    Cutting cutting = cutting_start(mesh);
    cutting.lining = !halving;
    cut_at_depth(&cutting, decay, depth, halving);
    for (int e = 0; halving && e < cutting.topology.edges; e++)
        cutting.fraction[e] = cutting.fraction[e] > 0 ? 0.5 : 0;
    return cutting_finish(pool, &cutting);
}
