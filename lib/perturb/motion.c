#include "perturb/motion.h"

static const double ON_LINE = 1e-6;

/* Least squares for a node's velocity, from the speeds across the lines that meet there. */
typedef struct {
    double normal[2][2], moment[2];
} Balance;

static void constrain(Balance *balance, Point normal, double speed) {
    for (int i = 0; i < 2; i++) {
        balance->moment[i] += speed * point_coordinate(normal, i);
        for (int j = 0; j < 2; j++)
            balance->normal[i][j] += point_coordinate(normal, i) * point_coordinate(normal, j);
    }
}

static Point settle(const Balance *balance) {
    const double(*a)[2] = balance->normal, *b = balance->moment, trace = a[0][0] + a[1][1],
          determinant = a[0][0] * a[1][1] - square(a[0][1]);
    Point velocity = {0, 0};
    if (determinant > 1e-8 * trace)
        velocity = (Point){(a[1][1] * b[0] - a[0][1] * b[1]) / determinant,
                           (a[0][0] * b[1] - a[0][1] * b[0]) / determinant};
    else if (trace > 0)
        velocity = (Point){b[0] / trace, b[1] / trace};
    return velocity;
}

/* The speeds that the ends of an edge should have along their normals. */
typedef struct {
    const Edge *edge;
    Point normal[2];
    double speed[2];
} EdgeSpeeds;

typedef struct {
    const Guide *guide;
    const Section *const *varied; /* NULL for a segment */
    const WallSegment *segment;
    bool by_region; /* two regions of one material have an interface */
    Motion motion;
    Mesh *moved[2];
    Balance *balance; /* for each node */
    int edges;
    EdgeSpeeds *edge;
    double fastest; /* a bound on the speed across any interface */
} Mover;

static int medium_of(const Mover *mover, int region) {
    return mover->by_region ? region : mover->guide->section->region[region].material;
}

/* Coming from `depth` along the normal, where a medium ends. */
static double edge_of(const Mover *mover, const Section *section, int medium, Point origin,
                      Point normal, double depth) {
    double inside = depth, outside = -depth;
    for (int step = 0; step < 36; step++) {
        const double middle = (inside + outside) / 2;
        const Point point = {origin.x + middle * normal.x, origin.y + middle * normal.y};
        *(medium_of(mover, section_region_at(section, point)) == medium ? &inside : &outside) =
            middle;
    }
    return inside;
}

/* Watches the painted shapes, so it needs to know nothing of which of them made the interface. */
static double speed_across(Mover *mover, const Edge *edge, Point point, Point normal) {
    const Mesh *mesh = mover->motion.still;
    const Section *section = mover->guide->section;
    double height[2], speed[2];
    for (int k = 0; k < 2; k++)
        height[k] = point_dot(point_minus(mesh->node[mesh_opposite(mesh, edge, k)], point), normal);
    const double depth = fmin(0.2 * fmin(fabs(height[0]), fabs(height[1])),
                              2 * mover->fastest * mover->motion.step + ON_LINE),
                 noise = 1e-5 * mover->fastest;
    for (int k = 0; k < 2; k++) {
        const int medium = medium_of(mover, mesh->triangle[edge->triangle[k]].region);
        const double start = copysign(depth, height[k]),
                     now = edge_of(mover, section, medium, point, normal, start);
        const double back = (now - edge_of(mover, mover->varied[0], medium, point, normal, start)) /
                            mover->motion.step,
                     forth =
                         (edge_of(mover, mover->varied[1], medium, point, normal, start) - now) /
                         mover->motion.step;
        speed[k] = (back + forth) / 2;
        mover->motion.kinked |= fabs(back - forth) > 0.05 * fabs(speed[k]) + noise;
    }
    mover->motion.opens |= fabs(speed[0] - speed[1]) > 0.05 * fabs(speed[0]) + noise;
    return (speed[0] + speed[1]) / 2;
}

static double speed_at_end(Mover *mover, const Edge *edge, int end, Point normal) {
    const Mesh *mesh = mover->motion.still;
    const Point a = mesh->node[edge->node[end]], b = mesh->node[edge->node[!end]];
    double part[2];
    if (!mover->varied)
        return mover->segment && edge->arc == STRAIGHT &&
                       segment_covers(mover->segment, a, b, part) && part[0] < 1e-6
                   ? point_dot(normal, mover->segment->normal)
                   : 0;
    if (edge->triangle[1] < 0) {
        const Side side = mesh_edge_side(mesh, edge);
        const double shift =
            mover->varied[1]->window.edge[side] - mover->varied[0]->window.edge[side];
        return mesh->border[side] == BORDER_OPEN
                   ? 0
                   : point_coordinate(normal, (int)side / 2) * shift / (2 * mover->motion.step);
    }
    if (edge->arc != STRAIGHT) {
        const double angle = ellipse_angle(mesh->ellipse[edge->arc], a);
        return point_dot(point_minus(ellipse_point(mover->moved[1]->ellipse[edge->arc], angle),
                                     ellipse_point(mover->moved[0]->ellipse[edge->arc], angle)),
                         normal) /
               (2 * mover->motion.step);
    }
    return 1.5 * speed_across(mover, edge, point_between(a, b, 0.25), normal) -
           0.5 * speed_across(mover, edge, point_between(a, b, 0.75), normal);
}

static void follow_interfaces(Pool *pool, Mover *mover) {
    const Mesh *mesh = mover->motion.still;
    const Topology topology = mesh_topology(pool, mesh);
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
        const bool border = edge->triangle[1] < 0;
        if (!border && medium_of(mover, mesh->triangle[edge->triangle[0]].region) ==
                           medium_of(mover, mesh->triangle[edge->triangle[1]].region))
            continue;
        EdgeSpeeds wanted = {.edge = edge};
        for (int end = 0; end < 2; end++) {
            Point tangent;
            mesh_edge_point(mesh, edge, end, &tangent);
            wanted.normal[end] = (Point){-tangent.y, tangent.x};
            wanted.speed[end] =
                border && mover->segment ? 0 : speed_at_end(mover, edge, end, wanted.normal[end]);
            /* A wall must be followed, since nothing can slip along it. */
            const double weight = border ? 1e3 : 1;
            constrain(&mover->balance[edge->node[end]],
                      point_between((Point){0, 0}, wanted.normal[end], weight),
                      weight * wanted.speed[end]);
        }
        if (!border)
            APPEND(pool, mover->edge, mover->edges, wanted);
    }
}

static void follow_boxes(Pool *pool, Mover *mover, const Effect *effect) {
    const Mesh *mesh = mover->motion.still;
    const Boxes boxes = effect->traced(pool, mover->guide->section),
                back = effect->traced(pool, mover->varied[0]),
                forth = effect->traced(pool, mover->varied[1]);
    for (int e = 0; e < boxes.count; e++) {
        const Box box = boxes.item[e];
        for (int k = 0; k < SIDES * mesh->nodes; k++) {
            const Point point = mesh->node[k / SIDES];
            const int side = k % SIDES, axis = side / 2;
            if (fabs(point_coordinate(point, axis) - box.edge[side]) < ON_LINE &&
                box_contains(box_grown(box, ON_LINE), point))
                constrain(&mover->balance[k / SIDES], (Point){!axis, axis},
                          (forth.item[e].edge[side] - back.item[e].edge[side]) /
                              (2 * mover->motion.step));
        }
    }
}

/* `flow` is the speed that the mesh gives to the ends a and b. For a segment the wanted speeds only
 * guide the mesh: the true speed is 1 on it, and 0 beside it. */
static void add_slips(Pool *pool, Mover *mover, Point a, Point b, const double wished[2],
                      const double flow[2], Point normal) {
    Motion *motion = &mover->motion;
    const double length = point_distance(a, b);
    Slip slip = {.segment = {a, {(b.x - a.x) / length, (b.y - a.y) / length}, normal, {0, length}}};
    double part[2];
    const bool covered = mover->segment && segment_covers(mover->segment, a, b, part),
               whole = covered && part[1] - part[0] > 1 - 1e-6;
    const double own = covered ? point_dot(normal, mover->segment->normal) : 0;
    for (int end = 0; end < 2; end++)
        slip.speed[end] = (!mover->segment ? wished[end] : whole ? own : 0) - flow[end];
    if (fabs(slip.speed[0]) + fabs(slip.speed[1]) > 1e-5 * mover->fastest)
        APPEND(pool, motion->slip, motion->slips, slip);
    if (covered && !whole) {
        for (int end = 0; end < 2; end++) {
            slip.segment.span[end] = part[end] * length;
            slip.speed[end] = own;
        }
        APPEND(pool, motion->slip, motion->slips, slip);
    }
}

/* An interface that reaches an open side runs on outwards, where a segment may yet end. */
static void settle_edge(Pool *pool, Mover *mover, const EdgeSpeeds *wanted) {
    const Mesh *mesh = mover->motion.still;
    const Point ends[2] = {mesh->node[wanted->edge->node[0]], mesh->node[wanted->edge->node[1]]};
    double flow[2];
    for (int end = 0; end < 2; end++) {
        const Point velocity = settle(&mover->balance[wanted->edge->node[end]]);
        flow[end] = point_dot(velocity, wanted->normal[end]);
        for (int side = 0; side < SIDES && mover->segment; side++) {
            const int axis = side / 2;
            if (mesh->border[side] != BORDER_OPEN ||
                point_coordinate(ends[end], axis) != mesh->box.edge[side])
                continue;
            const Point far = {ends[end].x + !axis * side_sign(side) * 1e3,
                               ends[end].y + axis * side_sign(side) * 1e3};
            const double across = point_coordinate(velocity, !axis);
            add_slips(pool, mover, ends[end], far, wanted->speed, (const double[]){across, across},
                      (Point){axis, !axis});
        }
    }
    if (wanted->edge->arc == STRAIGHT)
        add_slips(pool, mover, ends[0], ends[1], wanted->speed, flow, wanted->normal[0]);
    else
        mover->motion.kinked |=
            fabs(flow[0] - wanted->speed[0]) + fabs(flow[1] - wanted->speed[1]) >
            1e-3 * mover->fastest;
}

static Motion finish_moving(Pool *pool, Mover *mover) {
    Motion *motion = &mover->motion;
    const Mesh *mesh = motion->still;
    bool *moves = NEW(pool, bool, mesh->nodes);
    for (int i = 0; i < mesh->nodes; i++) {
        const Flow flow = {.velocity = settle(&mover->balance[i])};
        moves[i] = hypot(flow.velocity.x, flow.velocity.y) > 1e-8 * mover->fastest;
        for (int k = 0; k < 2 && moves[i]; k++)
            mover->moved[k]->node[i] =
                flow_carry(&flow, mesh->node[i], side_sign(k) * motion->step);
    }
    for (int w = 0; w < mover->edges; w++)
        settle_edge(pool, mover, &mover->edge[w]);
    for (int t = 0; t < mesh->triangles; t++) {
        const int *node = mesh->triangle[t].node;
        if (!moves[node[0]] && !moves[node[1]] && !moves[node[2]])
            continue;
        Chart *charts = NEW(pool, Chart, 2);
        for (int k = 0; k < 2; k++)
            charts[k] = chart_of(mover->moved[k], &mesh->triangle[t]);
        motion->charts[t] = charts;
        motion->any = true;
    }
    return *motion;
}

static Mover start_moving(Pool *pool, const Guide *guide, double step, double fastest) {
    const Mesh *still = mesh_cropped(pool, guide->mesh, guide->mesh->box);
    Mesh *back = mesh_copy(pool, still), *forth = mesh_copy(pool, still);
    return (Mover){.guide = guide,
                   .motion = {.still = still,
                              .moved = {back, forth},
                              .locator = locator_new(pool, still),
                              .charts = NEW(pool, const Chart *, still->triangles),
                              .step = step},
                   .moved = {back, forth},
                   .balance = NEW(pool, Balance, still->nodes),
                   .fastest = fastest};
}

static double finite_gap(double first, double second) {
    return is_far(first) || is_far(second) ? 0 : fabs(first - second);
}

static double boxes_displacement(Box first, Box second) {
    double furthest = 0;
    for (int side = 0; side < SIDES; side++)
        furthest = fmax(furthest, finite_gap(first.edge[side], second.edge[side]));
    return furthest;
}

double sections_displacement(const Section *first, const Section *second) {
    double furthest = boxes_displacement(first->window, second->window);
    Pool *pool = pool_new(NULL);
    for (int slot = 0; slot < FIELD_TOOLS; slot++) {
        const Effect *effect = effect_of_tool(slot, first);
        const Boxes a = effect->traced(pool, first), b = effect->traced(pool, second);
        for (int e = 0; e < smaller(a.count, b.count); e++)
            furthest = fmax(furthest, boxes_displacement(a.item[e], b.item[e]));
    }
    pool_free(pool);
    for (int s = 0; s < first->shapes; s++) {
        const Shape *a = &first->shape[s], *b = &second->shape[s];
        if (!a->corners)
            furthest = fmax(furthest, point_distance(a->ellipse.centre, b->ellipse.centre) +
                                          point_distance(a->ellipse.radius, b->ellipse.radius));
        for (int k = 0; k < smaller(a->corners, b->corners); k++)
            furthest = fmax(furthest, hypot(finite_gap(a->corner[k].x, b->corner[k].x),
                                            finite_gap(a->corner[k].y, b->corner[k].y)));
    }
    return furthest;
}

Motion motion_between(Pool *pool, const Guide *guide, const Section *const varied[2], double step,
                      const Effect *effect) {
    Mover mover = start_moving(pool, guide, step,
                               fmax(sections_displacement(guide->section, varied[0]),
                                    sections_displacement(guide->section, varied[1])) /
                                   step);
    if (mover.fastest == 0)
        return mover.motion;
    const Section *section = guide->section;
    mover.varied = varied;
    mover.by_region = effect && effect->by_region;
    for (int s = 0; s < section->shapes; s++) {
        const Shape *shape = &section->shape[s];
        mover.motion.opens |=
            shape_area(shape) == 0 &&
            shape_area(&varied[0]->shape[s]) + shape_area(&varied[1]->shape[s]) > 0;
        for (int i = 0; i < guide->mesh->ellipses && !shape->corners; i++)
            for (int k = 0;
                 k < 2 &&
                 point_distance(shape->ellipse.centre, guide->mesh->ellipse[i].centre) +
                         point_distance(shape->ellipse.radius, guide->mesh->ellipse[i].radius) <
                     ON_LINE;
                 k++)
                mover.moved[k]->ellipse[i] = varied[k]->shape[s].ellipse;
    }
    if (!section->mesh)
        follow_interfaces(pool, &mover);
    if (effect)
        follow_boxes(pool, &mover, effect);
    return finish_moving(pool, &mover);
}

bool segment_covers(const WallSegment *segment, Point a, Point b, double part[2]) {
    const Point start = point_minus(a, segment->from), end = point_minus(b, segment->from);
    if (fabs(point_dot(start, segment->normal)) > ON_LINE ||
        fabs(point_dot(end, segment->normal)) > ON_LINE)
        return false;
    const double first = point_dot(start, segment->along),
                 run = point_dot(end, segment->along) - first;
    for (int k = 0; k < 2; k++)
        part[k] = clamp((segment->span[run > 0 ? k : !k] - first) / run, 0, 1);
    return part[1] - part[0] > 1e-6;
}

Motion motion_of_segment(Pool *pool, const Guide *guide, const WallSegment *segment) {
    Mover mover = start_moving(pool, guide, 1e-7, 1);
    mover.segment = segment;
    follow_interfaces(pool, &mover);
    return finish_moving(pool, &mover);
}

Spot motion_locate(const Motion *motion, Point point) {
    const double *edge = motion->still->box.edge;
    const Point held = {clamp(point.x, edge[LEFT], edge[RIGHT]),
                        clamp(point.y, edge[BOTTOM], edge[TOP])};
    Spot spot = {.beyond = {held.x != point.x, held.y != point.y}};
    spot.triangle = locator_find(motion->locator, held, &spot.reference);
    return spot;
}

Flow motion_at(const Motion *motion, Spot spot) {
    const Chart *charts = spot.triangle < 0 ? NULL : motion->charts[spot.triangle];
    if (!charts)
        return (Flow){0};
    const Mapped back = chart_map(&charts[0], spot.reference),
                 forth = chart_map(&charts[1], spot.reference);
    const Point u = point_between(back.along[0], forth.along[0], 0.5),
                v = point_between(back.along[1], forth.along[1], 0.5),
                du = point_minus(forth.along[0], back.along[0]),
                dv = point_minus(forth.along[1], back.along[1]);
    const double rate = 0.5 / motion->step, scale = rate / point_cross(u, v);
    Flow flow = {.moves = true,
                 .velocity =
                     point_between((Point){0, 0}, point_minus(forth.point, back.point), rate)};
    for (int i = 0; i < 2; i++) {
        const double along_u = scale * point_coordinate(du, i),
                     along_v = scale * point_coordinate(dv, i);
        flow.gradient[i][0] = spot.beyond[0] ? 0 : along_u * v.y - along_v * u.y;
        flow.gradient[i][1] = spot.beyond[1] ? 0 : along_v * u.x - along_u * v.x;
    }
    return flow;
}
