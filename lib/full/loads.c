#include "full/loads.h"

#include "linalg/hermitian.h"
#include "linalg/symmetric.h"

/* Only the rows and columns that are not zero, and the real and the imaginary part apart. */
struct LocalMatrix {
    int *unknown[2];
    Matrix part[2]; /* with no data if it is zero */
    int size[2];
};

void local_sum_add(Pool *pool, LocalSum *sum, Matrix local, const int *test, const int *trial) {
    bool used[2][ELEMENT_LIMIT] = {{false}}, has[2] = {false, false};
    for (int j = 0; j < local.columns; j++)
        for (int i = 0; i < local.rows && trial[j] >= 0; i++)
            for (int k = 0; k < 2 && test[i] >= 0; k++)
                if (matrix_entry(local, i, j)[k] != 0)
                    used[0][i] = used[1][j] = has[k] = true;
    struct LocalMatrix own = {0};
    int place[2][FUNCTION_LIMIT], unknown[FUNCTION_LIMIT];
    for (int side = 0; side < 2 && (has[0] || has[1]); side++) {
        for (int i = 0; i < (side ? local.columns : local.rows); i++)
            if (used[side][i]) {
                unknown[own.size[side]] = (side ? trial : test)[i];
                place[side][own.size[side]++] = i;
            }
        own.unknown[side] = COPY(pool, unknown, own.size[side]);
    }
    for (int k = 0; k < 2; k++) {
        if (!has[k])
            continue;
        own.part[k] = matrix_raw(pool, REAL, own.size[0], own.size[1]);
        sum->bytes += (double)sizeof(double) * own.size[0] * own.size[1];
        for (int j = 0; j < own.size[1]; j++)
            for (int i = 0; i < own.size[0]; i++)
                *matrix_entry(own.part[k], i, j) = matrix_entry(local, place[0][i], place[1][j])[k];
    }
    if (has[0] || has[1])
        APPEND(pool, sum->local, sum->count, own);
}

/* The real and the imaginary part of the loads of real fields. The second has no data if it is
 * zero. */
static void apply_parts(Pool *pool, const LocalSum *sum, bool transposed, Matrix fields,
                        Matrix load[2]) {
    Pool *scratch = pool_new(NULL);
    const int out = transposed, in = !transposed;
    const Matrix gathered = matrix_raw(scratch, REAL, fields.rows, FUNCTION_LIMIT),
                 product = matrix_raw(scratch, REAL, fields.rows, FUNCTION_LIMIT);
    load[0] = matrix_new(pool, REAL, fields.rows, sum->unknowns[out]);
    load[1] = (Matrix){0};
    for (const struct LocalMatrix *own = sum->local; own < sum->local + sum->count && fields.rows;
         own++) {
        for (int j = 0; j < own->size[in]; j++)
            matrix_assign(matrix_columns(gathered, j, 1),
                          matrix_columns(fields, own->unknown[in][j], 1));
        for (int k = 0; k < 2; k++) {
            if (!own->part[k].data)
                continue;
            if (!load[k].data)
                load[k] = matrix_new(pool, REAL, fields.rows, sum->unknowns[out]);
            matrix_multiply(transposed ? "NN" : "NT", 1, matrix_columns(gathered, 0, own->size[in]),
                            own->part[k], 0, matrix_columns(product, 0, own->size[out]));
            for (int i = 0; i < own->size[out]; i++)
                matrix_add(matrix_columns(load[k], own->unknown[out][i], 1), 1,
                           matrix_columns(product, i, 1));
        }
    }
    pool_free(scratch);
}

Matrix local_sum_apply(Pool *pool, const LocalSum *sum, bool transposed, Matrix fields) {
    Matrix part[2];
    apply_parts(pool, sum, transposed, matrix_as_real(fields), part);
    Matrix load = matrix_over(part[0].data, fields.width, fields.rows, part->columns);
    if (!part[1].data)
        return load;
    if (fields.width == REAL)
        load = matrix_copy(pool, COMPLEX, load);
    matrix_add(load, I, matrix_over(part[1].data, fields.width, fields.rows, part->columns));
    return load;
}

/* Moves the columns of some loads that are not zero to the front, and returns those of the fields.
 */
static Matrix loaded_columns(Pool *pool, Matrix *load, Matrix fields) {
    const Matrix kept = matrix_raw(pool, REAL, fields.rows, fields.columns);
    int count = 0;
    for (int j = 0; j < load->columns; j++)
        if (*matrix_entry(*load, 0, j) != 0 || matrix_norm(matrix_columns(*load, j, 1)) > 0) {
            if (count < j)
                matrix_assign(matrix_columns(*load, count, 1), matrix_columns(*load, j, 1));
            matrix_assign(matrix_columns(kept, count++, 1), matrix_columns(fields, j, 1));
        }
    load->columns = count;
    return matrix_columns(kept, 0, count);
}

Matrix local_sum_project(Pool *pool, const LocalSum *sum, Matrix test, Matrix trial,
                         bool symmetric) {
    Pool *scratch = pool_new(NULL);
    const Matrix result = matrix_new(pool, COMPLEX, test.rows, trial.rows),
                 part = matrix_raw(scratch, REAL, test.rows, trial.rows);
    const bool turned = test.rows < trial.rows;
    const Matrix many = turned ? trial : test;
    Matrix load[2];
    apply_parts(scratch, sum, turned, turned ? test : trial, load);
    for (int k = 0; k < 2 && load->rows; k++)
        if (load[k].data) {
            const Matrix loaded = k ? loaded_columns(scratch, &load[k], many) : many;
            symmetric_multiply(symmetric, "NT", 1, turned ? load[k] : loaded,
                               turned ? loaded : load[k], 0, part);
            matrix_add(result, k ? I : 1, part);
        }
    pool_free(scratch);
    return result;
}

Matrix fields_combined(Pool *pool, Matrix fields, Matrix coefficients) {
    const Matrix sums = matrix_raw(pool, COMPLEX, coefficients.columns, fields.columns);
    matrix_multiply("NN", 1, matrix_as_real(matrix_transposed(pool, coefficients)), fields, 0,
                    matrix_as_real(sums));
    return sums;
}

Matrix loads_reduced(Pool *pool, Matrix fields, Matrix loads) {
    const Matrix rows = matrix_new(pool, COMPLEX, loads.rows, fields.rows);
    matrix_multiply("NT", 1, matrix_as_real(loads), fields, 0, matrix_as_real(rows));
    return matrix_transposed(pool, rows);
}
