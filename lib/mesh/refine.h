/* Conforming refinement. Each kind is a choice of edges to cut, and of where to cut them. Old nodes
 * keep their numbers, and children take their parent's region and order. */
#ifndef WG_MESH_REFINE_H
#define WG_MESH_REFINE_H

#include "mesh/mesh.h"

/* Cuts each marked triangle into four, and its neighbours to match. */
Mesh *mesh_quartered(Pool *pool, const Mesh *mesh, const bool *marked);

/* Puts a ring of small triangles around each node whose count is positive, and lowers that count.
 * No ring is smaller than `least`. */
Mesh *mesh_ringed(Pool *pool, const Mesh *mesh, int *count, double least);

/* Lays thin triangles along the interfaces from which the field dies quickly. `decay` gives each
 * triangle's rate per micrometre, and `wanted` the thickness of this layer in decay lengths. */
Mesh *mesh_skinned(Pool *pool, const Mesh *mesh, const double *decay, double wanted);

/* Raises each triangle's order to the highest in its column. */
void mesh_level_columns(Mesh *mesh);

/* The ratio of one ring's radius to that of the ring outside it. */
#define RING_RATIO 0.25

#endif
