/* From sections to meshes. */
#ifndef WG_MESHER_MESHER_H
#define WG_MESHER_MESHER_H

#include "mesh/mesh.h"
#include "section/section.h"

/* Gives each section a mesh with its own regions; the nodes and triangles are common to all of
 * them. A mesh statement may add regions to its section. */
bool mesh_sections(Pool *pool, Section *const *sections, int count, Mesh **meshes, Status *status);

#endif
