/* symmetric_algebra: prints the summed relative errors of the products and the inverses by halves,
 * for seeded complex symmetric matrices, and the name of the BLAS's kernels. */
#include "linalg/hermitian.h"
#include "linalg/symmetric.h"

#include <cblas.h>
#include <stdio.h>

static Matrix random_matrix(Pool *pool, int rows, int columns, uint64_t *seed) {
    const Matrix matrix = matrix_raw(pool, COMPLEX, rows, columns);
    for (int k = 0; k < 2 * rows * columns; k++)
        matrix.data[k] = random_uniform(seed) - 0.5;
    return matrix;
}

static double product_error(Pool *pool, int size, const char *operations, uint64_t *seed) {
    const Matrix factor = random_matrix(pool, size, size / 2 + 3, seed),
                 turned = matrix_transposed(pool, factor),
                 right = matrix_product(pool, "NN", factor, turned),
                 found = matrix_new(pool, COMPLEX, size, size);
    symmetric_multiply(true, operations, 1, operations[0] == 'N' ? factor : turned,
                       operations[1] == 'N' ? turned : factor, 0, found);
    matrix_add(found, -1, right);
    return matrix_norm(found) / matrix_norm(right);
}

/* The first `hollow` rows and columns have zeros where they cross, and so need pivots. */
static double inverse_error(Pool *pool, int size, int hollow, uint64_t *seed) {
    const Matrix matrix = random_matrix(pool, size, size, seed),
                 miss = matrix_identity(pool, COMPLEX, size);
    matrix_add(matrix, 1, matrix_transposed(pool, matrix));
    matrix_scale(matrix_block(matrix, 0, 0, hollow, hollow), 0);
    const Matrix inverse = matrix_copy(pool, COMPLEX, matrix);
    if (!symmetric_invert(true, inverse))
        return INFINITY;
    matrix_multiply("NN", -1, matrix, inverse, 1, miss);
    return matrix_norm(miss) / sqrt(size);
}

int main(void) {
    static const char *const OPERATIONS[] = {"NN", "NT", "TN", "TT"};
    Pool *pool = pool_new(NULL);
    uint64_t seed = 1;
    double product = 0, inverse = 0;
    dense_prepare();
    for (int size = 2; size < 250; size += 19) {
        for (int k = 0; k < COUNT_OF(OPERATIONS); k++)
            product += product_error(pool, size, OPERATIONS[k], &seed);
        inverse += inverse_error(pool, size, 0, &seed) + inverse_error(pool, size, size / 2, &seed);
    }
    printf("product\tinverse\tkernels\n%g\t%g\t%s\n", product, inverse, openblas_get_corename());
    pool_free(pool);
    return 0;
}
