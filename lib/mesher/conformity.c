/* In a conforming mesh a border edge meets other triangles only at its own two nodes. Arcs count as
 * their chords. */
#include "mesher/conformity.h"

#include "base/box_tree.h"
#include "mesh/locate.h"

/* A gap under this share of the height of the triangles beside it is taken for a seam. */
static const double SEAM = 1e-3;

typedef enum { APART, TOUCHING, OVERLAPPING } Contact;

/* At each node, that share of the least height of its triangles. */
static double *seam_widths(Pool *pool, const Mesh *mesh) {
    double *width = NEW(pool, double, mesh->nodes);
    for (int i = 0; i < mesh->nodes; i++)
        width[i] = INFINITY;
    for (int t = 0; t < mesh->triangles; t++) {
        const int *node = mesh->triangle[t].node;
        const double height =
            fabs(point_turn(mesh->node[node[0]], mesh->node[node[1]], mesh->node[node[2]])) /
            mesh_longest_edge(mesh, t);
        for (int k = 0; k < 3; k++)
            width[node[k]] = fmin(width[node[k]], SEAM * height);
    }
    return width;
}

static bool has_corner(const Triangle *triangle, int node) {
    return triangle->node[0] == node || triangle->node[1] == node || triangle->node[2] == node;
}

/* The distance from a triangle's rim: positive inside it. */
static double depth_in(const Mesh *mesh, const Triangle *triangle, Point point) {
    double distance = INFINITY;
    int left = 0;
    for (int k = 0; k < 3; k++) {
        const Point a = mesh->node[triangle->node[k]], b = mesh->node[triangle->node[(k + 1) % 3]];
        left += point_turn(a, b, point) > 0;
        distance = fmin(distance,
                        point_distance(point, point_between(a, b, segment_nearest(a, b, point))));
    }
    return left % 3 ? -distance : distance;
}

/* Whether the ends of cd lie on either side of the line ab, by more than a width. */
static bool straddles(Point a, Point b, Point c, Point d, double width) {
    const double one = point_turn(a, b, c), other = point_turn(a, b, d);
    return one * other < 0 && fmin(fabs(one), fabs(other)) > width * point_distance(a, b);
}

/* Of a border edge with a triangle other than its own. Sets the place where they meet. */
static Contact contact_with(const Mesh *mesh, const Edge *edge, const Triangle *triangle,
                            double width, Point *place) {
    const Point a = mesh->node[edge->node[0]], b = mesh->node[edge->node[1]];
    *place = point_between(point_between(a, b, 0.5), mesh_centroid(mesh, edge->triangle[0]), 0.1);
    if (depth_in(mesh, triangle, *place) > width)
        return OVERLAPPING;
    for (int k = 0; k < 3; k++) {
        const Point c = mesh->node[triangle->node[k]], d = mesh->node[triangle->node[(k + 1) % 3]];
        if (straddles(a, b, c, d, width) && straddles(c, d, a, b, width)) {
            const double start = point_turn(c, d, a);
            *place = point_between(a, b, start / (start - point_turn(c, d, b)));
            return OVERLAPPING;
        }
    }
    for (int k = 0; k < 2; k++) {
        *place = mesh->node[edge->node[k]];
        const double depth = depth_in(mesh, triangle, *place);
        if (!has_corner(triangle, edge->node[k]) && depth > -width)
            return depth > width ? OVERLAPPING : TOUCHING;
    }
    return APART;
}

typedef struct {
    Contact contact;
    Point place;
    int region[2];
} Flaw;

/* The first overlap, or else the first seam. */
static Flaw find_flaw(Pool *pool, const Mesh *mesh, const Topology *topology) {
    const Locator *locator = locator_new(pool, mesh);
    const double *seam = seam_widths(pool, mesh);
    int *found = NEW(pool, int, mesh->triangles);
    Flaw flaw = {APART, {0, 0}, {0, 0}};
    for (int e = 0; e < topology->edges && flaw.contact != OVERLAPPING; e++) {
        const Edge *edge = &topology->edge[e];
        if (edge->triangle[1] >= 0)
            continue;
        const double width = fmin(seam[edge->node[0]], seam[edge->node[1]]);
        const Box reach = box_between(mesh->node[edge->node[0]], mesh->node[edge->node[1]]);
        for (int k = locator_search(locator, box_grown(reach, width), found) - 1; k >= 0; k--) {
            const Triangle *own = &mesh->triangle[edge->triangle[0]],
                           *other = &mesh->triangle[found[k]];
            Point place = {0, 0};
            const Contact contact =
                other == own ? APART : contact_with(mesh, edge, other, width, &place);
            if (contact > flaw.contact)
                flaw = (Flaw){contact, place, {own->region, other->region}};
        }
    }
    return flaw;
}

bool mesh_conforms(const Mesh *mesh, Words surfaces, Status *status) {
    Pool *pool = pool_new(NULL);
    const Topology topology = mesh_topology(pool, mesh);
    const Flaw flaw = find_flaw(pool, mesh, &topology);
    pool_free(pool);
    if (!topology.manifold)
        return FAIL(status, "surfaces overlap, so that an edge has more than two triangles; put "
                            "each in just one physical surface");
    return flaw.contact == APART ||
           FAIL(status,
                "the surfaces '%s' and '%s' %s at %g,%g; in Gmsh, join them with BooleanFragments",
                surfaces.item[flaw.region[0]], surfaces.item[flaw.region[1]],
                flaw.contact == OVERLAPPING ? "overlap" : "touch but share no nodes", flaw.place.x,
                flaw.place.y);
}
