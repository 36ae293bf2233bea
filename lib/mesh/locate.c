#include "mesh/locate.h"

#include "base/box_tree.h"

struct Locator {
    const Mesh *mesh;
    const BoxTree *tree;
    int *found;
    struct {
        int triangle;
        Chart chart;
    } * last; /* the next point is likely to lie there too */
};

Box mesh_triangle_bounds(const Mesh *mesh, int triangle) {
    const Triangle *own = &mesh->triangle[triangle];
    Box box = box_empty();
    for (int k = 0; k < 3; k++) {
        const Edge edge = {{own->node[EDGE_CORNERS[k][0]], own->node[EDGE_CORNERS[k][1]]},
                           {triangle, -1},
                           own->arc[k]};
        box = box_including(box, mesh->node[own->node[k]]);
        if (edge.arc != STRAIGHT) /* a little beyond where the end tangents meet */
            box = box_including(box, point_between(point_between(mesh->node[edge.node[0]],
                                                                 mesh->node[edge.node[1]], 0.5),
                                                   mesh_edge_point(mesh, &edge, 0.5, NULL), 2.5));
    }
    return box;
}

Locator *locator_new(Pool *pool, const Mesh *mesh) {
    Locator *locator = NEW(pool, Locator, 1);
    Pool *scratch = pool_new(NULL);
    Box *bounds = NEW(scratch, Box, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++)
        bounds[t] = mesh_triangle_bounds(mesh, t);
    *locator =
        (Locator){mesh, box_tree_new(pool, bounds, mesh->triangles),
                  NEW(pool, int, mesh->triangles), pool_take(pool, 1, sizeof *locator->last)};
    locator->last->triangle = -1;
    pool_free(scratch);
    return locator;
}

int locator_search(const Locator *locator, Box box, int *found) {
    return box_tree_search(locator->tree, box, found);
}

static double depth_of(Point reference) {
    return fmin(fmin(reference.x, reference.y), 1 - reference.x - reference.y);
}

int locator_find(const Locator *locator, Point point, Point *reference) {
    if (locator->last->triangle >= 0 && !locator->last->chart.curved) {
        *reference = chart_invert(&locator->last->chart, point);
        if (depth_of(*reference) > 1e-9)
            return locator->last->triangle;
    }
    const int count = locator_search(locator, box_grown(box_including(box_empty(), point), 1e-12),
                                     locator->found);
    int best = -1;
    double deepest = -1e-7;
    for (int i = 0; i < count; i++) {
        const Chart chart = chart_of(locator->mesh, &locator->mesh->triangle[locator->found[i]]);
        const Point place = chart_invert(&chart, point);
        const double depth = depth_of(place);
        if (depth > deepest) {
            deepest = depth;
            best = locator->found[i];
            *reference = place;
            locator->last->triangle = best;
            locator->last->chart = chart;
        }
    }
    return best;
}
