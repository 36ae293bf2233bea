#include "full/route.h"

#include "base/sorted.h"
#include "full/stairs.h"

enum { CELL_LIMIT = 64, STRETCH_LIMIT = 20000, ZONE_LIMIT = 400, MOTION_STEPS = 32 };

/* A zone ends where a strip has grown or shrunk by this factor; strips count as at least a tenth of
 * a wavelength wide. Beyond it a basis needs many more fields. */
static const double MOST_STRETCH = 4.5, NARROW = 0.1;

/* In micrometres: a narrower strip is closed. */
static const double CLOSED = 1e-4;

/* In wavelengths, for a tolerance of 1e-3: the longest stair of a steep wall. */
static const double TREAD = 0.025;

/* A zone's mesh follows at most this many knots beyond those of its richest cross-section. */
enum { SPARE_KNOTS = 40 };

static void add_stretch(Pool *pool, Route *route, const Span *span, int repeat) {
    APPEND(pool, route->stretch, route->stretches,
           (Stretch){.span = span, .from = span->from, .to = span->to, .repeat = repeat});
}

/* The cell that covers most spans from `first` on, by being there at least twice. */
static int find_cell(Spans spans, int first, int *times) {
    int best = 1;
    *times = 1;
    for (int size = 2; size <= CELL_LIMIT; size++) {
        int end = first + size;
        while (end < spans.count && spans.item[end] == spans.item[end - size])
            end++;
        const int count = (end - first) / size;
        if (end <= spans.count && count >= 2 && count * size > *times * best) {
            best = size;
            *times = count;
        }
    }
    return best;
}

static void add_spans(Pool *pool, Route *route, Spans spans, int repeat) {
    for (int first = 0; first < spans.count;) {
        int times = 1;
        const int size = repeat < 0 ? find_cell(spans, first, &times) : 1;
        if (times > 1)
            APPEND(pool, route->times, route->repeats, times);
        for (int k = 0; k < size; k++)
            add_stretch(pool, route, spans.item[first + k],
                        times > 1 ? route->repeats - 1 : repeat);
        first += size * times;
    }
}

static bool list_stretches(Pool *pool, const Device *device, double tolerance, Route *route,
                           Status *status) {
    const Span *lead[2] = {span_of_lead(pool, device, 0, status),
                           span_of_lead(pool, device, 1, status)};
    if (!lead[0] || !lead[1])
        return false;
    add_stretch(pool, route, lead[0], -1);
    for (int s = 0, r = 0; s < device->segments; s++) {
        const Repeat *repeat =
            r < device->repeats && device->repeat[r].first <= s ? &device->repeat[r] : NULL;
        Spans spans = {0};
        if (!spans_of_segment(pool, device, s, &spans, status))
            return false;
        spans = spans_with_stairs(pool, spans, device->segment[s].length,
                                  TREAD * device->wavelength * sqrt(fmin(tolerance / 1e-3, 4)),
                                  &route->stair_area);
        if (repeat && repeat->first == s)
            APPEND(pool, route->times, route->repeats, repeat->times);
        add_spans(pool, route, spans, repeat ? route->repeats - 1 : -1);
        r += repeat && repeat->last == s;
    }
    add_stretch(pool, route, lead[1], -1);
    return route->stretches <= STRETCH_LIMIT ||
           FAIL(status, "the device has %d different stretches, more than the limit of %d",
                route->stretches, STRETCH_LIMIT);
}

static Knots knots_at_end(Pool *pool, const Stretch *stretch, int end) {
    return span_knots(pool, stretch->span, end ? stretch->to : stretch->from, NULL);
}

static bool closes(Pool *pool, const Stretch *stretch, int end) {
    const Knots knots = knots_at_end(pool, stretch, end);
    for (int axis = 0; axis < 2 && stretch->span->moves; axis++)
        for (int k = 1; k < knots.count[axis]; k++)
            if (knots.at[axis][k] - knots.at[axis][k - 1] < CLOSED &&
                stretch->span->knots.at[axis][k] - stretch->span->knots.at[axis][k - 1] >
                    2 * (knots.at[axis][k] - knots.at[axis][k - 1]))
                return true;
    return false;
}

static Joint joint_between(Pool *pool, const Stretch *before, const Stretch *after) {
    if (closes(pool, before, 1) || closes(pool, after, 0))
        return JOINT_TIP;
    return knots_agree(knots_at_end(pool, before, 1), knots_at_end(pool, after, 0), WALL_GAP) &&
                   before->span->knots.paint == after->span->knots.paint
               ? JOINT_KINK
               : JOINT_STEP;
}

/* The zone that is being gathered. */
typedef struct {
    Pool *pool;
    Route *route;
    bool stepped, moved;        /* it has a step; its walls have moved since the last one */
    double *narrowest, *widest; /* of each strip, since then */
    Knots all;                  /* of the cross-sections at its steps */
    int richest;
} ZoneBuilder;

/* Takes in the strips' widths, unless they would have changed by more than the factor. */
static bool admit(ZoneBuilder *zone, Knots knots, double factor, bool keep) {
    const Enclosure *enclosure = &zone->route->enclosure;
    const int strips = knots.count[0] + knots.count[1] + 2;
    const bool fresh = !zone->widest;
    if (fresh) {
        zone->narrowest = NEW(zone->pool, double, strips);
        zone->widest = NEW(zone->pool, double, strips);
    }
    for (int axis = 0, s = 0; axis < 2; axis++)
        for (int k = 0; k <= knots.count[axis]; k++, s++) {
            const double width = fmax(
                (k < knots.count[axis] ? knots.at[axis][k] : enclosure->box.edge[2 * axis + 1]) -
                    (k ? knots.at[axis][k - 1] : enclosure->box.edge[2 * axis]),
                NARROW * 2 * PI / enclosure->wavenumber);
            const double low = fresh ? width : fmin(zone->narrowest[s], width),
                         high = fmax(zone->widest[s], width);
            if (high > factor * low)
                return false;
            if (keep) {
                zone->narrowest[s] = low;
                zone->widest[s] = high;
            }
        }
    return true;
}

/* Adds a cross-section's knots to the zone's; false if there are then too many. */
static bool unite(ZoneBuilder *zone, Knots knots) {
    for (int axis = 0; axis < 2; axis++) {
        for (int k = 0; k < knots.count[axis]; k++)
            APPEND(zone->pool, zone->all.at[axis], zone->all.count[axis], knots.at[axis][k]);
        zone->all.count[axis] =
            sorted_distinct(zone->all.at[axis], zone->all.count[axis], WALL_GAP);
    }
    zone->richest = larger(zone->richest, knots.count[0] + knots.count[1]);
    return zone->all.count[0] + zone->all.count[1] <= zone->richest + SPARE_KNOTS;
}

static void start_zone(ZoneBuilder *zone, Knots knots) {
    *zone = (ZoneBuilder){.pool = zone->pool, .route = zone->route};
    zone->route->zones++;
    admit(zone, knots, INFINITY, true);
}

/* Ends the zone within its last stretch, whose rest begins the next. */
static void cut_last(ZoneBuilder *zone, double fraction) {
    Route *route = zone->route;
    Stretch rest = route->stretch[route->stretches - 1];
    route->stretch[route->stretches - 1].to = rest.from = fraction;
    rest.joint = JOINT_SMOOTH;
    start_zone(zone, knots_at_end(zone->pool, &rest, 0));
    rest.zone = route->zones - 1;
    APPEND(zone->pool, route->stretch, route->stretches, rest);
}

/* Follows the last stretch's walls. It is not cut if a little more stretching takes it to its end.
 */
static void follow_walls(ZoneBuilder *zone) {
    const Stretch whole = zone->route->stretch[zone->route->stretches - 1];
    const Knots last = knots_at_end(zone->pool, &whole, 1);
    for (int k = 1; k <= MOTION_STEPS; k++) {
        const double step = (whole.to - whole.from) / MOTION_STEPS;
        const Knots knots = span_knots(zone->pool, whole.span, whole.from + k * step, NULL);
        if (!admit(zone, knots, MOST_STRETCH, false) &&
            !(admit(zone, knots, 1.4 * MOST_STRETCH, false) &&
              admit(zone, last, 1.4 * MOST_STRETCH, false)))
            cut_last(zone, whole.from + (k - 0.5) * step);
        admit(zone, knots, INFINITY, true);
    }
    zone->moved = true;
}

static void take_step(ZoneBuilder *zone, const Stretch *next) {
    Route *route = zone->route;
    const Stretch *last = &route->stretch[route->stretches - 1];
    const Knots before = knots_at_end(zone->pool, last, 1),
                after = knots_at_end(zone->pool, next, 0);
    unite(zone, before);
    if ((!unite(zone, after) || zone->moved) && zone->stepped) {
        cut_last(zone, (last->from + last->to) / 2);
        unite(zone, before);
        unite(zone, after);
    }
    zone->stepped = true;
    zone->moved = false;
    zone->widest = NULL;
    admit(zone, after, INFINITY, true);
}

static void gather_zones(Pool *pool, Route *route) {
    const Stretch *listed = route->stretch;
    const int count = route->stretches;
    ZoneBuilder zone = {.pool = pool, .route = route};
    route->stretch = NULL;
    route->stretches = 0;
    for (int s = 0; s < count; s++) {
        Stretch stretch = listed[s];
        stretch.joint = s ? joint_between(pool, &listed[s - 1], &stretch) : JOINT_TIP;
        if (stretch.joint == JOINT_TIP)
            start_zone(&zone, knots_at_end(pool, &stretch, 0));
        else if (stretch.joint == JOINT_STEP)
            take_step(&zone, &stretch);
        stretch.zone = route->zones - 1;
        APPEND(pool, route->stretch, route->stretches, stretch);
        if (stretch.span->moves)
            follow_walls(&zone);
    }
}

/* The mesh is that of the zone's steps, or else of the middle of its motion. A run of stretches
 * with continuous walls has one place on it. */
static void place_zone(Pool *pool, Stretch *first, const Stretch *end) {
    for (Stretch *run = first, *next = first; run < end; run = next) {
        int moving = 0;
        for (next = run; next < end && (next == run || next->joint != JOINT_STEP); next++)
            moving += next->span->moves;
        const Stretch *anchor = run > first || next == end ? run : next - 1;
        double plane = run > first ? run->from : anchor->to;
        if (run == first && next == end) {
            for (int passed = 0; moving && (passed += anchor->span->moves) <= moving / 2;)
                anchor++;
            plane = stretch_middle(anchor);
        }
        const Knots reference = span_knots(pool, anchor->span, plane, NULL);
        for (Stretch *own = run; own < next; own++) {
            own->reference = reference;
            own->plane = own == anchor ? plane : own < anchor ? own->to : own->from;
        }
    }
}

bool route_plan(Pool *pool, const Device *device, int devices, double tolerance, Route *route,
                Status *status) {
    const Device *longest = device;
    for (const Device *own = device; own < device + devices; own++)
        longest = device_length(own) > device_length(longest) ? own : longest;
    *route = (Route){0};
    if (!list_stretches(pool, longest, tolerance, route, status))
        return false;
    Spans spans = {0};
    for (int s = 0; s < route->stretches; s++) {
        const Span *span = route->stretch[s].span;
        int k = 0;
        while (k < spans.count &&
               !(span_is_uniform(span) && span_is_uniform(spans.item[k]) &&
                 span->segment == spans.item[k]->segment && span->print == spans.item[k]->print))
            k++;
        if (k == spans.count)
            APPEND(pool, spans.item, spans.count, span);
    }
    if (!enclosure_choose(device, devices, spans, tolerance, &route->enclosure, status))
        return false;
    gather_zones(pool, route);
    for (int first = 0, end = 0; first < route->stretches; first = end) {
        while (end < route->stretches && route->stretch[end].zone == route->stretch[first].zone)
            end++;
        place_zone(pool, route->stretch + first, route->stretch + end);
    }
    return route->zones <= ZONE_LIMIT ||
           FAIL(status, "the device needs %d meshes along z, more than the limit of %d",
                route->zones, ZONE_LIMIT);
}

WallMap stretch_map(Pool *pool, const Route *route, const Stretch *stretch, double fraction,
                    double length) {
    double *slopes = NULL;
    const Knots knots = span_knots(pool, stretch->span, fraction, &slopes);
    for (int k = 0; k < knots.count[0] + knots.count[1]; k++)
        slopes[k] = stretch->span->moves && length > 0 ? slopes[k] / length : 0;
    return wall_map_new(pool, route->enclosure.box, stretch->reference, knots, slopes);
}
