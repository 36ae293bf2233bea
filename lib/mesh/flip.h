/* Lawson's flips, which make a mesh Delaunay's within each region. */
#ifndef WG_MESH_FLIP_H
#define WG_MESH_FLIP_H

#include "mesh/mesh.h"

/* Curved triangles stay as they are. */
void mesh_flip_edges(Mesh *mesh);

#endif
