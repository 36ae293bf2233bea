/* Polygons seen from above, in micrometres. A point's x is the layout's, and runs along the device;
 * its y runs across. */
#ifndef WG_LAYOUT_RINGS_H
#define WG_LAYOUT_RINGS_H

#include "base/plane.h"
#include "base/text.h"

/* The last point is joined to the first. */
typedef struct {
    Point *point;
    int count;
} Ring;

/* Either loose polygons, which may overlap and run either way, or merged ones: each outer ring then
 * runs anticlockwise and is followed by its holes, so that the material lies to the left. */
typedef struct {
    Ring *item;
    int count;
} Rings;

/* A layer's merged polygons, and the step to which their vertices were rounded. */
typedef struct {
    Rings rings;
    double grid;
} Drawing;

/* Coordinates that differ by less than this differ only by arithmetic. */
#define LAYOUT_ROUNDING 1e-8
#define LAYOUT_COORDINATE_LIMIT 1e6

static inline bool layout_same(double a, double b) {
    return fabs(a - b) < LAYOUT_ROUNDING;
}

/* To a femtometre, so that what was level or equal before some arithmetic is so again. */
static inline double layout_rounded(double coordinate) {
    return rint(coordinate * 1e9) / 1e9;
}

/* The index may lie up to one turn below zero, or anywhere above. */
static inline Point ring_point(Ring ring, int index) {
    return ring.point[(index + ring.count) % ring.count];
}

/* Positive if it runs anticlockwise. */
double ring_area(Ring ring);
Ring ring_from_box(Pool *pool, Box box);

double rings_area(Rings rings);
double rings_perimeter(Rings rings);
Box rings_bounds(Rings rings);

/* The cosine and sine, which are exact at right angles. */
Point direction_of(double degrees);

/* Turned anticlockwise about the origin. */
Rings rings_turned(Pool *pool, Rings rings, double degrees);

/* The image in the line y = axis, with the material still to the left. */
Rings rings_mirrored(Pool *pool, Rings rings, double axis);

/* The form in which a record carries a drawing: a checksum and the grid, then a line for each ring,
 * in picometres, each vertex counted from the one before. */
const char *drawing_to_text(Pool *pool, Drawing drawing);
bool drawing_from_text(Pool *pool, const char *text, Drawing *drawing, Status *status);

#endif
