#include "linalg/krylov.h"

enum { STEP_LIMIT = 14 };

/* Makes the basis's columns from `first` orthonormal, and orthogonal to those before them;
 * `factors` gets the coefficients that give the old columns from the new. One pass of Gram-Schmidt
 * cancels too much to be trusted. */
static bool orthonormalise(Pool *pool, Matrix basis, int first, Matrix factors) {
    const int count = basis.columns - first;
    const Matrix before = matrix_columns(basis, 0, first),
                 block = matrix_columns(basis, first, count);
    Matrix own = matrix_identity(pool, basis.width, count);
    for (int pass = 0; pass < 2; pass++) {
        const Matrix along = matrix_remove_span(pool, before, before, true, block),
                     triangle = matrix_new(pool, basis.width, count, count);
        matrix_multiply("NN", 1, along, own, 1, matrix_rows(factors, 0, first));
        if (!matrix_orthonormalise(block, triangle))
            return false;
        own = matrix_product(pool, "NN", triangle, own);
    }
    matrix_assign(matrix_rows(factors, first, count), own);
    return true;
}

/* With A V = V H + W R, where R acts on the last block, a Ritz vector V y has the residual |R y|.
 * Chooses the y that lie most in the first block, and returns their worst residual. */
static double choose_vectors(Pool *pool, Matrix hessenberg, Matrix chosen) {
    const int size = hessenberg.columns, count = chosen.columns;
    Complex *value = NEW(pool, Complex, size);
    double *share = NEW(pool, double, size), worst = 0;
    const Matrix all = matrix_new(pool, hessenberg.width, size, size);
    if (!matrix_eigenvectors(matrix_copy(pool, all.width, matrix_rows(hessenberg, 0, size)), value,
                             all))
        return INFINITY;
    for (int k = 0; k < size; k++)
        share[k] =
            matrix_norm(matrix_block(all, 0, k, count, 1)) / matrix_norm(matrix_columns(all, k, 1));
    int unpaired = 0;
    for (int m = 0; m < count; m++) {
        int best = 0;
        for (int k = 1; k < size; k++)
            best = share[k] > share[best] ? k : best;
        share[best] = -1;
        const Matrix column = matrix_columns(chosen, m, 1);
        matrix_assign(column, matrix_columns(all, best, 1));
        matrix_scale(column, 1 / matrix_norm(column));
        unpaired += all.width == REAL ? (cimag(value[best]) > 0) - (cimag(value[best]) < 0) : 0;
        worst = fmax(worst, matrix_norm(matrix_product(
                                pool, "NN", matrix_rows(hessenberg, size, count), column)) /
                                cabs(value[best]));
    }
    return unpaired ? INFINITY : worst;
}

bool krylov_improve(const Operator *linear, double tolerance, Matrix vectors, Matrix images,
                    bool *settled, Status *status) {
    Pool *pool = pool_new(NULL);
    const int count = vectors.columns, most = count * STEP_LIMIT;
    const Matrix basis = matrix_raw(pool, linear->width, linear->size, most + count),
                 hessenberg = matrix_new(pool, linear->width, most + count, most);
    bool ok = linear->apply(linear->context, vectors, matrix_columns(basis, 0, count), status),
         going = ok && orthonormalise(pool, matrix_columns(basis, 0, count), 0,
                                      matrix_new(pool, linear->width, count, count));
    *settled = false;
    for (int size = count; going && !*settled && size <= most && size + count <= linear->size;
         size += count) {
        const Matrix grown = matrix_columns(basis, 0, size + count),
                     relation = matrix_block(hessenberg, 0, 0, size + count, size),
                     chosen = matrix_new(pool, linear->width, size, count);
        ok = linear->apply(linear->context, matrix_columns(basis, size - count, count),
                           matrix_columns(basis, size, count), status);
        going =
            ok && orthonormalise(pool, grown, size, matrix_columns(relation, size - count, count));
        const double residual = going ? choose_vectors(pool, relation, chosen) : INFINITY;

        *settled = residual < tolerance;
        if (*settled) {
            matrix_multiply("NN", 1, matrix_columns(basis, 0, size), chosen, 0, vectors);
            matrix_multiply("NN", 1, grown, matrix_product(pool, "NN", relation, chosen), 0,
                            images);
        }
    }
    pool_free(pool);
    return ok;
}
