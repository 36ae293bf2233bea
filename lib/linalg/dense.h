/* Dense matrices on BLAS and LAPACK, stored by columns. One source serves real and complex
 * arithmetic: an entry is `width` doubles, 1 or 2. */
#ifndef WG_LINALG_DENSE_H
#define WG_LINALG_DENSE_H

#include "base/numbers.h"
#include "base/pool.h"

typedef enum { REAL = 1, COMPLEX = 2 } Width;

typedef struct {
    double *data;
    int rows, columns;
    int stride; /* entries from one column to the next */
    Width width;
} Matrix;

/* Gives BLAS its fastest kernels, and keeps it on one thread: the blocks are small, and results
 * must not depend on the machine's load. */
void dense_prepare(void);

Matrix matrix_new(Pool *pool, Width width, int rows, int columns);
Matrix matrix_raw(Pool *pool, Width width, int rows, int columns); /* not zeroed */
Matrix matrix_identity(Pool *pool, Width width, int size);

/* A copy, widened or cut to its real part as asked. */
Matrix matrix_copy(Pool *pool, Width width, Matrix source);
void matrix_assign(Matrix target, Matrix source);

/* target += factor * source */
void matrix_add(Matrix target, Complex factor, Matrix source);
void matrix_scale(Matrix matrix, Complex factor);
double matrix_norm(Matrix matrix);

/* Of two columns, with no conjugation. */
Complex matrix_dot(Matrix a, Matrix b);

/* Views share their entries with the original. */
static inline Matrix matrix_over(void *data, Width width, int rows, int columns) {
    return (Matrix){data, rows, columns, larger(rows, 1), width};
}

static inline double *matrix_entry(Matrix matrix, int row, int column) {
    return matrix.data + ((size_t)column * (size_t)matrix.stride + (size_t)row) * matrix.width;
}

static inline Matrix matrix_block(Matrix matrix, int row, int column, int rows, int columns) {
    return (Matrix){matrix_entry(matrix, row, column), rows, columns, matrix.stride, matrix.width};
}

static inline Matrix matrix_columns(Matrix matrix, int first, int count) {
    return matrix_block(matrix, 0, first, matrix.rows, count);
}

static inline Matrix matrix_rows(Matrix matrix, int first, int count) {
    return matrix_block(matrix, first, 0, count, matrix.columns);
}

/* A complex matrix as a real one of twice the rows, for multiplying by a real matrix from the
 * right. */
static inline Matrix matrix_as_real(Matrix matrix) {
    return (Matrix){matrix.data, matrix.rows * (int)matrix.width, matrix.columns,
                    matrix.stride * (int)matrix.width, REAL};
}

static inline Complex matrix_get(Matrix matrix, int row, int column) {
    const double *entry = matrix_entry(matrix, row, column);
    return matrix.width == REAL ? entry[0] : *(const Complex *)entry;
}

static inline void matrix_set(Matrix matrix, int row, int column, Complex value) {
    double *entry = matrix_entry(matrix, row, column);
    entry[0] = creal(value);
    if (matrix.width == COMPLEX)
        entry[1] = cimag(value);
}

static inline void matrix_increase(Matrix matrix, int row, int column, Complex value) {
    matrix_set(matrix, row, column, matrix_get(matrix, row, column) + value);
}

/* Adds a multiple of the identity to its first columns. */
static inline void matrix_shift(Matrix matrix, Complex value) {
    for (int i = 0; i < matrix.rows; i++)
        matrix_increase(matrix, i, i, value);
}

/* c = alpha op(a) op(b) + beta c, all of one width. `operations` has a letter for each factor:
 * N as it is, T transposed, C conjugate transposed. */
void matrix_multiply(const char *operations, Complex alpha, Matrix a, Matrix b, Complex beta,
                     Matrix c);
Matrix matrix_product(Pool *pool, const char *operations, Matrix a, Matrix b);

/* Replaces b by the solution of a x = b, and a by its factors. False if a is singular. */
bool matrix_solve(Matrix a, Matrix b);

/* A band matrix with `reach` diagonals on each side has 3 reach + 1 rows, and its entry (i, j) in
 * the row 2 reach + i - j. Replaces `right` by the solution with it, `left` by that with its
 * transpose, and it by its factors. False if it is singular. */
bool matrix_solve_band(Matrix band, Matrix right, Matrix left);

/* Inverts in place. */
bool matrix_invert(Matrix a);

/* The number of negative eigenvalues of a real symmetric matrix. */
int matrix_negatives(Matrix symmetric);

/* As matrix_solve for square complex matrices, by the SVD, without the singular values that are
 * below `cutoff` times the largest. */
bool matrix_solve_by_svd(Matrix a, Matrix b, double cutoff);

/* One pass of Gram-Schmidt in any inner product: takes from the vectors their parts along a basis,
 * and returns the coefficients, dual' vectors. The dual is the product's matrix times the basis,
 * scaled so that dual' basis = 1; with `conjugate` the product is Hermitian. */
Matrix matrix_remove_span(Pool *pool, Matrix basis, Matrix dual, bool conjugate, Matrix vectors);

/* Replaces a by Q and fills `triangle` with R, where a = Q R, by the Cholesky factor of a' a. It
 * loses the square of a's condition number. False if the columns are dependent. */
bool matrix_orthonormalise(Matrix a, Matrix triangle);

/* The eigenvalues and right eigenvectors of a matrix, which is destroyed. If it is real, the two
 * columns of a conjugate pair are the real and imaginary parts of the first vector. */
bool matrix_eigenvectors(Matrix a, Complex *values, Matrix vectors);

#endif
