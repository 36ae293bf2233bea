/* Whether the surfaces of a user's mesh fit together. Where they overlap, or touch with nodes of
 * their own, each has a border, at which the solver would put a wall. */
#ifndef WG_MESHER_CONFORMITY_H
#define WG_MESHER_CONFORMITY_H

#include "base/text.h"
#include "mesh/mesh.h"

/* Fails with the place and the surfaces. `surfaces` has the name of each region. */
bool mesh_conforms(const Mesh *mesh, Words surfaces, Status *status);

#endif
