#include "full/collocation.h"

/* The form at a point is [outer, right; left, axial] in the unknowns (a', a) and b. */
typedef struct {
    Matrix outer, right, left, axial;
} Pointwise;

static Pointwise pointwise(Pool *pool, const Model *model, const double *weight, bool whole) {
    const int size = model->transverse.rows, first = model->basis.of[VECTOR].rows,
              scalars = size - first;
    const Matrix uu = model_block(pool, model, UU, weight),
                 uc = model_block(pool, model, UC, weight);
    Pointwise form = {.left = matrix_new(pool, COMPLEX, scalars, 2 * size),
                      .axial = model_block(pool, model, ZZ, weight)};
    matrix_add(form.axial, 1, matrix_block(uu, first, first, scalars, scalars));
    matrix_add(matrix_as_real(matrix_columns(form.left, 0, size)), -1,
               matrix_as_real(matrix_rows(uu, first, scalars)));
    matrix_assign(matrix_columns(form.left, size, size), model_block(pool, model, ZT, weight));
    matrix_add(matrix_as_real(matrix_columns(form.left, size, first)), -1,
               matrix_as_real(matrix_rows(uc, first, scalars)));
    if (!whole)
        return form;
    const Matrix cu = model_block(pool, model, CU, weight);
    form.outer = matrix_new(pool, COMPLEX, 2 * size, 2 * size);
    matrix_assign(matrix_block(form.outer, 0, 0, size, size), uu);
    matrix_assign(matrix_block(form.outer, 0, size, size, first), uc);
    matrix_assign(matrix_block(form.outer, size, 0, first, size), cu);
    matrix_assign(matrix_block(form.outer, size, size, size, size),
                  model_block(pool, model, TT, weight));
    matrix_add(matrix_as_real(matrix_block(form.outer, size, size, first, first)), 1,
               matrix_as_real(model_block(pool, model, CC, weight)));
    form.right = matrix_new(pool, COMPLEX, 2 * size, scalars);
    matrix_add(matrix_as_real(matrix_rows(form.right, 0, size)), -1,
               matrix_as_real(matrix_columns(uu, first, scalars)));
    matrix_assign(matrix_rows(form.right, size, size), model_block(pool, model, TZ, weight));
    matrix_add(matrix_as_real(matrix_rows(form.right, size, first)), -1,
               matrix_as_real(matrix_columns(cu, first, scalars)));
    return form;
}

/* The slopes and the values of an element's functions at its Gauss points. */
typedef struct {
    double at[Z_ORDER_LIMIT][2][Z_ORDER_LIMIT + 1];
} Shapes;

static Shapes shapes_of(const Leaf *leaf) {
    Shapes shapes;
    for (int g = 0; g < leaf->order; g++) {
        basis_on_interval(leaf->order, interval_rule(leaf->order)->point[g].x, shapes.at[g][1],
                          shapes.at[g][0]);
        for (int i = 0; i <= leaf->order; i++)
            shapes.at[g][0][i] /= leaf->length;
    }
    return shapes;
}

/* One column of every block at a time, as a product with a small table. */
static void integrate(Pool *pool, const Leaf *leaf, const Matrix *form, Matrix whole) {
    const int size = form->rows / 2, functions = leaf->order + 1;
    const Shapes shapes = shapes_of(leaf);
    const Matrix table = matrix_new(pool, REAL, 4 * leaf->order, functions * functions),
                 in = matrix_raw(pool, COMPLEX, size, table.rows),
                 out = matrix_raw(pool, COMPLEX, size, table.columns);
    for (int k = 0; k < table.rows; k++)
        for (int n = 0; n < table.columns; n++)
            *matrix_entry(table, k, n) = leaf->length * interval_rule(leaf->order)->weight[k / 4] *
                                         shapes.at[k / 4][k % 2][n % functions] *
                                         shapes.at[k / 4][k / 2 % 2][n / functions];
    for (int j = 0; j < size; j++) {
        for (int k = 0; k < table.rows; k++)
            matrix_assign(matrix_columns(in, k, 1),
                          matrix_block(form[k / 4], k % 2 * size, k / 2 % 2 * size + j, size, 1));
        matrix_multiply("NN", 1, matrix_as_real(in), table, 0, matrix_as_real(out));
        for (int n = 0; n < functions; n++)
            matrix_assign(matrix_columns(whole, n * size + j, 1),
                          matrix_over(matrix_entry(out, 0, n * functions), COMPLEX, whole.rows, 1));
    }
}

Matrix collocation_stiffness(Pool *pool, const Model *model, const Leaf *leaf, Matrix *inner) {
    Pool *scratch = pool_new(NULL);
    const int size = model->transverse.rows, ends = 2 * size, bubbles = (leaf->order - 1) * size;
    Matrix form[Z_ORDER_LIMIT] = {{0}};
    for (int g = 0; g < leaf->order; g++) {
        Pool *own = pool_new(NULL);
        const Pointwise point = pointwise(own, model, leaf->weight[g], true);
        matrix_solve(point.axial, point.left);
        form[g] = matrix_copy(scratch, COMPLEX, point.outer);
        matrix_multiply("NN", -1, point.right, point.left, 1, form[g]);
        pool_free(own);
    }
    const Matrix whole = matrix_raw(scratch, COMPLEX, ends + bubbles, ends + bubbles);
    integrate(scratch, leaf, form, whole);
    const Matrix stiffness = matrix_copy(pool, COMPLEX, matrix_block(whole, 0, 0, ends, ends));
    *inner = matrix_copy(pool, COMPLEX, matrix_block(whole, ends, 0, bubbles, ends));
    matrix_scale(*inner, -1);
    matrix_solve(matrix_block(whole, ends, ends, bubbles, bubbles), *inner);
    matrix_multiply("NN", 1, matrix_block(whole, 0, ends, ends, bubbles), *inner, 1, stiffness);
    pool_free(scratch);
    return stiffness;
}

void collocation_states(const Model *model, const Leaf *leaf, Matrix inner, const Matrix a[2],
                        const Matrix state[3]) {
    Pool *scratch = pool_new(NULL);
    const int size = a->rows, inputs = a->columns, first = model->basis.of[VECTOR].rows;
    const Shapes shapes = shapes_of(leaf);
    const Matrix all = matrix_new(scratch, COMPLEX, (leaf->order + 1) * size, inputs);
    for (int end = 0; end < 2; end++)
        matrix_assign(matrix_rows(all, end * size, size), a[end]);
    matrix_multiply("NN", 1, inner, matrix_rows(all, 0, 2 * size), 0,
                    matrix_rows(all, 2 * size, inner.rows));
    for (int g = 0; g < leaf->order; g++) {
        Pool *pool = pool_new(NULL);
        const Matrix jet = matrix_new(pool, COMPLEX, 2 * size, inputs),
                     q = matrix_columns(state[1], g * inputs, inputs),
                     b = matrix_columns(state[2], g * inputs, inputs);
        for (int k = 0; k < 2 * (leaf->order + 1); k++)
            matrix_add(matrix_as_real(matrix_rows(jet, k % 2 * size, size)),
                       shapes.at[g][k % 2][k / 2],
                       matrix_as_real(matrix_rows(all, k / 2 * size, size)));
        const Pointwise point = pointwise(pool, model, leaf->weight[g], false);
        matrix_multiply("NN", -1, point.left, jet, 0, b);
        matrix_solve(point.axial, b);
        matrix_assign(matrix_columns(state[0], g * inputs, inputs), matrix_rows(jet, size, size));
        matrix_assign(q, matrix_rows(jet, 0, size));
        matrix_add(matrix_rows(q, first, b.rows), -1, b);
        pool_free(pool);
    }
    pool_free(scratch);
}
