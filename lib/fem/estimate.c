#include "fem/estimate.h"

#include "base/parallel.h"
#include "linalg/kernels.h"
#include "mesh/chains.h"

enum { NEW_LIMIT = 3 * FIELD_LIMIT };

/* What a triangle hands its edges' new functions, with its interior condensed out. Each edge has
 * FIELD_LIMIT rows, one for each field's new function. */
typedef struct {
    int count, row[NEW_LIMIT];
    Matrix system; /* their matrix, then the right residuals, then the left ones */
} Handover;

typedef struct {
    const Residuals *given;
    const Space *rich;
    Assembler **assembler;
    Matrix right, left;
    bool symmetric;
    Matrix divisor;      /* solutions by triangles: y' dK x */
    Matrix inner_pieces; /* the same shape */
    Handover *handover;
} Estimator;

/* The positions of the element's new edge functions, then of all its inner ones. */
static void pick_slots(const Space *rich, int triangle, int *position, Handover *handover) {
    const Element *element = &rich->element[triangle];
    for (int i = 0; i < element->outer; i++) {
        const Slot slot = element->slot[i];
        const Function function =
            basis_of(rich->layout.family[slot.field], element->order)->function[slot.function];
        const int edge = function.home < ON_EDGE
                             ? -1
                             : rich->topology.of_triangle[triangle][function.home - ON_EDGE];
        if (edge >= 0 && function.level == rich->edge_order[edge]) {
            handover->row[handover->count] = FIELD_LIMIT * edge + slot.field;
            position[handover->count++] = i;
        }
    }
    for (int i = element->outer; i < element->count; i++)
        position[handover->count + i - element->outer] = i;
}

/* Adds the picked rows of one column to another. */
static void add_picked(Matrix to, Complex weight, Matrix from, const int *position, int edges) {
    for (int i = 0; i < edges; i++)
        matrix_increase(to, i, 0, weight * matrix_get(from, position[i], 0));
    matrix_add(matrix_rows(to, edges, to.rows - edges), weight,
               matrix_rows(from, from.rows - (to.rows - edges), to.rows - edges));
}

/* The matrix on the picked slots, with the right residuals and any left ones as further columns. */
static Matrix form_local(Pool *pool, const Estimator *estimator, int triangle, int thread) {
    const Residuals *given = estimator->given;
    const Element *element = &estimator->rich->element[triangle];
    const Width width = given->right.width;
    int position[ELEMENT_LIMIT] = {0};
    pick_slots(estimator->rich, triangle, position, &estimator->handover[triangle]);
    const int solutions = given->right.columns, edges = estimator->handover[triangle].count,
              count = edges + element->count - element->outer;
    const Matrix local = matrix_new(pool, width, count, count + 2 * solutions),
                 x = matrix_raw(pool, width, element->count, solutions),
                 y = estimator->symmetric ? x : matrix_raw(pool, width, element->count, solutions),
                 image = matrix_raw(pool, width, element->count, solutions);
    slots_gather(element->slot, element->count, estimator->right, x);
    if (!estimator->symmetric)
        slots_gather(element->slot, element->count, estimator->left, y);
    for (int k = 0; k < given->terms; k++) {
        const Matrix term = assemble(estimator->assembler[thread], &given->term[k], triangle);
        for (int j = 0; j < count; j++)
            add_picked(matrix_columns(local, j, 1), given->weight[solutions - 1][k],
                       matrix_columns(term, position[j], 1), position, edges);
        for (int side = 0; side < 2 - estimator->symmetric; side++) {
            matrix_multiply(side ? "TN" : "NN", 1, term, side ? y : x, 0, image);
            for (int m = 0; m < solutions; m++) {
                add_picked(matrix_columns(local, count + side * solutions + m, 1),
                           given->weight[m][k], matrix_columns(image, m, 1), position, edges);
                if (!side && given->slope[m][k] != 0)
                    matrix_increase(estimator->divisor, m, triangle,
                                    given->slope[m][k] * matrix_dot(matrix_columns(y, m, 1),
                                                                    matrix_columns(image, m, 1)));
            }
        }
    }
    if (estimator->symmetric)
        matrix_assign(matrix_columns(local, count + solutions, solutions),
                      matrix_columns(local, count, solutions));
    return local;
}

static void condense_triangle(const Estimator *estimator, int triangle, int thread) {
    Pool *pool = pool_new(NULL);
    const Matrix local = form_local(pool, estimator, triangle, thread);
    const Handover *handover = &estimator->handover[triangle];
    const int count = local.rows, edges = handover->count, inner = count - edges,
              solutions = estimator->right.columns;
    const Matrix left = matrix_columns(local, count + solutions, solutions),
                 left_inner = matrix_rows(left, edges, inner);
    kernel_sweep(matrix_columns(local, 0, count + solutions), edges, false);
    for (int m = 0; m < solutions; m++)
        matrix_set(estimator->inner_pieces, m, triangle,
                   matrix_dot(matrix_columns(left_inner, m, 1),
                              matrix_block(local, edges, count + m, inner, 1)));
    matrix_multiply("TN", -1, matrix_block(local, edges, 0, inner, edges), left_inner, 1,
                    matrix_rows(left, 0, edges));
    matrix_assign(handover->system, matrix_block(local, 0, 0, edges, edges));
    matrix_assign(matrix_columns(handover->system, NEW_LIMIT, 2 * solutions),
                  matrix_block(local, 0, count, edges, 2 * solutions));
    pool_free(pool);
}

static void condense_part(void *context, int part, int thread) {
    const Estimator *estimator = context;
    const int triangles = estimator->rich->mesh->triangles;
    for (int t = part_start(part, triangles); t < part_start(part + 1, triangles); t++)
        condense_triangle(estimator, t, thread);
}

static void charge(Complex piece, int triangle, int solution, Matrix size, Matrix imaginary) {
    matrix_increase(size, triangle, solution, sqrt(magnitude_squared(piece)));
    matrix_increase(imaginary, triangle, solution, fabs(cimag(piece)));
}

/* The edges' new functions, in the order of the chains. Only those of one edge, or of one thin
 * triangle's long edges, are coupled. */
typedef struct {
    Chains chains;
    int fields, *rank; /* of each edge in that order */
    Matrix right, left;
} EdgeSystem;

static int unknown_of(const EdgeSystem *system, int row) {
    return system->fields * system->rank[row / FIELD_LIMIT] + row % FIELD_LIMIT;
}

static bool coupled(const EdgeSystem *system, int triangle, int row, int column) {
    const int a = system->rank[row / FIELD_LIMIT], b = system->rank[column / FIELD_LIMIT];
    return a == b ||
           (larger(a, b) == smaller(a, b) + 1 && system->chains.link[smaller(a, b)] == triangle);
}

static EdgeSystem solve_edges(Pool *pool, const Estimator *estimator) {
    const Space *rich = estimator->rich;
    const int fields = rich->layout.fields, edges = rich->topology.edges,
              solutions = estimator->right.columns, middle = 2 * (2 * fields - 1);
    const Width width = estimator->right.width;
    EdgeSystem system = {mesh_chains(pool, rich->mesh, &rich->topology), fields,
                         NEW(pool, int, edges), matrix_new(pool, width, fields * edges, solutions),
                         matrix_new(pool, width, fields * edges, solutions)};
    const Matrix band = matrix_new(pool, width, 3 * middle / 2 + 1, fields * edges);
    for (int i = 0; i < edges; i++)
        system.rank[system.chains.edge[i]] = i;
    for (int t = 0; t < rich->mesh->triangles; t++) {
        const Handover *own = &estimator->handover[t];
        for (int i = 0; i < own->count; i++) {
            const int row = unknown_of(&system, own->row[i]);
            for (int j = 0; j < own->count; j++)
                if (coupled(&system, t, own->row[i], own->row[j]))
                    matrix_increase(band, middle + row - unknown_of(&system, own->row[j]),
                                    unknown_of(&system, own->row[j]),
                                    matrix_get(own->system, i, j));
            for (int m = 0; m < solutions; m++) {
                matrix_increase(system.right, row, m, matrix_get(own->system, i, NEW_LIMIT + m));
                matrix_increase(system.left, row, m,
                                matrix_get(own->system, i, NEW_LIMIT + solutions + m));
            }
        }
    }
    for (int j = 0; j < band.columns; j++)
        if (matrix_get(band, middle, j) == 0) /* an absent or fixed field */
            matrix_set(band, middle, j, 1);
    matrix_solve_band(band, system.right, estimator->symmetric ? (Matrix){0} : system.left);
    system.left = estimator->symmetric ? system.right : system.left;
    return system;
}

/* Shares out y' K x of the edges' system: a link takes its own part, and the rest of each edge's
 * goes to the triangles that limit its order. */
static void charge_edges(const Estimator *estimator, const EdgeSystem *system, int m,
                         Complex factor, Matrix size, Matrix imaginary) {
    Pool *pool = pool_new(NULL);
    const Space *rich = estimator->rich;
    Complex *of_edge = NEW(pool, Complex, rich->topology.edges);
    for (int t = 0; t < rich->mesh->triangles; t++) {
        const Handover *own = &estimator->handover[t];
        Complex linked = 0;
        for (int i = 0; i < own->count; i++) {
            const int edge = own->row[i] / FIELD_LIMIT, rank = system->rank[edge];
            Complex sum = 0;
            for (int j = 0; j < own->count; j++)
                if (coupled(system, t, own->row[i], own->row[j]))
                    sum += matrix_get(own->system, i, j) *
                           matrix_get(system->right, unknown_of(system, own->row[j]), m);
            const bool in_link =
                system->chains.link[rank] == t || (rank && system->chains.link[rank - 1] == t);
            *(in_link ? &linked : &of_edge[edge]) +=
                sum * matrix_get(system->left, unknown_of(system, own->row[i]), m);
        }
        charge(factor * linked, t, m, size, imaginary);
    }
    for (int e = 0; e < rich->topology.edges; e++) {
        const int *beside = rich->topology.edge[e].triangle;
        bool limits[2];
        for (int k = 0; k < 2; k++)
            limits[k] = beside[k] >= 0 && rich->element[beside[k]].order == rich->edge_order[e];
        for (int k = 0; k < 2; k++)
            if (limits[k])
                charge(factor * of_edge[e] / (limits[0] + limits[1]), beside[k], m, size,
                       imaginary);
    }
    pool_free(pool);
}

void estimate_errors(const Residuals *residuals, const Complex *turn, Matrix size,
                     Matrix imaginary) {
    Pool *pool = pool_new(NULL);
    const Space *space = residuals->space, *rich = space_new(pool, space->mesh, space->layout, 1);
    const Width width = residuals->right.width;
    const int solutions = residuals->right.columns, triangles = space->mesh->triangles;
    Estimator estimator = {
        .given = residuals,
        .rich = rich,
        .assembler = assemblers_new(pool, rich, width),
        .right = space_transfer(pool, space, residuals->right, rich),
        .symmetric = residuals->left.data == residuals->right.data,
        .divisor = matrix_new(pool, width, solutions, triangles),
        .inner_pieces = matrix_new(pool, width, solutions, triangles),
        .handover = NEW(pool, Handover, triangles),
    };
    estimator.left =
        estimator.symmetric ? estimator.right : space_transfer(pool, space, residuals->left, rich);
    for (int t = 0; t < triangles; t++)
        estimator.handover[t].system =
            matrix_raw(pool, width, 3 * space->layout.fields, NEW_LIMIT + 2 * solutions);
    parallel_for(PARTS, residuals->term[0].shared, condense_part, &estimator);
    const EdgeSystem edges = solve_edges(pool, &estimator);
    for (int m = 0; m < solutions; m++) {
        Complex divisor = 0;
        for (int t = 0; t < triangles; t++)
            divisor += matrix_get(estimator.divisor, m, t);
        const Complex factor = turn[m] / divisor;
        for (int t = 0; t < triangles; t++)
            charge(factor * matrix_get(estimator.inner_pieces, m, t), t, m, size, imaginary);
        charge_edges(&estimator, &edges, m, factor, size, imaginary);
    }
    pool_free(pool);
}
