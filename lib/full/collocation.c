#include "full/collocation.h"

#include "linalg/hermitian.h"
#include "linalg/symmetric.h"

/* What couples b at each Gauss point: to itself, and to (a', a) as a trial and a test function.
 * `left` is stored transposed. */
typedef struct {
    Matrix axial[Z_ORDER_LIMIT], right[Z_ORDER_LIMIT], left[Z_ORDER_LIMIT];
} Axial;

/* Adds a part of a block, from a row and a column on, to some matrices that are alike: one for each
 * Gauss point. */
static void add_parts(const Model *model, const Leaf *leaf, Block block, int row, int column,
                      double sign, const Matrix *target) {
    for (int j = 0; j < target->columns; j++)
        for (int k = 0; k < model->zone->terms; k++) {
            if (model->zone->term[k].block != block)
                continue;
            const Matrix source = matrix_as_real(
                matrix_block(model->reduced[INTEGRAND_BLOCK][k], row, column + j, target->rows, 1));
            for (int g = 0; g < leaf->order; g++)
                if (leaf->weight[g][k] != 0)
                    matrix_add(matrix_as_real(matrix_columns(target[g], j, 1)),
                               sign * leaf->weight[g][k], source);
        }
}

static Matrix *parts_of(Pool *pool, const Leaf *leaf, const Matrix *whole, int row, int column,
                        int rows, int columns) {
    Matrix *part = NEW(pool, Matrix, leaf->order);
    for (int g = 0; g < leaf->order; g++)
        part[g] = whole ? matrix_block(whole[g], row, column, rows, columns)
                        : matrix_new(pool, COMPLEX, rows, columns);
    return part;
}

static Axial axial_new(Pool *pool, const Model *model, const Leaf *leaf) {
    const int size = model->transverse.rows, first = model->basis.of[VECTOR].rows,
              scalars = size - first;
    Axial own = {{{0}}, {{0}}, {{0}}};
    for (int g = 0; g < leaf->order; g++) {
        own.axial[g] = matrix_new(pool, COMPLEX, scalars, scalars);
        own.right[g] = matrix_new(pool, COMPLEX, 2 * size, scalars);
    }
    const Matrix *curl = parts_of(pool, leaf, NULL, 0, 0, scalars, first),
                 *tz = parts_of(pool, leaf, own.right, size, 0, size, scalars);
    const bool reciprocal = model->enclosure->reciprocal;
    add_parts(model, leaf, ZZ, 0, 0, 1, own.axial);
    add_parts(model, leaf, UU, 0, first, -1, parts_of(pool, leaf, own.right, 0, 0, size, scalars));
    add_parts(model, leaf, UC, first, 0, -1, curl);
    if (reciprocal)
        add_parts(model, leaf, TZ, 0, 0, 1, tz);
    for (int g = 0; g < leaf->order; g++) {
        matrix_add(matrix_as_real(own.axial[g]), -1,
                   matrix_as_real(matrix_rows(own.right[g], first, scalars)));
        matrix_add(matrix_as_real(matrix_rows(tz[g], 0, first)), 1,
                   matrix_as_real(matrix_transposed(pool, curl[g])));
        own.left[g] = reciprocal ? own.right[g] : matrix_copy(pool, COMPLEX, own.right[g]);
    }
    if (!reciprocal) {
        add_parts(model, leaf, TZ, 0, 0, 1, tz);
        const Matrix *zt = parts_of(pool, leaf, NULL, 0, 0, scalars, size);
        add_parts(model, leaf, ZT, 0, 0, 1, zt);
        for (int g = 0; g < leaf->order; g++)
            matrix_add(matrix_rows(own.left[g], size, size), 1, matrix_transposed(pool, zt[g]));
    }
    return own;
}

/* The form in (a', a) alone: four square blocks for each Gauss point, all side by side. The test
 * function's half is the block's first index. */
static Matrix transverse_forms(Pool *pool, const Model *model, const Leaf *leaf) {
    Pool *scratch = pool_new(NULL);
    const int size = model->transverse.rows, first = model->basis.of[VECTOR].rows;
    const Matrix forms = matrix_new(pool, COMPLEX, size, 4 * size * leaf->order);
    Matrix form[Z_ORDER_LIMIT] = {{0}};
    for (int g = 0; g < leaf->order; g++)
        form[g] = matrix_columns(forms, 4 * size * g, 4 * size);
    const Matrix *uc = parts_of(scratch, leaf, form, 0, 2 * size, size, first);
    add_parts(model, leaf, UU, 0, 0, 1, parts_of(scratch, leaf, form, 0, 0, size, size));
    add_parts(model, leaf, UC, 0, 0, 1, uc);
    add_parts(model, leaf, TT, 0, 0, 1, parts_of(scratch, leaf, form, 0, 3 * size, size, size));
    add_parts(model, leaf, CC, 0, 0, 1, parts_of(scratch, leaf, form, 0, 3 * size, first, first));
    const Axial own = axial_new(scratch, model, leaf);
    const bool symmetric = model->enclosure->reciprocal;
    for (int g = 0; g < leaf->order; g++) {
        matrix_assign_transposed(matrix_block(form[g], 0, size, first, size), uc[g]);
        symmetric_invert(symmetric, own.axial[g]);
        const Matrix ez = matrix_product(scratch, "NT", own.axial[g], own.left[g]);
        for (int k = 0; k < 4; k++)
            if (k == 2 && symmetric)
                matrix_assign_transposed(matrix_columns(form[g], 2 * size, size),
                                         matrix_columns(form[g], size, size));
            else
                symmetric_multiply(symmetric && k != 1, "NN", -1,
                                   matrix_rows(own.right[g], k % 2 * size, size),
                                   matrix_columns(ez, k / 2 * size, size), 1,
                                   matrix_columns(form[g], k * size, size));
    }
    pool_free(scratch);
    return forms;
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

/* Fills the element's row of blocks for each test function; of a symmetric one, only up to the
 * diagonal. */
static void integrate(Pool *pool, const Leaf *leaf, Matrix forms, bool symmetric, Matrix *row) {
    const int size = forms.rows, functions = leaf->order + 1,
              blocks = symmetric ? functions * (functions + 1) / 2 : functions * functions;
    const Shapes shapes = shapes_of(leaf);
    const Matrix table = matrix_new(pool, REAL, 4 * leaf->order, blocks),
                 all = matrix_raw(pool, COMPLEX, size, size * blocks);
    for (int i = 0, block = 0; i < functions; i++) {
        const int count = symmetric ? i + 1 : functions;
        row[i] = matrix_columns(all, block * size, count * size);
        for (int j = 0; j < count; j++, block++)
            for (int k = 0; k < table.rows; k++)
                *matrix_entry(table, k, block) =
                    leaf->length * interval_rule(leaf->order)->weight[k / 4] *
                    shapes.at[k / 4][k % 2][i] * shapes.at[k / 4][k / 2 % 2][j];
    }
    matrix_multiply("NN", 1, matrix_over(forms.data, REAL, 2 * size * size, table.rows), table, 0,
                    matrix_over(all.data, REAL, 2 * size * size, blocks));
}

/* The k-th coefficient has k before it. */
static Matrix bubble_matrix(Matrix inner, int k) {
    return matrix_columns(inner, (k * (k - 1) / 2 - 1) * inner.rows, k * inner.rows);
}

/* The bubbles go one by one, the highest first. None resonates, since the element is shorter than
 * half a wave. */
Matrix collocation_stiffness(Pool *pool, const Model *model, const Leaf *leaf, Matrix *inner) {
    Pool *scratch = pool_new(NULL);
    const int size = model->transverse.rows, order = leaf->order;
    const bool symmetric = model->enclosure->reciprocal;
    Matrix row[Z_ORDER_LIMIT + 1] = {{0}};
    integrate(scratch, leaf, transverse_forms(scratch, model, leaf), symmetric, row);
    *inner = matrix_raw(pool, COMPLEX, size, (order * (order + 1) / 2 - 1) * size);
    for (int k = order; k >= 2; k--) {
        const Matrix bubble = bubble_matrix(*inner, k),
                     pivot = matrix_columns(row[k], k * size, size);
        symmetric_invert(symmetric, pivot);
        matrix_multiply("NN", -1, pivot, matrix_columns(row[k], 0, k * size), 0, bubble);
        for (int i = 0; i < k; i++) {
            const int columns = (symmetric ? i : k) * size;
            const Matrix coupling = symmetric ? matrix_columns(row[k], i * size, size)
                                              : matrix_columns(row[i], k * size, size);
            matrix_multiply(symmetric ? "TN" : "NN", 1, coupling,
                            matrix_columns(bubble, 0, columns), 1,
                            matrix_columns(row[i], 0, columns));
            if (symmetric)
                symmetric_multiply(true, "TN", 1, coupling, matrix_columns(bubble, columns, size),
                                   1, matrix_columns(row[i], columns, size));
        }
    }
    const Matrix stiffness = matrix_raw(pool, COMPLEX, 2 * size, 2 * size);
    for (int k = 0; k < 4; k++) {
        const Matrix block = matrix_block(stiffness, k % 2 * size, k / 2 * size, size, size);
        if (k == 2 && symmetric)
            matrix_assign_transposed(block, matrix_columns(row[1], 0, size));
        else
            matrix_assign(block, matrix_columns(row[k % 2], k / 2 * size, size));
    }
    pool_free(scratch);
    return stiffness;
}

static Matrix all_coefficients(Pool *pool, int order, Matrix inner, const Matrix a[2]) {
    const int size = a->rows;
    const Matrix all = matrix_raw(pool, COMPLEX, (order + 1) * size, a->columns);
    for (int k = 0; k <= order; k++)
        if (k < 2)
            matrix_assign(matrix_rows(all, k * size, size), a[k]);
        else
            matrix_multiply("NN", 1, bubble_matrix(inner, k), matrix_rows(all, 0, k * size), 0,
                            matrix_rows(all, k * size, size));
    return all;
}

void collocation_states(const Model *model, const Leaf *leaf, Matrix inner, const Matrix a[2],
                        const Matrix state[3]) {
    Pool *pool = pool_new(NULL);
    const Matrix coefficients = all_coefficients(pool, leaf->order, inner, a);
    const int size = model->transverse.rows, inputs = coefficients.columns,
              first = model->basis.of[VECTOR].rows;
    const Shapes shapes = shapes_of(leaf);
    const Axial own = axial_new(pool, model, leaf);
    for (int g = 0; g < leaf->order; g++) {
        const Matrix jet = matrix_new(pool, COMPLEX, 2 * size, inputs),
                     q = matrix_columns(state[1], g * inputs, inputs),
                     b = matrix_columns(state[2], g * inputs, inputs);
        for (int k = 0; k < 2 * (leaf->order + 1); k++)
            matrix_add(matrix_as_real(matrix_rows(jet, k % 2 * size, size)),
                       shapes.at[g][k % 2][k / 2],
                       matrix_as_real(matrix_rows(coefficients, k / 2 * size, size)));
        matrix_multiply("TN", -1, own.left[g], jet, 0, b);
        matrix_solve(own.axial[g], b);
        matrix_assign(matrix_columns(state[0], g * inputs, inputs), matrix_rows(jet, size, size));
        matrix_assign(q, matrix_rows(jet, 0, size));
        matrix_add(matrix_rows(q, first, b.rows), -1, b);
    }
    pool_free(pool);
}
