/* Least squares against the whole polyline, not only its vertices, so that the fit keeps the drawn
 * area and is well posed for any knots. Intervals that fit badly are halved. */
#include "layout/spline.h"

/* Four derivatives are continuous, so a solver of high order need not know the knots. */
enum { DEGREE = 5, ORDER = DEGREE + 1 };

/* In steps of the grid. Rounding alone leaves at most 0.71 and 0.29 in the mean square, and chords
 * add to that; the shallowest grating that can be drawn has 0.5, and must not be smoothed away. */
static const double LARGEST_ERROR = 1.5, RMS_ERROR = 0.42;

/* Gauss's rule of six points on [-1, 1], which is exact for the product of two basis functions. */
static const double NODE[] = {0.2386191860831969, 0.6612093864662645, 0.9324695142031521},
                    WEIGHT[] = {0.4679139345726910, 0.3607615730481386, 0.1713244923791704};

Spline spline_straight(Pool *pool, Point from, Point to) {
    const double knot[] = {from.x, from.x, to.x, to.x}, coefficient[] = {from.y, to.y};
    return (Spline){1, 2, COPY(pool, knot, 4), COPY(pool, coefficient, 2)};
}

/* The functions of some degree that do not vanish after a knot, by the rule of Cox and de Boor. */
static void basis_at(const double *knot, int degree, double x, double basis[ORDER]) {
    basis[0] = 1;
    for (int j = 1; j <= degree; j++) {
        double carried = 0;
        for (int r = 0; r < j; r++) {
            const double right = knot[r + 1] - x, left = x - knot[r + 1 - j],
                         share = basis[r] / (right + left);
            basis[r] = carried + right * share;
            carried = left * share;
        }
        basis[j] = carried;
    }
}

/* Counted from the first coefficient, so that a level wall is exactly level. */
static double value_after(const Spline *spline, int knot, double x) {
    const double *coefficient = &spline->coefficient[knot - spline->degree];
    double basis[ORDER], rise = 0;
    basis_at(&spline->knot[knot], spline->degree, x, basis);
    for (int j = 1; j <= spline->degree; j++)
        rise += basis[j] * (coefficient[j] - coefficient[0]);
    return coefficient[0] + rise;
}

Point spline_at(const Spline *spline, double x) {
    const int degree = spline->degree;
    int low = degree, high = spline->count - 1;
    while (low < high)
        if (x >= spline->knot[(low + high) / 2 + 1])
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    double basis[ORDER], slope = 0;
    basis_at(&spline->knot[low], degree - 1, x, basis);
    for (int j = 0, i = low - degree + 1; j < degree; j++, i++)
        slope += basis[j] * degree * (spline->coefficient[i] - spline->coefficient[i - 1]) /
                 (spline->knot[i + degree] - spline->knot[i]);
    return (Point){slope, value_after(spline, low, x)};
}

/* A point of the rule, on a part of a side that lies between two knots. */
typedef struct {
    Point point;
    double weight, cosine;
    int knot;
} Sample;

typedef void Visitor(const Spline *spline, Sample sample, void *sums);

/* The vertices are visited too, with no weight. */
static void visit(const Spline *spline, Polyline line, Visitor *visitor, void *sums) {
    int knot = spline->degree;
    for (int i = 0; i + 1 < line.count; i++) {
        const Point a = line.point[i], b = line.point[i + 1];
        visitor(spline, (Sample){a, 0, line.cosine[i], knot}, sums);
        for (double from = a.x; from < b.x;) {
            while (spline->knot[knot + 1] <= from)
                knot++;
            const double to = fmin(b.x, spline->knot[knot + 1]), half = (to - from) / 2;
            for (int k = 0; k < 2 * COUNT_OF(NODE); k++) {
                const double x = from + half * (1 + side_sign(k) * NODE[k / 2]);
                const Point point = {x, point_between(a, b, (x - a.x) / (b.x - a.x)).y};
                visitor(spline, (Sample){point, half * WEIGHT[k / 2], line.cosine[i], knot}, sums);
            }
            from = to;
        }
    }
}

/* A row of the normal equations, from its diagonal on. */
typedef struct {
    double entry[ORDER], right;
} Equation;

static void add_to_equations(const Spline *spline, Sample sample, void *sums) {
    if (sample.weight == 0)
        return;
    Equation *equation = (Equation *)sums + sample.knot - DEGREE;
    double basis[ORDER];
    basis_at(&spline->knot[sample.knot], DEGREE, sample.point.x, basis);
    for (int i = 0; i < ORDER; i++) {
        const double weight = sample.weight * sample.cosine * basis[i];
        equation[i].right += weight * (sample.point.y - spline->coefficient[0]);
        for (int j = i; j < ORDER; j++)
            equation[i].entry[j - i] += weight * basis[j];
    }
}

/* Gaussian elimination within the band, for the rise from the first point to each inner
 * coefficient. */
static void solve_coefficients(Pool *scratch, Spline *spline, Polyline line) {
    const int last = spline->count - 1;
    Equation *equation = NEW(scratch, Equation, spline->count);
    double *rise = NEW(scratch, double, spline->count);
    spline->coefficient = NEW(scratch, double, spline->count);
    spline->coefficient[0] = line.point[0].y;
    visit(spline, line, add_to_equations, equation);
    for (int i = 1; i < last; i++)
        for (int j = 1; j < ORDER && i + j < last; j++) {
            const double factor = equation[i].entry[j] / equation[i].entry[0];
            equation[i + j].right -= factor * equation[i].right;
            for (int k = j; k < ORDER; k++)
                equation[i + j].entry[k - j] -= factor * equation[i].entry[k];
        }
    spline->coefficient[last] = line.point[line.count - 1].y;
    rise[last] = spline->coefficient[last] - spline->coefficient[0];
    for (int i = last - 1; i > 0; i--) {
        for (int j = 1; j < ORDER && i + j <= last; j++)
            equation[i].right -= equation[i].entry[j] * rise[i + j];
        rise[i] = equation[i].right / equation[i].entry[0];
        spline->coefficient[i] = spline->coefficient[0] + rise[i];
    }
}

typedef struct {
    double largest, squares;
} Misfit;

static void add_to_misfits(const Spline *spline, Sample sample, void *sums) {
    Misfit *misfit = (Misfit *)sums + sample.knot;
    const double error =
        sample.cosine * fabs(value_after(spline, sample.knot, sample.point.x) - sample.point.y);
    misfit->largest = fmax(misfit->largest, error);
    misfit->squares += sample.weight * square(error);
}

/* Whether each interval, numbered as the knot before it, fits badly. */
static bool *find_misfits(Pool *scratch, const Spline *spline, Polyline line, double grid) {
    Misfit *misfit = NEW(scratch, Misfit, spline->count);
    bool *bad = NEW(scratch, bool, spline->count);
    visit(spline, line, add_to_misfits, misfit);
    for (int k = spline->degree; k < spline->count; k++)
        bad[k] = !(misfit[k].largest <= LARGEST_ERROR * grid &&
                   misfit[k].squares <=
                       square(RMS_ERROR * grid) * (spline->knot[k + 1] - spline->knot[k]));
    return bad;
}

/* False if a bad interval is too short to halve. */
static bool halve(Pool *scratch, Spline *spline, const bool *bad, double grid) {
    const double *old = spline->knot;
    const int count = spline->count;
    bool ok = true;
    spline->knot = NEW(scratch, double, 2 * count + ORDER);
    for (int k = 0; k < count + ORDER; k++) {
        spline->knot[k + spline->count - count] = old[k];
        if (k < count && bad[k]) {
            spline->knot[k + ++spline->count - count] = (old[k] + old[k + 1]) / 2;
            ok &= old[k + 1] - old[k] > grid;
        }
    }
    return ok;
}

bool spline_fit(Pool *pool, Polyline line, double grid, Spline *spline) {
    Pool *scratch = pool_new(NULL);
    const Point from = line.point[0], to = line.point[line.count - 1];
    Spline fit = spline_straight(scratch, from, to);
    bool ok = true;
    if (find_misfits(scratch, &fit, line, grid)[1]) {
        fit = (Spline){DEGREE, ORDER, NEW(scratch, double, 2 * ORDER), NULL};
        for (int k = 0; k < 2 * ORDER; k++)
            fit.knot[k] = k < ORDER ? from.x : to.x;
        for (int before = 0; ok && before < fit.count;) {
            before = fit.count;
            solve_coefficients(scratch, &fit, line);
            ok = halve(scratch, &fit, find_misfits(scratch, &fit, line, grid), grid);
        }
    }
    if (ok)
        *spline = (Spline){fit.degree, fit.count, COPY(pool, fit.knot, fit.count + fit.degree + 1),
                           COPY(pool, fit.coefficient, fit.count)};
    pool_free(scratch);
    return ok;
}
