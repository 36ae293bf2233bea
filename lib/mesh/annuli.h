/* The concentric annuli round a fibre. A wave that crosses them varies quickly with the radius and
 * slowly with the angle, so rows of long, curved cells resolve it far better than small triangles.
 */
#ifndef WG_MESH_ANNULI_H
#define WG_MESH_ANNULI_H

#include "mesh/mesh.h"

typedef struct {
    double radius; /* of its inner circle */
    int region;
} Annulus;

typedef struct {
    int count;        /* 0 if there are none */
    Annulus *annulus; /* from the inside; the last runs on for ever */
    int circle;       /* the mesh's ellipse that bounds the first */
} Annuli;

/* As many as there are outside the triangles marked `inner`, which may be NULL. Any walls must pass
 * through their centre. */
Annuli mesh_annuli(Pool *pool, const Mesh *mesh, const bool *inner);

/* Whether a triangle lies within one of the mesh's ellipses, which must not cross it. */
bool mesh_within(const Mesh *mesh, int triangle, int ellipse);

/* Adds rows of cells to a mesh that ends at one of its circles. Each row has its region, and ends
 * at its radius. */
void mesh_extend_round(Mesh *mesh, int circle, const Annulus *row, int rows);

#endif
