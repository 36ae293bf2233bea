#include "mesh/chains.h"

#include "mesh/chart.h"

static const double THIN = 4; /* the longest edge over the height on it */

/* The shortest edge of each thin triangle; -1 for the others. */
static int *short_edges(Pool *pool, const Mesh *mesh, const Topology *topology) {
    int *shortest = NEW(pool, int, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++) {
        const double longest = mesh_longest_edge(mesh, t);
        double least = longest / 2;
        shortest[t] = -1;
        for (int k = 0; k < 3 && square(longest) > 2 * THIN * mesh_triangle_area(mesh, t); k++) {
            const int *node = topology->edge[topology->of_triangle[t][k]].node;
            const double length = point_distance(mesh->node[node[0]], mesh->node[node[1]]);
            if (length < least) {
                least = length;
                shortest[t] = topology->of_triangle[t][k];
            }
        }
    }
    return shortest;
}

static bool is_link(const int *shortest, int triangle, int edge) {
    return triangle >= 0 && shortest[triangle] >= 0 && shortest[triangle] != edge;
}

Chains mesh_chains(Pool *pool, const Mesh *mesh, const Topology *topology) {
    const Chains chains = {NEW(pool, int, topology->edges), NEW(pool, int, topology->edges)};
    const int *shortest = short_edges(pool, mesh, topology);
    bool *taken = NEW(pool, bool, topology->edges);
    int count = 0;
    for (int loops = 0; loops < 2; loops++) /* what has no end is cut anywhere */
        for (int start = 0; start < topology->edges; start++) {
            const int *beside = topology->edge[start].triangle;
            if (taken[start] || (!loops && is_link(shortest, beside[0], start) &&
                                 is_link(shortest, beside[1], start)))
                continue;
            for (int edge = start, next = 0; next >= 0; edge = next, count++) {
                taken[edge] = true;
                chains.edge[count] = edge;
                chains.link[count] = next = -1;
                for (int k = 0; k < 2; k++) {
                    const int triangle = topology->edge[edge].triangle[k];
                    for (int j = 0; j < 3 && is_link(shortest, triangle, edge); j++) {
                        const int other = topology->of_triangle[triangle][j];
                        if (other != shortest[triangle] && !taken[other]) {
                            next = other;
                            chains.link[count] = triangle;
                        }
                    }
                }
            }
        }
    return chains;
}

void mesh_level_chains(Mesh *mesh) {
    Pool *pool = pool_new(NULL);
    const Topology topology = mesh_topology(pool, mesh);
    const int *link = mesh_chains(pool, mesh, &topology).link;
    for (int first = 0, end = 0; first < topology.edges; first = ++end) {
        int order = 0;
        for (; link[end] >= 0 && !box_contains(mesh->box, mesh_centroid(mesh, link[end])); end++)
            order = larger(order, mesh->triangle[link[end]].order);
        for (int i = first; i < end; i++)
            mesh->triangle[link[i]].order = order;
    }
    pool_free(pool);
}
