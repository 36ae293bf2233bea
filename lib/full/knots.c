#include "full/knots.h"

#include "base/sorted.h"

#include <string.h>

/* Beyond this many tests of a point in a shape, knots are not checked for being hidden. */
static const double PAINT_EFFORT = 2e6;

/* A strip that closes keeps this width, in micrometres, so that its triangles have an area. */
static const double LEAST_WIDTH = 1e-7;

int section_region_beyond(const Section *section, Point point) {
    const Box window = box_grown(section->window, -KNOT_GAP);
    return section_region_at(section,
                             (Point){clamp(point.x, window.edge[LEFT], window.edge[RIGHT]),
                                     clamp(point.y, window.edge[BOTTOM], window.edge[TOP])});
}

static bool is_rectilinear(const Shape *shape) {
    for (int i = 0; i < shape->corners; i++) {
        const Point side = point_minus(shape->corner[i], shape->corner[(i + 1) % shape->corners]);
        if (fmin(fabs(side.x), fabs(side.y)) > KNOT_GAP)
            return false;
    }
    return shape->corners > 0;
}

/* The corners' coordinates, of all shapes or only of those with slanted or round sides. */
static Knots corners_of(Pool *pool, const Section *section, bool slanted) {
    Knots knots = {.at = {NEW(pool, double, 1), NEW(pool, double, 1)}};
    const Box window = box_grown(section->window, -KNOT_GAP);
    for (const Shape *shape = section->shape; shape < section->shape + section->shapes; shape++) {
        const Box bounds = shape_bounds(shape);
        if (fmin(box_extent(bounds, 0), box_extent(bounds, 1)) <= KNOT_GAP ||
            (slanted && is_rectilinear(shape)))
            continue;
        for (int k = 0; k < 2 * (shape->corners ? shape->corners : 2); k++) {
            const int axis = k % 2;
            const double value = shape->corners ? point_coordinate(shape->corner[k / 2], axis)
                                                : bounds.edge[2 * axis + k / 2];
            if (!is_far(value) && value > window.edge[2 * axis] &&
                value < window.edge[2 * axis + 1])
                APPEND(pool, knots.at[axis], knots.count[axis], value);
        }
    }
    for (int axis = 0; axis < 2; axis++)
        knots.count[axis] = sorted_distinct(knots.at[axis], knots.count[axis], KNOT_GAP);
    return knots;
}

/* A place in the strip before a knot, or after the last. */
static double within_strip(const Knots *knots, int axis, int strip, double fraction) {
    const double *at = knots->at[axis];
    const int count = knots->count[axis];
    return !count           ? 0
           : strip == 0     ? at[0] - 1
           : strip == count ? at[count - 1] + 1
                            : at[strip - 1] + fraction * (at[strip] - at[strip - 1]);
}

/* The materials of each cell between the knots, with x running fastest. Where sides may be slanted,
 * it looks on both sides of each diagonal. */
static uint64_t *paint_cells(Pool *pool, const Section *section, const Knots *knots) {
    static const Point LOOKS[] = {{0.5, 0.11}, {0.13, 0.5}, {0.5, 0.87}, {0.89, 0.5}};
    const int columns = knots->count[0] + 1, cells = columns * (knots->count[1] + 1);
    uint64_t *paint = NEW(pool, uint64_t, cells);
    for (int cell = 0; cell < cells; cell++)
        for (int k = 0; k < (knots->rectilinear ? 1 : COUNT_OF(LOOKS)); k++) {
            const Point point = {within_strip(knots, 0, cell % columns, LOOKS[k].x),
                                 within_strip(knots, 1, cell / columns, LOOKS[k].y)};
            const char *name =
                section_material(section, section_region_beyond(section, point))->name;
            paint[cell] = fingerprint(paint[cell], name, strlen(name));
        }
    return paint;
}

static bool is_listed(const Knots *knots, int axis, double value) {
    for (int k = 0; k < knots->count[axis]; k++)
        if (fabs(knots->at[axis][k] - value) <= KNOT_GAP)
            return true;
    return false;
}

Knots knots_of(Pool *pool, const Section *section) {
    Pool *scratch = pool_new(NULL);
    const Knots slanted = corners_of(scratch, section, true);
    Knots all = corners_of(scratch, section, false);
    all.rectilinear = slanted.count[0] + slanted.count[1] == 0;
    Knots knots = knots_copy(pool, all);
    const int columns = all.count[0] + 1, rows = all.count[1] + 1;
    if ((double)columns * rows * section->shapes < PAINT_EFFORT) {
        const uint64_t *paint = paint_cells(scratch, section, &all);
        for (int axis = 0; axis < 2; axis++) {
            const int step = axis ? columns : 1, across = axis ? 1 : columns;
            knots.count[axis] = 0;
            for (int k = 0; k < all.count[axis]; k++) {
                bool seen = is_listed(&slanted, axis, all.at[axis][k]);
                for (int j = 0; j <= all.count[!axis]; j++)
                    seen |= paint[k * step + j * across] != paint[(k + 1) * step + j * across];
                if (seen)
                    knots.at[axis][knots.count[axis]++] = all.at[axis][k];
            }
        }
        knots.paint = fingerprint(0, paint_cells(scratch, section, &knots),
                                  sizeof *paint * (size_t)(knots.count[0] + 1) *
                                      (size_t)(knots.count[1] + 1));
    }
    knots.paint = fingerprint(knots.paint, knots.count, sizeof knots.count);
    pool_free(scratch);
    return knots;
}

Knots knots_copy(Pool *pool, Knots knots) {
    for (int axis = 0; axis < 2; axis++)
        knots.at[axis] = COPY(pool, knots.at[axis], knots.count[axis]);
    return knots;
}

bool knots_agree(Knots a, Knots b, double gap) {
    for (int axis = 0; axis < 2; axis++) {
        if (a.count[axis] != b.count[axis])
            return false;
        for (int k = 0; k < a.count[axis]; k++)
            if (fabs(a.at[axis][k] - b.at[axis][k]) > gap)
                return false;
    }
    return true;
}

WallMap wall_map_new(Pool *pool, Box box, Knots reference, Knots knots, const double *slopes) {
    WallMap map;
    for (int axis = 0; axis < 2; axis++) {
        const int count = map.count[axis] = knots.count[axis] + 2;
        double *from = map.from[axis] = NEW(pool, double, count),
               *to = map.to[axis] = NEW(pool, double, count);
        map.slope[axis] = NEW(pool, double, count);
        from[0] = to[0] = box.edge[2 * axis];
        from[count - 1] = to[count - 1] = box.edge[2 * axis + 1];
        for (int k = 1; k < count - 1; k++) {
            from[k] = reference.at[axis][k - 1];
            to[k] = fmax(knots.at[axis][k - 1], to[k - 1] + LEAST_WIDTH);
            map.slope[axis][k] = slopes ? slopes[axis * knots.count[0] + k - 1] : 0;
        }
    }
    return map;
}

WallMap wall_map_copy(Pool *pool, WallMap map) {
    for (int axis = 0; axis < 2; axis++) {
        map.from[axis] = COPY(pool, map.from[axis], map.count[axis]);
        map.to[axis] = COPY(pool, map.to[axis], map.count[axis]);
        map.slope[axis] = COPY(pool, map.slope[axis], map.count[axis]);
    }
    return map;
}

Moved wall_map_apply(const WallMap *map, Point point) {
    double place[2] = {point.x, point.y}, stretch[2] = {1, 1}, slope[2] = {0, 0};
    for (int axis = 0; axis < 2; axis++) {
        const double *from = map->from[axis], *to = map->to[axis], *rate = map->slope[axis];
        if (place[axis] <= from[0] || place[axis] >= from[map->count[axis] - 1])
            continue;
        int k = 0;
        while (from[k + 1] < place[axis])
            k++;
        const double t = (place[axis] - from[k]) / (from[k + 1] - from[k]);
        place[axis] = to[k] + t * (to[k + 1] - to[k]);
        stretch[axis] = (to[k + 1] - to[k]) / (from[k + 1] - from[k]);
        slope[axis] = rate[k] + t * (rate[k + 1] - rate[k]);
    }
    return (Moved){{place[0], place[1]}, {stretch[0], stretch[1]}, {slope[0], slope[1]}};
}

Mesh *wall_map_mesh(Pool *pool, const WallMap *map, const Mesh *mesh) {
    Mesh *moved = mesh_copy(pool, mesh);
    for (int i = 0; i < mesh->nodes; i++)
        moved->node[i] = wall_map_apply(map, mesh->node[i]).point;
    for (Ellipse *ellipse = moved->ellipse; ellipse < moved->ellipse + mesh->ellipses; ellipse++) {
        const Point high = wall_map_apply(map, (Point){ellipse->centre.x + ellipse->radius.x,
                                                       ellipse->centre.y + ellipse->radius.y})
                               .point,
                    low = wall_map_apply(map, point_minus(ellipse->centre, ellipse->radius)).point;
        ellipse->centre = point_between(low, high, 0.5);
        ellipse->radius = point_minus(high, ellipse->centre);
    }
    return moved;
}

uint64_t wall_map_fingerprint(const WallMap *map) {
    uint64_t print = 0;
    for (int axis = 0; axis < 2; axis++) {
        const size_t size = sizeof(double) * (size_t)map->count[axis];
        print = fingerprint(fingerprint(print, map->from[axis], size), map->to[axis], size);
    }
    return print;
}
