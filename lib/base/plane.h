/* Points and boxes in the cross-section. */
#ifndef WG_BASE_PLANE_H
#define WG_BASE_PLANE_H

#include "base/numbers.h"

typedef struct {
    double x, y;
} Point;

/* side / 2 is the axis that a side lies across, and side % 2 says that it is the upper one. */
typedef enum { LEFT, RIGHT, BOTTOM, TOP, SIDES } Side;

typedef struct {
    double edge[SIDES];
} Box;

typedef enum { BORDER_OPEN, BORDER_ELECTRIC, BORDER_MAGNETIC } Border;

/* Its axes lie along x and y. */
typedef struct {
    Point centre, radius;
} Ellipse;

static inline double side_sign(int side) {
    return side % 2 ? 1 : -1;
}
static inline double point_coordinate(Point point, int axis) {
    return axis ? point.y : point.x;
}
static inline Point point_minus(Point a, Point b) {
    return (Point){a.x - b.x, a.y - b.y};
}
static inline double point_dot(Point a, Point b) {
    return a.x * b.x + a.y * b.y;
}
static inline double point_cross(Point a, Point b) {
    return a.x * b.y - a.y * b.x;
}
static inline double point_distance(Point a, Point b) {
    return sqrt(square(a.x - b.x) + square(a.y - b.y));
}
static inline Point point_between(Point a, Point b, double t) {
    return (Point){a.x + t * (b.x - a.x), a.y + t * (b.y - a.y)};
}

/* The point with these reference coordinates in the triangle abc. */
static inline Point point_in_triangle(Point a, Point b, Point c, Point at) {
    return (Point){a.x + at.x * (b.x - a.x) + at.y * (c.x - a.x),
                   a.y + at.x * (b.y - a.y) + at.y * (c.y - a.y)};
}

/* Twice the area of a triangle, positive if it runs anticlockwise. */
static inline double point_turn(Point a, Point b, Point c) {
    return point_cross(point_minus(b, a), point_minus(c, a));
}

/* Where the point of the segment ab that is nearest to p lies, from 0 at a to 1 at b. */
static inline double segment_nearest(Point a, Point b, Point p) {
    const Point along = point_minus(b, a);
    return clamp(point_dot(point_minus(p, a), along) / point_dot(along, along), 0, 1);
}

static inline bool segments_cross(Point a, Point b, Point c, Point d) {
    return point_turn(a, b, c) * point_turn(a, b, d) < 0 &&
           point_turn(c, d, a) * point_turn(c, d, b) < 0;
}

static inline Point ellipse_point(Ellipse ellipse, double angle) {
    return (Point){ellipse.centre.x + ellipse.radius.x * cos(angle),
                   ellipse.centre.y + ellipse.radius.y * sin(angle)};
}

static inline Point ellipse_tangent(Ellipse ellipse, double angle) {
    return (Point){-ellipse.radius.x * sin(angle), ellipse.radius.y * cos(angle)};
}

/* The point in the frame where the ellipse is the unit circle. */
static inline Point ellipse_unit(Ellipse ellipse, Point point) {
    return (Point){(point.x - ellipse.centre.x) / ellipse.radius.x,
                   (point.y - ellipse.centre.y) / ellipse.radius.y};
}

static inline double ellipse_angle(Ellipse ellipse, Point point) {
    const Point unit = ellipse_unit(ellipse, point);
    return atan2(unit.y, unit.x);
}

static inline Box box_empty(void) {
    return (Box){{INFINITY, -INFINITY, INFINITY, -INFINITY}};
}
static inline Box box_everything(void) {
    return (Box){{-INFINITY, INFINITY, -INFINITY, INFINITY}};
}
static inline double box_extent(Box box, int axis) {
    return axis ? box.edge[TOP] - box.edge[BOTTOM] : box.edge[RIGHT] - box.edge[LEFT];
}
static inline double box_size(Box box) {
    return fmax(box_extent(box, 0), box_extent(box, 1));
}
static inline Point box_centre(Box box) {
    return (Point){(box.edge[LEFT] + box.edge[RIGHT]) / 2, (box.edge[BOTTOM] + box.edge[TOP]) / 2};
}

static inline Box box_including(Box box, Point point) {
    return (Box){{fmin(box.edge[LEFT], point.x), fmax(box.edge[RIGHT], point.x),
                  fmin(box.edge[BOTTOM], point.y), fmax(box.edge[TOP], point.y)}};
}

static inline Box box_union(Box a, Box b) {
    return (Box){{fmin(a.edge[LEFT], b.edge[LEFT]), fmax(a.edge[RIGHT], b.edge[RIGHT]),
                  fmin(a.edge[BOTTOM], b.edge[BOTTOM]), fmax(a.edge[TOP], b.edge[TOP])}};
}

static inline Box box_intersection(Box a, Box b) {
    return (Box){{fmax(a.edge[LEFT], b.edge[LEFT]), fmin(a.edge[RIGHT], b.edge[RIGHT]),
                  fmax(a.edge[BOTTOM], b.edge[BOTTOM]), fmin(a.edge[TOP], b.edge[TOP])}};
}

static inline bool box_has_area(Box box) {
    return box_extent(box, 0) > 0 && box_extent(box, 1) > 0;
}

static inline Box box_grown(Box box, double margin) {
    for (int side = 0; side < SIDES; side++)
        box.edge[side] += side_sign(side) * margin;
    return box;
}

static inline bool box_contains(Box box, Point point) {
    return point.x >= box.edge[LEFT] && point.x <= box.edge[RIGHT] && point.y >= box.edge[BOTTOM] &&
           point.y <= box.edge[TOP];
}

#endif
