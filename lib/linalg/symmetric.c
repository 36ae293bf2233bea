#include "linalg/symmetric.h"

#include "linalg/hermitian.h"
#include "linalg/kernels.h"

/* Smaller blocks are not halved: BLAS would lose more on them than that saves. */
enum { WHOLE_PRODUCT = 56, WHOLE_INVERSE = 40 };

/* The halves are not pivoted against each other. So the inverse is tried on a vector, and found
 * again with pivots if it misses that by more than this share. */
static const double MISS = 1e-8;

/* A multiple of BLAS's tiles. */
static int first_half(int size) {
    return (size / 2 + 2) / 4 * 4;
}

/* Some rows of a factor as it enters a product, or with `turned` some columns. */
static Matrix part_of(Matrix factor, bool turned, int first, int count) {
    return turned ? matrix_columns(factor, first, count) : matrix_rows(factor, first, count);
}

/* What rounding leaves of an asymmetry would grow from step to step of a recurrence. */
static void mirror_lower_half(Matrix a) {
    for (int j = 1; j < a.columns; j++)
        for (int i = 0; i < j; i++)
            matrix_set(a, i, j, matrix_get(a, j, i));
}

void symmetric_multiply(bool symmetric, const char *operations, Complex alpha, Matrix a, Matrix b,
                        Complex beta, Matrix c) {
    if (!symmetric || c.rows <= WHOLE_PRODUCT) {
        matrix_multiply(operations, alpha, a, b, beta, c);
        if (symmetric)
            mirror_lower_half(c);
        return;
    }
    const int size[2] = {first_half(c.rows), c.rows - first_half(c.rows)};
    Matrix left[2], right[2];
    for (int k = 0; k < 2; k++) {
        left[k] = part_of(a, operations[0] != 'N', k * size[0], size[k]);
        right[k] = part_of(b, operations[1] == 'N', k * size[0], size[k]);
        symmetric_multiply(true, operations, alpha, left[k], right[k], beta,
                           matrix_block(c, k * size[0], k * size[0], size[k], size[k]));
    }
    const Matrix below = matrix_block(c, size[0], 0, size[1], size[0]);
    matrix_multiply(operations, alpha, left[1], right[0], beta, below);
    matrix_assign_transposed(matrix_block(c, 0, size[0], size[0], size[1]), below);
}

/* With W = Q P^-1 and S = R - W Q', the inverse of [P Q'; Q R] is [P^-1 + W' S^-1 W, .; -S^-1 W,
 * S^-1]. */
static bool invert_by_halves(Matrix a) {
    if (a.rows <= WHOLE_INVERSE) {
        const bool regular = kernel_sweep(a, 0, true);
        mirror_lower_half(a);
        return regular;
    }
    const int first = first_half(a.rows), rest = a.rows - first;
    const Matrix p = matrix_block(a, 0, 0, first, first),
                 q = matrix_block(a, first, 0, rest, first),
                 r = matrix_block(a, first, first, rest, rest),
                 w_turned = matrix_block(a, 0, first, first, rest);
    if (!invert_by_halves(p))
        return false;
    matrix_multiply("NT", 1, p, q, 0, w_turned);
    symmetric_multiply(true, "NN", -1, q, w_turned, 1, r);
    if (!invert_by_halves(r))
        return false;
    matrix_multiply("NT", -1, r, w_turned, 0, q);
    symmetric_multiply(true, "NN", -1, w_turned, q, 1, p);
    matrix_assign_transposed(w_turned, q);
    return true;
}

bool symmetric_invert(bool symmetric, Matrix a) {
    if (!symmetric)
        return matrix_invert(a);
    Pool *pool = pool_new(NULL);
    const Matrix original = matrix_copy(pool, a.width, a),
                 trial = matrix_raw(pool, a.width, a.rows, 1);
    uint64_t seed = 0;
    for (int i = 0; i < a.rows; i++)
        matrix_set(trial, i, 0, random_uniform(&seed) - 0.5);
    const double size = matrix_norm(trial);
    bool regular = invert_by_halves(a);
    matrix_multiply("NN", -1, original, matrix_product(pool, "NN", a, trial), 1, trial);
    if (!regular || !(matrix_norm(trial) <= MISS * size)) {
        matrix_assign(a, original);
        regular = matrix_invert(a);
    }
    pool_free(pool);
    return regular;
}
