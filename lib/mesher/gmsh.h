/* All use of Gmsh: triangulating an outline, and reading mesh files. */
#ifndef WG_MESHER_GMSH_H
#define WG_MESHER_GMSH_H

#include "mesher/spacing.h"

/* Fills the box with straight triangles that have every link as an edge. The outline's nodes keep
 * their numbers. Each `attempt` takes another of Gmsh's algorithms. */
Mesh *gmsh_triangulate(Pool *pool, const Outline *outline, const Spacing *spacing, int attempt,
                       Status *status);

/* Reads a file of format 2.2 or 4.1. Regions number the names of the physical surfaces. The curved
 * edges of higher-order triangles become arcs of circles. */
Mesh *gmsh_read(Pool *pool, const char *path, Words *surfaces, Status *status);

#endif
