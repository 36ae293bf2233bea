/* A Bloch mode has a = mu^j v at the start of period j, so Q(mu) v = 0 with
 *     Q = K10 + mu (K00 + K11) + mu^2 K01
 * from the cell's stiffness. The solution's own values between periods span a first guess, which
 * Newton's method then refines. */
#include "full/bloch.h"

#include "full/trace.h"
#include "linalg/hermitian.h"

enum { BOUNDARY_LIMIT = 10, NEWTON_STEPS = 8 };

/* A mode whose size changes by less than this in a period is forward if its power is. */
static const double STEADY = 1e-4;

typedef struct {
    Matrix term[3]; /* of each power of mu */
    Matrix near;    /* K00 */
} Quadratic;

static Quadratic quadratic_of(Pool *pool, const TwoPort *period) {
    const Matrix sum = matrix_copy(pool, COMPLEX, two_port_block(period, 0, 0));
    matrix_add(sum, 1, two_port_block(period, 1, 1));
    return (Quadratic){{two_port_block(period, 1, 0), sum, two_port_block(period, 0, 1)},
                       two_port_block(period, 0, 0)};
}

static Matrix polynomial(Pool *pool, const Quadratic *quadratic, Complex constant, Complex linear,
                         Complex squared) {
    const Matrix sum = matrix_new(pool, COMPLEX, quadratic->near.rows, quadratic->near.rows);
    for (int k = 0; k < 3; k++)
        matrix_add(sum, k == 0 ? constant : k == 1 ? linear : squared, quadratic->term[k]);
    return sum;
}

/* Lists a at the starts of the first periods. */
static void list_boundaries(Pool *pool, const TwoPort *port, const Matrix a[2], Matrix *list,
                            int *count) {
    if (*count < BOUNDARY_LIMIT && port->periods == 1)
        list[(*count)++] = a[0];
    if (*count == BOUNDARY_LIMIT || port->periods < 2)
        return;
    const Matrix middle = two_port_apply(pool, port->inner, a);
    list_boundaries(pool, port->part[0], (Matrix[]){a[0], middle}, list, count);
    list_boundaries(pool, port->part[1], (Matrix[]){middle, a[1]}, list, count);
}

/* A real orthonormal basis of their columns. */
static Matrix real_span(Pool *pool, const Matrix *list, int count) {
    const int inputs = list->columns;
    const Matrix parts = matrix_new(pool, REAL, list->rows, 2 * count * inputs);
    for (int k = 0; k < count; k++)
        matrix_assign(matrix_columns(parts, 2 * k * inputs, 2 * inputs),
                      matrix_transposed(pool, matrix_as_real(matrix_transposed(pool, list[k]))));
    const Matrix vectors = matrix_product(pool, "TN", parts, parts);
    const double *value = hermitian_eigenvectors(pool, vectors);
    int first = vectors.rows;
    for (; first > 0 && value[first - 1] > 1e-7 * value[vectors.rows - 1]; first--)
        matrix_scale(matrix_columns(vectors, first - 1, 1), 1 / sqrt(value[first - 1]));
    return matrix_copy(
        pool, COMPLEX,
        matrix_product(pool, "NN", parts, matrix_columns(vectors, first, vectors.rows - first)));
}

/* Returns the vectors, and fills twice as many values of mu as the span has columns. */
static Matrix ritz_pairs(Pool *pool, const Quadratic *quadratic, Matrix span, Complex *mu) {
    const int size = span.columns;
    const Matrix companion = matrix_new(pool, COMPLEX, 2 * size, 2 * size),
                 lead = matrix_new(pool, COMPLEX, size, size),
                 vectors = matrix_new(pool, COMPLEX, 2 * size, 2 * size);
    for (int k = 0; k < 3; k++)
        matrix_multiply("TN", k < 2 ? -1 : 1, span,
                        matrix_product(pool, "NN", quadratic->term[k], span), 0,
                        k < 2 ? matrix_block(companion, size, k * size, size, size) : lead);
    matrix_assign(matrix_block(companion, 0, size, size, size),
                  matrix_identity(pool, COMPLEX, size));
    const bool ok = matrix_solve(lead, matrix_rows(companion, size, size)) &&
                    isfinite(matrix_norm(companion)) && matrix_eigenvectors(companion, mu, vectors);
    return matrix_product(pool, "NN", span, matrix_block(vectors, 0, 0, size, ok ? 2 * size : 0));
}

static Complex inner_product(Pool *pool, Matrix a, Matrix b) {
    return matrix_get(matrix_product(pool, "CN", a, b), 0, 0);
}

static bool is_forward(Pool *pool, const Quadratic *quadratic, Complex mu, Matrix v) {
    const Matrix flux = matrix_product(pool, "NN", quadratic->near, v);
    matrix_multiply("NN", mu, quadratic->term[2], v, 1, flux);
    return fabs(log(cabs(mu))) > STEADY ? cabs(mu) < 1 : cimag(inner_product(pool, v, flux)) > 0;
}

static void refine(Pool *pool, const Quadratic *quadratic, Complex *mu, Matrix v) {
    for (int step = 0; step < NEWTON_STEPS; step++) {
        const Matrix x = matrix_product(pool, "NN", quadratic->term[1], v);
        matrix_multiply("NN", 2 * *mu, quadratic->term[2], v, 1, x);
        if (!matrix_solve(polynomial(pool, quadratic, 1, *mu, *mu * *mu), x))
            return;
        const Complex change = inner_product(pool, v, v) / inner_product(pool, v, x);
        *mu -= change;
        matrix_assign(v, x);
        matrix_scale(v, 1 / matrix_norm(v));
        if (cabs(change) < 1e-5)
            return;
    }
}

/* First-order perturbation by the wavenumber. The adjoint mode is the backward one of a reciprocal
 * cell, and else the conjugate. */
static double group_index(Pool *pool, const Cascade *cascade, const TwoPort *period,
                          const Quadratic *quadratic, Complex mu, Matrix v) {
    const bool reciprocal = cascade->course->geometry->route.enclosure.reciprocal;
    const Matrix a[2] = {matrix_new(pool, COMPLEX, v.rows, 2),
                         matrix_new(pool, COMPLEX, v.rows, 2)},
                 adjoint = matrix_conjugated(pool, v);
    if (reciprocal)
        matrix_solve(matrix_transposed(pool, polynomial(pool, quadratic, 1, mu, mu * mu)), adjoint);
    for (int k = 0; k < 4; k++)
        matrix_add(matrix_columns(a[k / 2], k % 2, 1),
                   k < 2    ? 1
                   : k == 2 ? mu
                            : 1 / mu,
                   k % 2 ? adjoint : v);
    const Trace trace = trace_of_period(pool, cascade, period, a);
    Complex change = 0;
    for (const Interval *own = trace.interval; own < trace.interval + trace.intervals; own++)
        for (int g = 0; g < own->order; g++) {
            Matrix left[2], right[2];
            for (int k = 0; k < 2; k++) {
                right[k] = matrix_columns(own->state[2 * k], 2 * g, 1);
                left[k] = reciprocal ? matrix_columns(own->state[2 * k], 2 * g + 1, 1)
                                     : matrix_conjugated(pool, right[k]);
            }
            change +=
                own->length * own->spread * interval_rule(own->order)->weight[g] *
                model_electric(cascade->reduction->model[own->leaf->stretch->zone], INTEGRAND_BLOCK,
                               own->leaf->dispersion[own->leaf->kind == LEAF_ELEMENT ? g : 0], left,
                               right);
        }
    const Complex slope =
        change /
        (I * period->length *
         matrix_dot(adjoint,
                    matrix_product(pool, "NN", polynomial(pool, quadratic, -1 / mu, 0, mu), v)));
    return fabs(cimag(slope)) < fabs(creal(slope)) ? creal(slope) : NAN;
}

/* The forward pair that is most like an input's light at the first boundaries, or -1. */
static int likeliest(Pool *pool, const Quadratic *quadratic, Matrix vectors, const Complex *mu,
                     const Matrix *boundary, int count, int input) {
    int best = -1;
    double highest = 0;
    for (int k = 0; k < vectors.columns; k++) {
        const Matrix v = matrix_columns(vectors, k, 1);
        double score = 0;
        for (int j = 0; j < smaller(count, 4); j++)
            score +=
                magnitude_squared(inner_product(pool, v, matrix_columns(boundary[j], input, 1))) /
                square(matrix_norm(v));
        score *= sqrt(cabs(mu[k]));
        if (score > highest && is_forward(pool, quadratic, mu[k], v)) {
            best = k;
            highest = score;
        }
    }
    return best;
}

static void add_cell(Pool *pool, BlochModes *modes, const Cascade *cascade,
                     const Terminals *terminals, int cell, int number, bool with_group_index) {
    Pool *scratch = pool_new(NULL);
    const Course *course = cascade->course;
    const TwoPort *period = cascade->period[cell];
    const Quadratic quadratic = quadratic_of(scratch, period);
    Matrix boundary[BOUNDARY_LIMIT + 1];
    int count = 0, last = 0;
    for (int k = 0; k < cascade->links; k++)
        if (cascade->cell_of[k] == &course->cell[cell] && cascade->link[k]->periods)
            list_boundaries(scratch, cascade->link[last = k], &cascade->a[k], boundary, &count);
    boundary[count] = cascade->a[last + 1];
    const Matrix span = count ? real_span(scratch, boundary, count + 1) : (Matrix){0};
    Complex *mu = NEW(scratch, Complex, 2 * span.columns);
    bool *taken = NEW(scratch, bool, 2 * span.columns);
    const Matrix vectors = span.columns ? ritz_pairs(scratch, &quadratic, span, mu) : span;
    const WaveSet *waves = cascade_lead(cascade, 0);
    for (int k = 0;
         k < terminals->incoming[0].rows * (terminals->feed.rows - (course->device->beam != NULL));
         k++) {
        const int wave = k % terminals->incoming[0].rows, input = k / terminals->incoming[0].rows;
        const int best = matrix_get(terminals->incoming[0], wave, input) == 0
                             ? -1
                             : likeliest(scratch, &quadratic, vectors, mu, boundary, count, input);
        if (best < 0 || taken[best])
            continue;
        const Matrix v = matrix_copy(scratch, COMPLEX, matrix_columns(vectors, best, 1));
        BlochMode mode = {
            number, 0, period->length / course->geometry->route.enclosure.wavenumber, 0, NAN, NAN};
        Complex own = mu[best];
        taken[best] = true;
        refine(scratch, &quadratic, &own, v);
        const double turn = course->kappa * period->length;
        mode.index = I * clog(own) / turn;
        mode.index += 2 * PI / turn *
                      rint((cimag(waves->rate[0][wave]) / course->kappa - creal(mode.index)) *
                           turn / (2 * PI));
        for (int j = 0; j < terminals->feed.columns; j++)
            if (cabs(matrix_get(terminals->feed, input, j)) >
                1.01 * cabs(matrix_get(terminals->feed, input, mode.terminal)))
                mode.terminal = j;
        if (with_group_index)
            mode.group_index = group_index(scratch, cascade, period, &quadratic, own, v);
        APPEND(pool, modes->item, modes->count, mode);
    }
    pool_free(scratch);
}

void bloch_add(Pool *pool, BlochModes *modes, const Cascade *cascade, const Terminals *terminals,
               bool with_group_index) {
    for (int cell = 0, number = 0; cell < cascade->course->cells; cell++)
        if (cascade->period[cell] && cascade->period[cell]->length > 0)
            add_cell(pool, modes, cascade, terminals, cell, number++, with_group_index);
}
