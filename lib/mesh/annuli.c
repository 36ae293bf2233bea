#include "mesh/annuli.h"

/* The least and the greatest polar radius of a triangle's corners. */
static Point radial_span(const Mesh *mesh, int triangle, Ellipse ellipse) {
    Point span = {INFINITY, 0};
    for (int k = 0; k < 3; k++) {
        const double radius = ellipse_radius(ellipse, mesh->node[mesh->triangle[triangle].node[k]]);
        span = (Point){fmin(span.x, radius), fmax(span.y, radius)};
    }
    return span;
}

bool mesh_within(const Mesh *mesh, int triangle, int ellipse) {
    return radial_span(mesh, triangle, mesh->ellipse[ellipse]).y < 1 + ON_ELLIPSE;
}

/* The largest circle that is smaller than `outer` and has its centre, or for -1 the largest of all.
 */
static int next_circle(const Mesh *mesh, int outer) {
    int best = -1;
    for (int i = 0; i < mesh->ellipses; i++) {
        const Ellipse own = mesh->ellipse[i];
        if (own.radius.x == own.radius.y &&
            (outer < 0 || (own.radius.x < mesh->ellipse[outer].radius.x * (1 - 2 * ON_ELLIPSE) &&
                           point_distance(own.centre, mesh->ellipse[outer].centre) <
                               0.1 * ON_ELLIPSE * own.radius.x)) &&
            (best < 0 || own.radius.x > mesh->ellipse[best].radius.x))
            best = i;
    }
    return best;
}

static bool fits_borders(const Mesh *mesh, Ellipse circle) {
    for (int side = 0; side < SIDES; side++) {
        const double room =
            side_sign(side) * (mesh->box.edge[side] - point_coordinate(circle.centre, side / 2));
        if (mesh->border[side] == BORDER_OPEN ? room <= circle.radius.x : room != 0)
            return false;
    }
    return true;
}

/* The one region between a circle and the next outside it, or -1. */
static int region_beyond(const Mesh *mesh, const bool *inner, int circle, int outer) {
    int region = -1;
    bool any_within = false;
    for (int t = 0; t < mesh->triangles; t++) {
        const Point span = radial_span(mesh, t, mesh->ellipse[circle]);
        any_within |= span.y < 1 + ON_ELLIPSE;
        if (span.y < 1 + ON_ELLIPSE || (outer >= 0 && !mesh_within(mesh, t, outer)))
            continue;
        if (span.x < 1 - ON_ELLIPSE || (inner && inner[t]) ||
            (region >= 0 && mesh->triangle[t].region != region))
            return -1;
        region = mesh->triangle[t].region;
    }
    return any_within ? region : -1;
}

Annuli mesh_annuli(Pool *pool, const Mesh *mesh, const bool *inner) {
    Annulus *end = NEW(pool, Annulus, mesh->ellipses + 1) + mesh->ellipses;
    Annuli annuli = {0, end, -1};
    for (int circle = next_circle(mesh, -1); circle >= 0; circle = next_circle(mesh, circle)) {
        const int region = fits_borders(mesh, mesh->ellipse[circle])
                               ? region_beyond(mesh, inner, circle, annuli.circle)
                               : -1;
        if (region < 0)
            break;
        const int more = !annuli.count || annuli.annulus[0].region != region;
        annuli = (Annuli){annuli.count + more, annuli.annulus - more, circle};
        annuli.annulus[0] = (Annulus){mesh->ellipse[circle].radius.x, region};
    }
    return annuli;
}

void mesh_extend_round(Mesh *mesh, int circle, const Annulus *row, int rows) {
    Pool *scratch = pool_new(NULL);
    const Topology topology = mesh_topology(scratch, mesh);
    const Ellipse rim = mesh->ellipse[circle];
    const int nodes = mesh->nodes;
    int *column = NEW(scratch, int, nodes); /* the first new node beyond each node of the rim */
    for (int i = 0; i < nodes; i++) {
        const Point point = mesh->node[i];
        const double radius = point_distance(point, rim.centre);
        if (radius < rim.radius.x * (1 - ON_ELLIPSE))
            continue;
        column[i] = mesh->nodes;
        for (int k = 0; k < rows; k++)
            mesh_add_node(mesh, point_between(rim.centre, point, row[k].radius / radius));
    }
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
        const int a = edge->node[0], b = edge->node[1];
        if (edge->triangle[1] >= 0 || !column[a] || !column[b])
            continue;
        const int order = mesh->triangle[edge->triangle[0]].order;
        for (int k = 0; k < rows; k++) {
            const int near_a = k ? column[a] + k - 1 : a, near_b = k ? column[b] + k - 1 : b;
            mesh_add_triangle(mesh, (Triangle){{near_a, near_b, column[b] + k},
                                               {k ? circle : edge->arc, circle, circle},
                                               row[k].region,
                                               order});
            mesh_add_triangle(mesh, (Triangle){{near_a, column[a] + k, column[b] + k},
                                               {circle, circle, circle},
                                               row[k].region,
                                               order});
        }
    }
    pool_free(scratch);
}
