/* From sections to meshes. */
#ifndef WG_MESHER_MESHER_H
#define WG_MESHER_MESHER_H

#include "mesh/mesh.h"
#include "section/section.h"

/* Gives each section a mesh with its own regions; the nodes and triangles are common to all of
 * them. A mesh statement may add regions to its section. */
bool mesh_sections(Pool *pool, Section *const *sections, int count, Mesh **meshes, Status *status);

/* The mesh of some sections, ready to be moved to others of the same topology. */
typedef struct MeshTemplate MeshTemplate;

/* The planes of symmetry that their mesh would have; see mesh/mirror.h. */
unsigned sections_mirrors(Section *const *sections, int count);

/* It has only those planes that are among `mirrors`. NULL if they have no mesh that can move. */
MeshTemplate *mesh_template_new(Pool *pool, Section *const *sections, int count, unsigned mirrors);

/* As mesh_sections, with nodes that are smooth functions of the shapes. False if the topology
 * differs, or the mesh would be much distorted. */
bool mesh_template_move(Pool *pool, const MeshTemplate *template, Section *const *sections,
                        int count, Mesh **meshes);

#endif
