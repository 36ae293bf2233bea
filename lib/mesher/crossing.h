/* Where segments and ellipses cross or touch. */
#ifndef WG_MESHER_CROSSING_H
#define WG_MESHER_CROSSING_H

#include "base/plane.h"

typedef struct {
    bool round;
    Point from, to;  /* of a segment */
    Ellipse ellipse; /* if it is round */
} Curve;

enum { CROSSING_LIMIT = 8 };

/* Curves that come within `snap` of each other without crossing clearly touch at one point. The
 * ends of segments are not looked at. Returns the number of points. */
int curves_cross(const Curve *a, const Curve *b, double snap, Point found[CROSSING_LIMIT]);

/* A point's place along the curve (a fraction, or an angle), and its distance from it. */
double curve_place(const Curve *curve, Point point, double *distance);

#endif
