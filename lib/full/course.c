#include "full/course.h"

#include "base/sorted.h"

enum { FIRST_ORDER = 4, ELEMENT_COUNT_LIMIT = 40000 };

/* An element of the first order misses a wave's phase by PHASE_ERROR times the ninth power of the
 * radians that it spans, and spans a number between these two. */
static const double PHASE_ERROR = 3.9e-8, LEAST_PHASE = 1.8, MOST_PHASE = 2.8;

/* Those errors add up to this many tolerances. Nearly all of that is common to the guided waves. */
static const double PHASE_BUDGET = 8;

/* Within an element no strip's width changes by a larger factor, counting it as at least this many
 * radians wide; and no slope of a wall changes by more. */
static const double WIDTH_FACTOR = 1.8, NARROW = 0.08, SLOPE_CHANGE = 0.6;

/* Nor does a wall pass more radians of a wave across the guide. */
static const double SWEPT_PHASE = 3;

/* Walls that turn by more than this at a kink, or media that jump, get small elements there. */
static const double SHARP_TURN = 0.15;

/* An element's stiffness changes by about its own size with these changes: of the logarithms of a
 * strip's width and of its own length, of a wall's slope, and of a squared index relative to the
 * guided one. */
static const double WIDTH_SCALE = 0.7, LENGTH_SCALE = 0.5, SLOPE_SCALE = 2, MEDIUM_SCALE = 0.5;

/* The bound on what blends miss adds up to this many tolerances along the device, and to BLEND_STEP
 * times fewer at each further level. */
static const double BLEND_BUDGET = 15, BLEND_STEP = 4;

double enclosure_axial_index(const Enclosure *enclosure) {
    return sqrt(fmax(0.6 * enclosure->guided + 0.4 * enclosure->highest, enclosure->guided));
}

static bool maps_agree(const WallMap *a, const WallMap *b) {
    for (int k = 0; k < 4; k++) {
        const WallMap *own = k / 2 ? a : b;
        const int axis = k % 2;
        for (int i = 0; i < own->count[axis]; i++) {
            const Point point = {own->from[axis][i], own->from[axis][i]};
            if (fabs(point_coordinate(wall_map_apply(a, point).point, axis) -
                     point_coordinate(wall_map_apply(b, point).point, axis)) > 4 * WALL_GAP)
                return false;
        }
    }
    return true;
}

static void add_cut(Pool *pool, Geometry *geometry, const Stretch *before, const Stretch *after) {
    Cut cut = {{before, after}, {{0}}};
    for (int side = 0; side < 2; side++) {
        const Stretch *own = cut.stretch[side];
        const Zone *zone = &geometry->zone[own->zone];
        cut.side[side] = zone->middle[own - zone->first];
        cut.side[side].map =
            stretch_map(pool, &geometry->route, own, side ? own->from : own->to, 0);
    }
    if (before->zone != after->zone || !maps_agree(&cut.side[0].map, &cut.side[1].map))
        APPEND(pool, geometry->cut, geometry->cuts, cut);
}

/* The last stretch of the cell that begins with this one. */
static const Stretch *cell_end(const Stretch *first) {
    const Stretch *last = first;
    while (first->repeat >= 0 && last[1].repeat == first->repeat)
        last++;
    return last;
}

bool geometry_new(Pool *pool, const Device *device, int devices, double tolerance,
                  Geometry *geometry, Status *status) {
    *geometry = (Geometry){.tolerance = tolerance};
    const Route *route = &geometry->route;
    if (!route_plan(pool, device, devices, tolerance, &geometry->route, status))
        return false;
    geometry->zone = zones_new(pool, route, device, devices, tolerance, status);
    for (int s = 1; geometry->zone && s < route->stretches; s++) {
        const Stretch *own = &route->stretch[s];
        geometry->changing_media |= own->span->media_change;
        add_cut(pool, geometry, own - 1, own);
        if (own->repeat >= 0 && own[-1].repeat != own->repeat)
            add_cut(pool, geometry, cell_end(own), own);
    }
    return geometry->zone != NULL;
}

typedef struct {
    Pool *pool;
    Course *course;
    double phase;   /* that the light gathers in all elements */
    double longest; /* of an element */
    int level;
    Status *status;
} Builder;

static double stretch_length(const Course *course, const Stretch *stretch) {
    return (stretch->to - stretch->from) * course->device->segment[stretch->span->segment].length *
           course->geometry->route.enclosure.wavenumber;
}

/* It is NaN if a medium is not known at the nearby wavelength. */
static const double *dispersion_of(const Builder *builder, const Stretch *stretch, CrossSection at,
                                   const double *weight) {
    const Zone *zone = &builder->course->geometry->zone[stretch->zone];
    if (stretch->repeat < 0)
        return NULL;
    Pool *scratch = pool_new(NULL);
    const double kappa = at.kappa;
    const bool known = cross_section_detune(scratch, 1 + DETUNING, &at, &(Status){0});
    double *slope = zone_weights(builder->pool, zone, &at);
    for (int k = 0; k < zone->terms; k++)
        slope[k] =
            known ? (slope[k] - weight[k]) * 2 * kappa / (square(at.kappa) - square(kappa)) : NAN;
    pool_free(scratch);
    return slope;
}

static bool uniform_leaf(Builder *builder, const Stretch *stretch, Leaf *leaf, CrossSection *at) {
    Course *course = builder->course;
    const Zone *zone = &course->geometry->zone[stretch->zone];
    if (!zone_cross_section(builder->pool, &course->geometry->route, zone, stretch, course->device,
                            at, builder->status))
        return false;
    const double *weight = zone_weights(builder->pool, zone, at);
    int number = 0;
    for (; number < course->uniforms; number++) {
        bool same = course->uniform[number].zone == stretch->zone;
        for (int k = 0; same && k < zone->terms; k++)
            same = fabs(course->uniform[number].weight[k] - weight[k]) < 1e-9;
        if (same)
            break;
    }
    if (number == course->uniforms)
        APPEND(builder->pool, course->uniform, course->uniforms, (Uniform){stretch->zone, weight});
    *leaf =
        (Leaf){.kind = LEAF_UNIFORM,
               .number = number,
               .dispersion = {dispersion_of(builder, stretch, *at, weight)},
               .stretch = stretch,
               .length = span_is_lead(stretch->span) ? INFINITY : stretch_length(course, stretch)};
    return true;
}

/* The largest change of a wall's slope between two maps, or infinity if a width changes much. */
static double change_between(const WallMap *a, const WallMap *b, double wavenumber) {
    double turn = 0;
    for (int axis = 0; axis < 2; axis++) {
        if (a->count[axis] != b->count[axis])
            return INFINITY;
        for (int k = 1; k < a->count[axis]; k++) {
            const double one = fmax(a->to[axis][k] - a->to[axis][k - 1], NARROW / wavenumber),
                         other = fmax(b->to[axis][k] - b->to[axis][k - 1], NARROW / wavenumber);
            if (fmax(one / other, other / one) > WIDTH_FACTOR)
                return INFINITY;
            turn = fmax(turn, fabs(a->slope[axis][k] - b->slope[axis][k]));
        }
    }
    return turn;
}

static WallMap map_at(Pool *pool, const Course *course, const Stretch *stretch, double fraction) {
    return stretch_map(pool, &course->geometry->route, stretch, fraction,
                       course->device->segment[stretch->span->segment].length);
}

static void add_features(Builder *builder, const CrossSection *at, Leaf *leaf) {
    const Enclosure *enclosure = &builder->course->geometry->route.enclosure;
    const double weight = 1 / sqrt(leaf->order);
    double *feature = (double *)leaf->feature;
    APPEND(builder->pool, feature, leaf->features,
           at->graded && leaf->stretch->span->media_change
               ? NAN
               : weight * log(leaf->length) / LENGTH_SCALE);
    for (int axis = 0; axis < 2; axis++)
        for (int k = 1; k < at->map.count[axis]; k++) {
            APPEND(builder->pool, feature, leaf->features,
                   weight * log(at->map.to[axis][k] - at->map.to[axis][k - 1]) / WIDTH_SCALE);
            APPEND(builder->pool, feature, leaf->features,
                   weight * at->map.slope[axis][k] / SLOPE_SCALE);
        }
    for (int side = LEFT; side <= RIGHT; side++)
        APPEND(builder->pool, feature, leaf->features,
               weight * 2 * at->section->bend.curvature *
                   (at->box.edge[side] + side_sign(side) * enclosure->pml_thickness[side] -
                    at->section->bend.origin) /
                   MEDIUM_SCALE);
    for (int k = 0; leaf->stretch->span->media_change && k < 18 * at->section->regions; k++) {
        const Complex eps = at->eps[k / 18].at[k / 6 % 3][k / 2 % 3];
        APPEND(builder->pool, feature, leaf->features,
               weight * (k % 2 ? cimag(eps) : creal(eps)) / (MEDIUM_SCALE * enclosure->guided));
    }
    leaf->feature = feature;
}

/* Blends each run of elements of one order, from a leaf on. */
static void blend_elements(Builder *builder, int first) {
    Course *course = builder->course;
    const double error = BLEND_BUDGET * course->geometry->tolerance / builder->phase /
                         pow(BLEND_STEP, builder->level);
    for (Leaf *run = course->leaf + first, *next = run, *end = course->leaf + course->leaves;
         run < end; run = next) {
        while (next < end && next->order == run->order && next->features == run->features)
            next++;
        Pool *scratch = pool_new(NULL);
        const Matrix features = matrix_raw(scratch, REAL, run->features, (int)(next - run));
        for (int k = 0; k < features.columns; k++)
            for (int i = 0; i < features.rows; i++)
                *matrix_entry(features, i, k) = run[k].feature[i];
        const Blend *blend = blends_new(builder->pool, features, error);
        for (int k = 0; k < features.columns; k++)
            run[k].blend = blend[k];
        pool_free(scratch);
    }
}

/* Adds an element, or two halves if its walls change too much. A short one needs less order. */
static bool add_element(Builder *builder, const Stretch *stretch, const CrossSection *middle,
                        double from, double to, int depth) {
    enum { DEPTH_LIMIT = 6 };
    Course *course = builder->course;
    const Route *route = &course->geometry->route;
    Pool *scratch = pool_new(NULL);
    const WallMap map[3] = {map_at(scratch, course, stretch, from),
                            map_at(scratch, course, stretch, (from + to) / 2),
                            map_at(scratch, course, stretch, to)};
    double change = 0;
    for (int k = 0; k < 3; k++)
        change =
            fmax(change, change_between(&map[k], &map[(k + 1) % 3], route->enclosure.wavenumber));
    for (int axis = 0; axis < 2; axis++)
        for (int k = 0; k < map->count[axis]; k++)
            if (fabs(map[2].to[axis][k] - map[0].to[axis][k]) * route->enclosure.wavenumber *
                    sqrt(route->enclosure.highest - route->enclosure.floor) >
                SWEPT_PHASE)
                change = INFINITY;
    if (change > SLOPE_CHANGE && depth < DEPTH_LIMIT) {
        pool_free(scratch);
        return add_element(builder, stretch, middle, from, (from + to) / 2, depth + 1) &&
               add_element(builder, stretch, middle, (from + to) / 2, to, depth + 1);
    }
    Leaf leaf = {.kind = LEAF_ELEMENT,
                 .stretch = stretch,
                 .length =
                     stretch_length(course, stretch) * (to - from) / (stretch->to - stretch->from),
                 .from = from,
                 .to = to};
    for (int axis = 0; axis < 2; axis++)
        for (int k = 1; k < map[1].count[axis]; k++)
            leaf.narrowing =
                fmax(leaf.narrowing, (middle->map.to[axis][k] - middle->map.to[axis][k - 1]) /
                                         (map[1].to[axis][k] - map[1].to[axis][k - 1]));
    const int spared = (int)(log(builder->longest / leaf.length) / log(0.8 * Z_GROWTH));
    leaf.order = course->order - (int)clamp(spared, 0, depth ? 1 : 2);
    bool ok = course->leaves < ELEMENT_COUNT_LIMIT ||
              FAIL(builder->status,
                   "the device needs over %d elements along z: it varies over too "
                   "many wavelengths for the full method",
                   ELEMENT_COUNT_LIMIT);
    for (int g = 0; ok && g < leaf.order; g++) {
        CrossSection at = *middle;
        ok = cross_section_move(scratch, route, stretch,
                                from + (to - from) * interval_rule(leaf.order)->point[g].x, &at,
                                builder->status);
        if (ok) {
            leaf.weight[g] =
                zone_weights(builder->pool, &course->geometry->zone[stretch->zone], &at);
            leaf.dispersion[g] = dispersion_of(builder, stretch, at, leaf.weight[g]);
            add_features(builder, &at, &leaf);
        }
    }
    pool_free(scratch);
    APPEND(builder->pool, course->leaf, course->leaves, leaf);
    return ok;
}

/* How many small elements a stretch needs at one end, for the evanescent waves that start there. */
static int gradings(const Course *course, const Stretch *stretch, int end) {
    const Stretch *after = stretch + end;
    if (after->joint == JOINT_SMOOTH)
        return 0;
    if (after->joint != JOINT_KINK)
        return 2;
    Pool *pool = pool_new(NULL);
    const WallMap one = map_at(pool, course, after - 1, after[-1].to),
                  other = map_at(pool, course, after, after->from);
    const double turn = change_between(&one, &other, course->geometry->route.enclosure.wavenumber);
    pool_free(pool);
    return (turn > SHARP_TURN || after[-1].span->media_change || after->span->media_change) +
           (turn > 4 * SHARP_TURN);
}

static bool add_elements(Builder *builder, const Stretch *stretch) {
    const Course *course = builder->course;
    const double length = stretch_length(course, stretch),
                 unit = (stretch->to - stretch->from) / length;
    CrossSection middle;
    if (!zone_cross_section(builder->pool, &course->geometry->route,
                            &course->geometry->zone[stretch->zone], stretch, course->device,
                            &middle, builder->status))
        return false;
    double *node = NULL, reached[2] = {0, 0};
    int nodes = 0;
    for (int end = 0; end < 2; end++)
        for (int k = gradings(course, stretch, end); k > 0; k--) {
            const double distance = builder->longest / pow(Z_GROWTH, k);
            if (distance < 0.35 * length)
                APPEND(builder->pool, node, nodes,
                       (reached[end] = distance, end ? length - distance : distance));
        }
    const double rest = length - reached[0] - reached[1];
    const int count = (int)clamp(ceil(rest / builder->longest - 0.1), 1, ELEMENT_COUNT_LIMIT + 1);
    for (int k = 1; k < count; k++)
        APPEND(builder->pool, node, nodes, reached[0] + rest * k / count);
    APPEND(builder->pool, node, nodes, length);
    nodes = sorted_distinct(node, nodes, 0);
    const int first = course->leaves;
    for (int k = 0; k < nodes; k++)
        if (!add_element(builder, stretch, &middle, stretch->from + (k ? node[k - 1] : 0) * unit,
                         stretch->from + node[k] * unit, 0))
            return false;
    if (stretch->repeat < 0)
        blend_elements(builder, first);
    return true;
}

static bool add_leaves(Builder *builder, const Stretch *stretch) {
    Leaf leaf;
    CrossSection unused;
    if (stretch_length(builder->course, stretch) == 0)
        return true;
    if (!span_is_uniform(stretch->span))
        return add_elements(builder, stretch);
    if (!uniform_leaf(builder, stretch, &leaf, &unused))
        return false;
    APPEND(builder->pool, builder->course->leaf, builder->course->leaves, leaf);
    return true;
}

static bool join(Builder *builder, const Stretch *before, const Stretch *after) {
    const Geometry *geometry = builder->course->geometry;
    for (int k = 0; k < geometry->cuts; k++)
        if (geometry->cut[k].stretch[0] == before && geometry->cut[k].stretch[1] == after) {
            APPEND(builder->pool, builder->course->leaf, builder->course->leaves,
                   (Leaf){.kind = LEAF_CUT, .number = k});
            return true;
        }
    return false;
}

/* Ends the cell that began at the leaf `first`. */
static void add_cell(Builder *builder, UnitCell cell) {
    Course *course = builder->course;
    const UnitCell *last = course->cells ? &course->cell[course->cells - 1] : NULL;
    cell.first = last ? last->first + last->count : 0;
    cell.count = course->leaves - cell.first;
    if (cell.count)
        APPEND(builder->pool, course->cell, course->cells, cell);
}

static double element_phase(const Course *course) {
    const Route *route = &course->geometry->route;
    const double index = enclosure_axial_index(&route->enclosure);
    double phase = 1;
    for (const Stretch *own = route->stretch; own < route->stretch + route->stretches; own++)
        if (!span_is_uniform(own->span))
            phase += index * stretch_length(course, own) *
                     (own->repeat < 0 ? 1 : route->times[own->repeat]);
    return phase;
}

bool course_new(Pool *pool, const Geometry *geometry, const Device *device, int level,
                Course *course, Status *status) {
    const Route *route = &geometry->route;
    const Stretch *last = &route->stretch[route->stretches - 1];
    *course = (Course){.geometry = geometry,
                       .device = device,
                       .kappa = 2 * PI / device->wavelength / route->enclosure.wavenumber,
                       .order = smaller(FIRST_ORDER + level, Z_ORDER_LIMIT)};
    const double phase = element_phase(course),
                 each =
                     clamp(pow(PHASE_BUDGET * geometry->tolerance / (PHASE_ERROR * phase), 1.0 / 8),
                           LEAST_PHASE, MOST_PHASE);
    Builder builder = {pool,  course, phase, each / enclosure_axial_index(&route->enclosure),
                       level, status};
    for (int end = 0; end < 2; end++)
        if (!uniform_leaf(&builder, end ? last : route->stretch, &course->lead[end],
                          &course->lead_section[end]))
            return false;
    const Stretch *first = NULL;
    for (const Stretch *own = route->stretch + 1; own <= last; own++) {
        if (own[-1].repeat >= 0 && own->repeat != own[-1].repeat)
            add_cell(&builder, (UnitCell){.times = route->times[own[-1].repeat],
                                          .closed = join(&builder, own - 1, first),
                                          .repeated = true});
        join(&builder, own - 1, own);
        if (own == last || (own->repeat >= 0 && own->repeat != own[-1].repeat)) {
            add_cell(&builder, (UnitCell){.times = 1});
            first = own;
        }
        if (own < last && !add_leaves(&builder, own))
            return false;
    }
    return true;
}
