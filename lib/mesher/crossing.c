#include "mesher/crossing.h"

/* Positive outside; the true distance when it is small. */
static double height_above(Ellipse ellipse, Point point) {
    const Point unit = ellipse_unit(ellipse, point);
    const double radius = hypot(unit.x, unit.y);
    if (radius < 1e-9)
        return -fmin(ellipse.radius.x, ellipse.radius.y);
    return (radius - 1) * radius / hypot(unit.x / ellipse.radius.x, unit.y / ellipse.radius.y);
}

double curve_place(const Curve *curve, Point point, double *distance) {
    if (curve->round) {
        *distance = fabs(height_above(curve->ellipse, point));
        return ellipse_angle(curve->ellipse, point);
    }
    const double place = segment_nearest(curve->from, curve->to, point);
    *distance = point_distance(point, point_between(curve->from, curve->to, place));
    return place;
}

static int cross_segments(const Curve *a, const Curve *b, double snap, Point *found) {
    const double length = point_distance(b->from, b->to);
    const double start = point_turn(b->from, b->to, a->from) / length,
                 end = point_turn(b->from, b->to, a->to) / length;
    if (!segments_cross(a->from, a->to, b->from, b->to) || fmin(fabs(start), fabs(end)) < snap)
        return 0;
    *found = point_between(a->from, a->to, start / (start - end));
    return 1;
}

static int cross_segment_and_ellipse(const Curve *line, Ellipse ellipse, double snap,
                                     Point *found) {
    const Point start = ellipse_unit(ellipse, line->from),
                along = point_minus(ellipse_unit(ellipse, line->to), start);
    const double nearest = -point_dot(start, along) / point_dot(along, along);
    const double height = height_above(ellipse, point_between(line->from, line->to, nearest));
    const double half =
        height > -snap ? 0
                       : sqrt((1 - square(point_cross(start, along)) / point_dot(along, along)) /
                              point_dot(along, along));
    int count = 0;
    for (int k = 0; height < snap && k < (half > 0 ? 2 : 1); k++) {
        const double place = nearest + side_sign(k) * half;
        if (place > 0 && place < 1)
            found[count++] = point_between(line->from, line->to, place);
    }
    return count;
}

/* Along one ellipse, the other's equation |u|^2 - 1 is a trigonometric polynomial of degree 2: this
 * is it, or its slope. */
static double equation(Ellipse path, Ellipse other, double angle, bool slope) {
    const Point unit = ellipse_unit(other, ellipse_point(path, angle)),
                tangent = ellipse_tangent(path, angle);
    return slope ? unit.x * tangent.x / other.radius.x + unit.y * tangent.y / other.radius.y
                 : point_dot(unit, unit) - 1;
}

static double bisect(Ellipse path, Ellipse other, double low, double high, bool slope) {
    const bool negative = equation(path, other, low, slope) < 0;
    for (int step = 0; step < 56; step++) {
        const double middle = (low + high) / 2;
        *((equation(path, other, middle, slope) < 0) == negative ? &low : &high) = middle;
    }
    return low;
}

/* Between two extremes of the equation lies at most one crossing; an extreme near zero is a touch.
 */
static int cross_ellipses(Ellipse path, Ellipse other, double snap, Point *found) {
    enum { SAMPLES = 256, MOST = CROSSING_LIMIT / 2 };
    double extreme[MOST + 1], height[MOST + 1];
    int extremes = 0, count = 0;
    for (int i = 0; i < SAMPLES && extremes < MOST; i++) {
        const double low = (i + 0.37) * 2 * PI / SAMPLES, high = low + 2 * PI / SAMPLES;
        if ((equation(path, other, low, true) < 0) == (equation(path, other, high, true) < 0))
            continue;
        extreme[extremes] = bisect(path, other, low, high, true);
        height[extremes] = height_above(other, ellipse_point(path, extreme[extremes]));
        extremes++;
    }
    for (int k = 0; k < extremes; k++) {
        const int next = (k + 1) % extremes;
        if (fabs(height[k]) < snap)
            found[count++] = ellipse_point(path, extreme[k]);
        else if (fabs(height[next]) >= snap && height[k] * height[next] < 0)
            found[count++] = ellipse_point(
                path, bisect(path, other, extreme[k], extreme[next] + (next ? 0 : 2 * PI), false));
    }
    return count;
}

/* Surely and by more than a snap, as seen in the frame where the outer one is the unit circle. */
static bool lies_within(Ellipse inner, Ellipse outer, double snap) {
    const Point centre = ellipse_unit(outer, inner.centre);
    return hypot(centre.x, centre.y) +
               fmax(inner.radius.x / outer.radius.x, inner.radius.y / outer.radius.y) <
           1 - 2 * snap / fmin(outer.radius.x, outer.radius.y);
}

int curves_cross(const Curve *a, const Curve *b, double snap, Point found[CROSSING_LIMIT]) {
    if (!a->round || !b->round)
        return b->round   ? cross_segment_and_ellipse(a, b->ellipse, snap, found)
               : a->round ? cross_segment_and_ellipse(b, a->ellipse, snap, found)
                          : cross_segments(a, b, snap, found);
    const double reach = fmax(a->ellipse.radius.x, a->ellipse.radius.y) +
                         fmax(b->ellipse.radius.x, b->ellipse.radius.y) + snap;
    return point_distance(a->ellipse.centre, b->ellipse.centre) > reach ||
                   lies_within(a->ellipse, b->ellipse, snap) ||
                   lies_within(b->ellipse, a->ellipse, snap)
               ? 0
               : cross_ellipses(a->ellipse, b->ellipse, snap, found);
}
