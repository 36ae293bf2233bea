#include "perturb/footing.h"

/* A triangle is probed this share of the way from its centroid to its corners. */
static const double NEAR_CORNER = 0.999;

Footing footing_new(Pool *pool, const Motion *motion, const Mesh *light) {
    Footing footing = {.motion = motion, .light = light, .triangle = -1};
    const double last = light->round_absorber.radius.x * (1 + ON_ELLIPSE);
    if (last > 0)
        footing.annuli = mesh_annuli(pool, motion->still, NULL);
    while (footing.annuli.count && footing.annuli.annulus[footing.annuli.count - 1].radius > last)
        footing.annuli.count--;
    return footing;
}

/* Whether a triangle is curved, or is a part of one of the section's within the light's box. */
static bool is_nested(const Footing *footing, int triangle) {
    const Mesh *mesh = footing->light;
    const Triangle *own = &mesh->triangle[triangle];
    const Point centre = mesh_centroid(mesh, triangle);
    const int parent = motion_locate(footing->motion, centre).triangle;
    bool nested = box_contains(mesh->box, centre);
    for (int k = 0; k < 3; k++) {
        if (own->arc[k] != STRAIGHT)
            return true;
        const Point probe = point_between(centre, mesh->node[own->node[k]], NEAR_CORNER);
        nested &= motion_locate(footing->motion, probe).triangle == parent;
    }
    return nested;
}

static void stand_on_corners(Footing *footing, int triangle) {
    const Mesh *mesh = footing->light;
    const double *edge = mesh->box.edge;
    footing->source = FROM_CORNERS;
    for (int k = 0; k < 3; k++) {
        const Point corner = footing->anchor[k] = mesh->node[mesh->triangle[triangle].node[k]];
        footing->spot[k] =
            motion_locate(footing->motion, (Point){clamp(corner.x, edge[LEFT], edge[RIGHT]),
                                                   clamp(corner.y, edge[BOTTOM], edge[TOP])});
    }
}

/* Beyond the last circle, both are that one. */
static void stand_on_circles(Footing *footing, double radius) {
    const Annuli annuli = footing->annuli;
    int inner = 0;
    while (inner + 1 < annuli.count && annuli.annulus[inner + 1].radius < radius)
        inner++;
    footing->source = FROM_CIRCLES;
    for (int k = 0; k < 2; k++) {
        footing->anchor[k] =
            point_between(footing->light->round_absorber.centre, footing->point,
                          annuli.annulus[smaller(inner + k, annuli.count - 1)].radius / radius);
        footing->spot[k] = motion_locate(footing->motion, footing->anchor[k]);
    }
}

void footing_move(Footing *footing, const Site *site) {
    const double radius = point_distance(site->point, footing->light->round_absorber.centre);
    footing->point = site->point;
    if (footing->annuli.count && radius > footing->annuli.annulus->radius) {
        stand_on_circles(footing, radius);
        footing->triangle = -1;
        return;
    }
    if (site->triangle != footing->triangle) {
        footing->triangle = site->triangle;
        footing->source = FROM_SITE;
        if (!is_nested(footing, site->triangle))
            stand_on_corners(footing, site->triangle);
    }
    if (footing->source == FROM_SITE)
        footing->spot[0] = motion_locate(footing->motion, site->point);
}

/* Adds a share of another flow's velocity, where that share has this gradient. */
static void add_share(Flow *flow, const Flow *other, double share, Point slope) {
    flow->moves |= other->moves;
    flow->velocity = flow_carry(other, flow->velocity, share);
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++)
            flow->gradient[i][j] +=
                point_coordinate(other->velocity, i) * point_coordinate(slope, j);
}

static Flow flow_from_corners(const Footing *footing, const Motion *motion) {
    const Point *corner = footing->anchor;
    const double whole = point_turn(corner[0], corner[1], corner[2]);
    Flow flow = {0};
    for (int k = 0; k < 3; k++) {
        const Point a = corner[(k + 1) % 3], b = corner[(k + 2) % 3];
        const Flow own = motion_at(motion, footing->spot[k]);
        add_share(&flow, &own, point_turn(footing->point, a, b) / whole,
                  (Point){(a.y - b.y) / whole, (b.x - a.x) / whole});
    }
    return flow;
}

/* Linear along the radius, between the velocities of the two circles at the same angle. */
static Flow flow_from_circles(const Footing *footing, const Motion *motion) {
    const Point centre = footing->light->round_absorber.centre,
                offset = point_minus(footing->point, centre);
    const double radius = hypot(offset.x, offset.y),
                 width = point_distance(footing->anchor[0], footing->anchor[1]),
                 rate = width > 0 ? 1 / width : 0,
                 outer = rate * point_distance(footing->anchor[0], footing->point),
                 tangent[2] = {-offset.y / radius, offset.x / radius};
    Flow flow = {0};
    for (int k = 0; k < 2; k++) {
        const Flow own = motion_at(motion, footing->spot[k]);
        const double share = k ? outer : 1 - outer,
                     round = share * point_distance(footing->anchor[k], centre) / radius;
        add_share(&flow, &own, share,
                  point_between((Point){0, 0}, offset, side_sign(k) * rate / radius));
        for (int i = 0; i < 2; i++)
            for (int j = 0; j < 2; j++)
                flow.gradient[i][j] +=
                    round * (own.gradient[i][0] * tangent[0] + own.gradient[i][1] * tangent[1]) *
                    tangent[j];
    }
    return flow;
}

Flow footing_flow(const Footing *footing, const Motion *motion) {
    if (!motion->any)
        return (Flow){0};
    return footing->source == FROM_SITE      ? motion_at(motion, footing->spot[0])
           : footing->source == FROM_CORNERS ? flow_from_corners(footing, motion)
                                             : flow_from_circles(footing, motion);
}

/* In a round PML the flow varies only with the angle, along a circle of radius r - i (r - start).
 */
Complex footing_shrink(const Footing *footing) {
    if (footing->source != FROM_CIRCLES)
        return 1;
    const Ellipse start = footing->light->round_absorber;
    return 1 / (1 - I * fmax(1 - start.radius.x / point_distance(footing->point, start.centre), 0));
}
