#include "linalg/dense.h"

#include "linalg/kernels.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

/* Only the threaded builds of OpenBLAS have it. Their idle threads would spin on another core for a
 * while. */
extern int blas_thread_shutdown_(void) __attribute__((weak));

/* Only the builds that choose their kernels as they load have these. */
extern void gotoblas_dynamic_quit(void) __attribute__((weak));
extern void gotoblas_dynamic_init(void) __attribute__((weak));

static const char *best_kernels(void) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
        return "SkylakeX";
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return "Haswell";
#endif
    return NULL;
}

/* OpenBLAS takes a processor that is newer than itself for a Prescott, whose kernels are five times
 * slower. It then chooses again, by the instructions that there are. */
static void choose_kernels(void) {
    static const char VARIABLE[] = "OPENBLAS_CORETYPE";
    const char *best = best_kernels();
    if (!best || !gotoblas_dynamic_quit || !gotoblas_dynamic_init || getenv(VARIABLE) ||
        strcmp(openblas_get_corename(), "Prescott") != 0 || setenv(VARIABLE, best, 1) != 0)
        return;
    gotoblas_dynamic_quit();
    gotoblas_dynamic_init();
    unsetenv(VARIABLE);
}

void dense_prepare(void) {
    openblas_set_num_threads(1);
    if (blas_thread_shutdown_)
        blas_thread_shutdown_();
    choose_kernels();
}

/* One spare entry: OpenBLAS's zgemv may read just past its vector. */
Matrix matrix_new(Pool *pool, Width width, int rows, int columns) {
    return matrix_over(NEW(pool, double, ((size_t)rows * (size_t)columns + 1) * width), width, rows,
                       columns);
}

Matrix matrix_raw(Pool *pool, Width width, int rows, int columns) {
    return matrix_over(
        pool_take_raw(pool, ((size_t)rows * (size_t)columns + 1) * width, sizeof(double)), width,
        rows, columns);
}

Matrix matrix_identity(Pool *pool, Width width, int size) {
    const Matrix identity = matrix_new(pool, width, size, size);
    for (int i = 0; i < size; i++)
        matrix_set(identity, i, i, 1);
    return identity;
}

void matrix_assign(Matrix target, Matrix source) {
    for (int j = 0; j < source.columns; j++)
        if (target.width == source.width)
            memcpy(matrix_entry(target, 0, j), matrix_entry(source, 0, j),
                   sizeof(double) * (size_t)source.rows * source.width);
        else
            for (int i = 0; i < source.rows; i++)
                matrix_set(target, i, j, matrix_get(source, i, j));
}

Matrix matrix_copy(Pool *pool, Width width, Matrix source) {
    const Matrix copy = matrix_raw(pool, width, source.rows, source.columns);
    matrix_assign(copy, source);
    return copy;
}

VECTORISED void matrix_add(Matrix target, Complex factor, Matrix source) {
    const double real = creal(factor), imaginary = cimag(factor);
    for (int j = 0; j < source.columns; j++) {
        double *restrict to = matrix_entry(target, 0, j);
        const double *restrict from = matrix_entry(source, 0, j);
        if (target.width == REAL && source.width == REAL)
            for (int i = 0; i < source.rows; i++)
                to[i] += real * from[i];
        else if (source.width == REAL)
            for (size_t i = 0; i < (size_t)source.rows; i++) {
                to[2 * i] += real * from[i];
                to[2 * i + 1] += imaginary * from[i];
            }
        else
            for (int i = 0; i < source.rows; i++)
                matrix_increase(target, i, j, factor * matrix_get(source, i, j));
    }
}

VECTORISED void matrix_scale(Matrix matrix, Complex factor) {
    const bool whole = matrix.stride == matrix.rows;
    const size_t length = (size_t)matrix.rows * (size_t)(whole ? matrix.columns : 1);
    for (int j = 0; j < (whole ? 1 : matrix.columns); j++) {
        double *entry = matrix_entry(matrix, 0, j);
        if (factor == 0)
            memset(entry, 0, sizeof(double) * length * matrix.width);
        else if (matrix.width == REAL || cimag(factor) == 0)
            for (size_t i = 0; i < length * matrix.width; i++)
                entry[i] *= creal(factor);
        else
            for (size_t i = 0; i < length; i++)
                ((Complex *)entry)[i] *= factor;
    }
}

double matrix_norm(Matrix matrix) {
    double sum = 0;
    for (int j = 0; j < matrix.columns; j++)
        sum += square(cblas_dnrm2(matrix.rows * (int)matrix.width, matrix_entry(matrix, 0, j), 1));
    return sqrt(sum);
}

Complex matrix_dot(Matrix a, Matrix b) {
    Complex sum = 0;
    if (a.width == REAL)
        return cblas_ddot(a.rows, a.data, 1, b.data, 1);
    cblas_zdotu_sub(a.rows, a.data, 1, b.data, 1, &sum);
    return sum;
}

static CBLAS_TRANSPOSE operation(char letter) {
    return letter == 'N' ? CblasNoTrans : letter == 'T' ? CblasTrans : CblasConjTrans;
}

/* From this size on BLAS is quicker than our kernel, unless the product is real and plain. */
enum { LEAST_TILED = 24 };

void matrix_multiply(const char *operations, Complex alpha, Matrix a, Matrix b, Complex beta,
                     Matrix c) {
    const CBLAS_TRANSPOSE first = operation(operations[0]), second = operation(operations[1]);
    const int inner = first == CblasNoTrans ? a.columns : a.rows;
    const bool vector = c.columns == 1 && second == CblasNoTrans;
    const bool tiled = smaller(smaller(c.rows, c.columns), inner) >= LEAST_TILED &&
                       (first != CblasNoTrans || c.width == COMPLEX);
    const bool small =
        second == CblasNoTrans && first != CblasConjTrans && !tiled &&
        (size_t)a.rows * (size_t)a.columns * a.width <= (c.columns <= 4 ? SIZE_MAX : 1 << 14);
    if (!c.rows || !c.columns || !inner || small) {
        if (beta != 1)
            matrix_scale(c, beta);
        if (small)
            kernel_multiply(first == CblasTrans, alpha, &a, &b, &c);
    } else if (vector && c.width == REAL)
        cblas_dgemv(CblasColMajor, first, a.rows, a.columns, creal(alpha), a.data, a.stride, b.data,
                    1, creal(beta), c.data, 1);
    else if (vector)
        cblas_zgemv(CblasColMajor, first, a.rows, a.columns, &alpha, a.data, a.stride, b.data, 1,
                    &beta, c.data, 1);
    else if (c.width == REAL)
        cblas_dgemm(CblasColMajor, first, second, c.rows, c.columns, inner, creal(alpha), a.data,
                    a.stride, b.data, b.stride, creal(beta), c.data, c.stride);
    else
        cblas_zgemm(CblasColMajor, first, second, c.rows, c.columns, inner, &alpha, a.data,
                    a.stride, b.data, b.stride, &beta, c.data, c.stride);
}

Matrix matrix_product(Pool *pool, const char *operations, Matrix a, Matrix b) {
    const Matrix product = matrix_raw(pool, a.width, operations[0] == 'N' ? a.rows : a.columns,
                                      operations[1] == 'N' ? b.columns : b.rows);
    matrix_multiply(operations, 1, a, b, 0, product);
    return product;
}

bool matrix_solve(Matrix a, Matrix b) {
    if (!a.rows)
        return true;
    Pool *scratch = pool_new(NULL);
    int *pivots = NEW(scratch, int, a.rows);
    const int info =
        a.width == REAL ? LAPACKE_dgesv_work(LAPACK_COL_MAJOR, a.rows, b.columns, a.data, a.stride,
                                             pivots, b.data, b.stride)
                        : LAPACKE_zgesv_work(LAPACK_COL_MAJOR, a.rows, b.columns, (Complex *)a.data,
                                             a.stride, pivots, (Complex *)b.data, b.stride);
    pool_free(scratch);
    return info == 0;
}

/* Sylvester's law on the Bunch-Kaufman factors: a 2 by 2 pivot has one eigenvalue of each sign. */
int matrix_negatives(Matrix symmetric) {
    Pool *pool = pool_new(NULL);
    const Matrix a = matrix_copy(pool, REAL, symmetric);
    int *pivots = NEW(pool, int, a.rows), count = 0;
    LAPACKE_dsytrf_work(LAPACK_COL_MAJOR, 'L', a.rows, a.data, a.stride, pivots,
                        NEW(pool, double, a.rows), a.rows);
    for (int i = 0; i < a.rows; i += pivots[i] < 0 ? 2 : 1)
        count += pivots[i] < 0 || *matrix_entry(a, i, i) < 0;
    pool_free(pool);
    return count;
}

bool matrix_solve_band(Matrix band, Matrix right, Matrix left) {
    Pool *scratch = pool_new(NULL);
    const int size = band.columns, reach = band.rows / 3;
    int *pivots = NEW(scratch, int, size);
    int info = band.width == REAL ? LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, size, size, reach, reach,
                                                        band.data, band.stride, pivots)
                                  : LAPACKE_zgbtrf_work(LAPACK_COL_MAJOR, size, size, reach, reach,
                                                        (Complex *)band.data, band.stride, pivots);
    for (int k = 0; k < 2 && info == 0; k++) {
        const Matrix b = k ? left : right;
        if (b.columns)
            info = band.width == REAL
                       ? LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, k ? 'T' : 'N', size, reach, reach,
                                             b.columns, band.data, band.stride, pivots, b.data,
                                             b.stride)
                       : LAPACKE_zgbtrs_work(LAPACK_COL_MAJOR, k ? 'T' : 'N', size, reach, reach,
                                             b.columns, (Complex *)band.data, band.stride, pivots,
                                             (Complex *)b.data, b.stride);
    }
    pool_free(scratch);
    return info == 0;
}

bool matrix_invert(Matrix a) {
    if (!a.rows)
        return true;
    Pool *scratch = pool_new(NULL);
    const Matrix inverse = matrix_identity(scratch, a.width, a.rows);
    const bool regular = matrix_solve(a, inverse);
    matrix_assign(a, inverse);
    pool_free(scratch);
    return regular;
}

/* A copy with a spare column: OpenBLAS's zgemv may read one stride past a row that LAPACK hands it.
 */
static Matrix padded(Pool *pool, Matrix a) {
    const Matrix copy =
        matrix_columns(matrix_new(pool, COMPLEX, a.rows, a.columns + 1), 0, a.columns);
    matrix_assign(copy, a);
    return copy;
}

bool matrix_solve_by_svd(Matrix a, Matrix b, double cutoff) {
    if (!a.rows)
        return true;
    Pool *scratch = pool_new(NULL);
    const Matrix factors = padded(scratch, a), solution = padded(scratch, b);
    int rank = 0;
    const int info = LAPACKE_zgelsd(
        LAPACK_COL_MAJOR, a.rows, a.columns, b.columns, (Complex *)factors.data, factors.stride,
        (Complex *)solution.data, solution.stride, NEW(scratch, double, a.rows), cutoff, &rank);
    matrix_assign(b, solution);
    pool_free(scratch);
    return info == 0;
}

Matrix matrix_remove_span(Pool *pool, Matrix basis, Matrix dual, bool conjugate, Matrix vectors) {
    const Matrix along =
        matrix_product(pool, conjugate && dual.width == COMPLEX ? "CN" : "TN", dual, vectors);
    matrix_multiply("NN", -1, basis, along, 1, vectors);
    return along;
}

bool matrix_orthonormalise(Matrix a, Matrix triangle) {
    const bool real = a.width == REAL;
    matrix_multiply(real ? "TN" : "CN", 1, a, a, 0, triangle);
    if (real ? LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', a.columns, triangle.data, triangle.stride)
             : LAPACKE_zpotrf(LAPACK_COL_MAJOR, 'U', a.columns, (Complex *)triangle.data,
                              triangle.stride))
        return false;
    for (int j = 0; j < a.columns; j++) {
        matrix_scale(matrix_block(triangle, j + 1, j, a.columns - j - 1, 1), 0);
        const Matrix column = matrix_columns(a, j, 1);
        matrix_multiply("NN", -1, matrix_columns(a, 0, j), matrix_block(triangle, 0, j, j, 1), 1,
                        column);
        matrix_scale(column, 1 / creal(matrix_get(triangle, j, j)));
    }
    return true;
}

bool matrix_eigenvectors(Matrix a, Complex *values, Matrix vectors) {
    if (a.width == COMPLEX)
        return LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', 'V', a.rows, (Complex *)a.data, a.stride,
                             values, NULL, 1, (Complex *)vectors.data, vectors.stride) == 0;
    Pool *pool = pool_new(NULL);
    double *real = NEW(pool, double, a.rows), *imaginary = NEW(pool, double, a.rows);
    const int info = LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'V', a.rows, a.data, a.stride, real,
                                   imaginary, NULL, 1, vectors.data, vectors.stride);
    for (int k = 0; k < a.rows; k++)
        values[k] = CMPLX(real[k], imaginary[k]);
    pool_free(pool);
    return info == 0;
}
