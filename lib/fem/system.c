#include "fem/system.h"

#include "linalg/sparse.h"

/* With o for outer and i for inner unknowns, the sparse matrix sums Koo - Koi Kii^-1 Kio. */
typedef struct {
    Matrix reduce;  /* [-Koi Kii^-1; Kii^-1], by inner unknowns */
    Matrix recover; /* -Kii^-1 Kio; absent if the form is symmetric */
} Condensed;

struct System {
    Pool *pool;
    const Space *space;
    Condensed *condensed;
    SparseMatrix matrix;
    SparseSolver *solver;
};

System *system_new(Pool *pool, const Space *space, Width width, bool symmetric) {
    System *system = NEW(pool, System, 1);
    SparseMatrix *matrix = &system->matrix;
    *system = (System){
        .pool = pool, .space = space, .condensed = NEW(pool, Condensed, space->mesh->triangles)};
    *matrix = (SparseMatrix){.size = space->skeleton,
                             .width = width,
                             .symmetric = symmetric,
                             .blocks = space->blocks,
                             .block_start = space->block_start};
    for (int t = 0; t < space->mesh->triangles; t++) {
        const int outer = space->element[t].outer, inner = space->element[t].count - outer;
        matrix->entries += symmetric ? outer * (outer + 1) / 2 : outer * outer;
        system->condensed[t].reduce = matrix_new(pool, width, outer + inner, inner);
        if (!symmetric)
            system->condensed[t].recover = matrix_new(pool, width, inner, outer);
    }
    matrix->row = NEW(pool, int, matrix->entries);
    matrix->column = NEW(pool, int, matrix->entries);
    matrix->value = NEW(pool, double, matrix->entries *width);
    int64_t at = 0;
    for (const Element *element = space->element; element < space->element + space->mesh->triangles;
         element++)
        for (int j = 0; j < element->outer; j++)
            for (int i = symmetric ? j : 0; i < element->outer; i++, at++) {
                matrix->row[at] = element->slot[i].unknown + 1;
                matrix->column[at] = element->slot[j].unknown + 1;
            }
    return system;
}

static bool condense(Matrix whole, int outer, const Condensed *condensed, int *negatives) {
    const int inner = whole.rows - outer;
    if (!inner)
        return true;
    const Matrix inverse = matrix_rows(condensed->reduce, outer, inner),
                 lift = matrix_rows(condensed->reduce, 0, outer),
                 coupling = matrix_block(whole, outer, 0, inner, outer);
    matrix_assign(inverse, matrix_block(whole, outer, outer, inner, inner));
    if (!matrix_invert(inverse, negatives))
        return false;
    matrix_multiply("NN", -1, matrix_block(whole, 0, outer, outer, inner), inverse, 0, lift);
    matrix_multiply("NN", 1, lift, coupling, 1, matrix_block(whole, 0, 0, outer, outer));
    if (condensed->recover.data)
        matrix_multiply("NN", -1, inverse, coupling, 0, condensed->recover);
    return true;
}

bool system_factorize(System *system, const Form *form, int *negatives, Status *status) {
    const Space *space = system->space;
    const SparseMatrix *matrix = &system->matrix;
    Pool *scratch = pool_new(NULL);
    Assembler *assembler = assembler_new(scratch, space, matrix->width);
    double *value = matrix->value;
    bool ok = true;
    if (negatives)
        *negatives = 0;
    for (int t = 0; ok && t < space->mesh->triangles; t++) {
        const int outer = space->element[t].outer;
        const Matrix whole = assemble(assembler, form, t);
        ok = condense(whole, outer, &system->condensed[t], negatives) ||
             FAIL(status, "a triangle's matrix is singular");
        for (int j = 0; j < outer; j++) {
            const int first = matrix->symmetric ? j : 0;
            matrix_assign(matrix_over(value, matrix->width, outer - first, 1),
                          matrix_block(whole, first, j, outer - first, 1));
            value += (size_t)(outer - first) * matrix->width;
        }
    }
    pool_free(scratch);
    if (ok && !system->solver)
        system->solver = sparse_analyse(system->pool, matrix, status);
    if (!ok || !system->solver || !sparse_factorize(system->solver, status))
        return false;
    if (negatives)
        *negatives += sparse_negatives(system->solver);
    return true;
}

/* Moves each triangle's inner sources out to its edges, and leaves Kii^-1 times them in their place. */
static void reduce(const System *system, Matrix vectors, double *buffer) {
    for (int t = 0; t < system->space->mesh->triangles; t++) {
        const Element *element = &system->space->element[t];
        const int outer = element->outer, inner = element->count - outer;
        if (!inner)
            continue;
        const Matrix own = matrix_rows(vectors, element->slot[outer].unknown, inner), local = matrix_over(buffer, vectors.width, element->count, vectors.columns);
        matrix_multiply("NN", 1, system->condensed[t].reduce, own, 0, local);
        slots_scatter(element->slot, outer, local, vectors);
        matrix_assign(own, matrix_rows(local, outer, inner));
    }
}

static void recover(const System *system, Matrix vectors, double *buffer) {
    for (int t = 0; t < system->space->mesh->triangles; t++) {
        const Element *element = &system->space->element[t];
        const Condensed *condensed = &system->condensed[t];
        const int outer = element->outer, inner = element->count - outer;
        if (!inner)
            continue;
        const Matrix own = matrix_rows(vectors, element->slot[outer].unknown, inner), local = matrix_over(buffer, vectors.width, outer, vectors.columns);
        slots_gather(element->slot, outer, vectors, local);
        if (system->matrix.symmetric)
            matrix_multiply("TN", 1, matrix_rows(condensed->reduce, 0, outer), local, 1, own);
        else
            matrix_multiply("NN", 1, condensed->recover, local, 1, own);
    }
}

bool system_solve(System *system, Matrix vectors, Status *status) {
    Pool *scratch = pool_new(NULL);
    double *buffer = NEW(scratch, double, 2 * ELEMENT_LIMIT * vectors.columns);
    reduce(system, vectors, buffer);
    const bool ok = sparse_solve(system->solver, matrix_rows(vectors, 0, system->space->skeleton), status);
    recover(system, vectors, buffer);
    pool_free(scratch);
    return ok;
}
