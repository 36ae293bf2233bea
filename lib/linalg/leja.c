#include "linalg/leja.h"

/* A polynomial of size 1 that misses its interpolant by less than this adds nothing but rounding.
 */
static const double DEPENDENT = 1e-6;

/* The share of the largest pivot that a preferred point must have. */
static const double PREFERENCE = 0.5;

Leja leja_new(Pool *pool, Matrix place) {
    return (Leja){pool, place, -1, 0, NULL, matrix_new(pool, REAL, 0, place.rows)};
}

double leja_size(const Leja *leja, int degree) {
    double size = 1;
    for (int k = 1; k <= leja->place.columns; k++)
        size = size * (degree + k) / k;
    return size;
}

static int choose_pivot(const double *residual, int points, const bool *preferred) {
    int best = 0;
    double highest = 0;
    for (int p = 0; p < points; p++) {
        const double merit = fabs(residual[p]) * (preferred[p] ? 1 : PREFERENCE);
        if (merit > highest) {
            highest = merit;
            best = p;
        }
    }
    return best;
}

/* One step of Gaussian elimination with partial pivoting. `values` are the polynomial's. */
static void add_polynomial(Leja *leja, const double *values, const bool *preferred) {
    Pool *pool = pool_new(NULL);
    const int points = leja->place.rows;
    const Matrix known = matrix_rows(leja->weights, 0, leja->nodes),
                 residual = matrix_over(COPY(pool, values, points), REAL, points, 1),
                 at_nodes = matrix_new(pool, REAL, leja->nodes, 1);
    for (int j = 0; j < leja->nodes; j++)
        at_nodes.data[j] = values[leja->node[j]];
    if (leja->nodes)
        matrix_multiply("TN", -1, known, at_nodes, 1, residual);
    const int pivot = choose_pivot(residual.data, points, preferred);
    if (fabs(residual.data[pivot]) > DEPENDENT) {
        matrix_assign(at_nodes, matrix_columns(known, pivot, 1));
        for (int p = 0; p < points; p++) {
            double *weight = matrix_entry(leja->weights, 0, p);
            const double own = weight[leja->nodes] = residual.data[p] / residual.data[pivot];
            for (int j = 0; j < leja->nodes; j++)
                weight[j] -= own * at_nodes.data[j];
        }
        APPEND(leja->pool, leja->node, leja->nodes, pivot);
    }
    pool_free(pool);
}

/* Adds `factor` times each product of Chebyshev polynomials that has this degree in the variables
 * from `variable` on. */
static void add_products(Leja *leja, const double *factor, int variable, int degree,
                         const bool *preferred) {
    if (variable == leja->place.columns) {
        add_polynomial(leja, factor, preferred);
        return;
    }
    Pool *pool = pool_new(NULL);
    const int points = leja->place.rows;
    const double *place = matrix_entry(leja->place, 0, variable);
    double *product = COPY(pool, factor, points), *before = NEW(pool, double, points);
    for (int own = 0; own <= degree; own++) {
        if (own == degree || variable + 1 < leja->place.columns)
            add_products(leja, product, variable + 1, degree - own, preferred);
        for (int p = 0; p < points; p++) {
            const double next = (own ? 2 : 1) * place[p] * product[p] - before[p];
            before[p] = product[p];
            product[p] = next;
        }
    }
    pool_free(pool);
}

void leja_raise(Leja *leja, const bool *preferred) {
    const int points = leja->place.rows;
    const Matrix old = leja->weights;
    leja->degree++;
    leja->weights = matrix_new(leja->pool, REAL, (int)leja_size(leja, leja->degree), points);
    matrix_assign(matrix_rows(leja->weights, 0, old.rows), old);
    double *one = NEW(leja->pool, double, points);
    for (int p = 0; p < points; p++)
        one[p] = 1;
    add_products(leja, one, 0, leja->degree, preferred);
    leja->weights.rows = leja->nodes;
}
