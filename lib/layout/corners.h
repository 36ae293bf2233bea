/* Tells a polygon's true corners from the vertices of its curves and the noise of its grid. */
#ifndef WG_LAYOUT_CORNERS_H
#define WG_LAYOUT_CORNERS_H

#include "layout/rings.h"

typedef enum {
    VERTEX_PLAIN,   /* the polygon keeps its shape without it, to about the grid */
    VERTEX_SALIENT, /* it does not */
    VERTEX_CORNER   /* a wall kinks, steps, ends or turns back here */
} VertexKind;

/* A kind for each vertex. At least two are corners. */
VertexKind *ring_classify(Pool *pool, Ring ring, double grid);

/* Without their plain vertices. */
Rings rings_simplified(Pool *pool, Rings rings, double grid);

/* With each huddle of vertices on a curve replaced by its mean. Sides of a few steps of the grid
 * have no true direction, and an offset would turn their stairs into teeth. */
Rings rings_thinned(Pool *pool, Rings rings, double grid);

/* Whether a side lies across the device, to within the grid. */
static inline bool is_face(Point a, Point b, double grid) {
    return fabs(b.x - a.x) < grid + LAYOUT_ROUNDING;
}

#endif
