#include "plot/walls.h"

#include <stdlib.h>

/* In micrometres: coordinates that are one; the distance from a wall at which its two sides are
 * told; and the least change that is drawn as a step. */
static const double SAME = 1e-7, BESIDE = 1e-5, SLIVER = 1e-3;
enum { BOUND_STATIONS = 200, FEW_CORNERS = 8 /* more of them stand for a curve */ };

/* A device stands as one of its leads; a cross-section of it at a finite z is a plain section. */
const Section *placed_at(Pool *pool, const Placed *placed, double z, Status *status) {
    const Along *along = &placed->section->along;
    return along->used && isinf(along->z)
               ? section_at(pool, placed->section, z - placed->origin, status)
               : placed->section;
}

static int rising(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static Levels distinct(Levels levels) {
    const int found = levels.count;
    if (found)
        qsort(levels.item, (size_t)found, sizeof(double), rising);
    levels.count = 0;
    for (int i = 0; i < found; i++)
        if (!i || levels.item[i] > levels.item[levels.count - 1] + SAME)
            levels.item[levels.count++] = levels.item[i];
    return levels;
}

static int corners_of(const Shape *shape) {
    return shape->corners ? shape->corners : 4;
}

static Point corner_of(const Shape *shape, int i) {
    return shape->corners ? shape->corner[i % shape->corners]
                          : ellipse_point(shape->ellipse, i * PI / 2);
}

Levels section_levels(Pool *pool, const Section *const *section, int sections, int axis,
                      const double range[2]) {
    Levels levels = {COPY(pool, range, 2), 2};
    for (int s = 0; s < sections; s++)
        for (const Shape *shape = section[s]->shape; shape < section[s]->shape + section[s]->shapes;
             shape++)
            for (int i = 0; i < corners_of(shape); i++)
                APPEND(pool, levels.item, levels.count,
                       clamp(point_coordinate(corner_of(shape, i), axis), range[0], range[1]));
    return distinct(levels);
}

static const char *medium_at(const Section *section, int axis, double along, double across) {
    return section_material(section, section_region_at(section, point_on_axis(axis, along, across)))
        ->name;
}

/* The range of an axis that the window leaves, short of the far ends of infinite shapes. */
static void window_range(const Section *section, int axis, double range[2]) {
    for (int end = 0; end < 2; end++)
        range[end] = clamp(section->window.edge[2 * axis + end], -FAR / 1e4, FAR / 1e4);
}

/* A wall is at a shape's outermost point, at a corner, or on a side that is seen edge on, unless a
 * later shape or the same medium hides it. A slanted wall passes close by only next to a corner. */
Levels section_walls(Pool *pool, const Section *section, int axis) {
    double range[2], depth[2];
    window_range(section, axis, range);
    window_range(section, !axis, depth);
    const Levels across = section_levels(pool, &section, 1, !axis, depth);
    Levels walls = {0};
    for (const Shape *shape = section->shape; shape < section->shape + section->shapes; shape++) {
        const Box bounds = shape_bounds(shape);
        for (int end = 0; end < 2; end++)
            APPEND(pool, walls.item, walls.count, bounds.edge[2 * axis + end]);
        for (int i = 0; i < shape->corners; i++)
            if (shape->corners <= FEW_CORNERS ||
                fabs(point_coordinate(point_minus(corner_of(shape, i), corner_of(shape, i + 1)),
                                      axis)) < SAME)
                APPEND(pool, walls.item, walls.count, point_coordinate(shape->corner[i], axis));
    }
    walls = distinct(walls);
    int kept = 0;
    for (const double *at = walls.item; at < walls.item + walls.count; at++) {
        bool seen = false;
        for (int k = 1; !seen && k + 1 < 2 * across.count && *at > range[0] && *at < range[1];
             k++) {
            const double level = across.item[k / 2] + side_sign(k % 2) * SAME;
            seen = !text_equal(medium_at(section, axis, *at - BESIDE, level),
                               medium_at(section, axis, *at + BESIDE, level));
        }
        if (seen)
            walls.item[kept++] = *at;
    }
    return (Levels){walls.item, kept};
}

void map_add_step(Pool *pool, Map *map, const Section *const section[2], double z, Sight sight) {
    Pool *scratch = pool_new(NULL);
    const int axis = (int)sight;
    double depth[2];
    window_range(section[0], !axis, depth);
    const Levels up = section_levels(scratch, section, 2, axis, &map->frame.edge[BOTTOM]),
                 across = section_levels(scratch, section, 2, !axis, depth);
    for (const double *u = up.item; u + 1 < up.item + up.count; u++) {
        bool differs = false;
        for (const double *v = across.item; !differs && v + 1 < across.item + across.count; v++)
            differs =
                v[1] - v[0] > SLIVER &&
                !text_equal(medium_at(section[0], axis, (u[0] + u[1]) / 2, (v[0] + v[1]) / 2),
                            medium_at(section[1], axis, (u[0] + u[1]) / 2, (v[0] + v[1]) / 2));
        if (differs && u[1] - u[0] > SLIVER)
            map_add_line(pool, map, LINES_OUTLINE, (Point){z, u[0]}, (Point){z, u[1]});
    }
    pool_free(scratch);
}

/* The z at which to look: the ends of `count` equal cells, and both sides of the first and the last
 * possible step in each, 2 BESIDE apart. */
static Levels stations(Pool *pool, const Placed *placed, double from, double to, int count) {
    const Along *along = &placed->section->along;
    const double cell = (to - from) / count;
    const Range whole = {0, placed->section->length, 0, 1};
    Levels steps = {NEW(pool, double, 2 * count), 2 * count}, z = {0};
    for (int k = 0; k < steps.count; k++)
        steps.item[k] = NAN;
    for (int r = 0; r <= along->ranges; r++) {
        const Range range = r < along->ranges ? along->range[r] : whole;
        for (int k = 0; k < 2 * range.count; k++) {
            const int copy = k / 2;
            const double at =
                placed->origin + (k % 2 ? range.to : range.from) + copy * range.period;
            if (at > from + 2 * BESIDE && at < to - 2 * BESIDE) {
                double *pair = steps.item + 2 * (int)((at - from) / cell);
                pair[0] = fmin(pair[0], at);
                pair[1] = fmax(pair[1], at);
            }
        }
    }
    for (int k = 0; k < 2 * steps.count; k++)
        if (!isnan(steps.item[k / 2]))
            APPEND(pool, z.item, z.count, steps.item[k / 2] + side_sign(k % 2) * BESIDE);
    for (int k = 0; k <= count; k += along->moving ? 1 : count)
        APPEND(pool, z.item, z.count, clamp(from + k * cell, from + BESIDE, to - BESIDE));
    return distinct(z);
}

static int nearest(Levels levels, double value) {
    int best = 0;
    for (int i = 1; i < levels.count; i++)
        best = fabs(levels.item[i] - value) < fabs(levels.item[best] - value) ? i : best;
    return best;
}

/* Where walls appear or vanish, those that are each other's nearest go on. */
static void link_walls(Pool *pool, Map *map, const Levels walls[2], const double z[2]) {
    for (int i = 0; i < walls[0].count && walls[1].count; i++) {
        const bool same = walls[0].count == walls[1].count;
        const int j = same ? i : nearest(walls[1], walls[0].item[i]);
        if (same || nearest(walls[0], walls[1].item[j]) == i)
            map_add_line(pool, map, LINES_OUTLINE, (Point){z[0], walls[0].item[i]},
                         (Point){z[1], walls[1].item[j]});
    }
}

bool map_add_walls(Pool *pool, Map *map, const Placed *placed, Sight sight, Status *status) {
    const double from = fmax(placed->from, map->frame.edge[LEFT]),
                 to = fmin(placed->to, map->frame.edge[RIGHT]);
    if (!(to > from))
        return true;
    Pool *scratch = pool_new(NULL), *held = NULL;
    const Levels z = stations(scratch, placed, from, to,
                              (int)ceil(map->columns * (to - from) / box_extent(map->frame, 0)));
    const Section *section[2] = {NULL, placed->section};
    Levels walls[2] = {{0}, {0}};
    for (int k = 0; k < z.count; k++) {
        Pool *own = pool_new(scratch);
        section[0] = section[1];
        walls[0] = walls[1];
        section[1] = placed_at(own, placed, z.item[k], status);
        if (!section[1])
            break;
        walls[1] = section_walls(own, section[1], (int)sight);
        if (k && z.item[k] - z.item[k - 1] < 3 * BESIDE)
            map_add_step(pool, map, section, z.item[k], sight);
        else if (k)
            link_walls(pool, map, walls, &z.item[k - 1]);
        pool_free(held);
        held = own;
    }
    pool_free(scratch);
    return section[1] != NULL;
}

bool placed_widen(const Placed *placed, Box *bounds, Status *status) {
    Pool *scratch = pool_new(NULL);
    const Levels z = placed->to > placed->from
                         ? stations(scratch, placed, placed->from, placed->to, BOUND_STATIONS)
                         : (Levels){0};
    bool ok = true;
    for (int k = 0; ok && k < z.count; k++) {
        Pool *own = pool_new(scratch);
        const Section *section = placed_at(own, placed, z.item[k], status);
        ok = section != NULL;
        for (int axis = 0; ok && axis < 2; axis++) {
            const Levels walls = section_walls(own, section, axis);
            double *edge = &bounds->edge[2 * axis];
            edge[0] = walls.count ? fmin(edge[0], walls.item[0]) : edge[0];
            edge[1] = walls.count ? fmax(edge[1], walls.item[walls.count - 1]) : edge[1];
        }
        pool_free(own);
    }
    pool_free(scratch);
    return ok;
}
