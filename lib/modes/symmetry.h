/* Planes of symmetry. Each mode of a symmetric guide has an electric or a magnetic wall (PEC or
 * PMC) in each plane, so once the modes are known they are refined in a half or a quarter. */
#ifndef WG_MODES_SYMMETRY_H
#define WG_MODES_SYMMETRY_H

#include "mesh/mirror.h"
#include "modes/pencil.h"

/* A sector has a bit for each plane that is a magnetic wall. */
enum { MODE_SECTORS = 4 };

/* The planes through the centre of the box that the mesh, the media and the bend all have. */
unsigned guide_mirrors(const Guide *guide);

/* Those of the planes in which every pair is clearly even or odd, once pairs of one index have been
 * mixed to that end. Sets each one's sector. */
unsigned pairs_sectors(Pool *pool, const Pencil *pencil, Eigenpairs pairs, unsigned mirrors,
                       Point centre);

/* A copy of the part that has a sector's walls. */
Mesh *sector_mesh(Pool *pool, const Mesh *part, unsigned mirrors, unsigned sector);

/* A sector's vector, in the space of the unfolded mesh. */
Matrix sector_unfolded(Pool *pool, const Space *part, Matrix vector, unsigned mirrors,
                       unsigned sector, const Space *whole);

#endif
