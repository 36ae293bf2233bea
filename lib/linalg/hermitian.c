#include "linalg/hermitian.h"

#include <lapacke.h>

double *hermitian_eigenvectors(Pool *pool, Matrix a) {
    double *value = NEW(pool, double, a.rows + 1);
    if (!a.rows)
        return value;
    const int info =
        a.width == REAL
            ? LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', a.rows, a.data, a.stride, value)
            : LAPACKE_zheev(LAPACK_COL_MAJOR, 'V', 'L', a.rows, (Complex *)a.data, a.stride, value);
    for (int k = 0; info && k < a.rows; k++)
        value[k] = NAN;
    return value;
}

Matrix hermitian_inverse_root(Pool *pool, Matrix a, double least) {
    /* The spare column is for OpenBLAS's zgemv, which may read one stride past a row. */
    const Matrix vectors = matrix_columns(matrix_new(pool, a.width, a.rows, a.rows + 1), 0, a.rows);
    matrix_assign(vectors, a);
    const double *value = hermitian_eigenvectors(pool, vectors);
    for (int k = 0; k < a.rows; k++)
        matrix_scale(matrix_columns(vectors, k, 1), value[k] > least ? pow(value[k], -0.25) : 0);
    return matrix_product(pool, a.width == REAL ? "NT" : "NC", vectors, vectors);
}

void matrix_assign_transposed(Matrix target, Matrix source) {
    enum { TILE = 8 };
    for (int first = 0; first < source.rows; first += TILE) {
        const int count = smaller(TILE, source.rows - first);
        for (int j = 0; j < source.columns; j++) {
            const double *from = matrix_entry(source, first, j);
            double *to = matrix_entry(target, j, first);
            if (source.width == REAL)
                for (int i = 0; i < count; i++)
                    to[(size_t)i * (size_t)target.stride] = from[i];
            else
                for (int i = 0; i < count; i++)
                    ((Complex *)to)[(size_t)i * (size_t)target.stride] = ((const Complex *)from)[i];
        }
    }
}

Matrix matrix_transposed(Pool *pool, Matrix a) {
    const Matrix result = matrix_raw(pool, a.width, a.columns, a.rows);
    matrix_assign_transposed(result, a);
    return result;
}

Matrix matrix_conjugated(Pool *pool, Matrix a) {
    const Matrix result = matrix_raw(pool, a.width, a.rows, a.columns);
    for (int j = 0; j < a.columns; j++)
        for (int i = 0; i < a.rows; i++)
            matrix_set(result, i, j, conj(matrix_get(a, i, j)));
    return result;
}
