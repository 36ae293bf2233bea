#include "fem/estimate.h"

typedef struct {
    const Residuals *given;
    const Space *rich;
    Assembler *assembler;
    Matrix right, left;
    bool symmetric;
    Complex *divisor;    /* y' dK x */
    Matrix inner_pieces; /* triangles by solutions */
    /* Each edge has FIELD_LIMIT rows, one for each field's new function. */
    Matrix edge_matrix, edge_right, edge_left;
} Estimator;

/* The element's new edge functions, then all its inner ones: their positions, and the edge rows of
 * the former. */
static int pick_slots(const Space *rich, int triangle, int *position, int *edge_row) {
    const Element *element = &rich->element[triangle];
    int count = 0;
    for (int i = 0; i < element->outer; i++) {
        const Slot slot = element->slot[i];
        const Function function =
            basis_of(rich->layout.family[slot.field], element->order)->function[slot.function];
        const int edge = function.home < ON_EDGE
                             ? -1
                             : rich->topology.of_triangle[triangle][function.home - ON_EDGE];
        if (edge >= 0 && function.level == rich->edge_order[edge]) {
            edge_row[count] = FIELD_LIMIT * edge + slot.field;
            position[count++] = i;
        }
    }
    for (int i = element->outer; i < element->count; i++)
        position[count + i - element->outer] = i;
    return count;
}

/* The local matrix and residuals on the picked slots. */
typedef struct {
    int edges, count;
    int position[ELEMENT_LIMIT], edge_row[3 * FIELD_LIMIT];
    Matrix matrix, right, left;
} Local;

static void add_residual(Matrix image, const Local *local, const Residuals *given, int term,
                         Matrix residual) {
    for (int m = 0; m < image.columns; m++)
        for (int i = 0; i < local->count; i++)
            matrix_increase(residual, i, m,
                            given->weight[m][term] * matrix_get(image, local->position[i], m));
}

static void form_local(Pool *pool, Estimator *estimator, int triangle, Local *local) {
    const Residuals *given = estimator->given;
    const Element *element = &estimator->rich->element[triangle];
    const Width width = given->right.width;
    const int solutions = given->right.columns;
    local->edges = pick_slots(estimator->rich, triangle, local->position, local->edge_row);
    local->count = local->edges + element->count - element->outer;
    local->matrix = matrix_new(pool, width, local->count, local->count);
    local->right = matrix_new(pool, width, local->count, solutions);
    local->left =
        estimator->symmetric ? local->right : matrix_new(pool, width, local->count, solutions);
    const Matrix x = matrix_new(pool, width, element->count, solutions),
                 y = matrix_new(pool, width, element->count, solutions),
                 image = matrix_new(pool, width, element->count, solutions);
    slots_gather(element->slot, element->count, estimator->right, x);
    slots_gather(element->slot, element->count, estimator->left, y);
    for (int k = 0; k < given->terms; k++) {
        const Matrix term = assemble(estimator->assembler, &given->term[k], triangle);
        const Complex weight = given->weight[solutions - 1][k];
        matrix_multiply("NN", 1, term, x, 0, image);
        add_residual(image, local, given, k, local->right);
        for (int m = 0; m < solutions; m++)
            if (given->slope[m][k] != 0)
                estimator->divisor[m] +=
                    given->slope[m][k] *
                    matrix_dot(matrix_columns(y, m, 1), matrix_columns(image, m, 1));
        if (!estimator->symmetric) {
            matrix_multiply("TN", 1, term, y, 0, image);
            add_residual(image, local, given, k, local->left);
        }
        const int inner = local->count - local->edges;
        for (int j = 0; j < local->count; j++) {
            for (int i = 0; i < local->edges; i++)
                matrix_increase(local->matrix, i, j,
                                weight * matrix_get(term, local->position[i], local->position[j]));
            matrix_add(matrix_block(local->matrix, local->edges, j, inner, 1), weight,
                       matrix_block(term, element->outer, local->position[j], inner, 1));
        }
    }
}

/* Takes the interior's piece, and hands the edges their share with the interior condensed out. */
static void add_triangle(Estimator *estimator, int triangle) {
    Pool *pool = pool_new(NULL);
    Local local;
    form_local(pool, estimator, triangle, &local);
    const int edges = local.edges, inner = local.count - edges, solutions = local.right.columns;
    const Matrix solved = matrix_new(pool, local.right.width, inner, edges + solutions),
                 extension = matrix_columns(solved, 0, edges),
                 response = matrix_columns(solved, edges, solutions);
    const Matrix coupling = matrix_block(local.matrix, 0, edges, edges, inner),
                 left_inner = matrix_rows(local.left, edges, inner);
    matrix_assign(extension, matrix_block(local.matrix, edges, 0, inner, edges));
    matrix_assign(response, matrix_rows(local.right, edges, inner));
    matrix_solve(matrix_block(local.matrix, edges, edges, inner, inner),
                 matrix_columns(solved, 0, edges + solutions));
    for (int m = 0; m < solutions; m++)
        matrix_set(estimator->inner_pieces, triangle, m,
                   matrix_dot(matrix_columns(left_inner, m, 1), matrix_columns(response, m, 1)));
    matrix_multiply("NN", -1, coupling, extension, 1,
                    matrix_block(local.matrix, 0, 0, edges, edges));
    matrix_multiply("NN", -1, coupling, response, 1, matrix_rows(local.right, 0, edges));
    if (!estimator->symmetric)
        matrix_multiply("TN", -1, extension, left_inner, 1, matrix_rows(local.left, 0, edges));
    for (int i = 0; i < edges; i++) {
        const int row = local.edge_row[i];
        for (int j = 0; j < edges; j++)
            if (local.edge_row[j] / FIELD_LIMIT == row / FIELD_LIMIT)
                matrix_increase(estimator->edge_matrix, row, local.edge_row[j] % FIELD_LIMIT,
                                matrix_get(local.matrix, i, j));
        for (int m = 0; m < solutions; m++) {
            matrix_increase(estimator->edge_right, row, m, matrix_get(local.right, i, m));
            matrix_increase(estimator->edge_left, row, m, matrix_get(local.left, i, m));
        }
    }
    pool_free(pool);
}

static void charge(Complex piece, int triangle, int solution, Matrix size, Matrix imaginary) {
    matrix_increase(size, triangle, solution, sqrt(magnitude_squared(piece)));
    matrix_increase(imaginary, triangle, solution, fabs(cimag(piece)));
}

static void add_edge(const Estimator *estimator, int edge, const Complex *factor, Matrix size,
                     Matrix imaginary) {
    const Space *rich = estimator->rich;
    const Matrix matrix = matrix_rows(estimator->edge_matrix, FIELD_LIMIT * edge, FIELD_LIMIT),
                 right = matrix_rows(estimator->edge_right, FIELD_LIMIT * edge, FIELD_LIMIT),
                 left = matrix_rows(estimator->edge_left, FIELD_LIMIT * edge, FIELD_LIMIT);
    for (int f = 0; f < FIELD_LIMIT; f++)
        if (matrix_get(matrix, f, f) == 0) /* an absent or fixed field */
            matrix_set(matrix, f, f, 1);
    matrix_solve(matrix, right);
    const int *beside = rich->topology.edge[edge].triangle;
    bool limits[2];
    for (int k = 0; k < 2; k++)
        limits[k] = beside[k] >= 0 && rich->element[beside[k]].order == rich->edge_order[edge];
    for (int m = 0; m < right.columns; m++)
        for (int k = 0; k < 2; k++)
            if (limits[k])
                charge(factor[m] *
                           matrix_dot(matrix_columns(left, m, 1), matrix_columns(right, m, 1)) /
                           (limits[0] + limits[1]),
                       beside[k], m, size, imaginary);
}

void estimate_errors(const Residuals *residuals, const Complex *turn, Matrix size,
                     Matrix imaginary) {
    Pool *pool = pool_new(NULL);
    const Space *space = residuals->space, *rich = space_new(pool, space->mesh, space->layout, 1);
    const Width width = residuals->right.width;
    const int solutions = residuals->right.columns, rows = FIELD_LIMIT * rich->topology.edges;
    Estimator estimator = {
        .given = residuals,
        .rich = rich,
        .assembler = assembler_new(pool, rich, width),
        .right = space_transfer(pool, space, residuals->right, rich),
        .symmetric = residuals->left.data == residuals->right.data,
        .divisor = NEW(pool, Complex, solutions),
        .inner_pieces = matrix_new(pool, width, space->mesh->triangles, solutions),
        .edge_matrix = matrix_new(pool, width, rows, FIELD_LIMIT),
        .edge_right = matrix_new(pool, width, rows, solutions),
        .edge_left = matrix_new(pool, width, rows, solutions),
    };
    estimator.left =
        estimator.symmetric ? estimator.right : space_transfer(pool, space, residuals->left, rich);
    for (int t = 0; t < space->mesh->triangles; t++)
        add_triangle(&estimator, t);
    Complex *factor = NEW(pool, Complex, solutions);
    for (int m = 0; m < solutions; m++) {
        factor[m] = turn[m] / estimator.divisor[m];
        for (int t = 0; t < space->mesh->triangles; t++)
            charge(factor[m] * matrix_get(estimator.inner_pieces, t, m), t, m, size, imaginary);
    }
    for (int e = 0; e < rich->topology.edges; e++)
        add_edge(&estimator, e, factor, size, imaginary);
    pool_free(pool);
}
