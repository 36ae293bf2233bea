#include "mesher/triangulate.h"

#include "mesh/chart.h"
#include "mesher/delaunay.h"
#include "mesher/gmsh.h"

enum { ALGORITHMS = 3, ARC_ROUNDS = 16 };

/* Each link's edge of the mesh, which takes the link's arc. False if one is missing. */
static bool match_links(Pool *pool, Mesh *mesh, const Outline *outline, Edge *matched,
                        Status *status) {
    const Topology topology = mesh_topology(pool, mesh);
    int *first = NEW(pool, int, mesh->nodes),
        *next = NEW(pool, int, topology.edges + 1); /* lists counted from 1 */
    for (int e = 0; e < topology.edges; e++) {
        next[e + 1] = first[topology.edge[e].node[0]];
        first[topology.edge[e].node[0]] = e + 1;
    }
    for (int i = 0; i < outline->links; i++) {
        const Link *link = &outline->link[i];
        int at = first[smaller(link->node[0], link->node[1])];
        while (at && topology.edge[at - 1].node[1] != larger(link->node[0], link->node[1]))
            at = next[at];
        if (!at)
            return FAIL(status, "the mesh misses the outline at %g,%g", mesh->node[link->node[0]].x,
                        mesh->node[link->node[0]].y);
        matched[i] = topology.edge[at - 1];
        for (int side = 0; side < 2 && matched[i].triangle[side] >= 0; side++)
            for (int k = 0; k < 3; k++)
                if (topology.of_triangle[matched[i].triangle[side]][k] == at - 1)
                    mesh->triangle[matched[i].triangle[side]].arc[k] = link->arc;
    }
    return true;
}

static bool fills_box(const Mesh *mesh, Status *status) {
    double area = 0;
    for (int t = 0; t < mesh->triangles; t++)
        area += mesh_triangle_area(mesh, t);
    return fabs(area / (box_extent(mesh->box, 0) * box_extent(mesh->box, 1)) - 1) < 1e-9 ||
           FAIL(status, "the mesh does not fill its window");
}

/* The frontal algorithm can leave a small shape in a wide space joined to far nodes by slivers. */
static bool is_graded(const Mesh *mesh, const Spacing *spacing) {
    static const double most = 12; /* an edge over the spacing at its end */
    for (int t = 0; t < mesh->triangles; t++)
        for (int k = 0; k < 3; k++)
            if (mesh_longest_edge(mesh, t) >
                most * spacing_at(spacing, mesh->node[mesh->triangle[t].node[k]]))
                return false;
    return true;
}

Mesh *outline_triangulate(Pool *pool, const Outline *outline, const Spacing *spacing, Edge *matched,
                          Status *status) {
    if (!outline_check_size(outline, status))
        return NULL;
    /* Gmsh's first algorithm comes again at the end, when slivers are better than no mesh. */
    for (int attempt = -1; attempt <= ALGORITHMS; attempt++) {
        Mesh *mesh = attempt < 0 ? delaunay_triangulate(pool, outline, spacing)
                                 : gmsh_triangulate(pool, outline, spacing, attempt, status);
        if (mesh && (attempt > 0 || is_graded(mesh, spacing)) && mesh_check(mesh, status) &&
            fills_box(mesh, status) && match_links(pool, mesh, outline, matched, status))
            return mesh;
    }
    return NULL;
}

static bool folds_a_triangle(const Mesh *mesh, const Edge *edge) {
    for (int side = 0; side < 2 && edge->triangle[side] >= 0; side++) {
        const Chart chart = chart_of(mesh, &mesh->triangle[edge->triangle[side]]);
        if (!chart_is_sound(&chart))
            return true;
    }
    return false;
}

/* Halves an arc, or straightens one that is within `snap` of its chord. */
static void flatten_arc(Outline *outline, int index, double snap) {
    Link *link = &outline->link[index];
    if (point_distance(link_point(outline, link, 0.5),
                       point_between(outline->mesh->node[link->node[0]],
                                     outline->mesh->node[link->node[1]], 0.5)) < snap)
        link->arc = STRAIGHT;
    else
        outline_cut(outline, index, 0.5);
}

static bool chord_is_crossed(const Outline *outline, const Link *link) {
    const Point *node = outline->mesh->node;
    for (const Link *other = outline->link; other < outline->link + outline->links; other++)
        if (segments_cross(node[link->node[0]], node[link->node[1]], node[other->node[0]],
                           node[other->node[1]]))
            return true;
    return false;
}

Mesh *outline_mesh(Pool *pool, Outline *outline, const Spacing *spacing, double snap,
                   Status *status) {
    for (int round = 0; round < ARC_ROUNDS; round++) {
        const int links = outline->links;
        Edge *matched = NEW(pool, Edge, links);
        bool crossed = false, changed = false, *faulty = NEW(pool, bool, links);
        for (int i = 0; i < links; i++) {
            faulty[i] =
                outline->link[i].arc != STRAIGHT && chord_is_crossed(outline, &outline->link[i]);
            crossed |= faulty[i];
        }
        Mesh *mesh = crossed ? NULL : outline_triangulate(pool, outline, spacing, matched, status);
        if (!crossed && !mesh)
            return NULL;
        for (int i = 0; i < links; i++)
            if (faulty[i] ||
                (mesh && outline->link[i].arc != STRAIGHT && folds_a_triangle(mesh, &matched[i]))) {
                flatten_arc(outline, i, snap);
                changed = true;
            }
        if (!changed)
            return mesh;
        outline_align(outline);
    }
    status_set(status, "curved sides come too close to each other");
    return NULL;
}
