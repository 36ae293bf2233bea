/* Finds the triangles at a point or in a box, by a tree of bounding boxes. */
#ifndef WG_MESH_LOCATE_H
#define WG_MESH_LOCATE_H

#include "mesh/chart.h"

typedef struct Locator Locator;

Locator *locator_new(Pool *pool, const Mesh *mesh);

/* Encloses the triangle with its curved edges. */
Box mesh_triangle_bounds(const Mesh *mesh, int triangle);

/* Lists the triangles whose bounds meet the box; `found` has room for all of the mesh's. */
int locator_search(const Locator *locator, Box box, int *found);

/* The triangle at a point, and the point's reference coordinates there; -1 outside the mesh. */
int locator_find(const Locator *locator, Point point, Point *reference);

/* 0 within the box. */
static inline double box_distance(Box box, Point point) {
    return point_distance(point, (Point){clamp(point.x, box.edge[LEFT], box.edge[RIGHT]),
                                         clamp(point.y, box.edge[BOTTOM], box.edge[TOP])});
}

#endif
