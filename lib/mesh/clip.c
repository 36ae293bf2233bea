#include "mesh/clip.h"

#include "mesh/chart.h"
#include "mesh/cutting.h"
#include "mesh/flip.h"

/* A cut nearer than this share of an edge to its end would leave a sliver, so that end slides onto
 * the line instead, if its triangles keep this share of their area. */
static const double SLIVER = 0.35, LEAST_AREA = 0.2;

static void set_coordinate(Point *point, int axis, double value) {
    *(axis ? &point->y : &point->x) = value;
}

/* Where the line cuts an edge, as a fraction from its first node; 0 if it does not. */
static double crossing(const Mesh *mesh, const Edge *edge, int axis, double line) {
    const double a = point_coordinate(mesh->node[edge->node[0]], axis) - line,
                 b = point_coordinate(mesh->node[edge->node[1]], axis) - line;
    return a * b < 0 ? a / (a - b) : 0;
}

static double turn_of(const Mesh *mesh, const Triangle *triangle) {
    return point_turn(mesh->node[triangle->node[0]], mesh->node[triangle->node[1]],
                      mesh->node[triangle->node[2]]);
}

static void try_slide(Mesh *mesh, const Mesh *old, int node, int axis, double line) {
    set_coordinate(&mesh->node[node], axis, line);
    for (const Triangle *own = mesh->triangle; own < mesh->triangle + mesh->triangles; own++) {
        if (own->node[0] != node && own->node[1] != node && own->node[2] != node)
            continue;
        const Chart chart = chart_of(mesh, own);
        if (turn_of(mesh, own) / turn_of(old, own) < LEAST_AREA || !chart_is_sound(&chart)) {
            mesh->node[node] = old->node[node];
            return;
        }
    }
}

static Mesh *slid(Pool *pool, const Mesh *old, int axis, double line, double leeway) {
    Mesh *mesh = mesh_copy(pool, old);
    const Topology topology = mesh_topology(pool, mesh);
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
        const double fraction = crossing(mesh, edge, axis, line);
        const int node = edge->node[fraction > 0.5];
        if (fraction > 0 && fmin(fraction, 1 - fraction) < SLIVER &&
            fabs(point_coordinate(mesh->node[node], axis) - line) < leeway)
            try_slide(mesh, old, node, axis, line);
    }
    return mesh;
}

Mesh *mesh_clipped(Pool *pool, const Mesh *mesh, int side, double edge, double leeway) {
    Pool *scratch = pool_new(NULL);
    const int axis = side / 2;
    Cutting cutting = cutting_start(slid(scratch, mesh, axis, edge, leeway));
    for (int e = 0; e < cutting.topology.edges; e++)
        cutting.fraction[e] = crossing(cutting.old, &cutting.topology.edge[e], axis, edge);
    Mesh *cut = cutting_finish(scratch, &cutting);
    for (int i = mesh->nodes; i < cut->nodes; i++)
        set_coordinate(&cut->node[i], axis, edge);
    cut->box.edge[side] = edge;
    Mesh *clipped = mesh_cropped(pool, cut, cut->box);
    pool_free(scratch);
    for (int i = 0; i < clipped->nodes; i++)
        if (side_sign(side) * (point_coordinate(clipped->node[i], axis) - edge) > 0)
            return NULL;
    mesh_flip_edges(clipped);
    return clipped;
}
