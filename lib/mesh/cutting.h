/* What all kinds of refinement share: edges are cut at chosen fractions, and triangles to match. */
#ifndef WG_MESH_CUTTING_H
#define WG_MESH_CUTTING_H

#include "mesh/mesh.h"

typedef struct {
    Pool *scratch;
    const Mesh *old;
    Topology topology;
    double *fraction; /* of each edge from its first node; 0 for no cut */
    int *middle;      /* each cut edge's new node */
    Mesh *mesh;
    bool lining;   /* the cuts run along interfaces, and follow their arcs */
    int inner_arc; /* of the new edges within the present parent */
} Cutting;

Cutting cutting_start(const Mesh *mesh);

/* A triangle whose children would fold is left whole. */
Mesh *cutting_finish(Pool *pool, Cutting *cutting);

double cutting_length(const Cutting *cutting, int edge);

/* Cuts an edge at these distances from its ends, where they are positive and under the share `most`
 * of its length. An edge that both ends would cut is halved. */
void cutting_near_ends(Cutting *cutting, int edge, const double distance[2], double most);

#endif
