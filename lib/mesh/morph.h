/* Meshes that differ only in where their nodes lie, and the map from one to another. */
#ifndef WG_MESH_MORPH_H
#define WG_MESH_MORPH_H

#include "mesh/mesh.h"

/* Equal for meshes that have the same triangles, regions and borders. */
uint64_t mesh_connectivity(const Mesh *mesh);

/* Whether two meshes of one connectivity have their nodes and ellipses in the same places. */
bool meshes_coincide(const Mesh *a, const Mesh *b);

/* The largest factor by which a triangle is stretched, shrunk or made more slender on its way from
 * one such mesh to the other; infinite if one is folded. */
double mesh_distortion(const Mesh *from, const Mesh *to);

/* Moves the nodes of `to` from number `held` on, so that they follow the others smoothly. Their
 * places are linear in those of the others. */
void mesh_follow(const Mesh *from, int held, Mesh *to);

/* A mesh that was refined and extended from `from`, moved as `from` moves into `to`. Beyond its box
 * the motion runs straight on. NULL if it cannot follow. */
Mesh *mesh_carried(Pool *pool, const Mesh *mesh, const Mesh *from, const Mesh *to);

#endif
