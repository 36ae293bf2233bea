/* Meshes with planes of symmetry. A set of `mirrors` has bit 0 for a plane across x, and bit 1 for
 * one across y. The part that is kept is the upper right. */
#ifndef WG_MESH_MIRROR_H
#define WG_MESH_MIRROR_H

#include "mesh/mesh.h"

enum { BOTH_MIRRORS = 3 };

static inline Point point_mirrored(Point point, int axis, Point centre) {
    return axis ? (Point){point.x, 2 * centre.y - point.y}
                : (Point){2 * centre.x - point.x, point.y};
}

/* The part of a box that planes through `centre` leave. */
Box box_folded(Box box, unsigned mirrors, Point centre);

/* That part of a mesh; NULL if a triangle lies across a plane. */
Mesh *mesh_folded(Pool *pool, const Mesh *mesh, unsigned mirrors, Point centre);

/* The ellipse of a mesh that is the image of another, or -1. */
int ellipse_image(const Mesh *mesh, int ellipse, int axis, Point centre);

/* A mesh and its images in the left or bottom side of its box. The triangles of each
 * image follow in the same order, with their corners in the same order: first the image across x,
 * and then those of both across y. */
Mesh *mesh_unfolded(Pool *pool, const Mesh *part, unsigned mirrors);

/* The planes through the centre of its box in which a mesh was so unfolded. */
unsigned mesh_mirrors(const Mesh *mesh);

#endif
