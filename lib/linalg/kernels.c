#include "linalg/kernels.h"

#include <string.h>

/* Eight doubles at any address. */
typedef double Lanes __attribute__((vector_size(64), aligned(8), may_alias));
enum { LANES = 8 };

#define INLINED static inline __attribute__((always_inline))

/* y += a x for a real matrix; x's entries are `step` apart. A last, partial run of rows overlaps
 * the one before it. */
INLINED void add_columns(Matrix a, const double *x, size_t step, double *y) {
    const size_t rows = (size_t)a.rows, stride = (size_t)a.stride, columns = (size_t)a.columns;
    if (rows < LANES) {
        for (size_t j = 0; j < columns; j++)
            for (size_t i = 0; i < rows; i++)
                y[i] += a.data[j * stride + i] * x[j * step];
        return;
    }
    for (size_t done = 0; done < rows; done += 4 * (size_t)LANES) {
        size_t at[4];
        Lanes sum[4];
        for (size_t k = 0; k < 4; k++) {
            at[k] = done + (k + 1) * LANES <= rows ? done + k * LANES : rows - LANES;
            sum[k] = *(const Lanes *)(y + at[k]);
        }
        const Lanes before = sum[0];
        for (size_t j = 0; j < columns; j++)
            for (size_t k = 0; k < 4; k++)
                sum[k] += *(const Lanes *)(a.data + j * stride + at[k]) * x[j * step];
        for (size_t k = 0; k < 4; k++)
            *(Lanes *)(y + at[k]) = sum[k];
        for (size_t i = at[0]; i < done; i++) /* those rows were already summed */
            y[i] = before[i - at[0]];
    }
}

INLINED double dot(const double *a, const double *b, int count) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* A complex column is a real one of twice the length, so the real and imaginary parts of x each
 * take one real product. */
INLINED void add_product(Complex alpha, Matrix a, const double *x, double *y) {
    double scaled[2 * KERNEL_ROW_LIMIT], turned[2 * KERNEL_ROW_LIMIT];
    if (a.width == REAL) {
        for (int j = 0; j < a.columns; j++)
            scaled[j] = creal(alpha) * x[j];
        add_columns(a, scaled, 1, y);
        return;
    }
    for (int j = 0; j < a.columns; j++)
        ((Complex *)scaled)[j] = alpha * ((const Complex *)x)[j];
    memset(turned, 0, (size_t)a.rows * sizeof(Complex));
    add_columns(matrix_as_real(a), scaled, 2, y);
    add_columns(matrix_as_real(a), scaled + 1, 2, turned);
    for (size_t i = 0; i < (size_t)a.rows; i++) {
        y[2 * i] -= turned[2 * i + 1];
        y[2 * i + 1] += turned[2 * i];
    }
}

VECTORISED void kernel_multiply(bool transposed, Complex alpha, Matrix a, const double *x,
                                double *y) {
    if (!transposed) {
        add_product(alpha, a, x, y);
    } else if (a.width == REAL) {
        for (int j = 0; j < a.columns; j++)
            y[j] += creal(alpha) * dot(matrix_entry(a, 0, j), x, a.rows);
    } else {
        double conjugate[2 * KERNEL_ROW_LIMIT], swapped[2 * KERNEL_ROW_LIMIT];
        for (size_t i = 0; i < (size_t)a.rows; i++) {
            conjugate[2 * i] = swapped[2 * i + 1] = x[2 * i];
            conjugate[2 * i + 1] = -x[2 * i + 1];
            swapped[2 * i] = x[2 * i + 1];
        }
        for (int j = 0; j < a.columns; j++)
            ((Complex *)y)[j] += alpha * CMPLX(dot(matrix_entry(a, 0, j), conjugate, 2 * a.rows),
                                               dot(matrix_entry(a, 0, j), swapped, 2 * a.rows));
    }
}

static void swap_entries(Matrix a, int row, int column, int other_row, int other_column) {
    const Complex held = matrix_get(a, row, column);
    matrix_set(a, row, column, matrix_get(a, other_row, other_column));
    matrix_set(a, other_row, other_column, held);
}

INLINED void scale_column(Matrix column, Complex factor) {
    if (column.width == REAL)
        for (int i = 0; i < column.rows; i++)
            column.data[i] *= creal(factor);
    else
        for (int i = 0; i < column.rows; i++)
            ((Complex *)column.data)[i] *= factor;
}

/* Column by column, P A = L U with the pivots taken within A, which leaves B U^-1 beneath. Then B
 * U^-1 L^-1 P. */
VECTORISED bool kernel_divide(Matrix panel) {
    const int size = panel.columns;
    const Matrix below = matrix_rows(panel, size, panel.rows - size);
    int pivot[KERNEL_ROW_LIMIT];
    for (int j = 0; j < size; j++) {
        for (int k = 0; k + 1 < j; k++) {
            const double *left = matrix_entry(panel, 0, k);
            double *own = matrix_entry(panel, 0, j);
            if (panel.width == REAL)
                for (int i = k + 1; i < j; i++)
                    own[i] -= left[i] * own[k];
            else
                for (int i = k + 1; i < j; i++)
                    ((Complex *)own)[i] -= ((const Complex *)left)[i] * ((const Complex *)own)[k];
        }
        add_product(-1, matrix_block(panel, j, 0, panel.rows - j, j), matrix_entry(panel, 0, j),
                    matrix_entry(panel, j, j));
        double largest = 0;
        for (int i = pivot[j] = j; i < size; i++)
            if (magnitude_squared(matrix_get(panel, i, j)) > largest) {
                largest = magnitude_squared(matrix_get(panel, i, j));
                pivot[j] = i;
            }
        if (!(largest > 0))
            return false;
        for (int k = 0; k < size && pivot[j] != j; k++)
            swap_entries(panel, j, k, pivot[j], k);
        scale_column(matrix_block(panel, j + 1, j, panel.rows - j - 1, 1),
                     1 / matrix_get(panel, j, j));
    }
    for (int j = size - 2; j >= 0; j--)
        add_product(-1, matrix_columns(below, j + 1, size - j - 1), matrix_entry(panel, j + 1, j),
                    matrix_entry(below, 0, j));
    for (int j = size - 1; j >= 0; j--)
        for (int i = 0; i < below.rows && pivot[j] != j; i++)
            swap_entries(below, i, j, i, pivot[j]);
    return true;
}
