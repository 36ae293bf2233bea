#include "perturb/flow_probe.h"

/* A triangle is probed this share of the way from its centroid to its corners. */
static const double NEAR_CORNER = 0.999;

FlowProbe flow_probe_new(Pool *pool, const Motion *motion, const Mesh *light) {
    FlowProbe probe = {.motion = motion, .light = light, .triangle = -1};
    const double last = light->round_absorber.radius.x * (1 + ON_ELLIPSE);
    if (last > 0)
        probe.annuli = mesh_annuli(pool, motion->still, NULL);
    while (probe.annuli.count && probe.annuli.annulus[probe.annuli.count - 1].radius > last)
        probe.annuli.count--;
    return probe;
}

/* Whether a triangle is curved, or is a part of one of the section's within the light's box. */
static bool is_nested(const FlowProbe *probe, int triangle) {
    const Mesh *mesh = probe->light;
    const Triangle *own = &mesh->triangle[triangle];
    const Point centre = mesh_centroid(mesh, triangle);
    const int parent = motion_locate(probe->motion, centre).triangle;
    bool nested = box_contains(mesh->box, centre);
    for (int k = 0; k < 3; k++) {
        if (own->arc[k] != STRAIGHT)
            return true;
        const Point inside = point_between(centre, mesh->node[own->node[k]], NEAR_CORNER);
        nested &= motion_locate(probe->motion, inside).triangle == parent;
    }
    return nested;
}

static void anchor_at_corners(FlowProbe *probe, int triangle) {
    const Mesh *mesh = probe->light;
    const double *edge = mesh->box.edge;
    probe->source = FROM_CORNERS;
    for (int k = 0; k < 3; k++) {
        const Point corner = probe->anchor[k] = mesh->node[mesh->triangle[triangle].node[k]];
        probe->spot[k] =
            motion_locate(probe->motion, (Point){clamp(corner.x, edge[LEFT], edge[RIGHT]),
                                                 clamp(corner.y, edge[BOTTOM], edge[TOP])});
    }
}

/* Beyond the last circle, both are that one. */
static void anchor_at_circles(FlowProbe *probe, double radius) {
    const Annuli annuli = probe->annuli;
    int inner = 0;
    while (inner + 1 < annuli.count && annuli.annulus[inner + 1].radius < radius)
        inner++;
    probe->source = FROM_CIRCLES;
    for (int k = 0; k < 2; k++) {
        probe->anchor[k] =
            point_between(probe->light->round_absorber.centre, probe->point,
                          annuli.annulus[smaller(inner + k, annuli.count - 1)].radius / radius);
        probe->spot[k] = motion_locate(probe->motion, probe->anchor[k]);
    }
}

void flow_probe_move(FlowProbe *probe, const Site *site) {
    const double radius = point_distance(site->point, probe->light->round_absorber.centre);
    probe->point = site->point;
    if (probe->annuli.count && radius > probe->annuli.annulus->radius) {
        anchor_at_circles(probe, radius);
        probe->triangle = -1;
        return;
    }
    if (site->triangle != probe->triangle) {
        probe->triangle = site->triangle;
        probe->source = FROM_SITE;
        if (!is_nested(probe, site->triangle))
            anchor_at_corners(probe, site->triangle);
    }
    if (probe->source == FROM_SITE)
        probe->spot[0] = motion_locate(probe->motion, site->point);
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

static Flow flow_from_corners(const FlowProbe *probe, const Motion *motion) {
    const Point *corner = probe->anchor;
    const double whole = point_turn(corner[0], corner[1], corner[2]);
    Flow flow = {0};
    for (int k = 0; k < 3; k++) {
        const Point a = corner[(k + 1) % 3], b = corner[(k + 2) % 3];
        const Flow own = motion_at(motion, probe->spot[k]);
        add_share(&flow, &own, point_turn(probe->point, a, b) / whole,
                  (Point){(a.y - b.y) / whole, (b.x - a.x) / whole});
    }
    return flow;
}

/* Linear along the radius, between the velocities of the two circles at the same angle. */
static Flow flow_from_circles(const FlowProbe *probe, const Motion *motion) {
    const Point centre = probe->light->round_absorber.centre,
                offset = point_minus(probe->point, centre);
    const double radius = hypot(offset.x, offset.y),
                 width = point_distance(probe->anchor[0], probe->anchor[1]),
                 rate = width > 0 ? 1 / width : 0,
                 outer = rate * point_distance(probe->anchor[0], probe->point),
                 tangent[2] = {-offset.y / radius, offset.x / radius};
    Flow flow = {0};
    for (int k = 0; k < 2; k++) {
        const Flow own = motion_at(motion, probe->spot[k]);
        const double share = k ? outer : 1 - outer,
                     round = share * point_distance(probe->anchor[k], centre) / radius;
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

Flow flow_probe_read(const FlowProbe *probe, const Motion *motion) {
    if (!motion->any)
        return (Flow){0};
    return probe->source == FROM_SITE      ? motion_at(motion, probe->spot[0])
           : probe->source == FROM_CORNERS ? flow_from_corners(probe, motion)
                                           : flow_from_circles(probe, motion);
}

/* In a round PML the flow varies only with the angle, along a circle of radius r - i (r - start).
 */
Complex flow_probe_shrink(const FlowProbe *probe) {
    if (probe->source != FROM_CIRCLES)
        return 1;
    const Ellipse start = probe->light->round_absorber;
    return 1 / (1 - I * fmax(1 - start.radius.x / point_distance(probe->point, start.centre), 0));
}
