/* Smooth functions that follow a polygon's side to within its grid. */
#ifndef WG_LAYOUT_SPLINE_H
#define WG_LAYOUT_SPLINE_H

#include "base/plane.h"
#include "base/pool.h"

/* A B-spline whose first and last knots are repeated, so that it passes through its first and last
 * coefficients. It has count + degree + 1 knots. */
typedef struct {
    int degree, count;
    double *knot, *coefficient;
} Spline;

/* Points whose x never falls. An error in y after a point, times its cosine, is a distance. */
typedef struct {
    const Point *point;
    const double *cosine;
    int count;
} Polyline;

Spline spline_straight(Pool *pool, Point from, Point to);

/* Keeps the polyline's ends. False if it has a corner that no spline can round. */
bool spline_fit(Pool *pool, Polyline line, double grid, Spline *spline);

/* The value as y, and the slope as x. */
Point spline_at(const Spline *spline, double x);

static inline double spline_end(const Spline *spline, int end) {
    return spline->knot[end ? spline->count : 0];
}

#endif
