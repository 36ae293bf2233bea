#include "mesh/refine.h"

#include "mesh/chart.h"

typedef struct {
    Pool *scratch;
    const Mesh *old;
    Topology topology;
    double *fraction; /* of each edge from its first node; 0 for no cut */
    int *middle;      /* each cut edge's new node */
    Mesh *mesh;
} Cutting;

static Cutting start_cutting(const Mesh *mesh) {
    Pool *scratch = pool_new(NULL);
    const Topology topology = mesh_topology(scratch, mesh);
    return (Cutting){scratch,
                     mesh,
                     topology,
                     NEW(scratch, double, topology.edges),
                     NEW(scratch, int, topology.edges),
                     NULL};
}

/* A child's corners are named 0 to 2 for its parent's corners, and 3 + k for the cut on the edge
 * that faces corner k. */
static bool lies_on_edge(int place, int facing) {
    return place < 3 ? place != facing : place - 3 == facing;
}

static int node_at(const Cutting *cutting, int parent, int place) {
    return place < 3 ? cutting->old->triangle[parent].node[place]
                     : cutting->middle[cutting->topology.of_triangle[parent][5 - place]];
}

static bool add_child(Cutting *cutting, int parent, int a, int b, int c) {
    const int place[3] = {a, b, c};
    const Triangle *old = &cutting->old->triangle[parent];
    Triangle child = *old;
    for (int k = 0; k < 3; k++) {
        child.node[k] = node_at(cutting, parent, place[k]);
        child.arc[k] = STRAIGHT;
        for (int facing = 0; facing < 3; facing++)
            if (lies_on_edge(place[EDGE_CORNERS[k][0]], facing) &&
                lies_on_edge(place[EDGE_CORNERS[k][1]], facing))
                child.arc[k] = old->arc[2 - facing];
    }
    mesh_add_triangle(cutting->mesh, child);
    const Chart chart = chart_of(cutting->mesh, &child);
    const Point *node = cutting->old->node;
    return chart_is_sound(&chart) &&
           chart.orientation *
                   point_turn(node[old->node[0]], node[old->node[1]], node[old->node[2]]) >
               0;
}

/* The cosine of the widest angle of a child. */
static double widest_angle(const Cutting *cutting, int parent, int a, int b, int c) {
    const Point *node = cutting->mesh->node,
                corner[3] = {node[node_at(cutting, parent, a)], node[node_at(cutting, parent, b)],
                             node[node_at(cutting, parent, c)]};
    double least = 1;
    for (int k = 0; k < 3; k++) {
        const Point here = corner[k], next = corner[(k + 1) % 3], last = corner[(k + 2) % 3];
        least = fmin(least, point_dot(point_minus(next, here), point_minus(last, here)) /
                                (point_distance(next, here) * point_distance(last, here)));
    }
    return least;
}

/* Takes the diagonal that leaves the milder angles, or the other if curved edges demand it. */
static bool add_quadrilateral(Cutting *cutting, int parent, const int place[4]) {
    double quality[2];
    for (int d = 0; d < 2; d++)
        quality[d] =
            fmin(widest_angle(cutting, parent, place[d], place[d + 1], place[d + 2]),
                 widest_angle(cutting, parent, place[d], place[d + 2], place[(d + 3) % 4]));
    const int count = cutting->mesh->triangles;
    for (int attempt = 0; attempt < 2; attempt++) {
        const int d = (quality[1] > quality[0]) != attempt;
        cutting->mesh->triangles = count;
        if (add_child(cutting, parent, place[d], place[d + 1], place[d + 2]) &&
            add_child(cutting, parent, place[d], place[d + 2], place[(d + 3) % 4]))
            return true;
    }
    return false;
}

static bool add_children(Cutting *cutting, int parent) {
    bool cut[3];
    int cuts = 0;
    for (int k = 0; k < 3; k++) {
        cut[k] = cutting->fraction[cutting->topology.of_triangle[parent][2 - k]] > 0;
        cuts += cut[k];
    }
    if (cuts == 0) {
        mesh_add_triangle(cutting->mesh, cutting->old->triangle[parent]);
        return true;
    }
    if (cuts == 3)
        return add_child(cutting, parent, 0, 5, 4) && add_child(cutting, parent, 1, 3, 5) &&
               add_child(cutting, parent, 2, 4, 3) && add_child(cutting, parent, 3, 4, 5);
    int a = 0; /* the corner that faces the odd edge out */
    while (a < 2 && cut[a] != (cuts == 1))
        a++;
    const int b = (a + 1) % 3, c = (a + 2) % 3;
    if (cuts == 1)
        return add_child(cutting, parent, a, b, 3 + a) && add_child(cutting, parent, a, 3 + a, c);
    return add_child(cutting, parent, a, 3 + c, 3 + b) &&
           add_quadrilateral(cutting, parent, (const int[]){3 + c, b, c, 3 + b});
}

/* A triangle whose children would fold is left whole. */
static Mesh *finish_cutting(Pool *pool, Cutting *cutting) {
    for (bool sound = false; !sound;) {
        cutting->mesh = mesh_new(cutting->scratch, cutting->old);
        for (int e = 0; e < cutting->topology.edges; e++)
            if (cutting->fraction[e] > 0)
                cutting->middle[e] = mesh_add_node(
                    cutting->mesh, mesh_edge_point(cutting->old, &cutting->topology.edge[e],
                                                   cutting->fraction[e], NULL));
        sound = true;
        for (int t = 0; t < cutting->old->triangles; t++)
            if (!add_children(cutting, t)) {
                sound = false;
                for (int k = 0; k < 3; k++)
                    cutting->fraction[cutting->topology.of_triangle[t][k]] = 0;
            }
    }
    Mesh *mesh = mesh_copy(pool, cutting->mesh);
    pool_free(cutting->scratch);
    return mesh;
}

static double edge_length(const Cutting *cutting, int edge) {
    const int *node = cutting->topology.edge[edge].node;
    return point_distance(cutting->old->node[node[0]], cutting->old->node[node[1]]);
}

/* Cutting a triangle's short edge alone would sharpen it, so its longest is cut too. That stops at
 * triangles that are thin on purpose. */
static bool close_cuts(Cutting *cutting, int triangle) {
    const int *edge = cutting->topology.of_triangle[triangle];
    int longest = 0;
    double longest_cut = 0;
    for (int k = 0; k < 3; k++) {
        if (edge_length(cutting, edge[k]) > edge_length(cutting, edge[longest]))
            longest = k;
        if (cutting->fraction[edge[k]] > 0)
            longest_cut = fmax(longest_cut, edge_length(cutting, edge[k]));
    }
    const double length = edge_length(cutting, edge[longest]);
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

Mesh *mesh_quartered(Pool *pool, const Mesh *mesh, const bool *marked) {
    Cutting cutting = start_cutting(mesh);
    for (int t = 0; t < mesh->triangles; t++)
        for (int k = 0; marked[t] && k < 3; k++)
            cutting.fraction[cutting.topology.of_triangle[t][k]] = 0.5;
    for (int pass = 0, changed = 1; changed && pass < 3; pass++) {
        changed = 0;
        for (int t = 0; t < mesh->triangles; t++)
            changed += close_cuts(&cutting, t);
    }
    cut_whole_columns(&cutting);
    return finish_cutting(pool, &cutting);
}

/* Cuts each edge at these distances from its ends, where they are positive and leave a fair
 * remainder. An edge that both ends would cut is halved. */
static void cut_near_ends(Cutting *cutting, int edge, const double distance[2], double most) {
    const double length = edge_length(cutting, edge);
    const bool wanted[2] = {distance[0] > 0 && distance[0]<most * length, distance[1]> 0 &&
                            distance[1] < most * length};
    if (wanted[0] || wanted[1])
        cutting->fraction[edge] = !wanted[1]   ? distance[0] / length
                                  : !wanted[0] ? 1 - distance[1] / length
                                               : 0.5;
}

Mesh *mesh_ringed(Pool *pool, const Mesh *mesh, int *count, double least) {
    Cutting cutting = start_cutting(mesh);
    double *radius = NEW(cutting.scratch, double, mesh->nodes);
    bool shared = false;
    for (int e = 0; e < cutting.topology.edges; e++) {
        const int *node = cutting.topology.edge[e].node;
        for (int k = 0; k < 2; k++)
            if (count[node[k]] > 0)
                radius[node[k]] = fmax(radius[node[k]], RING_RATIO * edge_length(&cutting, e));
        if (count[node[0]] > 0 && count[node[1]] > 0) {
            cutting.fraction[e] = 0.5;
            shared = true;
        }
    }
    /* Corners that share an edge are parted first, and get their rings from the next call. */
    for (int i = 0; !shared && i < mesh->nodes; i++) {
        count[i] = radius[i] < least ? 0 : count[i] - 1;
        radius[i] = radius[i] < least ? 0 : radius[i];
    }
    for (int e = 0; !shared && e < cutting.topology.edges; e++) {
        const int *node = cutting.topology.edge[e].node;
        cut_near_ends(&cutting, e, (const double[]){radius[node[0]], radius[node[1]]}, 0.7);
    }
    return finish_cutting(pool, &cutting);
}

Mesh *mesh_skinned(Pool *pool, const Mesh *mesh, const double *decay, double wanted) {
    Cutting cutting = start_cutting(mesh);
    double *slowest = NEW(cutting.scratch, double, mesh->nodes);
    for (int i = 0; i < mesh->nodes; i++)
        slowest[i] = INFINITY;
    for (int t = 0; t < mesh->triangles; t++)
        for (int k = 0; k < 3; k++)
            slowest[mesh->triangle[t].node[k]] = fmin(slowest[mesh->triangle[t].node[k]], decay[t]);
    for (int e = 0; e < cutting.topology.edges; e++) {
        const Edge *edge = &cutting.topology.edge[e];
        const double rate =
            fmin(decay[edge->triangle[0]], decay[edge->triangle[edge->triangle[1] >= 0]]);
        double distance[2];
        for (int k = 0; k < 2; k++)
            distance[k] = slowest[edge->node[k]] < rate / 2
                              ? fmax(wanted / rate, 0.05 * edge_length(&cutting, e))
                              : 0;
        cut_near_ends(&cutting, e, distance, 0.5);
    }
    return finish_cutting(pool, &cutting);
}
