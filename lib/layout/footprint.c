#include "layout/footprint.h"

#include "base/sorted.h"
#include "layout/boolean.h"
#include "layout/corners.h"
#include "layout/walls.h"

#include <stdlib.h>

/* Walls in one cross-section, and in all the stretches together. */
enum { WALL_LIMIT = 400, CROSSING_LIMIT = 4000000 };

/* In micrometres: the least length and the largest offset, and how far a guide runs on beyond the
 * reach of an offset. */
static const double LEAST_LENGTH = 0.01, OFFSET_LIMIT = 10, RUN_ON = 1;

/* A layer mirrors itself if it differs from its image by slivers of under so many steps of the
 * grid, and its halves' areas by less than one step along so many micrometres. An arm that is a
 * step wider all along is not the noise of rounding, and shifts the phase. */
static const double MIRROR_SLIVER = 1.5, MIRROR_LENGTH = 5;

/* A wall that is steeper than this counts as a face. */
static const double FACE_SLOPE = 2;

typedef struct {
    double axis; /* the walls are those above this line, and mirrored in it; NaN if they are all */
    Box frame;
} Outline;

typedef struct {
    const Wall **wall; /* by layer, then rising */
    int walls;
} Stretch;

typedef struct Stretches {
    int count;
    double *z; /* where each starts, and the last ends */
    Stretch *item;
    Outline *outline; /* of each layer */
} Stretches;

/* Turns the layers and cuts them at the device's ends, which it settles. */
static bool place_layers(Pool *pool, FootprintRequest *request, ExitLayer *layer, Status *status) {
    Box all = box_empty();
    for (int k = 0; k < request->layers; k++) {
        const FootprintLayer *own = &request->layer[k];
        layer[k] = (ExitLayer){own->name, own->drawing, own->sides, box_everything()};
        layer[k].drawing.rings = rings_turned(pool, own->drawing.rings, request->turn);
        all = box_union(all, rings_bounds(layer[k].drawing.rings));
    }
    Box kept = box_grown(all, RUN_ON);
    for (int end = 0; end < 2; end++)
        if (isinf(request->ends[end]))
            request->ends[end] = all.edge[end];
        else
            kept.edge[end] = request->ends[end];
    const double *ends = request->ends;
    if (fmin(ends[1], all.edge[RIGHT]) - fmax(ends[0], all.edge[LEFT]) < LEAST_LENGTH ||
        ends[1] - ends[0] > LAYOUT_COORDINATE_LIMIT)
        return FAIL(status, "no device lies between x = %g and %g: the layout runs from %g to %g",
                    ends[0], ends[1], all.edge[LEFT], all.edge[RIGHT]);
    for (int k = 0; k < request->layers; k++)
        if ((ends[0] > all.edge[LEFT] || ends[1] < all.edge[RIGHT]) &&
            !rings_clip(pool, &layer[k].drawing.rings, kept, status))
            return false;
    return true;
}

/* If the drawing mirrors itself to within its grid, keeps its upper half and sets the axis. It
 * prefers an axis that another layer has. */
static bool halve_if_symmetric(Pool *pool, Drawing *drawing, double shared, double *axis,
                               Status *status) {
    Box bounds = rings_bounds(drawing->rings);
    const double centre =
        fabs(box_centre(bounds).y - shared) <= drawing->grid ? shared : box_centre(bounds).y;
    Rings difference = rings_mirrored(pool, drawing->rings, centre);
    if (!rings_differ(pool, &difference, drawing->rings, status) ||
        !rings_offset(pool, &difference, -MIRROR_SLIVER / 2 * drawing->grid, status))
        return false;
    if (difference.count)
        return true;
    bounds = box_grown(bounds, RUN_ON);
    bounds.edge[BOTTOM] = centre;
    Rings upper = drawing->rings;
    if (!rings_clip(pool, &upper, bounds, status))
        return false;
    if (fabs(2 * rings_area(upper) - rings_area(drawing->rings)) < MIRROR_LENGTH * drawing->grid) {
        drawing->rings = upper;
        *axis = centre;
    }
    return true;
}

/* Offsets a layer whose guides run on, and keeps what lies within the device, with z from 0. */
static bool finish_layer(Pool *pool, const FootprintRequest *request, int number, ExitLayer *layer,
                         Outline *outline, Status *status) {
    Rings *rings = &layer->drawing.rings;
    const double offset = request->layer[number].offset;
    double shared = NAN;
    for (int k = 0; k < number && isnan(shared); k++)
        shared = outline[k].axis;
    outline[number] = (Outline){NAN, layer->frame};
    if (rings->count && offset != 0) {
        *rings = rings_thinned(pool, *rings, layer->drawing.grid);
        if (!rings_offset(pool, rings, offset, status))
            return false;
    }
    Box kept = box_intersection(box_grown(rings_bounds(*rings), RUN_ON), layer->frame);
    kept.edge[LEFT] = request->ends[0];
    kept.edge[RIGHT] = request->ends[1];
    if (rings->count && !rings_clip(pool, rings, kept, status))
        return false;
    if (!rings->count)
        return FAIL(status, "nothing is left of layer %s between x = %g and %g%s", layer->name,
                    request->ends[0], request->ends[1],
                    offset < 0 ? text_format(pool, ", once its walls move in by %g", -offset) : "");
    if (!halve_if_symmetric(pool, &layer->drawing, shared, &outline[number].axis, status))
        return false;
    for (int r = 0; r < rings->count; r++)
        for (int i = 0; i < rings->item[r].count; i++)
            rings->item[r].point[i].x -= request->ends[0];
    return true;
}

static bool lies_before(const Wall *a, const Wall *b, double z) {
    return a->layer != b->layer ? a->layer < b->layer : wall_at(a, z).y < wall_at(b, z).y;
}

static bool sort_into_stretches(Pool *pool, Walls walls, double length, double origin,
                                Stretches *stretches, Status *status) {
    double *z = stretches->z = NEW(pool, double, 2 * walls.count + 2);
    for (int k = 0; k < 2 * walls.count; k++)
        z[k + 2] = k % 2 ? walls.item[k / 2].to : walls.item[k / 2].from;
    z[1] = length;
    stretches->count = sorted_distinct(z, 2 * walls.count + 2, 0) - 1;
    stretches->item = NEW(pool, Stretch, stretches->count);
    int crossings = 0;
    for (const Wall *wall = walls.item; wall < walls.item + walls.count; wall++)
        for (int s = sorted_below(z, stretches->count, wall->from); z[s] < wall->to; s++) {
            Stretch *own = &stretches->item[s];
            if (own->walls == WALL_LIMIT || ++crossings > CROSSING_LIMIT)
                return FAIL(status,
                            "at x = %g the layout passes the limit of %d walls side by side, or of "
                            "%d in all its stretches",
                            origin + z[s], WALL_LIMIT, CROSSING_LIMIT);
            APPEND(pool, own->wall, own->walls, wall);
            int at = own->walls - 1;
            for (; at > 0 && lies_before(wall, own->wall[at - 1], (z[s] + z[s + 1]) / 2); at--)
                own->wall[at] = own->wall[at - 1];
            own->wall[at] = wall;
        }
    return true;
}

typedef struct {
    uint64_t print;
    double from, to;
} Likeness;

static uint64_t add_length(uint64_t print, double length) {
    const long long rounded = llrint(length / (10 * LAYOUT_ROUNDING) + 0.123);
    return fingerprint(print, &rounded, sizeof rounded);
}

static int by_likeness(const void *a, const void *b) {
    const Likeness *first = a, *second = b;
    return first->print != second->print
               ? (first->print > second->print ? 1 : -1)
               : (first->from > second->from) - (first->from < second->from);
}

static void find_repeats(Pool *pool, Pool *scratch, Footprint *footprint) {
    const Stretches *stretches = footprint->stretches;
    const int count = stretches->count;
    Likeness *like = NEW(scratch, Likeness, count);
    for (int s = 0; s < count; s++) {
        const double from = stretches->z[s], to = stretches->z[s + 1];
        like[s] = (Likeness){add_length(0, to - from), from, to};
        for (int k = 0; k < 3 * stretches->item[s].walls; k++) {
            const Wall *wall = stretches->item[s].wall[k / 3];
            like[s].print = add_length(add_length(like[s].print, wall->layer),
                                       wall_at(wall, from + (to - from) * (k % 3) / 2).y);
        }
    }
    qsort(like, (size_t)count, sizeof *like, by_likeness);
    for (int first = 0, last = 0; first < count; first = ++last) {
        while (last + 1 < count && like[last + 1].print == like[first].print &&
               layout_same(like[last + 1].from - like[last].from,
                           like[first + 1].from - like[first].from))
            last++;
        APPEND(pool, footprint->repeat, footprint->repeats,
               (Recurrence){like[first].from, like[first].to,
                            (like[last].from - like[first].from) / larger(last - first, 1),
                            last - first + 1});
    }
}

/* A place where a layer's outline runs across the device for some way, other than at an end. */
static Point find_face(Drawing drawing, double length, double origin) {
    const double least = 20 * drawing.grid;
    for (const Ring *ring = drawing.rings.item; ring < drawing.rings.item + drawing.rings.count;
         ring++) {
        double across = 0;
        for (int i = 0; i < ring->count; i++) {
            const Point a = ring->point[i], side = point_minus(ring_point(*ring, i + 1), a);
            const bool steep = fabs(side.y) > FACE_SLOPE * fabs(side.x) && a.x > drawing.grid &&
                               a.x < length - drawing.grid;
            across = steep ? across + fabs(side.y) : 0;
            if (across > least)
                return (Point){origin + a.x, a.y};
        }
    }
    return (Point){NAN, NAN};
}

static bool build(Pool *pool, Pool *scratch, FootprintRequest request, Footprint *footprint,
                  Status *status) {
    ExitLayer *layer = NEW(scratch, ExitLayer, request.layers);
    Drawing *drawing = NEW(scratch, Drawing, request.layers);
    Stretches *stretches = footprint->stretches = NEW(pool, Stretches, 1);
    double margin = RUN_ON;
    for (int k = 0; k < request.layers; k++) {
        if (fabs(request.layer[k].offset) > OFFSET_LIMIT)
            return FAIL(status, "the walls of layer %s move by %g um, over the limit of %g",
                        request.layer[k].name, request.layer[k].offset, OFFSET_LIMIT);
        margin = fmax(margin, RUN_ON + 2 * fabs(request.layer[k].offset));
    }
    if (!place_layers(scratch, &request, layer, status) ||
        !exits_extend(scratch, layer, request.layers, request.ends, margin, status))
        return false;
    footprint->length = layout_rounded(request.ends[1] - request.ends[0]);
    footprint->face = NEW(pool, Point, request.layers);
    stretches->outline = NEW(pool, Outline, request.layers);
    for (int k = 0; k < request.layers; k++) {
        if (!finish_layer(scratch, &request, k, &layer[k], stretches->outline, status))
            return false;
        drawing[k] = layer[k].drawing;
        footprint->face[k] = find_face(drawing[k], footprint->length, request.ends[0]);
    }
    const Walls walls = walls_trace(pool, drawing, request.layers, footprint->length);
    for (int w = 0; w < walls.count; w++)
        footprint->moving |= !wall_is_level(&walls.item[w]);
    if (!sort_into_stretches(pool, walls, footprint->length, request.ends[0], stretches, status))
        return false;
    find_repeats(pool, scratch, footprint);
    status_trace(status, "the layout has %d walls in %d stretches, in %d sets of repeats",
                 walls.count, stretches->count, footprint->repeats);
    return true;
}

Footprint *footprint_new(Pool *pool, FootprintRequest request, Status *status) {
    Pool *scratch = pool_new(NULL);
    Footprint *footprint = NEW(pool, Footprint, 1);
    const bool ok = build(pool, scratch, request, footprint, status);
    pool_free(scratch);
    return ok ? footprint : NULL;
}

/* Fitted walls may cross by a little where they meet; covers that touch are then one. */
static void add_cover(Pool *pool, Cover **covers, int *count, Cover cover) {
    Cover *last = *count ? &(*covers)[*count - 1] : NULL;
    if (cover.x[1] - cover.x[0] < LAYOUT_ROUNDING)
        return;
    if (last && cover.x[0] < last->x[1] + LAYOUT_ROUNDING) {
        last->x[1] = cover.x[1];
        last->slope[1] = cover.slope[1];
    } else {
        APPEND(pool, *covers, *count, cover);
    }
}

static Cover cover_between(const Wall *const *wall, const Outline *outline, double z,
                           bool in_lead) {
    Cover cover;
    for (int k = 0; k < 2; k++) {
        const Point at = wall_at(wall[k], z);
        const bool leaves = side_sign(k) * (at.y - outline->frame.edge[BOTTOM + k]) > -RUN_ON / 2;
        cover.x[k] = leaves ? side_sign(k) * INFINITY : fmax(at.y, outline->axis);
        cover.slope[k] = in_lead ? 0 : at.x;
    }
    return cover;
}

Cover *footprint_cut(Pool *pool, const Footprint *footprint, int layer, double z, int *count) {
    const Stretches *stretches = footprint->stretches;
    const Outline *outline = &stretches->outline[layer];
    const Stretch *own = &stretches->item[larger(
        sorted_below(stretches->z, stretches->count, z + LAYOUT_ROUNDING) - 1, 0)];
    const bool in_lead = z < 0 || z >= footprint->length;
    Cover *upper = NEW(pool, Cover, own->walls), *covers = NULL;
    int uppers = 0;
    for (int w = 0; w + 1 < own->walls; w += 2)
        if (own->wall[w]->layer == layer)
            upper[uppers++] = cover_between(&own->wall[w], outline, z, in_lead);
    *count = 0;
    for (int k = uppers - 1; k >= 0 && !isnan(outline->axis); k--)
        add_cover(pool, &covers, count,
                  (Cover){{2 * outline->axis - upper[k].x[1], 2 * outline->axis - upper[k].x[0]},
                          {-upper[k].slope[1], -upper[k].slope[0]}});
    for (int k = 0; k < uppers; k++)
        add_cover(pool, &covers, count, upper[k]);
    return covers;
}
