/* A layout does not say where its guides go on. A stub is a side with two convex corners and two
 * flanks that run back from it: the end of a guide. One that stands alone at the outermost edge of
 * its layer leaves sideways; the teeth of a grating do not stand alone. */
#include "layout/exits.h"

#include "layout/corners.h"

#include <stdlib.h>

/* A vertex lies on an edge if it is within this many steps of the grid. */
static const double ON_EDGE = 1.5;

/* In degrees from the axis. A wall that meets an end more steeply belongs to no straight lead; a
 * guide that meets it more askew reflects and radiates where the lead begins; and the flanks of a
 * stub, and a stub that leaves sideways, stray no further. */
static const double STEEPEST_WALL = 35, SKEW = 2, FLANK_ANGLE = 30, SIDEWAYS_ANGLE = 10;

/* In micrometres. A stub is no narrower and no shorter than these; it leaves if it is as long as
 * LEAVING; teeth are nearer to each other than TOOTH_GAP; and a guide that stops within NEAR_END of
 * an end was probably meant to reach it. */
static const double STUB_WIDTH = 0.2, STUB_LENGTH = 0.75, LEAVING = 1.5, TOOTH_GAP = 1,
                    NEAR_END = 2;

/* A stub's length in widths: the least, and that beyond which it is surely a guide. */
static const double STUB_ASPECT = 1.5, GUIDE_ASPECT = 3;

typedef struct {
    Box face;
    Point outward;
    double width, length;
    Box ring; /* the bounds of its polygon */
} Stub;

/* A part of one of a layer's outermost edges, through which it leaves. */
typedef struct {
    Side side;
    double edge, range[2];
    int layer; /* or -1 for every layer that reaches it */
} Exit;

typedef struct {
    Pool *pool;
    const double *ends;
    Exit *exit;
    int exits, layers;
    double widest; /* of what crosses an end */
    Status *status;
} Survey;

static double degrees_from_x(Point way) {
    return atan2(way.y, fabs(way.x)) * 180 / PI;
}

static bool turns_away(const ExitLayer *layer, Point at, Status *status) {
    return FAIL(status,
                "layer %s turns away from the layout's x axis, or ends askew, at (%g, %g); light "
                "must enter and leave along x. Write a bend as a cross-section with 'bend "
                "radius=R' and a length; or turn the layout with turn=DEG, or cut it where its "
                "guides are straight with z=A:B",
                layer->name, at.x, at.y);
}

static bool check_end(Survey *survey, const ExitLayer *layer, Ring ring, double end) {
    Status *status = survey->status;
    const double near = ON_EDGE * layer->drawing.grid;
    for (int i = 0; i < ring.count; i++) {
        if (fabs(ring.point[i].x - end) > near || fabs(ring_point(ring, i - 1).x - end) <= near)
            continue;
        int last = i;
        while (fabs(ring_point(ring, last + 1).x - end) <= near)
            last++;
        const Point a = ring.point[i], b = ring_point(ring, last);
        const double angle[] = {degrees_from_x(point_minus(ring_point(ring, i - 1), a)),
                                degrees_from_x(point_minus(ring_point(ring, last + 1), b))};
        if (fmax(fabs(angle[0]), fabs(angle[1])) > STEEPEST_WALL)
            return turns_away(layer, a, status);
        survey->widest = fmax(survey->widest, fabs(b.y - a.y));
        if (angle[0] * angle[1] > 0 && fmin(fabs(angle[0]), fabs(angle[1])) > SKEW)
            status_warn(status,
                        "layer %s meets the end at (%g, %g) at %.0f degrees, but its port runs on "
                        "along x, so the results include a kink there",
                        layer->name, end, (a.y + b.y) / 2, fabs(angle[0] + angle[1]) / 2);
    }
    return true;
}

/* How far the ring runs back from a vertex, against the outward direction. */
static double flank_length(Ring ring, int vertex, int way, Point outward) {
    double length = 0;
    for (int k = 0; k < ring.count - 1; k++) {
        const Point a = ring_point(ring, vertex + way * k),
                    b = ring_point(ring, vertex + way * (k + 1));
        const double back = point_dot(point_minus(a, b), outward);
        if (back < cos(FLANK_ANGLE * PI / 180) * point_distance(a, b))
            break;
        length += back;
    }
    return length;
}

static Stub *find_stubs(Pool *pool, Rings rings, int *count) {
    Stub *stub = NULL;
    *count = 0;
    for (Ring *ring = rings.item; ring < rings.item + rings.count; ring++) {
        const Box bounds = rings_bounds((Rings){ring, 1});
        for (int i = 0; i < ring->count; i++) {
            const Point a = ring->point[i], b = ring_point(*ring, i + 1);
            const double width = point_distance(a, b);
            if (width < STUB_WIDTH - LAYOUT_ROUNDING)
                continue;
            const Point outward = {(b.y - a.y) / width, (a.x - b.x) / width};
            const double length =
                fmin(flank_length(*ring, i, -1, outward), flank_length(*ring, i + 1, 1, outward));
            if (length >= fmax(STUB_LENGTH, STUB_ASPECT * width))
                APPEND(pool, stub, *count,
                       (Stub){box_including(box_including(box_empty(), a), b), outward, width,
                              length, bounds});
        }
    }
    return stub;
}

/* Those that point down, then those that point up, each along x. */
static int by_side(const void *a, const void *b) {
    const Stub *first = a, *second = b;
    const double gap = first->face.edge[LEFT] - second->face.edge[LEFT];
    const int side = (first->outward.y > 0) - (second->outward.y > 0);
    return side ? side : (gap > 0) - (gap < 0);
}

static bool is_tooth(const Stub *stub, int count, int index) {
    for (int k = larger(index - 1, 0); k <= smaller(index + 1, count - 1); k++)
        if (k != index && point_dot(stub[k].outward, stub[index].outward) > 0 &&
            box_has_area(box_intersection(box_grown(stub[k].face, TOOTH_GAP / 2),
                                          box_grown(stub[index].face, TOOTH_GAP / 2))))
            return true;
    return false;
}

/* Whether any side lies beyond a stub that points along x, in line with it. */
static bool has_sequel(Rings rings, const Stub *stub) {
    Box ahead = stub->face;
    ahead.edge[stub->outward.x > 0 ? RIGHT : LEFT] = copysign(INFINITY, stub->outward.x);
    ahead.edge[stub->outward.x > 0 ? LEFT : RIGHT] += copysign(STUB_WIDTH / 10, stub->outward.x);
    for (const Ring *ring = rings.item; ring < rings.item + rings.count; ring++)
        for (int i = 0; i < ring->count; i++) {
            const Box side =
                box_including(box_including(box_empty(), ring->point[i]), ring_point(*ring, i + 1));
            if (box_has_area(box_intersection(box_grown(side, LAYOUT_ROUNDING), ahead)))
                return true;
        }
    return false;
}

static bool stops_short(const Survey *survey, const ExitLayer *layer, Rings rings,
                        const Stub *stub) {
    const int end = stub->outward.x > 0;
    const double near = ON_EDGE * layer->drawing.grid,
                 gap = fabs(survey->ends[end] - box_centre(stub->face).x);
    const bool from_port = fabs(stub->ring.edge[!end] - survey->ends[!end]) <= near;
    if (gap <= near || !(gap < NEAR_END || from_port) || has_sequel(rings, stub))
        return false;
    status_warn(survey->status,
                "a guide of layer %s stops at (%g, %g), %g um short of the end, so it has no port "
                "there and reflects; z=A:B on the layout statement moves the ends",
                layer->name, box_centre(stub->face).x, box_centre(stub->face).y, gap);
    return true;
}

static bool judge_sideways(Survey *survey, const ExitLayer *layer, Box bounds, const Stub *stub,
                           bool tooth) {
    const Side side = stub->outward.y > 0 ? TOP : BOTTOM;
    const double near = ON_EDGE * layer->drawing.grid, *range = &stub->face.edge[LEFT];
    const Point at = box_centre(stub->face);
    const bool leaves =
        fabs(stub->face.edge[side ^ 1] - bounds.edge[side]) <= near && stub->length >= LEAVING;
    const int ends = (range[0] <= survey->ends[0] + near) + (range[1] >= survey->ends[1] - near);
    if (ends == 2 && survey->layers > 1) /* a wide slab under a short device */
        return true;
    if (leaves && ends)
        return turns_away(layer, at, survey->status);
    if (tooth)
        return true;
    if (leaves)
        APPEND(survey->pool, survey->exit, survey->exits,
               (Exit){side, bounds.edge[side], {range[0], range[1]}, -1});
    if (leaves && stub->length >= GUIDE_ASPECT * stub->width)
        status_trace(survey->status, "layer %s leaves sideways at (%g, %g)", layer->name, at.x,
                     at.y);
    else
        status_warn(survey->status,
                    "the arm of layer %s at (%g, %g) is taken to %s; say sides=open or "
                    "sides=closed on the extrude statement",
                    layer->name, at.x, at.y,
                    leaves ? "run on sideways for ever" : "end there, so it reflects");
    return true;
}

static bool survey_layer(Survey *survey, const ExitLayer *layer, int number) {
    const Rings rings = rings_simplified(survey->pool, layer->drawing.rings, layer->drawing.grid);
    const Box bounds = rings_bounds(layer->drawing.rings);
    int stubs = 0, sideways = 0;
    bool warned = false;
    for (int k = 0; k < 2 * rings.count; k++)
        if (!check_end(survey, layer, rings.item[k / 2], survey->ends[k % 2]))
            return false;
    Stub *stub = find_stubs(survey->pool, rings, &stubs);
    for (int s = 0; s < stubs; s++)
        if (fabs(degrees_from_x(stub[s].outward)) > SIDEWAYS_ANGLE)
            stub[sideways++] = stub[s];
        else if (!warned)
            warned = stops_short(survey, layer, rings, &stub[s]);
    if (sideways)
        qsort(stub, (size_t)sideways, sizeof *stub, by_side);
    for (int s = 0; s < sideways && layer->sides == SIDES_JUDGED; s++)
        if (!judge_sideways(survey, layer, bounds, &stub[s], is_tooth(stub, sideways, s)))
            return false;
    for (Side side = BOTTOM; side <= TOP && layer->sides == SIDES_OPEN; side++)
        APPEND(survey->pool, survey->exit, survey->exits,
               (Exit){side, bounds.edge[side], {-INFINITY, INFINITY}, number});
    return true;
}

static Point with_coordinate(Point point, int axis, double value) {
    return axis ? (Point){point.x, value} : (Point){value, point.y};
}

/* Pulls out each side that lies on the exit's edge and overlaps its range; tells if there was one.
 */
static bool pull_out(Pool *pool, Ring *ring, const Exit *exit, double near, double distance) {
    const int axis = (int)exit->side / 2, count = ring->count;
    bool *on_edge = NEW(pool, bool, count), found = false;
    int start = -1;
    for (int i = 0; i < count; i++) {
        on_edge[i] = fabs(point_coordinate(ring->point[i], axis) - exit->edge) <= near;
        start = on_edge[i] ? start : i;
    }
    Ring pulled = {0};
    for (int i = start, last = start; start >= 0 && i < start + count; i = ++last) {
        while (on_edge[i % count] && on_edge[(last + 1) % count])
            last++;
        const Point a = ring_point(*ring, i), b = ring_point(*ring, last);
        const double from = point_coordinate(a, !axis), to = point_coordinate(b, !axis);
        const bool pull =
            fmin(fmax(from, to), exit->range[1]) > fmax(fmin(from, to), exit->range[0]);
        for (int k = 0; k < (pull ? 4 : last - i + 1); k++)
            APPEND(pool, pulled.point, pulled.count,
                   !pull
                       ? ring_point(*ring, i + k)
                       : with_coordinate(k < 2 ? a : b, axis, exit->edge + (k % 3 ? distance : 0)));
        found |= pull;
    }
    *ring = found ? pulled : *ring;
    return found;
}

bool exits_extend(Pool *pool, ExitLayer *layer, int layers, const double ends[2], double margin,
                  Status *status) {
    Survey survey = {.pool = pool, .ends = ends, .layers = layers, .status = status};
    for (int k = 0; k < layers; k++)
        if (!survey_layer(&survey, &layer[k], k))
            return false;
    if (survey.exits && survey.exit->layer < 0 && survey.widest > ends[1] - ends[0])
        status_warn(status, "the guides seem to run along the layout's y, but light is sent along "
                            "x; write layout turn=90");
    for (Side side = LEFT; side <= RIGHT; side++)
        APPEND(pool, survey.exit, survey.exits,
               (Exit){side, ends[side], {-INFINITY, INFINITY}, -1});
    for (int k = 0; k < layers; k++) {
        const Drawing drawing = layer[k].drawing;
        const Box bounds = rings_bounds(drawing.rings);
        const double near = ON_EDGE * drawing.grid;
        layer[k].frame = box_everything();
        for (const Exit *exit = survey.exit; exit < survey.exit + survey.exits; exit++) {
            const double out = side_sign(exit->side) * margin;
            const bool applies =
                exit->side <= RIGHT ||
                (fabs(bounds.edge[exit->side] - exit->edge) <= near &&
                 (exit->layer == k || (exit->layer < 0 && layer[k].sides == SIDES_JUDGED)));
            for (int r = 0; applies && r < drawing.rings.count; r++)
                if (pull_out(pool, &drawing.rings.item[r], exit, near, 2 * out))
                    layer[k].frame.edge[exit->side] = exit->edge + out;
        }
    }
    return true;
}
