#include "modes/corners.h"

#include "mesh/refine.h"
#include "modes/media.h"

/* In radians: a kink that is only rounding, and the least angle of walls that is more than square.
 */
static const double NO_KINK = 1e-6, OBTUSE = 0.51 * PI;

typedef struct {
    int interfaces, walls;
    Point along, wall; /* sums of the unit vectors that leave the node */
    Point wall_direction;
    double contrast, angle;
    int wall_kinds; /* a set of Borders */
} Star;

static double edge_contrast(const Guide *guide, const Mesh *mesh, const Edge *edge, int end) {
    const int first = mesh->triangle[edge->triangle[0]].region,
              second = mesh->triangle[edge->triangle[1]].region;
    if (first == second)
        return 0;
    const Tensor a = guide_permittivity(guide, first, mesh->node[edge->node[end]]),
                 b = guide_permittivity(guide, second, mesh->node[edge->node[end]]);
    const double contrast = tensor_distance(a, b) / (cabs(tensor_mean(a)) + cabs(tensor_mean(b)));
    return guide->beside ? fmax(contrast, edge_contrast(guide->beside, mesh, edge, end)) : contrast;
}

static void add_edge(const Guide *guide, const Mesh *mesh, const Edge *edge, int end, Star *star) {
    const bool wall = edge->triangle[1] < 0;
    const double contrast = wall ? 0 : edge_contrast(guide, mesh, edge, end);
    if (!wall && !(contrast > SAME_MEDIUM))
        return;
    Point tangent;
    mesh_edge_point(mesh, edge, end, &tangent);
    Point *sum = wall ? &star->wall : &star->along;
    *sum = (Point){sum->x - side_sign(end) * tangent.x, sum->y - side_sign(end) * tangent.y};
    star->contrast = fmax(star->contrast, contrast);
    star->interfaces += !wall;
    star->walls += wall;
    if (wall) {
        star->wall_direction = tangent;
        star->wall_kinds |= 1 << mesh->border[mesh_edge_side(mesh, edge)];
    }
}

static double strength(const Star *star) {
    const double kink = hypot(star->along.x, star->along.y);
    if (!star->walls)
        return star->contrast * (star->interfaces == 2 ? fmin(kink, 1) : 1);
    /* Walls are harmless if they are straight or meet squarely, and so is an interface that meets
     * one squarely. */
    const bool bent = hypot(star->wall.x, star->wall.y) > NO_KINK,
               mixed = star->wall_kinds & (star->wall_kinds - 1);
    if ((bent || mixed) && star->angle > OBTUSE)
        return star->angle > PI || mixed ? 1 : WEAK_CORNER / 2;
    return star->contrast * (star->interfaces == 1 && !bent
                                 ? fabs(point_dot(star->along, star->wall_direction))
                                 : 1);
}

double *corner_strengths(Pool *pool, const Guide *guide, const Mesh *mesh) {
    Pool *scratch = pool_new(NULL);
    const Topology topology = mesh_topology(scratch, mesh);
    Star *star = NEW(scratch, Star, mesh->nodes);
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++)
        for (int end = 0; end < 2; end++)
            add_edge(guide, mesh, edge, end, &star[edge->node[end]]);
    for (const Triangle *triangle = mesh->triangle; triangle < mesh->triangle + mesh->triangles;
         triangle++)
        for (int k = 0; k < 3; k++) {
            const Point here = mesh->node[triangle->node[k]],
                        a = point_minus(mesh->node[triangle->node[(k + 1) % 3]], here),
                        b = point_minus(mesh->node[triangle->node[(k + 2) % 3]], here);
            if (star[triangle->node[k]].walls)
                star[triangle->node[k]].angle += atan2(fabs(point_cross(a, b)), point_dot(a, b));
        }
    double *strengths = NEW(pool, double, mesh->nodes);
    for (int i = 0; i < mesh->nodes; i++)
        strengths[i] = strength(&star[i]) > NO_KINK ? strength(&star[i]) : 0;
    pool_free(scratch);
    return strengths;
}

/* The smallest ring: in radians of the light, and as a share of the coordinates, of which it leaves
 * five digits. */
static const double LEAST_PHASE = 1e-10, LEAST_SHARE = 1e-11;

static double least_ring(const Guide *guide) {
    double farthest = 0;
    for (int side = 0; side < SIDES; side++)
        farthest = fmax(farthest, fabs(guide->mesh->box.edge[side]));
    return fmax(LEAST_PHASE / guide->wavenumber, LEAST_SHARE * farthest);
}

int rings_possible(const Guide *guide, double size) {
    return (int)fmax(log(least_ring(guide) / size) / log(RING_RATIO), 0);
}

Mesh *corners_ringed(Pool *pool, const Guide *guide, const Mesh *mesh, const int *count,
                     int tip_order) {
    const double least = least_ring(guide);
    Pool *scratch = pool_new(NULL);
    const int nodes = mesh->nodes;
    int *left = COPY(scratch, count, nodes), *before = NEW(scratch, int, nodes), most = 0;
    for (int i = 0; i < nodes; i++)
        most = larger(most, count[i]);
    for (int pass = 0, pending = most; pending && pass < most + 2; pass++) {
        int *padded = NEW(scratch, int, mesh->nodes);
        for (int i = 0; i < nodes; i++)
            padded[i] = before[i] = left[i];
        Mesh *finer = mesh_ringed(scratch, mesh, padded, least);
        left = padded;
        for (Triangle *triangle = finer->triangle; triangle < finer->triangle + finer->triangles;
             triangle++) {
            bool ringed = false;
            for (int k = 0; k < 3; k++)
                ringed |= triangle->node[k] < nodes &&
                          left[triangle->node[k]] < before[triangle->node[k]];
            triangle->order -= ringed && triangle->order > tip_order;
        }
        mesh = finer;
        pending = 0;
        for (int i = 0; i < nodes; i++)
            pending += left[i] > 0;
    }
    Mesh *result = mesh_copy(pool, mesh);
    pool_free(scratch);
    return result;
}
