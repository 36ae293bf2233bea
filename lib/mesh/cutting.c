#include "mesh/cutting.h"

#include "mesh/chart.h"

Cutting cutting_start(const Mesh *mesh) {
    Pool *scratch = pool_new(NULL);
    const Topology topology = mesh_topology(scratch, mesh);
    return (Cutting){scratch,
                     mesh,
                     topology,
                     NEW(scratch, double, topology.edges),
                     NEW(scratch, int, topology.edges),
                     NULL,
                     false,
                     STRAIGHT};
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
        child.arc[k] = cutting->inner_arc;
        for (int facing = 0; facing < 3; facing++)
            if (lies_on_edge(place[EDGE_CORNERS[k][0]], facing) &&
                lies_on_edge(place[EDGE_CORNERS[k][1]], facing))
                child.arc[k] = old->arc[2 - facing];
    }
    mesh_add_triangle(cutting->mesh, child);
    const Chart chart = chart_of(cutting->mesh, &child);
    return chart_is_sound(&chart) && chart.orientation == chart_of(cutting->old, old).orientation;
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

/* Whether both cuts lie nearer to the edge that faces a corner than to the corner. */
static bool cuts_near_base(const Cutting *cutting, int parent, int corner) {
    const int apex = cutting->old->triangle[parent].node[corner];
    for (int k = 1; k <= 2; k++) {
        const int edge = cutting->topology.of_triangle[parent][2 - (corner + k) % 3];
        if ((cutting->topology.edge[edge].node[0] == apex) != (cutting->fraction[edge] > 0.5))
            return false;
    }
    return true;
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
    cutting->inner_arc = triangle_polar_ellipse(cutting->old, &cutting->old->triangle[parent]);
    if (cuts == 3)
        return add_child(cutting, parent, 0, 5, 4) && add_child(cutting, parent, 1, 3, 5) &&
               add_child(cutting, parent, 2, 4, 3) && add_child(cutting, parent, 3, 4, 5);
    int a = 0; /* the corner that faces the odd edge out */
    while (a < 2 && cut[a] != (cuts == 1))
        a++;
    const int b = (a + 1) % 3, c = (a + 2) % 3;
    if (cuts == 1)
        return add_child(cutting, parent, a, b, 3 + a) && add_child(cutting, parent, a, 3 + a, c);
    const Triangle *old = &cutting->old->triangle[parent];
    if (cutting->lining && cutting->inner_arc == STRAIGHT && cuts_near_base(cutting, parent, a))
        cutting->inner_arc = old->arc[2 - a];
    return add_child(cutting, parent, a, 3 + c, 3 + b) &&
           add_quadrilateral(cutting, parent, (const int[]){3 + c, b, c, 3 + b});
}

Mesh *cutting_finish(Pool *pool, Cutting *cutting) {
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

double cutting_length(const Cutting *cutting, int edge) {
    const int *node = cutting->topology.edge[edge].node;
    return point_distance(cutting->old->node[node[0]], cutting->old->node[node[1]]);
}

void cutting_near_ends(Cutting *cutting, int edge, const double distance[2], double most) {
    const double length = cutting_length(cutting, edge);
    const bool wanted[2] = {distance[0] > 0 && distance[0]<most * length, distance[1]> 0 &&
                            distance[1] < most * length};
    if (wanted[0] || wanted[1])
        cutting->fraction[edge] = !wanted[1]   ? distance[0] / length
                                  : !wanted[0] ? 1 - distance[1] / length
                                               : 0.5;
}
