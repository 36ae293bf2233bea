#include "mesh/locate.h"

#include <stdlib.h>

typedef struct {
    Box box;
    double key;
    int triangle;
} Leaf;

/* The branch over leaves first to end - 1 parts them at their middle, and is stored there. */
struct Locator {
    const Mesh *mesh;
    Leaf *leaf;
    Box *branch;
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

static int by_key(const void *a, const void *b) {
    const Leaf *first = a, *second = b;
    return first->key != second->key ? (first->key < second->key ? -1 : 1)
                                     : first->triangle - second->triangle;
}

static Box build(Locator *locator, int first, int end, int axis) {
    if (end - first == 1)
        return locator->leaf[first].box;
    for (int i = first; i < end; i++)
        locator->leaf[i].key = point_coordinate(box_centre(locator->leaf[i].box), axis);
    qsort(locator->leaf + first, (size_t)(end - first), sizeof(Leaf), by_key);
    const int middle = (first + end) / 2;
    locator->branch[middle] =
        box_union(build(locator, first, middle, !axis), build(locator, middle, end, !axis));
    return locator->branch[middle];
}

Locator *locator_new(Pool *pool, const Mesh *mesh) {
    Locator *locator = NEW(pool, Locator, 1);
    *locator =
        (Locator){mesh, NEW(pool, Leaf, mesh->triangles), NEW(pool, Box, mesh->triangles),
                  NEW(pool, int, mesh->triangles), pool_take(pool, 1, sizeof *locator->last)};
    locator->last->triangle = -1;
    for (int t = 0; t < mesh->triangles; t++)
        locator->leaf[t] = (Leaf){mesh_triangle_bounds(mesh, t), 0, t};
    if (mesh->triangles)
        build(locator, 0, mesh->triangles, 0);
    return locator;
}

static int search(const Locator *locator, int first, int end, const Box *box, int *found) {
    const int middle = (first + end) / 2;
    const double *own =
        end - first == 1 ? locator->leaf[first].box.edge : locator->branch[middle].edge;
    if (own[LEFT] > box->edge[RIGHT] || own[RIGHT] < box->edge[LEFT] ||
        own[BOTTOM] > box->edge[TOP] || own[TOP] < box->edge[BOTTOM])
        return 0;
    if (end - first == 1) {
        *found = locator->leaf[first].triangle;
        return 1;
    }
    const int count = search(locator, first, middle, box, found);
    return count + search(locator, middle, end, box, found + count);
}

int locator_search(const Locator *locator, Box box, int *found) {
    return locator->mesh->triangles ? search(locator, 0, locator->mesh->triangles, &box, found) : 0;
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
