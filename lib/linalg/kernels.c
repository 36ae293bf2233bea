#include "linalg/kernels.h"

#include <string.h>

/* Four doubles at any address. */
typedef double Lanes __attribute__((vector_size(32), aligned(8), may_alias));
enum { LANES = 4, TILE_VECTORS = 3, TILE_COLUMNS = 4, SWEEP_BLOCK = 8 };

/* A tile's sums stay in registers only if it is inlined and its loops are unrolled, which -O2 does
 * not do unasked. */
#define INLINED static inline __attribute__((always_inline))

/* A last, partial run of rows overlaps the one before it. The lanes from FRESH + n are 1 for its n
 * new rows, and else 0. */
static const double FRESH[2 * LANES] = {0, 0, 0, 0, 1, 1, 1, 1};

#define LOAD(from) (*(const Lanes *)(from))
#define TURNED(v) ((Lanes){-(v)[1], (v)[0], -(v)[3], (v)[2]}) /* two complex numbers, times i */

/* c += alpha a b for `vectors` runs of rows from `row`, and the first `columns` real columns of b.
 * A complex column of a is a real one of twice the length, and one of b is two real ones. */
INLINED void add_tile(int vectors, int columns, Width width, int row, Complex alpha,
                      const Matrix *a, const double *b, size_t b_stride, double *c,
                      size_t c_stride) {
    const int last = smaller(row + (vectors - 1) * LANES, a->rows - LANES);
    Lanes sum[TILE_COLUMNS][TILE_VECTORS];
#pragma GCC unroll 4
    for (int j = 0; j < columns; j++)
#pragma GCC unroll 4
        for (int v = 0; v < vectors; v++)
            sum[j][v] = (Lanes){0};
    const double *from = a->data;
    for (int k = 0; k < a->columns; k++, from += a->stride, b += width) {
        Lanes own[TILE_VECTORS];
#pragma GCC unroll 4
        for (int v = 0; v < vectors; v++)
            own[v] = LOAD(from + (v == vectors - 1 ? last : row + v * LANES));
#pragma GCC unroll 4
        for (int j = 0; j < columns; j++)
#pragma GCC unroll 4
            for (int v = 0; v < vectors; v++)
                sum[j][v] += own[v] * b[j / width * b_stride + j % width];
    }
#pragma GCC unroll 4
    for (int j = 0; j < columns; j += (int)width, c += c_stride)
#pragma GCC unroll 4
        for (int v = 0; v < vectors; v++) {
            Lanes total = creal(alpha) * sum[j][v];
            if (width == COMPLEX) {
                const Lanes product = sum[j][v] + TURNED(sum[j + 1][v]);
                total = creal(alpha) * product + cimag(alpha) * TURNED(product);
            }
            if (v == vectors - 1)
                *(Lanes *)(c + last) += total * LOAD(FRESH + (last + LANES - row - v * LANES));
            else
                *(Lanes *)(c + row + v * LANES) += total;
        }
}

INLINED void add_columns(int columns, Width width, Complex alpha, const Matrix *a, const double *b,
                         size_t b_stride, double *c, size_t c_stride) {
    int row = 0;
    for (; a->rows - row > 2 * LANES; row += TILE_VECTORS * LANES)
        add_tile(TILE_VECTORS, columns, width, row, alpha, a, b, b_stride, c, c_stride);
    if (a->rows - row > LANES)
        add_tile(2, columns, width, row, alpha, a, b, b_stride, c, c_stride);
    else if (a->rows > row)
        add_tile(1, columns, width, row, alpha, a, b, b_stride, c, c_stride);
}

/* c += alpha a' b for TILE_COLUMNS columns of a from `first`, as far as there are any, and
 * `columns` real columns of b. */
INLINED void add_dots(int columns, Width width, int first, Complex alpha, const Matrix *a,
                      const double *b, size_t b_stride, double *c, size_t c_stride) {
    const double *from[TILE_COLUMNS];
    Lanes sum[TILE_COLUMNS][2];
#pragma GCC unroll 4
    for (int i = 0; i < TILE_COLUMNS; i++) {
        from[i] = a->data + (size_t)smaller(first + i, a->columns - 1) * (size_t)a->stride;
        sum[i][0] = sum[i][1] = (Lanes){0};
    }
    for (int row = 0; row < a->rows; row += LANES) {
        const int at = smaller(row, a->rows - LANES);
        Lanes own[2] = {LOAD(b + at) * LOAD(FRESH + (at + LANES - row))};
        if (width == COMPLEX)
            own[1] = (Lanes){own[0][1], own[0][0], own[0][3], own[0][2]};
        else if (columns == 2)
            own[1] = LOAD(b + b_stride + at) * LOAD(FRESH + (at + LANES - row));
#pragma GCC unroll 4
        for (int i = 0; i < TILE_COLUMNS; i++)
#pragma GCC unroll 4
            for (int j = 0; j < columns; j++)
                sum[i][j] += LOAD(from[i] + at) * own[j];
    }
#pragma GCC unroll 4
    for (int i = 0; i < TILE_COLUMNS; i++) {
        const Lanes *s = sum[i];
        if (first + i >= a->columns)
            break;
        if (width == COMPLEX)
            ((Complex *)c)[first + i] += alpha * CMPLX((s[0][0] + s[0][2]) - (s[0][1] + s[0][3]),
                                                       (s[1][0] + s[1][2]) + (s[1][1] + s[1][3]));
        for (int j = 0; width == REAL && j < columns; j++)
            c[j * c_stride + first + i] +=
                creal(alpha) * ((s[j][0] + s[j][2]) + (s[j][1] + s[j][3]));
    }
}

INLINED void add_plainly(bool transposed, Complex alpha, const Matrix *a, const Matrix *b,
                         const Matrix *c) {
    for (int j = 0; j < c->columns; j++)
        for (int i = 0; i < c->rows; i++) {
            Complex sum = 0;
            for (int k = 0; k < b->rows; k++)
                sum +=
                    matrix_get(*a, transposed ? k : i, transposed ? i : k) * matrix_get(*b, k, j);
            matrix_increase(*c, i, j, alpha * sum);
        }
}

INLINED void add_product(Width width, bool transposed, Complex alpha, const Matrix *a,
                         const Matrix *b, const Matrix *c) {
    const Matrix real = matrix_as_real(*a);
    const size_t b_stride = (size_t)b->stride * width, c_stride = (size_t)c->stride * width;
    if (real.rows < LANES) {
        add_plainly(transposed, alpha, a, b, c);
        return;
    }
    for (int j = 0; j < c->columns;) {
        const double *from = b->data + j * b_stride;
        double *to = c->data + j * c_stride;
        const int left = (c->columns - j) * (int)width,
                  step = left >= TILE_COLUMNS && !transposed ? TILE_COLUMNS : smaller(left, 2);
        for (int i = 0; transposed && i < real.columns; i += TILE_COLUMNS)
            if (step == 2)
                add_dots(2, width, i, alpha, &real, from, b_stride, to, c_stride);
            else if (width == REAL)
                add_dots(1, REAL, i, alpha, &real, from, b_stride, to, c_stride);
        if (!transposed && step == TILE_COLUMNS)
            add_columns(TILE_COLUMNS, width, alpha, &real, from, b_stride, to, c_stride);
        else if (!transposed && step == 2)
            add_columns(2, width, alpha, &real, from, b_stride, to, c_stride);
        else if (!transposed && width == REAL)
            add_columns(1, REAL, alpha, &real, from, b_stride, to, c_stride);
        j += step / (int)width;
    }
}

VECTORISED void kernel_multiply(bool transposed, Complex alpha, const Matrix *a, const Matrix *b,
                                const Matrix *c) {
    if (a->width == REAL)
        add_product(REAL, transposed, alpha, a, b, c);
    else
        add_product(COMPLEX, transposed, alpha, a, b, c);
}

INLINED void swap_runs(double *a, double *b, int count, size_t stride) {
    for (int i = 0; i < count; i++, a += stride, b += stride) {
        const double held = *a;
        *a = *b;
        *b = held;
    }
}

/* y = factor x, or with `add` y + factor x. */
INLINED void scale_run(Width width, bool add, Complex factor, const double *x, double *y,
                       int count) {
    if (width == REAL)
        for (int i = 0; i < count; i++)
            y[i] = (add ? y[i] : 0) + creal(factor) * x[i];
    else
        for (int i = 0; i < count; i++)
            ((Complex *)y)[i] = (add ? ((Complex *)y)[i] : 0) + factor * ((const Complex *)x)[i];
}

INLINED double entry_size(Width width, const double *column, size_t row) {
    return width == REAL ? fabs(column[row]) : fabs(column[2 * row]) + fabs(column[2 * row + 1]);
}

/* Gauss-Jordan steps within the columns from `first` to `end`. */
INLINED bool sweep_columns(Width width, Matrix whole, int first, int end, int *pivot) {
    whole.width = width;
    for (int j = first; j < end; j++) {
        double *own = matrix_entry(whole, 0, j),
               largest = 2 * entry_size(width, own, j); /* a fair diagonal spares the swap */
        pivot[j] = j;
        for (int i = j + 1; i < whole.rows; i++)
            if (entry_size(width, own, i) > largest) {
                largest = entry_size(width, own, i);
                pivot[j] = i;
            }
        if (!(largest > 0))
            return false;
        for (int part = 0; part < (int)width && pivot[j] != j; part++)
            swap_runs(matrix_entry(whole, j, 0) + part, matrix_entry(whole, pivot[j], 0) + part,
                      whole.columns, (size_t)whole.stride * width);
        const Complex inverse = width == REAL ? 1 / own[j] : 1 / matrix_get(whole, j, j);
        matrix_set(whole, j, j, -1);
        scale_run(width, false, -inverse, own, own, whole.rows);
        for (int k = first; k < end; k++) {
            const Complex factor = matrix_get(whole, j, k);
            if (k == j)
                continue;
            matrix_set(whole, j, k, 0);
            scale_run(width, true, factor, own, matrix_entry(whole, 0, k), whole.rows);
        }
    }
    return true;
}

/* Applies the steps that the columns from `first` to `end` hold to some other columns. */
INLINED void spread(Matrix whole, int first, int end, Matrix others) {
    double held[COMPLEX * SWEEP_BLOCK * KERNEL_LIMIT];
    const Matrix steps = matrix_columns(whole, first, end - first),
                 rows = matrix_over(held, whole.width, end - first, others.columns);
    for (int j = 0; j < rows.columns; j++) {
        double *restrict from = matrix_entry(others, first, j), *restrict to =
                                                                    matrix_entry(rows, 0, j);
#pragma omp simd
        for (int i = 0; i < rows.rows * (int)rows.width; i++) {
            to[i] = from[i];
            from[i] -= to[i];
        }
    }
    kernel_multiply(false, 1, &steps, &rows, &others);
}

VECTORISED bool kernel_sweep(Matrix whole, int outer, bool invert) {
    int pivot[KERNEL_LIMIT];
    for (int first = outer, end = 0; first < whole.rows; first = end) {
        end = smaller(first + SWEEP_BLOCK, whole.rows);
        if (!(whole.width == REAL ? sweep_columns(REAL, whole, first, end, pivot)
                                  : sweep_columns(COMPLEX, whole, first, end, pivot)))
            return false;
        spread(whole, first, end, matrix_columns(whole, 0, invert ? first : outer));
        spread(whole, first, end, matrix_columns(whole, end, whole.columns - end));
    }
    for (int j = whole.rows - 1; invert && j >= outer; j--)
        if (pivot[j] != j)
            swap_runs(matrix_entry(whole, 0, j), matrix_entry(whole, 0, pivot[j]),
                      whole.rows * (int)whole.width, 1);
    return true;
}
