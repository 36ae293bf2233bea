/* Thin triangles that lie side by side act as one: a field cannot vary along one of them unless it
 * does along its neighbours too. A chain is a run of them, joined at their long edges. */
#ifndef WG_MESH_CHAINS_H
#define WG_MESH_CHAINS_H

#include "mesh/mesh.h"

typedef struct {
    int *edge; /* all edges, chain after chain; most are chains by themselves */
    int *link; /* the thin triangle between each and the next, or -1 */
} Chains;

Chains mesh_chains(Pool *pool, const Mesh *mesh, const Topology *topology);

/* Raises the order of each thin triangle outside the box to the highest in its chain. */
void mesh_level_chains(Mesh *mesh);

#endif
