/* The sides of polygons as a few smooth functions of the distance along the device. */
#ifndef WG_LAYOUT_WALLS_H
#define WG_LAYOUT_WALLS_H

#include "layout/rings.h"
#include "layout/spline.h"

typedef struct {
    int layer;
    Spline curve;
    double from, to; /* the curve's ends, moved to agree with other walls' within the grid */
} Wall;

typedef struct {
    Wall *item;
    int count;
} Walls;

/* The walls of merged layers that lie between 0 and `length`. Faces across the device have none. */
Walls walls_trace(Pool *pool, const Drawing *layer, int layers, double length);

/* The position as y, and the slope as x. */
Point wall_at(const Wall *wall, double z);

static inline bool wall_is_level(const Wall *wall) {
    return wall->curve.degree == 1 && wall->curve.coefficient[0] == wall->curve.coefficient[1];
}

#endif
