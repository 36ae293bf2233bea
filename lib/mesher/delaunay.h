/* Meshes of simple outlines, which Gmsh would take ten times longer to load than to make. */
#ifndef WG_MESHER_DELAUNAY_H
#define WG_MESHER_DELAUNAY_H

#include "mesher/spacing.h"

/* Delaunay's triangles of the outline's nodes, which keep their numbers, and of more that are added
 * down to the spacing. A link need not be an edge. NULL for an outline with many links. */
Mesh *delaunay_triangulate(Pool *pool, const Outline *outline, const Spacing *spacing);

#endif
