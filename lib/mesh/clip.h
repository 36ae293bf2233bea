/* Cutting a mesh off along a level or upright line. */
#ifndef WG_MESH_CLIP_H
#define WG_MESH_CLIP_H

#include "mesh/mesh.h"

/* The mesh with one side of its box drawn in to `edge`, or NULL if it cannot be cut there. Within
 * `leeway` of that line all interfaces must cross it squarely, since nodes slide onto it. */
Mesh *mesh_clipped(Pool *pool, const Mesh *mesh, int side, double edge, double leeway);

#endif
