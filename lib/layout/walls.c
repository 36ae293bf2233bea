/* A ring is cut at its corners into chains. Long straight sides are taken from a chain as they are
 * drawn, and a spline follows each part between them. Every end of a wall costs the solver a cut
 * through the whole device, so ends are made to coincide where they can. */
#include "layout/walls.h"

#include "base/sorted.h"
#include "layout/corners.h"

#include <stdlib.h>

/* A side is straight by design, and no chord, if it is this many micrometres long, and so many
 * times longer than each of the next few. */
static const double STRAIGHT_LENGTH = 0.5, STRAIGHT_RATIO = 4;
enum { NEIGHBOURS = 3 };

/* A spline may take over this share of a straight side at each end, up to SLIDE micrometres. */
static const double SLIDE_SHARE = 0.25, SLIDE = 0.5;

/* So few sides, each longer than so many steps of the grid, are not a curve. */
enum { FEW_SIDES = 4, PLAIN_SIDE = 50 };

/* Vertices from one corner to the next, with z never falling. */
typedef struct {
    int layer, count;
    double grid;
    Point *point;
    double *cosine;
    bool *salient;
} Chain;

typedef struct {
    double *value;
    int count;
} Places;

typedef struct {
    Pool *pool, *scratch;
    Chain *chain;
    int chains;
    Places corners, straights[2]; /* where straight sides start, and where they end */
    Walls walls;
} Tracer;

static void add_place(Pool *pool, Places *places, double z) {
    APPEND(pool, places->value, places->count, z);
}

/* The first that is not below z, or their count. */
static int place_from(Places places, double z) {
    return sorted_below(places.value, places.count, z);
}

static void add_chain(Tracer *tracer, Chain chain, Ring ring, const VertexKind *kind, int first) {
    const int last = first + chain.count - 1;
    const bool back = ring_point(ring, last).x < ring_point(ring, first).x;
    const double end = ring_point(ring, back ? first : last).x;
    chain.point = NEW(tracer->scratch, Point, chain.count);
    chain.cosine = NEW(tracer->scratch, double, chain.count);
    chain.salient = NEW(tracer->scratch, bool, chain.count);
    for (int i = 0, from = 0; i < chain.count; i++) {
        const int index = (back ? last - i : first + i) % ring.count;
        Point *point = &chain.point[i];
        *point = ring.point[index];
        point->x = i ? clamp(point->x, point[-1].x, end) : point->x;
        chain.salient[i] = kind[index] != VERTEX_PLAIN;
        if (!i || !chain.salient[i])
            continue;
        const Point start = chain.point[from];
        for (; from < i; from++)
            chain.cosine[from] = (point->x - start.x) / point_distance(start, *point);
    }
    add_place(tracer->scratch, &tracer->corners, chain.point[0].x);
    add_place(tracer->scratch, &tracer->corners, end);
    APPEND(tracer->scratch, tracer->chain, tracer->chains, chain);
}

static void cut_ring(Tracer *tracer, Ring ring, int layer, double grid) {
    const VertexKind *kind = ring_classify(tracer->scratch, ring, grid);
    int first = 0;
    while (kind[first] != VERTEX_CORNER)
        first++;
    for (int from = first, i = first + 1; i <= first + ring.count; i++)
        if (kind[i % ring.count] == VERTEX_CORNER) {
            if (ring_point(ring, from).x != ring_point(ring, i).x)
                add_chain(tracer, (Chain){.layer = layer, .count = i - from + 1, .grid = grid},
                          ring, kind, from);
            from = i;
        }
}

static double side_length(const Chain *chain, int side) {
    return point_distance(chain->point[side], chain->point[side + 1]);
}

static bool is_straight(const Chain *chain, int side) {
    const double length = side_length(chain, side);
    if (chain->point[side + 1].x - chain->point[side].x < STRAIGHT_LENGTH)
        return false;
    for (int way = -1; way <= 1; way += 2) {
        int shorter = 0;
        for (int k = side + way; k >= 0 && k + 1 < chain->count && shorter < NEIGHBOURS &&
                                 STRAIGHT_RATIO * side_length(chain, k) < length;
             k += way)
            shorter++;
        if (shorter == NEIGHBOURS)
            return true;
    }
    return false;
}

static void add_wall(Tracer *tracer, const Chain *chain, Spline curve) {
    APPEND(tracer->pool, tracer->walls.item, tracer->walls.count,
           (Wall){chain->layer, curve, spline_end(&curve, 0), spline_end(&curve, 1)});
}

static void add_straight(Tracer *tracer, const Chain *chain, Point from, Point to) {
    if (to.x > from.x)
        add_wall(tracer, chain, spline_straight(tracer->pool, from, to));
}

static bool is_polygonal(const Chain *chain, int first, int last) {
    bool plain = last - first <= FEW_SIDES;
    for (int i = first; plain && i < last; i++)
        plain = side_length(chain, i) > PLAIN_SIDE * chain->grid ||
                layout_same(chain->point[i].x, chain->point[i + 1].x);
    return plain;
}

/* What no spline follows is cut at a salient vertex; between two of those a line will do. */
static void add_curve(Tracer *tracer, const Chain *chain, int first, int last) {
    const Polyline line = {&chain->point[first], &chain->cosine[first], last - first + 1};
    Spline curve;
    int cut = -1;
    if (chain->point[last].x <= chain->point[first].x)
        return;
    if (is_polygonal(chain, first, last)) {
        for (int i = first; i < last; i++)
            add_straight(tracer, chain, chain->point[i], chain->point[i + 1]);
        return;
    }
    if (spline_fit(tracer->pool, line, chain->grid, &curve)) {
        add_wall(tracer, chain, curve);
        return;
    }
    for (int i = first + 1; i < last; i++)
        if (chain->salient[i] && abs(2 * i - first - last) < abs(2 * cut - first - last))
            cut = i;
    if (cut < 0) {
        add_straight(tracer, chain, chain->point[first], chain->point[last]);
    } else {
        add_curve(tracer, chain, first, cut);
        add_curve(tracer, chain, cut, last);
    }
}

/* Where a curve hands over to the straight side ab, at its start or its end: at the nearest corner
 * of any wall within reach, or else where the last of the other straight sides there has begun. */
static Point hand_over(const Tracer *tracer, Point a, Point b, int end) {
    const double reach = fmin(SLIDE, SLIDE_SHARE * (b.x - a.x)),
                 low = (end ? b.x - reach : a.x) - LAYOUT_ROUNDING,
                 high = (end ? b.x : a.x + reach) + LAYOUT_ROUNDING;
    const bool corner = place_from(tracer->corners, low) < place_from(tracer->corners, high);
    const Places places = corner ? tracer->corners : tracer->straights[end];
    const double z =
        clamp(places.value[corner == end ? place_from(places, high) - 1 : place_from(places, low)],
              a.x, b.x);
    return (Point){z, point_between(a, b, (z - a.x) / (b.x - a.x)).y};
}

/* Fits the vertices from `first` to `last`, with a piece of the straight side before and after. */
static void add_between(Tracer *tracer, const Chain *chain, int first, int last, Point from,
                        Point to) {
    const int low = first - (from.x < chain->point[first].x),
              count = last + (to.x > chain->point[last].x) - low + 1;
    Chain part = *chain;
    part.point = COPY(tracer->scratch, &chain->point[low], count);
    part.cosine += low;
    part.salient += low;
    part.point[0] = from;
    part.point[count - 1] = to;
    add_curve(tracer, &part, 0, count - 1);
}

static void trace_chain(Tracer *tracer, const Chain *chain) {
    const int last = chain->count - 1;
    Point from = chain->point[0];
    int first = 0;
    for (int side = 0; side < last; side++) {
        if (!is_straight(chain, side))
            continue;
        const Point a = chain->point[side], b = chain->point[side + 1],
                    start = side > first ? hand_over(tracer, a, b, 0) : a;
        add_between(tracer, chain, first, side, from, start);
        from = side + 1 < last && !is_straight(chain, side + 1) ? hand_over(tracer, a, b, 1) : b;
        add_straight(tracer, chain, start, from);
        first = side + 1;
    }
    add_between(tracer, chain, first, last, from, chain->point[last]);
}

/* Ends that lie within the grid of each other, or of the device's ends, become one. */
static void align_ends(Tracer *tracer, double grid, double length) {
    const double gap = grid + LAYOUT_ROUNDING;
    Walls *walls = &tracer->walls;
    Places ends = {0};
    int kept = 0;
    add_place(tracer->scratch, &ends, 0);
    for (int k = 0; k < 2 * walls->count; k++)
        add_place(tracer->scratch, &ends, fmax(spline_end(&walls->item[k / 2].curve, k % 2), 0));
    ends.count = sorted_distinct(ends.value, ends.count, gap);
    for (int w = 0; w < walls->count; w++) {
        Wall wall = walls->item[w];
        double *end[] = {&wall.from, &wall.to};
        for (int e = 0; e < 2; e++) {
            const double z =
                ends.value[larger(place_from(ends, *end[e] + LAYOUT_ROUNDING / 2) - 1, 0)];
            *end[e] = z > length - gap ? length : z;
        }
        if (wall.to > wall.from)
            walls->item[kept++] = wall;
    }
    walls->count = kept;
}

Walls walls_trace(Pool *pool, const Drawing *layer, int layers, double length) {
    Tracer tracer = {.pool = pool, .scratch = pool_new(NULL)};
    double finest = INFINITY;
    for (int k = 0; k < layers; k++) {
        finest = fmin(finest, layer[k].grid);
        for (int r = 0; r < layer[k].rings.count; r++)
            cut_ring(&tracer, layer[k].rings.item[r], k, layer[k].grid);
    }
    for (const Chain *chain = tracer.chain; chain < tracer.chain + tracer.chains; chain++)
        for (int side = 0; side + 1 < chain->count; side++)
            for (int end = 0; end < 2 && is_straight(chain, side); end++)
                add_place(tracer.scratch, &tracer.straights[end], chain->point[side + end].x);
    Places *lists[] = {&tracer.corners, &tracer.straights[0], &tracer.straights[1]};
    for (int k = 0; k < COUNT_OF(lists); k++)
        lists[k]->count = sorted_distinct(lists[k]->value, lists[k]->count, 0);
    for (int c = 0; c < tracer.chains; c++)
        trace_chain(&tracer, &tracer.chain[c]);
    align_ends(&tracer, finest, length);
    pool_free(tracer.scratch);
    return tracer.walls;
}

Point wall_at(const Wall *wall, double z) {
    const double from = spline_end(&wall->curve, 0), to = spline_end(&wall->curve, 1);
    return spline_at(&wall->curve,
                     from + (to - from) * clamp((z - wall->from) / (wall->to - wall->from), 0, 1));
}
