#include "perturb/motion.h"

static const double ON_LINE = 1e-6;

/* Least squares for a node's velocity, from the speeds across the lines that meet there. */
typedef struct {
    double normal[2][2], moment[2], squares;
} Balance;

static void constrain(Balance *balance, Point normal, double speed) {
    for (int i = 0; i < 2; i++) {
        balance->moment[i] += speed * point_coordinate(normal, i);
        for (int j = 0; j < 2; j++)
            balance->normal[i][j] += point_coordinate(normal, i) * point_coordinate(normal, j);
    }
    balance->squares += square(speed);
}

/* `misfit` is the share of the speeds that no velocity gives. */
static Point settle(const Balance *balance, double *misfit) {
    const double(*a)[2] = balance->normal, *b = balance->moment, trace = a[0][0] + a[1][1],
          determinant = a[0][0] * a[1][1] - square(a[0][1]);
    Point velocity = {0, 0};
    if (determinant > 1e-8 * square(trace))
        velocity = (Point){(a[1][1] * b[0] - a[0][1] * b[1]) / determinant,
                           (a[0][0] * b[1] - a[0][1] * b[0]) / determinant};
    else if (trace > 0)
        velocity = (Point){b[0] / trace, b[1] / trace};
    *misfit =
        (balance->squares - velocity.x * b[0] - velocity.y * b[1]) / (balance->squares + 1e-6);
    return velocity;
}

typedef struct {
    const Guide *guide;
    const Section *const *varied; /* NULL for a segment */
    const Segment *segment;
    Motion motion;
    Mesh *moved[2];
    Balance *balance;
} Mover;

static int material_at(const Section *section, Point point) {
    return section->region[section_region_at(section, point)].material;
}

/* Coming from `depth` along the normal, where a material ends. */
static double edge_of(const Section *section, int material, Point origin, Point normal,
                      double depth) {
    double inside = depth, outside = -depth;
    for (int step = 0; step < 48; step++) {
        const double middle = (inside + outside) / 2;
        *(material_at(section, (Point){origin.x + middle * normal.x,
                                       origin.y + middle * normal.y}) == material
              ? &inside
              : &outside) = middle;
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
    const double depth =
        fmin(0.2 * fmin(fabs(height[0]), fabs(height[1])), 1e3 * mover->motion.step);
    for (int k = 0; k < 2; k++) {
        const int material = section->region[mesh->triangle[edge->triangle[k]].region].material;
        const double start = copysign(depth, height[k]),
                     now = edge_of(section, material, point, normal, start);
        const double back = (now - edge_of(mover->varied[0], material, point, normal, start)) /
                            mover->motion.step,
                     forth = (edge_of(mover->varied[1], material, point, normal, start) - now) /
                             mover->motion.step;
        speed[k] = (back + forth) / 2;
        mover->motion.smooth &= fabs(back - forth) < 0.05 * fabs(speed[k]) + 1e-6;
    }
    mover->motion.smooth &= fabs(speed[0] - speed[1]) < 0.05 * fabs(speed[0]) + 1e-6;
    return (speed[0] + speed[1]) / 2;
}

static double speed_at_end(Mover *mover, const Edge *edge, int end, Point normal) {
    const Mesh *mesh = mover->motion.still;
    const Point a = mesh->node[edge->node[end]], b = mesh->node[edge->node[!end]];
    double part[2];
    if (mover->segment)
        return edge->arc == STRAIGHT && segment_covers(mover->segment, a, b, part) && part[0] < 1e-6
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

static void move_nodes(Pool *pool, Mover *mover) {
    const Mesh *mesh = mover->motion.still;
    const Section *section = mover->guide->section;
    const Topology topology = mesh_topology(pool, mesh);
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
        const bool border = edge->triangle[1] < 0;
        if (!border && section->region[mesh->triangle[edge->triangle[0]].region].material ==
                           section->region[mesh->triangle[edge->triangle[1]].region].material)
            continue;
        for (int end = 0; end < 2; end++) {
            Point tangent;
            mesh_edge_point(mesh, edge, end, &tangent);
            const Point normal = {-tangent.y, tangent.x};
            constrain(&mover->balance[edge->node[end]], normal,
                      border && mover->segment ? 0 : speed_at_end(mover, edge, end, normal));
        }
    }
    for (int i = 0; i < mesh->nodes; i++) {
        double misfit = 0;
        const Point velocity = settle(&mover->balance[i], &misfit);
        mover->motion.smooth &= misfit < 1e-3;
        if (hypot(velocity.x, velocity.y) < 1e-9)
            continue;
        mover->motion.any = true;
        for (int k = 0; k < 2; k++)
            mover->moved[k]->node[i] =
                (Point){mesh->node[i].x + side_sign(k) * mover->motion.step * velocity.x,
                        mesh->node[i].y + side_sign(k) * mover->motion.step * velocity.y};
    }
}

static Mover start_moving(Pool *pool, const Guide *guide, double step) {
    const Mesh *still = mesh_cropped(pool, guide->mesh, guide->mesh->box);
    Mesh *back = mesh_copy(pool, still), *forth = mesh_copy(pool, still);
    return (Mover){.guide = guide,
                   .motion = {still, {back, forth}, locator_new(pool, still), step, false, true},
                   .moved = {back, forth},
                   .balance = NEW(pool, Balance, still->nodes)};
}

Motion motion_between(Pool *pool, const Guide *guide, const Section *const varied[2], double step) {
    Mover mover = start_moving(pool, guide, step);
    const Section *section = guide->section;
    mover.varied = varied;
    for (int s = 0; s < section->shapes; s++) {
        const Shape *shape = &section->shape[s];
        mover.motion.smooth &=
            shape_area(shape) > 0 ||
            shape_area(&varied[0]->shape[s]) + shape_area(&varied[1]->shape[s]) == 0;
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
        move_nodes(pool, &mover);
    return mover.motion;
}

bool segment_covers(const Segment *segment, Point a, Point b, double part[2]) {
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

Motion motion_of_segment(Pool *pool, const Guide *guide, const Segment *segment) {
    Mover mover = start_moving(pool, guide, 1e-7);
    mover.segment = segment;
    move_nodes(pool, &mover);
    return mover.motion;
}

Flow motion_at(const Motion *motion, Point point) {
    const double *edge = motion->still->box.edge;
    const Point held = {clamp(point.x, edge[LEFT], edge[RIGHT]),
                        clamp(point.y, edge[BOTTOM], edge[TOP])};
    Flow flow = {0};
    Point reference;
    const int triangle = motion->any ? locator_find(motion->locator, held, &reference) : -1;
    if (triangle < 0)
        return flow;
    Mapped mapped[2];
    for (int k = 0; k < 2; k++) {
        const Chart chart = chart_of(motion->moved[k], &motion->still->triangle[triangle]);
        mapped[k] = chart_map(&chart, reference);
    }
    const Point u = point_between(mapped[0].along[0], mapped[1].along[0], 0.5),
                v = point_between(mapped[0].along[1], mapped[1].along[1], 0.5);
    const Point du = point_minus(mapped[1].along[0], mapped[0].along[0]),
                dv = point_minus(mapped[1].along[1], mapped[0].along[1]);
    const double rate = 0.5 / motion->step, scale = rate / point_cross(u, v);
    flow.velocity =
        point_between((Point){0, 0}, point_minus(mapped[1].point, mapped[0].point), rate);
    for (int i = 0; i < 2; i++) {
        flow.gradient[i][0] =
            held.x == point.x
                ? scale * (point_coordinate(du, i) * v.y - point_coordinate(dv, i) * u.y)
                : 0;
        flow.gradient[i][1] =
            held.y == point.y
                ? scale * (point_coordinate(dv, i) * u.x - point_coordinate(du, i) * v.x)
                : 0;
    }
    return flow;
}
