#include "mesh/morph.h"

#include "mesh/locate.h"

/* A first mesh has few layers of nodes between its outlines, and this many sweeps of Gauss and
 * Seidel's method cross them. A fixed number keeps the result linear. */
enum { RELAXATIONS = 30 };

/* Two cases of a sweep may each be distorted twofold from the mesh that they were moved from. */
static const double MOST_CARRIED_DISTORTION = 5;

uint64_t mesh_connectivity(const Mesh *mesh) {
    const int sizes[] = {mesh->nodes, mesh->ellipses};
    uint64_t print = fingerprint(0, sizes, sizeof sizes);
    for (int t = 0; t < mesh->triangles; t++)
        print = fingerprint(print, &mesh->triangle[t], offsetof(Triangle, order));
    return fingerprint(print, mesh->border, sizeof mesh->border);
}

bool meshes_coincide(const Mesh *a, const Mesh *b) {
    for (int i = 0; i < a->nodes; i++)
        if (a->node[i].x != b->node[i].x || a->node[i].y != b->node[i].y)
            return false;
    for (int i = 0; i < a->ellipses; i++)
        if (point_distance(a->ellipse[i].centre, b->ellipse[i].centre) > 0 ||
            point_distance(a->ellipse[i].radius, b->ellipse[i].radius) > 0)
            return false;
    return true;
}

/* From the singular values of the linear map between the two triangles. */
static double triangle_distortion(const Point *from, const Point *to, const int node[3]) {
    const Point u = point_minus(from[node[1]], from[node[0]]),
                v = point_minus(from[node[2]], from[node[0]]),
                p = point_minus(to[node[1]], to[node[0]]),
                q = point_minus(to[node[2]], to[node[0]]);
    const double area = point_cross(u, v), xx = (p.x * v.y - q.x * u.y) / area,
                 xy = (q.x * u.x - p.x * v.x) / area, yx = (p.y * v.y - q.y * u.y) / area,
                 yy = (q.y * u.x - p.y * v.x) / area,
                 turned = sqrt(square(xx + yy) + square(yx - xy)) / 2,
                 mirrored = sqrt(square(xx - yy) + square(yx + xy)) / 2;
    return turned > mirrored ? fmax(turned + mirrored, 1) / fmin(turned - mirrored, 1) : INFINITY;
}

double mesh_distortion(const Mesh *from, const Mesh *to) {
    double worst = 1;
    for (int t = 0; t < from->triangles; t++)
        if (triangle_polar_ellipse(from, &from->triangle[t]) == STRAIGHT)
            worst = fmax(worst, triangle_distortion(from->node, to->node, from->triangle[t].node));
    return worst;
}

typedef struct {
    int node;
    double weight;
} Neighbour;

/* Floater's mean value weights, which are positive and reproduce a linear motion: each triangle at
 * a node gives its two other corners tan(angle / 2) / distance. */
static Neighbour *weigh_neighbours(Pool *pool, const Mesh *mesh, int *first) {
    Neighbour *neighbour = NEW(pool, Neighbour, 6 * mesh->triangles);
    for (int k = 0; k < 3 * mesh->triangles; k++)
        first[mesh->triangle[k / 3].node[k % 3]] += 2;
    for (int i = 0; i < mesh->nodes; i++)
        first[i + 1] += first[i];
    for (int k = 0; k < 3 * mesh->triangles; k++) {
        const int *node = mesh->triangle[k / 3].node, own = node[k % 3],
                  other[2] = {node[(k + 1) % 3], node[(k + 2) % 3]};
        const Point a = point_minus(mesh->node[other[0]], mesh->node[own]),
                    b = point_minus(mesh->node[other[1]], mesh->node[own]);
        const double length[2] = {sqrt(point_dot(a, a)), sqrt(point_dot(b, b))},
                     tangent = (length[0] * length[1] - point_dot(a, b)) / fabs(point_cross(a, b));
        for (int side = 0; side < 2; side++)
            neighbour[--first[own]] = (Neighbour){other[side], tangent / length[side]};
    }
    return neighbour;
}

void mesh_follow(const Mesh *from, int held, Mesh *to) {
    Pool *pool = pool_new(NULL);
    int *first = NEW(pool, int, from->nodes + 1);
    const Neighbour *neighbour = weigh_neighbours(pool, from, first);
    Point *shift = NEW(pool, Point, from->nodes);
    for (int i = 0; i < held; i++)
        shift[i] = point_minus(to->node[i], from->node[i]);
    for (int sweep = 0; sweep < RELAXATIONS; sweep++)
        for (int i = held; i < from->nodes; i++) {
            Point sum = {0, 0};
            double total = 0;
            for (const Neighbour *own = neighbour + first[i]; own < neighbour + first[i + 1];
                 own++) {
                sum.x += own->weight * shift[own->node].x;
                sum.y += own->weight * shift[own->node].y;
                total += own->weight;
            }
            shift[i] = total > 0 ? (Point){sum.x / total, sum.y / total} : sum;
        }
    for (int i = held; i < from->nodes; i++)
        to->node[i] = (Point){from->node[i].x + shift[i].x, from->node[i].y + shift[i].y};
    pool_free(pool);
}

/* How far each node goes, or the nearest point of the box; false if that is not in `from`. */
static bool find_shifts(Pool *pool, const Mesh *mesh, const Mesh *from, const Mesh *to, Box box,
                        Point *shift) {
    const Locator *locator = locator_new(pool, from);
    for (int i = 0; i < mesh->nodes; i++) {
        Point reference;
        const int t = locator_find(locator,
                                   (Point){clamp(mesh->node[i].x, box.edge[LEFT], box.edge[RIGHT]),
                                           clamp(mesh->node[i].y, box.edge[BOTTOM], box.edge[TOP])},
                                   &reference);
        if (t < 0)
            return false;
        const Chart before = chart_of(from, &from->triangle[t]),
                    after = chart_of(to, &to->triangle[t]);
        shift[i] =
            point_minus(chart_map(&after, reference).point, chart_map(&before, reference).point);
    }
    return true;
}

/* A side stays straight, and takes along all that lies beyond it. Where it cuts through `from` the
 * structure runs straight on, so any such motion will do. */
static void move_side(const Mesh *mesh, const Point *shift, int side, double edge, Mesh *moved) {
    const int axis = side / 2;
    double sum = 0, count = 0;
    for (int i = 0; i < mesh->nodes; i++)
        if (side_sign(side) * (point_coordinate(mesh->node[i], axis) - edge) >= 0) {
            sum += point_coordinate(shift[i], axis);
            count++;
        }
    const double mean = sum / fmax(count, 1);
    for (int i = 0; i < mesh->nodes; i++)
        if (side_sign(side) * (point_coordinate(mesh->node[i], axis) - edge) >= 0)
            *(axis ? &moved->node[i].y : &moved->node[i].x) =
                point_coordinate(mesh->node[i], axis) + mean;
    moved->box.edge[side] += mean;
    moved->absorber.edge[side] += mean;
    moved->columns.edge[side] += mean;
}

Mesh *mesh_carried(Pool *pool, const Mesh *mesh, const Mesh *from, const Mesh *to) {
    Mesh *moved = mesh_copy(pool, mesh);
    if (meshes_coincide(from, to))
        return moved;
    if (mesh->round_absorber.radius.x > 0 || mesh->ellipses != from->ellipses)
        return NULL;
    Pool *scratch = pool_new(NULL);
    const Box box = box_intersection(mesh->box, from->box);
    Point *shift = NEW(scratch, Point, mesh->nodes);
    const bool found = find_shifts(scratch, mesh, from, to, box, shift);
    for (int i = 0; i < mesh->nodes; i++)
        moved->node[i] = (Point){mesh->node[i].x + shift[i].x, mesh->node[i].y + shift[i].y};
    for (int side = 0; side < SIDES; side++)
        move_side(mesh, shift, side, box.edge[side], moved);
    moved->ellipse = COPY(pool, to->ellipse, to->ellipses);
    pool_free(scratch);
    return found && mesh_distortion(mesh, moved) < MOST_CARRIED_DISTORTION &&
                   mesh_check(moved, &(Status){0})
               ? moved
               : NULL;
}
