#include "mesh/flip.h"

/* An edge stays unless the angles that face it exceed two right angles by this much, so that the
 * diagonal of a rectangle does not turn with rounding. */
static const double SLACK = 1e-6;

enum { PASS_LIMIT = 50 };

static double facing_angle(const Mesh *mesh, const Edge *edge, int which) {
    const Point apex = mesh->node[mesh_opposite(mesh, edge, which)],
                a = point_minus(mesh->node[edge->node[0]], apex),
                b = point_minus(mesh->node[edge->node[1]], apex);
    return atan2(fabs(point_cross(a, b)), point_dot(a, b));
}

static bool should_flip(const Mesh *mesh, const Edge *edge) {
    const Triangle *first = &mesh->triangle[edge->triangle[0]],
                   *second = &mesh->triangle[edge->triangle[1]];
    for (int k = 0; k < 3; k++)
        if (first->arc[k] != STRAIGHT || second->arc[k] != STRAIGHT)
            return false;
    return first->region == second->region &&
           facing_angle(mesh, edge, 0) + facing_angle(mesh, edge, 1) > PI + SLACK;
}

void mesh_flip_edges(Mesh *mesh) {
    for (int pass = 0, flips = 1; flips && pass < PASS_LIMIT; pass++) {
        Pool *pool = pool_new(NULL);
        const Topology topology = mesh_topology(pool, mesh);
        bool *changed = NEW(pool, bool, mesh->triangles);
        flips = 0;
        for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
            const int *beside = edge->triangle;
            if (beside[1] < 0 || changed[beside[0]] || changed[beside[1]] ||
                !should_flip(mesh, edge))
                continue;
            const int apex[2] = {mesh_opposite(mesh, edge, 0), mesh_opposite(mesh, edge, 1)};
            for (int k = 0; k < 2; k++) {
                const Triangle old = mesh->triangle[beside[k]];
                mesh->triangle[beside[k]] =
                    triangle_sorted((Triangle){{apex[0], apex[1], edge->node[k]},
                                               {STRAIGHT, STRAIGHT, STRAIGHT},
                                               old.region,
                                               old.order});
                changed[beside[k]] = true;
            }
            flips++;
        }
        pool_free(pool);
    }
}
