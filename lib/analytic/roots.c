#include "analytic/roots.h"

#include <float.h>

enum { PROBE_LIMIT = 4000000, NEWTON_STEPS = 40 };

/* The Illinois form of false position, with a bisection whenever three steps have not halved the
 * bracket. */
double root_between(double (*function)(double, const void *), const void *context, double low,
                    double high) {
    double at[2] = {low, high}, value[2] = {function(low, context), function(high, context)};
    double width = high - low;
    const bool rising = value[1] > value[0];
    for (int step = 1, last = -1; at[1] - at[0] > DBL_EPSILON * fabs(at[0] + at[1]); step++) {
        const double span = at[1] - at[0], least = DBL_EPSILON * fabs(at[0] + at[1]) / 2;
        double next =
            clamp(at[0] + span * value[0] / (value[0] - value[1]), at[0] + least, at[1] - least);
        if (step % 3 == 0 && span > width / 2)
            next = at[0] + span / 2;
        if (step % 3 == 0)
            width = span;
        const double found = function(next, context);
        if (found == 0 || span < DBL_MIN)
            return next;
        const int side = (found > 0) == rising;
        if (side == last)
            value[!side] /= 2;
        at[side] = next;
        value[side] = found;
        last = side;
    }
    return (at[0] + at[1]) / 2;
}

/* Points so close together that the phase turns by less than a radian from one to the next. */
typedef struct {
    Probe *point;
    int points;
} Path;

typedef struct {
    Pool *pool;
    const Analytic *function;
    Zeros *zeros;
    int probes;
} RootSearch;

static Probe probe(RootSearch *search, Complex at) {
    search->probes++;
    return search->function->probe(at, search->function->context);
}

static Complex log_change(Probe from, Probe to) {
    const Complex change = to.log - from.log;
    return creal(change) + I * remainder(cimag(change), 2 * PI);
}

static double blur(const RootSearch *search, Complex at) {
    return DBL_EPSILON * (search->function->scale + cabs(at));
}

/* Appends the points after `from`, up to `to`. The test is on the modulus as well as the phase,
 * since a pair of zeros beside the path turns the phase by a whole turn. */
static void trace(RootSearch *search, Pool *pool, Probe from, Probe to, Path *path) {
    const Probe middle = probe(search, (from.at + to.at) / 2);
    const Complex first = log_change(from, middle), second = log_change(middle, to);
    const double length = cabs(to.at - from.at);
    const bool smooth = cabs(first) < 1 && cabs(second) < 1 && cabs(first - second) < 0.4 &&
                        length * fmax(cabs(middle.rate), fmax(cabs(from.rate), cabs(to.rate))) < 2;
    if (smooth || length < 2 * blur(search, middle.at) || search->probes > PROBE_LIMIT) {
        search->zeros->doubtful |= !(fmax(fabs(cimag(first)), fabs(cimag(second))) < 2);
        APPEND(pool, path->point, path->points, middle);
        APPEND(pool, path->point, path->points, to);
        return;
    }
    trace(search, pool, from, middle, path);
    trace(search, pool, middle, to, path);
}

/* The number of zeros in a closed path, and their mean: the moments of d(log f) / (2 pi i). */
static int enclosed(Path path, Complex centre, Complex *mean) {
    Complex turn = 0, moment = 0;
    for (int i = 0; i < path.points; i++) {
        const Probe from = path.point[i], to = path.point[(i + 1) % path.points];
        const Complex change = log_change(from, to);
        turn += change;
        moment += ((from.at + to.at) / 2 - centre) * change;
    }
    const int count = isfinite(cimag(turn)) ? (int)lround(cimag(turn) / (2 * PI)) : -1;
    *mean = centre + moment / (2 * PI * I * larger(count, 1));
    return count;
}

static Point as_point(Complex value) {
    return (Point){creal(value), cimag(value)};
}

/* Newton's method, until rounding stops it; false if it strays. */
static bool polish(RootSearch *search, Box box, Complex *zero) {
    double last = INFINITY;
    for (int step = 0; step < NEWTON_STEPS; step++) {
        const Probe here = probe(search, *zero);
        const Complex move = isinf(creal(here.log)) ? 0 : -1 / here.rate;
        *zero += move;
        if (!box_contains(box, as_point(*zero)))
            return false;
        if (cabs(move) < blur(search, *zero) * (cabs(move) < last ? 4 : 1000))
            return true;
        last = cabs(move);
    }
    return false;
}

/* Cuts a box's contour in two along a line; only the line itself needs new values. */
static void split(RootSearch *search, Pool *pool, Path whole, int axis, double level,
                  Path half[2]) {
    Probe crossing[2] = {0};
    int after[2] = {0, 0}; /* the first point of each half */
    for (int i = 0; i < whole.points; i++) {
        const int next = (i + 1) % whole.points;
        const Point from = as_point(whole.point[i].at), to = as_point(whole.point[next].at);
        const int side = point_coordinate(to, axis) > level;
        if (side == (point_coordinate(from, axis) > level))
            continue;
        crossing[side] = probe(search, axis ? to.x + I * level : level + I * to.y);
        after[side] = next;
    }
    Path line = {0};
    APPEND(pool, line.point, line.points, crossing[1]);
    trace(search, pool, crossing[1], crossing[0], &line);
    for (int side = 0; side < 2; side++) {
        for (int i = after[side]; i != after[!side]; i = (i + 1) % whole.points)
            APPEND(pool, half[side].point, half[side].points, whole.point[i]);
        for (int i = 0; i < line.points; i++)
            APPEND(pool, half[side].point, half[side].points,
                   line.point[side ? line.points - 1 - i : i]);
    }
}

static void search_box(RootSearch *search, Box box, Path contour) {
    const Complex centre = box_centre(box).x + I * box_centre(box).y;
    Complex zero = 0;
    const int count = enclosed(contour, centre, &zero);
    search->zeros->doubtful |= count < 0;
    if (count <= 0 || search->probes > PROBE_LIMIT)
        return;
    const bool tiny = box_size(box) < 200 * blur(search, centre);
    if (tiny || (count == 1 && polish(search, box, &zero))) {
        for (int i = 0; i < count; i++)
            APPEND(search->pool, search->zeros->at, search->zeros->count, zero);
        return;
    }
    /* Off centre, so as to miss the real axis; a cut that meets a zero is tried elsewhere. */
    const int axis = box_extent(box, 1) > box_extent(box, 0);
    const bool doubtful = search->zeros->doubtful;
    Pool *pool = pool_new(NULL);
    Path half[2];
    double position = 0;
    for (int attempt = 0; attempt == 0 || (attempt < 3 && search->zeros->doubtful); attempt++) {
        position = box.edge[2 * axis] + (0.4637 + 0.0811 * attempt) * box_extent(box, axis);
        half[0] = half[1] = (Path){0};
        search->zeros->doubtful = false;
        split(search, pool, contour, axis, position, half);
    }
    search->zeros->doubtful |= doubtful;
    for (int side = 0; side < 2; side++) {
        Box part = box;
        part.edge[2 * axis + !side] = position;
        search_box(search, part, half[side]);
    }
    pool_free(pool);
}

bool zeros_in_box(Pool *pool, const Analytic *function, Box box, Zeros *zeros) {
    RootSearch search = {pool, function, zeros, 0};
    Pool *scratch = pool_new(NULL);
    Probe corner[4];
    Path contour = {0};
    for (int i = 0; i < 4; i++)
        corner[i] = probe(&search, box.edge[i == 1 || i == 2 ? RIGHT : LEFT] +
                                       I * box.edge[i < 2 ? BOTTOM : TOP]);
    for (int i = 0; i < 4; i++)
        trace(&search, scratch, corner[i], corner[(i + 1) % 4], &contour);
    search_box(&search, box, contour);
    pool_free(scratch);
    return search.probes <= PROBE_LIMIT;
}
