#include "fem/system.h"

#include "fem/patches.h"
#include "linalg/kernels.h"
#include "linalg/sparse.h"

#include <string.h>

/* With o for outer and i for inner unknowns, a patch hands on Koo - Koi Kii^-1 Kio. */
typedef struct {
    Matrix reduce;  /* [-Koi Kii^-1; Kii^-1], by inner unknowns */
    Matrix recover; /* Kii^-1 Kio; absent if the form is symmetric */
} Condensed;

struct System {
    Pool *pool;
    const Space *space;
    int patches, widest;
    Patch *patch;
    Condensed *condensed;
    Slot *remaining; /* the unknowns of the sparse matrix */
    SparseMatrix matrix;
    SparseSolver *solver;
};

/* The pattern of the patches that merged into no other. */
static void lay_out_sparse(System *system) {
    Pool *pool = system->pool;
    const Space *space = system->space;
    SparseMatrix *matrix = &system->matrix;
    int *number = NEW(pool, int, space->skeleton); /* from 1 */
    for (const Patch *patch = system->patch; patch < system->patch + system->patches; patch++)
        for (int j = 0; j < patch->outer && !patch->merged; j++) {
            number[patch->slot[j].unknown] = 1;
            matrix->entries += matrix->symmetric ? patch->outer - j : patch->outer;
        }
    for (int block = 0; block < space->blocks; block++)
        for (int i = space->block_start[block] - 1;
             i < space->block_start[block + 1] - 1 && number[i]; i++) {
            if (i == space->block_start[block] - 1)
                APPEND(pool, matrix->block_start, matrix->blocks, matrix->size + 1);
            APPEND(pool, system->remaining, matrix->size, (Slot){.unknown = i});
            number[i] = matrix->size;
        }
    matrix->block_start = pool_grow(pool, matrix->block_start, (size_t)matrix->blocks, sizeof(int));
    matrix->block_start[matrix->blocks] = matrix->size + 1;
    matrix->row = NEW(pool, int, matrix->entries);
    matrix->column = NEW(pool, int, matrix->entries);
    matrix->value = NEW(pool, double, matrix->entries * matrix->width);
    int64_t at = 0;
    for (const Patch *patch = system->patch; patch < system->patch + system->patches; patch++)
        for (int j = 0; j < patch->outer && !patch->merged; j++)
            for (int i = matrix->symmetric ? j : 0; i < patch->outer; i++, at++) {
                matrix->row[at] = number[patch->slot[i].unknown];
                matrix->column[at] = number[patch->slot[j].unknown];
            }
}

System *system_new(Pool *pool, const Space *space, Width width, bool symmetric) {
    System *system = NEW(pool, System, 1);
    *system =
        (System){.pool = pool, .space = space, .matrix = {.width = width, .symmetric = symmetric}};
    system->patch = patches_of(pool, space, &system->patches);
    system->condensed = NEW(pool, Condensed, system->patches);
    size_t entries = 1;
    for (const Patch *patch = system->patch; patch < system->patch + system->patches; patch++) {
        entries += (size_t)(patch->count + (symmetric ? 0 : patch->outer)) *
                   (size_t)(patch->count - patch->outer);
        system->widest = larger(system->widest, patch->count);
    }
    double *next = pool_take_raw(pool, entries * width, sizeof(double));
    for (int p = 0; p < system->patches; p++) {
        const int outer = system->patch[p].outer, inner = system->patch[p].count - outer;
        Condensed *condensed = &system->condensed[p];
        condensed->reduce = matrix_over(next, width, outer + inner, inner);
        condensed->recover = matrix_over(matrix_entry(condensed->reduce, 0, inner), width, inner,
                                         symmetric ? 0 : outer);
        next = matrix_entry(condensed->recover, 0, inner ? condensed->recover.columns : 0);
    }
    lay_out_sparse(system);
    return system;
}

typedef struct {
    const System *system;
    const Form *form;
    Assembler *assembler;

    int *negatives;
} Factorization;

/* Leaves the Schur complement in the outer block. It comes from elimination, not from the inverse,
 * which would lose it to rounding where triangles are tiny. */
static bool condense(const Factorization *work, Matrix whole, int outer,
                     const Condensed *condensed) {
    const int inner = whole.rows - outer;
    if (!inner)
        return true;
    if (work->negatives)
        *work->negatives += matrix_negatives(matrix_block(whole, outer, outer, inner, inner));
    if (!kernel_sweep(whole, outer, true))
        return false;
    matrix_assign(condensed->reduce, matrix_columns(whole, outer, inner));
    matrix_assign(condensed->recover,
                  matrix_block(whole, outer, 0, inner, condensed->recover.columns));
    return true;
}

static void add_child(Matrix whole, const int *place, Matrix child) {
    for (int j = 0; j < child.columns; j++) {
        const double *from = matrix_entry(child, 0, j);
        double *to = matrix_entry(whole, 0, place[j]);
        if (whole.width == REAL)
            for (int i = 0; i < child.rows; i++)
                to[place[i]] += from[i];
        else
            for (int i = 0; i < child.rows; i++)
                ((Complex *)to)[place[i]] += ((const Complex *)from)[i];
    }
}

/* A patch's Schur complement, which lasts as long as the pool or until the next triangle is
 * assembled; absent if a pivot is zero. */
static Matrix eliminate(Pool *pool, const Factorization *work, int index) {
    const Patch *patch = &work->system->patch[index];
    const Matrix whole = patch->child[0] < 0 ? assemble(work->assembler, work->form, index)
                                             : matrix_new(pool, work->system->matrix.width,
                                                          patch->count, patch->count);
    bool ok = true;
    for (int k = 0; ok && k < 2 && patch->child[0] >= 0; k++) {
        Pool *scratch = pool_new(NULL);
        const Matrix child = eliminate(scratch, work, patch->child[k]);
        ok = child.data != NULL;
        if (ok)
            add_child(whole, patch->place[k], child);
        pool_free(scratch);
    }
    return ok && condense(work, whole, patch->outer, &work->system->condensed[index])
               ? matrix_block(whole, 0, 0, patch->outer, patch->outer)
               : (Matrix){0};
}

bool system_factorize(System *system, const Form *form, int *negatives, Status *status) {
    const SparseMatrix *matrix = &system->matrix;
    Pool *scratch = pool_new(NULL);
    const Factorization work = {system, form, assembler_new(scratch, system->space, matrix->width),
                                negatives};
    double *value = matrix->value;
    bool ok = true;
    if (negatives)
        *negatives = 0;
    for (int p = 0; ok && p < system->patches; p++) {
        if (system->patch[p].merged)
            continue;
        Pool *own = pool_new(NULL);
        const Matrix rim = eliminate(own, &work, p);
        ok = rim.data || FAIL(status, "the finite-element matrix is singular");
        for (int j = 0; j < rim.columns; j++) {
            const int first = matrix->symmetric ? j : 0;
            matrix_assign(matrix_over(value, matrix->width, rim.rows - first, 1),
                          matrix_block(rim, first, j, rim.rows - first, 1));
            value += (size_t)(rim.rows - first) * matrix->width;
        }
        pool_free(own);
    }
    pool_free(scratch);
    if (!ok || !matrix->size)
        return ok;
    if (!system->solver)
        system->solver = sparse_analyse(system->pool, matrix, status);
    if (!system->solver || !sparse_factorize(system->solver, status))
        return false;
    if (negatives)
        *negatives += sparse_negatives(system->solver);
    return true;
}

/* Moves each patch's inner sources out to its rim, and leaves Kii^-1 times them in their place. */
static void reduce(const System *system, Matrix vectors, double *const buffer[2]) {
    for (int p = 0; p < system->patches; p++) {
        const Patch *patch = &system->patch[p];
        const int inner = patch->count - patch->outer;
        if (!inner)
            continue;
        const Matrix own = matrix_over(buffer[0], vectors.width, inner, vectors.columns),
                     local = matrix_over(buffer[1], vectors.width, patch->count, vectors.columns);
        slots_take(patch->slot + patch->outer, inner, vectors, own);
        matrix_multiply("NN", 1, system->condensed[p].reduce, own, 0, local);
        slots_scatter(patch->slot, patch->count, local, vectors);
    }
}

static void recover(const System *system, Matrix vectors, double *const buffer[2]) {
    for (int p = system->patches - 1; p >= 0; p--) {
        const Patch *patch = &system->patch[p];
        const Condensed *condensed = &system->condensed[p];
        const int outer = patch->outer, inner = patch->count - outer;
        if (!inner)
            continue;
        const Matrix own = matrix_over(buffer[0], vectors.width, inner, vectors.columns),
                     local = matrix_over(buffer[1], vectors.width, outer, vectors.columns);
        slots_gather(patch->slot, outer, vectors, local);
        if (system->matrix.symmetric)
            matrix_multiply("TN", 1, matrix_rows(condensed->reduce, 0, outer), local, 0, own);
        else
            matrix_multiply("NN", -1, condensed->recover, local, 0, own);
        slots_scatter(patch->slot + outer, inner, own, vectors);
    }
}

bool system_solve(System *system, Matrix vectors, Status *status) {
    Pool *scratch = pool_new(NULL);
    double *const buffer[2] = {
        matrix_new(scratch, vectors.width, system->widest, vectors.columns).data,
        matrix_new(scratch, vectors.width, system->widest, vectors.columns).data};
    const Matrix top = matrix_new(scratch, vectors.width, system->matrix.size, vectors.columns);
    reduce(system, vectors, buffer);
    slots_take(system->remaining, top.rows, vectors, top);
    const bool ok = !top.rows || sparse_solve(system->solver, top, status);
    slots_scatter(system->remaining, top.rows, top, vectors);
    recover(system, vectors, buffer);
    pool_free(scratch);
    return ok;
}
