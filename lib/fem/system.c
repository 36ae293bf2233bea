#include "fem/system.h"

#include "base/parallel.h"
#include "fem/patches.h"
#include "linalg/kernels.h"
#include "linalg/sparse.h"

/* With o for outer and i for inner unknowns, a patch hands on Koo - Koi Kii^-1 Kio. */
typedef struct {
    Matrix reduce;       /* [-Koi Kii^-1; Kii^-1], by inner unknowns */
    Matrix recover;      /* Kii^-1 Kio; absent if the form is symmetric */
    int64_t first_entry; /* in the sparse matrix, if the patch merged into no other */
} Condensed;

struct System {
    Pool *pool;
    const Space *space;
    int patches;
    int deepest; /* the most unknowns along a path from a patch down to a triangle */
    Patch *patch;
    Schedule schedule;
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
            if (j == 0)
                system->condensed[patch - system->patch].first_entry = matrix->entries;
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
    system->schedule = patches_schedule(pool, system->patch, system->patches);
    int *depth = NEW(pool, int, system->patches);
    size_t entries = 1;
    for (int p = 0; p < system->patches; p++) {
        const Patch *patch = &system->patch[p];
        entries += (size_t)(patch->count + (symmetric ? 0 : patch->outer)) *
                   (size_t)(patch->count - patch->outer);
        depth[p] =
            patch->count +
            (patch->child[0] < 0
                 ? patch->count
                 : larger(patch->count, larger(depth[patch->child[0]], depth[patch->child[1]])));
        system->deepest = larger(system->deepest, depth[p]);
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

/* A pass through the tasks: upwards from the triangles, or downwards. */
typedef struct {
    void (*task)(void *context, int head, int thread);
    void *context;
    const int *head;
} Wave;

static void take_task(void *context, int index, int thread) {
    const Wave *wave = context;
    wave->task(wave->context, wave->head[index], thread);
}

static void run_tasks(const Schedule *schedule, bool upwards, bool shared,
                      void (*task)(void *context, int head, int thread), void *context) {
    for (int k = 0; k < schedule->waves; k++) {
        const int *start = schedule->wave_start + (upwards ? k : schedule->waves - 1 - k);
        parallel_for(start[1] - start[0], shared, take_task,
                     &(Wave){task, context, schedule->head + start[0]});
    }
}

/* Adds a child's rows to their places, and its columns too if it is a matrix over its rim. */
static void add_child(Matrix whole, const int *place, Matrix child, bool square) {
    for (int j = 0; j < child.columns; j++) {
        const double *from = matrix_entry(child, 0, j);
        double *to = matrix_entry(whole, 0, square ? place[j] : j);
        if (whole.width == REAL)
            for (int i = 0; i < child.rows; i++)
                to[place[i]] += from[i];
        else
            for (int i = 0; i < child.rows; i++)
                ((Complex *)to)[place[i]] += ((const Complex *)from)[i];
    }
}

typedef struct {
    const System *system;
    const Form *form;
    Assembler **assembler;
    bool counting;
    atomic_int negatives;
    atomic_bool singular;
    Pool **pool; /* of each head that has a parent, */
    Matrix *rim; /* and the Schur complement that it leaves there */
} Factorization;

/* A patch's Schur complement, which lasts as long as the pool or until the next triangle is
 * assembled. It comes from elimination, not from the inverse, which would lose it to rounding where
 * triangles are tiny. */
static Matrix eliminate(Pool *pool, Factorization *work, int index, int thread) {
    const Patch *patch = &work->system->patch[index];
    const Condensed *condensed = &work->system->condensed[index];
    const int outer = patch->outer, inner = patch->count - outer;
    const Matrix whole = patch->child[0] < 0 ? assemble(work->assembler[thread], work->form, index)
                                             : matrix_new(pool, work->system->matrix.width,
                                                          patch->count, patch->count);
    for (int k = 0; k < 2 && patch->child[0] >= 0; k++) {
        const int child = patch->child[k];
        Pool *scratch = work->pool[child] ? work->pool[child] : pool_new(NULL);
        add_child(whole, patch->place[k],
                  work->pool[child] ? work->rim[child] : eliminate(scratch, work, child, thread),
                  true);
        pool_free(scratch);
    }
    if (work->counting && inner)
        work->negatives += matrix_negatives(matrix_block(whole, outer, outer, inner, inner));
    if (!kernel_sweep(whole, outer, true))
        work->singular = true;
    matrix_assign(condensed->reduce, matrix_columns(whole, outer, inner));
    matrix_assign(condensed->recover,
                  matrix_block(whole, outer, 0, inner, condensed->recover.columns));
    return matrix_block(whole, 0, 0, outer, outer);
}

static void eliminate_task(void *context, int head, int thread) {
    Factorization *work = context;
    const SparseMatrix *matrix = &work->system->matrix;
    const Patch *patch = &work->system->patch[head];
    Pool *pool = pool_new(NULL);
    const Matrix rim = eliminate(pool, work, head, thread);
    if (patch->merged) {
        work->pool[head] = pool;
        work->rim[head] = patch->child[0] < 0 ? matrix_copy(pool, rim.width, rim) : rim;
        return;
    }
    double *value = matrix->value + work->system->condensed[head].first_entry * matrix->width;
    for (int j = 0; j < rim.columns; j++) {
        const int first = matrix->symmetric ? j : 0;
        matrix_assign(matrix_over(value, matrix->width, rim.rows - first, 1),
                      matrix_block(rim, first, j, rim.rows - first, 1));
        value += (size_t)(rim.rows - first) * matrix->width;
    }
    pool_free(pool);
}

bool system_factorize(System *system, const Form *form, int *negatives, Status *status) {
    const SparseMatrix *matrix = &system->matrix;
    Pool *scratch = pool_new(NULL);
    Factorization work = {system,
                          form,
                          assemblers_new(scratch, system->space, matrix->width),
                          negatives != NULL,
                          0,
                          false,
                          NEW(scratch, Pool *, system->patches),
                          NEW(scratch, Matrix, system->patches)};
    run_tasks(&system->schedule, true, form->shared, eliminate_task, &work);
    pool_free(scratch);
    if (work.singular)
        return FAIL(status, "the finite-element matrix is singular");
    if (matrix->size && !system->solver)
        system->solver = sparse_analyse(system->pool, matrix, status);
    if (matrix->size && (!system->solver || !sparse_factorize(system->solver, status)))
        return false;
    if (negatives)
        *negatives = work.negatives + (matrix->size ? sparse_negatives(system->solver) : 0);
    return true;
}

typedef struct {
    const System *system;
    const Product *product; /* if not NULL, the right side is this times `in` */
    Matrix in, vectors;
    double *stack[THREAD_LIMIT];
    Matrix *rim; /* the sources that each head leaves on its rim */
} Substitution;

/* Moves a patch's inner sources out to its rim, which it returns, and leaves Kii^-1 times them in
 * the vectors. */
static Matrix reduce(const Substitution *work, int index, double *stack) {
    const Patch *patch = &work->system->patch[index];
    const Matrix vectors = work->vectors,
                 local = matrix_over(stack, vectors.width, patch->count, vectors.columns);
    const int inner = patch->count - patch->outer;
    double *above = stack + (size_t)patch->count * (size_t)vectors.columns * vectors.width;
    matrix_scale(local, 0);
    const Matrix inside = matrix_rows(local, patch->outer, inner),
                 sources = matrix_over(above, vectors.width, inner, vectors.columns);
    if (!work->product)
        slots_gather(patch->slot + patch->outer, inner, vectors, inside);
    else if (patch->child[0] < 0)
        product_add_triangle(work->product, index, 1, work->in, above, local);
    for (int k = 0; k < 2 && patch->child[0] >= 0; k++) {
        const int child = patch->child[k];
        add_child(local, patch->place[k],
                  work->system->patch[child].head ? work->rim[child] : reduce(work, child, above),
                  false);
    }
    if (inner) {
        matrix_assign(sources, inside);
        matrix_scale(inside, 0);
        matrix_multiply("NN", 1, work->system->condensed[index].reduce, sources, 1, local);
        slots_put(patch->slot + patch->outer, inner, inside, vectors);
    }
    return matrix_rows(local, 0, patch->outer);
}

static void reduce_task(void *context, int head, int thread) {
    const Substitution *work = context;
    matrix_assign(work->rim[head], reduce(work, head, work->stack[thread]));
}

static void recover(void *context, int index, int thread) {
    const Substitution *work = context;
    const Patch *patch = &work->system->patch[index];
    const Condensed *condensed = &work->system->condensed[index];
    const int outer = patch->outer, inner = patch->count - outer;
    const Matrix vectors = work->vectors, local = matrix_over(work->stack[thread], vectors.width,
                                                              patch->count, vectors.columns);
    if (inner) {
        slots_gather(patch->slot, patch->count, vectors, local);
        if (work->system->matrix.symmetric)
            matrix_multiply("TN", 1, matrix_rows(condensed->reduce, 0, outer),
                            matrix_rows(local, 0, outer), 1, matrix_rows(local, outer, inner));
        else
            matrix_multiply("NN", -1, condensed->recover, matrix_rows(local, 0, outer), 1,
                            matrix_rows(local, outer, inner));
        slots_put(patch->slot + outer, inner, matrix_rows(local, outer, inner), vectors);
    }
    for (int k = 0; k < 2 && patch->child[0] >= 0; k++)
        if (!work->system->patch[patch->child[k]].head)
            recover(context, patch->child[k], thread);
}

static bool substitute(Substitution work, Status *status) {
    Pool *scratch = pool_new(NULL);
    const System *system = work.system;
    const Schedule *schedule = &system->schedule;
    const int *end = schedule->head + schedule->wave_start[schedule->waves];
    const Matrix vectors = work.vectors,
                 top = matrix_new(scratch, vectors.width, system->matrix.size, vectors.columns);
    for (int thread = 0; thread < parallel_threads(); thread++)
        work.stack[thread] =
            matrix_raw(scratch, vectors.width, system->deepest, vectors.columns).data;
    work.rim = pool_take_raw(scratch, (size_t)system->patches, sizeof(Matrix));
    for (const int *head = schedule->head; head < end; head++)
        work.rim[*head] =
            matrix_raw(scratch, vectors.width, system->patch[*head].outer, vectors.columns);
    run_tasks(schedule, true, true, reduce_task, &work);
    if (work.product)
        slots_put(system->remaining, top.rows, top, vectors);
    for (const int *head = schedule->head; head < end; head++)
        if (!system->patch[*head].merged)
            slots_scatter(system->patch[*head].slot, system->patch[*head].outer, work.rim[*head],
                          vectors);
    slots_gather(system->remaining, top.rows, vectors, top);
    const bool ok = !top.rows || sparse_solve(system->solver, top, status);
    slots_put(system->remaining, top.rows, top, vectors);
    run_tasks(schedule, false, true, recover, &work);
    pool_free(scratch);
    return ok;
}

bool system_solve(System *system, Matrix vectors, Status *status) {
    return substitute((Substitution){.system = system, .vectors = vectors}, status);
}

bool system_solve_product(System *system, const Product *product, Matrix in, Matrix out,
                          Status *status) {
    return substitute(
        (Substitution){.system = system, .product = product, .in = in, .vectors = out}, status);
}
