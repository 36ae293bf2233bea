#include "mesh/mirror.h"

/* As a share of the box: how far rounding may put a node from a plane, or from its image. */
static const double ROUNDING = 1e-13;

Box box_folded(Box box, unsigned mirrors, Point centre) {
    for (int axis = 0; axis < 2; axis++)
        if (mirrors & 1U << axis)
            box.edge[axis ? BOTTOM : LEFT] = point_coordinate(centre, axis);
    return box;
}

static double slack_of(Box box) {
    return ROUNDING * (box_size(box) + fabs(box.edge[RIGHT]) + fabs(box.edge[TOP]));
}

Mesh *mesh_folded(Pool *pool, const Mesh *mesh, unsigned mirrors, Point centre) {
    const Box half = box_folded(box_everything(), mirrors, centre);
    const double slack = slack_of(mesh->box);
    for (int t = 0; t < mesh->triangles; t++)
        for (int k = 0; k < 3 && box_contains(half, mesh_centroid(mesh, t)); k++)
            if (!box_contains(box_grown(half, slack), mesh->node[mesh->triangle[t].node[k]]))
                return NULL;
    Mesh *part = mesh_cropped(pool, mesh, half);
    const Topology topology = mesh_topology(pool, part);
    const Box inside = box_grown(mesh_bounds(part), -slack);
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++)
        if (edge->triangle[1] < 0 && edge->arc == STRAIGHT &&
            box_contains(inside,
                         point_between(part->node[edge->node[0]], part->node[edge->node[1]], 0.5)))
            return NULL;
    part->box = box_folded(mesh->box, mirrors, centre);
    const Point nowhere = {-INFINITY, -INFINITY};
    part->absorber = box_folded(mesh->absorber, mirrors, nowhere);
    part->columns = box_folded(mesh->columns, mirrors, nowhere);
    return part;
}

int ellipse_image(const Mesh *mesh, int ellipse, int axis, Point centre) {
    const Ellipse own = mesh->ellipse[ellipse];
    const Point middle = point_mirrored(own.centre, axis, centre);
    for (int i = 0; i < mesh->ellipses; i++)
        if (point_distance(mesh->ellipse[i].centre, middle) +
                point_distance(mesh->ellipse[i].radius, own.radius) <=
            slack_of(mesh->box))
            return i;
    return -1;
}

/* The image of each ellipse, which is added if it is missing. */
static int *mirror_ellipses(Pool *pool, Mesh *mesh, int axis, Point centre) {
    const int count = mesh->ellipses;
    int *image = NEW(pool, int, count);
    for (int i = 0; i < count; i++) {
        image[i] = ellipse_image(mesh, i, axis, centre);
        if (image[i] >= 0)
            continue;
        const Ellipse own = mesh->ellipse[i];
        image[i] = mesh->ellipses;
        APPEND(mesh->pool, mesh->ellipse, mesh->ellipses,
               (Ellipse){point_mirrored(own.centre, axis, centre), own.radius});
    }
    return image;
}

/* Each node is followed by its image, which keeps the order of any triangle's corners. */
static Mesh *doubled(Pool *pool, const Mesh *half, int axis) {
    const int low = axis ? BOTTOM : LEFT, high = low + 1;
    const double plane = half->box.edge[low], slack = slack_of(half->box);
    Mesh *mesh = mesh_new(pool, half);
    int *own = NEW(pool, int, half->nodes), *image = NEW(pool, int, half->nodes);
    mesh->nodes = 0;
    for (int i = 0; i < half->nodes; i++) {
        own[i] = image[i] = mesh_add_node(mesh, half->node[i]);
        if (point_coordinate(half->node[i], axis) > plane + slack)
            image[i] =
                mesh_add_node(mesh, point_mirrored(half->node[i], axis, (Point){plane, plane}));
    }
    const int *arc = mirror_ellipses(pool, mesh, axis, (Point){plane, plane});
    for (int t = 0; t < 2 * half->triangles; t++) {
        Triangle triangle = half->triangle[t % half->triangles];
        for (int k = 0; k < 3; k++) {
            triangle.node[k] = (t < half->triangles ? own : image)[triangle.node[k]];
            if (t >= half->triangles && triangle.arc[k] != STRAIGHT)
                triangle.arc[k] = arc[triangle.arc[k]];
        }
        mesh_add_triangle(mesh, triangle);
    }
    mesh->box.edge[low] = 2 * plane - half->box.edge[high];
    mesh->absorber.edge[low] = 2 * plane - half->absorber.edge[high];
    mesh->columns.edge[low] = 2 * plane - half->columns.edge[high];
    mesh->border[low] = half->border[high];
    return mesh;
}

Mesh *mesh_unfolded(Pool *pool, const Mesh *part, unsigned mirrors) {
    Mesh *mesh = mirrors & 1U ? doubled(pool, part, 0) : mesh_copy(pool, part);
    return mirrors & 2U ? doubled(pool, mesh, 1) : mesh;
}

/* Whether the second half of the first `count` triangles is the image of the first half. */
static bool is_doubled(const Mesh *mesh, int count, int axis) {
    const double slack = slack_of(mesh->box);
    if (count % 2 || mesh->border[axis ? BOTTOM : LEFT] != mesh->border[axis ? TOP : RIGHT])
        return false;
    for (int t = 0; t < count / 2; t++) {
        const Triangle *own = &mesh->triangle[t], *image = own + count / 2;
        for (int k = 0; k < 3; k++)
            if (own->region != image->region || own->order != image->order ||
                image->arc[k] != (own->arc[k] == STRAIGHT ? STRAIGHT
                                                          : ellipse_image(mesh, own->arc[k], axis,
                                                                          box_centre(mesh->box))) ||
                point_distance(
                    point_mirrored(mesh->node[own->node[k]], axis, box_centre(mesh->box)),
                    mesh->node[image->node[k]]) >
                    slack + ROUNDING * point_distance(mesh->node[own->node[k]], (Point){0, 0}))
                return false;
    }
    return true;
}

unsigned mesh_mirrors(const Mesh *mesh) {
    const bool across_y = is_doubled(mesh, mesh->triangles, 1);
    return (across_y ? 2U : 0U) | is_doubled(mesh, mesh->triangles / (1 + across_y), 0);
}
