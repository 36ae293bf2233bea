/* The part of the plane in which a field is solved, and the places where it is held. */
#ifndef WG_EFFECTS_DOMAIN_H
#define WG_EFFECTS_DOMAIN_H

#include "mesh/mesh.h"
#include "section/section.h"

/* Electrodes, or sinks of heat. */
typedef struct {
    const Electrode *item;
    int count;
} Electrodes;

/* The one at a point, or NULL. */
const Electrode *terminal_at(Electrodes terminals, Point point);
bool terminals_hold(Electrodes terminals, const Mesh *mesh, const Edge *edge);
Boxes terminals_boxes(Pool *pool, Electrodes terminals);

/* The first that touches an earlier one of another conductor, which goes in `other`; or NULL. */
const Electrode *terminals_touching(Electrodes terminals, const Electrode **other);

/* The mesh within its box, at one order, with columns beyond each open side: so many along x, and
 * so many along y. Each column reaches three times as far as the last. */
Mesh *domain_extended(Pool *pool, const Mesh *base, int order, const int layers[2]);

/* The walls beyond which nothing finite is drawn, neither a shape nor one of these boxes; a bit for
 * each side. Any other wall only cuts the light's window out of a larger chip. */
unsigned domain_outer_walls(const Section *section, Boxes boxes);

/* Whether a triangle has an edge on that side of the mesh's box. */
bool domain_reaches(const Mesh *mesh, int triangle, int side);

/* Whether a material takes part in heat or stress: air does only if it is given this number. */
bool domain_is_solid(const Material *material, MaterialQuantity needed);

/* Marks the triangles of the materials that do. */
bool *domain_solids(Pool *pool, const Section *section, const Mesh *mesh, MaterialQuantity needed);

/* Beyond the box, a medium is as it is at the edge. */
Point domain_held(const Mesh *base, Point point);

/* Numbers the sets of triangles that are joined by edges, among those for which `member` holds
 * (all, for NULL). The others get -1. Returns the count. */
int domain_bodies(Pool *pool, const Mesh *mesh, const bool *member, int **body);

/* The triangles that are in a body. Bodies that meet at a point each get a node there. */
Mesh *domain_of_bodies(Pool *pool, const Mesh *mesh, const int *body);

#endif
