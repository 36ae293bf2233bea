/* Conforming refinement. Each kind is a choice of edges to cut, and of where to cut them. Old nodes
 * keep their numbers, and children take their parent's region and order. */
#ifndef WG_MESH_REFINE_H
#define WG_MESH_REFINE_H

#include "mesh/mesh.h"

/* Cuts each marked triangle into four, and its neighbours to match. */
Mesh *mesh_quartered(Pool *pool, const Mesh *mesh, const bool *marked);

/* The same, but a thin triangle is cut only along its length. A thin layer gains nodes only on its
 * faces, and edges are then flipped to suit them. */
Mesh *mesh_shortened(Pool *pool, const Mesh *mesh, const bool *marked);

/* Puts a ring of small triangles around each node whose count is positive, and lowers that count.
 * No ring is smaller than `least`. */
Mesh *mesh_ringed(Pool *pool, const Mesh *mesh, int *count, double least);

/* Lays thin triangles along the interfaces from which the field dies quickly. `decay` gives each
 * triangle's rate per micrometre, and `wanted` the thickness of this layer in decay lengths. A
 * triangle of negative rate takes no part. */
Mesh *mesh_skinned(Pool *pool, const Mesh *mesh, const double *decay, double wanted);

/* Cuts conductors along their surface, `depth` decay lengths beneath it, however thin that layer is
 * and however the surface curves. `decay` is 0 outside them, and negative in those that are left
 * alone. An edge that runs from surface to surface is only cut by `halving`, which must come first.
 */
Mesh *mesh_lined(Pool *pool, const Mesh *mesh, const double *decay, double depth, bool halving);

/* Raises each triangle's order to the highest in its column. */
void mesh_level_columns(Mesh *mesh);

/* The ratio of one ring's radius to that of the ring outside it. */
#define RING_RATIO 0.25

#endif
