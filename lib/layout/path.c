/* A path's outline runs out along its right side and back along its left. */
#include "layout/gds.h"

/* The chords of a round end stay within this many micrometres of the circle. */
static const double SAGITTA = 1e-4;
enum { CAP_CHORD_LIMIT = 256 };

typedef struct {
    Pool *pool;
    Ring outline;
    double half; /* of the width */
} Pen;

static Point heading(Point from, Point to) {
    const double length = point_distance(from, to);
    return (Point){(to.x - from.x) / length, (to.y - from.y) / length};
}

/* Adds the point that lies so far ahead of another, and so far to its right. */
static void draw(Pen *pen, Point at, Point way, double ahead, double right) {
    APPEND(pen->pool, pen->outline.point, pen->outline.count,
           (Point){at.x + ahead * way.x + right * way.y, at.y + ahead * way.y - right * way.x});
}

/* Sides meet in a mitre. Outside a turn of more than a right angle it is cut off, as KLayout does.
 * Inside a turn, where the mitre would pass the end of a short segment, the outline loops through
 * the centre line. */
static void draw_joint(Pen *pen, Point before, Point at, Point after) {
    const Point in = heading(before, at), out = heading(at, after);
    const double mitre = pen->half * tan(atan2(point_cross(in, out), point_dot(in, out)) / 2);
    if (mitre > pen->half * (1 + 1e-9)) {
        draw(pen, at, in, pen->half, pen->half);
        draw(pen, at, out, -pen->half, pen->half);
    } else if (-mitre > fmin(point_distance(before, at), point_distance(at, after))) {
        draw(pen, at, in, 0, pen->half);
        draw(pen, at, in, 0, 0);
        draw(pen, at, out, 0, pen->half);
    } else {
        draw(pen, at, in, mitre, pen->half);
    }
}

static void draw_end(Pen *pen, Point at, Point way, bool round, double extension) {
    const int chords =
        round ? 2 * (int)fmin(ceil(PI / 4 * sqrt(pen->half / (2 * SAGITTA))), CAP_CHORD_LIMIT / 2.0)
              : 1;
    for (int k = 0; k <= chords; k++) {
        const Point unit = direction_of(180.0 * k / chords);
        draw(pen, at, way, extension + pen->half * unit.y, pen->half * unit.x);
    }
}

Ring gds_path_outline(Pool *pool, const GdsShape *path, double magnification) {
    Pen pen = {pool, {0}, path->width > 0 ? path->width / 2 : -path->width / 2 / magnification};
    Point *line = NEW(pool, Point, path->points.count);
    int count = 0;
    for (int i = 0; i < path->points.count; i++)
        if (!count || point_distance(line[count - 1], path->points.point[i]) > 0)
            line[count++] = path->points.point[i];
    for (int back = 0; back < 2; back++) {
        const Point *first = back ? &line[count - 1] : line;
        const int step = back ? -1 : 1, last = (count - 1) * step;
        for (int i = 1; i + 1 < count; i++)
            draw_joint(&pen, first[(i - 1) * step], first[i * step], first[(i + 1) * step]);
        draw_end(&pen, first[last],
                 count > 1 ? heading(first[last - step], first[last]) : (Point){step, 0},
                 path->ends == PATH_ROUND,
                 path->ends == PATH_SQUARE     ? pen.half
                 : path->ends == PATH_EXTENDED ? path->extension[!back]
                                               : 0);
    }
    return pen.outline;
}
