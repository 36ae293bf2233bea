/* The user's own mesh. */
#ifndef WG_MESHER_IMPORT_H
#define WG_MESHER_IMPORT_H

#include "mesh/mesh.h"
#include "section/section.h"

/* Reads the file of a section's mesh statement, and adds its surfaces to the section's regions. */
bool mesh_import(Pool *pool, Section *section, Mesh **result, Status *status);

#endif
