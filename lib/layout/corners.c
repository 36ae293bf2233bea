/* Douglas and Peucker's simplification leaves sides that are long enough to have a direction. On a
 * curve, two such sides that turn by an angle stand off it by length * angle / 8, which is then
 * about the grid. A vertex for which that is much more is a corner. */
#include "layout/corners.h"

/* In steps of the grid: how far a simplified side may stray, the most that a chord of a curve
 * stands off it, and the least length of the walls on both sides of a step. */
static const double STRAY = 1.2, SAGITTA = 2, TREAD = 10;

/* In steps of the grid: the size of a huddle, and a side so long that its ends stay. */
static const double HUDDLE = 10, LONG_SIDE = 500;

/* In radians. No curve of a radius over 20 steps of the grid turns so much at once. */
static const double SHARP_TURN = 0.7;

static double distance_to_side(Point a, Point b, Point point) {
    return point_distance(
        point, point_distance(a, b) > 0 ? point_between(a, b, segment_nearest(a, b, point)) : a);
}

/* Among vertices that are about as far, as in a grating, it takes one near the middle, which keeps
 * the work near n log n. */
static void simplify(Ring ring, int first, int last, double grid, VertexKind *kind) {
    while (last - first > 1) {
        const Point a = ring_point(ring, first), b = ring_point(ring, last);
        double best = 0;
        int chosen = -1;
        for (int i = first + 1; i < last; i++) {
            const double distance = distance_to_side(a, b, ring_point(ring, i)),
                         score = distance + 1e-3 * grid * smaller(i - first, last - i) / ring.count;
            if (distance > STRAY * grid && score > best) {
                best = score;
                chosen = i;
            }
        }
        if (chosen < 0)
            return;
        kind[chosen % ring.count] = VERTEX_SALIENT;
        if (chosen - first < last - chosen) {
            simplify(ring, first, chosen, grid, kind);
            first = chosen;
        } else {
            simplify(ring, chosen, last, grid, kind);
            last = chosen;
        }
    }
}

/* Whether the side after a vertex is a step. One of a single unit is a slip of rounding, unless the
 * wall steps back again, as in a weak grating. */
static bool is_step(Ring ring, int index, double grid) {
    Point p[6];
    for (int k = 0; k < COUNT_OF(p); k++)
        p[k] = ring_point(ring, index + k - 2);
    const double rise = p[3].y - p[2].y;
    return is_face(p[2], p[3], grid) && fabs(p[2].x - p[1].x) > TREAD * grid &&
           fabs(p[4].x - p[3].x) > TREAD * grid &&
           (fabs(rise) > 1.5 * grid ||
            (layout_same(p[0].x, p[1].x) && rise * (p[1].y - p[0].y) < 0) ||
            (layout_same(p[4].x, p[5].x) && rise * (p[5].y - p[4].y) < 0));
}

static bool is_corner(Point before, Point at, Point after, double grid) {
    const Point in = point_minus(at, before), out = point_minus(after, at);
    const double turn = fabs(atan2(point_cross(in, out), point_dot(in, out))),
                 length = fmin(point_distance(before, at), point_distance(at, after));
    return is_face(before, at, grid) || is_face(at, after, grid) || in.x * out.x < 0 ||
           turn > SHARP_TURN || length * turn / 8 > SAGITTA * grid;
}

static bool precedes(Point a, Point b) {
    return a.x < b.x || (a.x == b.x && a.y < b.y);
}

VertexKind *ring_classify(Pool *pool, Ring ring, double grid) {
    VertexKind *kind = NEW(pool, VertexKind, ring.count);
    int first = 0, last = 0;
    for (int i = 0; i < ring.count; i++) {
        first = precedes(ring.point[i], ring.point[first]) ? i : first;
        last = precedes(ring.point[last], ring.point[i]) ? i : last;
        if (is_step(ring, i, grid))
            kind[i] = kind[(i + 1) % ring.count] = VERTEX_CORNER;
    }
    kind[first] = kind[last] = VERTEX_CORNER;
    for (int from = first, i = first + 1; i <= first + ring.count; i++)
        if (kind[i % ring.count] == VERTEX_CORNER) {
            simplify(ring, from, i, grid, kind);
            from = i;
        }
    for (int before = -1, at = first, i = first + 1; i <= first + ring.count; i++)
        if (kind[i % ring.count] != VERTEX_PLAIN) {
            if (before >= 0 && is_corner(ring_point(ring, before), ring_point(ring, at),
                                         ring_point(ring, i), grid))
                kind[at % ring.count] = VERTEX_CORNER;
            before = at;
            at = i;
        }
    return kind;
}

Rings rings_simplified(Pool *pool, Rings rings, double grid) {
    const Rings simple = {NEW(pool, Ring, rings.count), rings.count};
    for (int r = 0; r < rings.count; r++) {
        const VertexKind *kind = ring_classify(pool, rings.item[r], grid);
        for (int i = 0; i < rings.item[r].count; i++)
            if (kind[i] != VERTEX_PLAIN)
                APPEND(pool, simple.item[r].point, simple.item[r].count, rings.item[r].point[i]);
    }
    return simple;
}

static bool is_fixed(Ring ring, const VertexKind *kind, int index, double grid) {
    return kind[index] == VERTEX_CORNER ||
           fmax(point_distance(ring.point[index], ring_point(ring, index - 1)),
                point_distance(ring.point[index], ring_point(ring, index + 1))) > LONG_SIDE * grid;
}

static Ring ring_thinned(Pool *pool, Ring ring, double grid) {
    const VertexKind *kind = ring_classify(pool, ring, grid);
    Ring thin = {0};
    for (int first = 0, next = 1; first < ring.count; first = next++) {
        Point mean = ring.point[first];
        for (; next < ring.count && !is_fixed(ring, kind, first, grid) &&
               !is_fixed(ring, kind, next, grid) &&
               point_distance(ring.point[first], ring.point[next]) < HUDDLE * grid;
             next++)
            mean = point_between(mean, ring.point[next], 1.0 / (next - first + 1));
        APPEND(pool, thin.point, thin.count, mean);
    }
    return thin.count >= 3 && ring_area(thin) * ring_area(ring) > 0 ? thin : ring;
}

Rings rings_thinned(Pool *pool, Rings rings, double grid) {
    const Rings thin = {NEW(pool, Ring, rings.count), rings.count};
    for (int r = 0; r < rings.count; r++)
        thin.item[r] = ring_thinned(pool, rings.item[r], grid);
    return thin;
}
