/* Most fields of a basis are sums of those of the round before. Between such fields a term follows
 * from its former matrix, so only the fresh ones meet the mesh. */
#include "full/projection.h"

#include "base/parallel.h"
#include "linalg/hermitian.h"

static bool is_symmetric(const Model *model, Block block) {
    return block == UU || block == CC || block == ZZ ||
           (block == TT && model->enclosure->reciprocal);
}

static Matrix project_sum(Pool *pool, const Model *model, Block block, const LocalSum *sum) {
    return local_sum_project(pool, sum, model_fields(model, BLOCK_GROUPS[block][0]),
                             model_fields(model, BLOCK_GROUPS[block][1]),
                             is_symmetric(model, block));
}

Matrix model_project(Pool *pool, const Model *model, const Integrand *integrand) {
    Pool *scratch = pool_new(NULL);
    const LocalSum sum = model_assemble(scratch, model, integrand);
    const Matrix result = project_sum(pool, model, integrand->block, &sum);
    pool_free(scratch);
    return result;
}

/* How the fields of a group came about. */
typedef struct {
    Matrix descent; /* with a column of zeros for a fresh field */
    Matrix fresh;
    int *place; /* of each fresh field in the group */
} Lineage;

static Lineage lineage_of(Pool *pool, const Model *model, Group group) {
    const Matrix fields = model_fields(model, group), *descent = model->former.descent;
    const Family of[2] = {group_family(group), SCALAR};
    const bool both = group != GROUP_C && group != GROUP_Z;
    Lineage own = {.descent = matrix_new(
                       pool, REAL, descent[*of].rows + both * descent[SCALAR].rows, fields.rows)};
    int count = 0, row = 0, column = 0;
    for (int turn = 0; turn <= both; turn++) {
        const Family family = of[turn];
        const Matrix part = descent[family];
        matrix_assign(matrix_block(own.descent, row, column, part.rows, part.columns), part);
        for (int k = part.columns; k < model->basis.of[family].rows; k++)
            APPEND(pool, own.place, count, column + k);
        row += part.rows;
        column += model->basis.of[family].rows;
    }
    own.fresh = matrix_raw(pool, REAL, count, fields.columns);
    for (int j = 0; j < fields.columns; j++)
        for (int k = 0; k < count; k++)
            *matrix_entry(own.fresh, k, j) = *matrix_entry(fields, own.place[k], j);
    return own;
}

/* The transpose of a complex matrix times a real one. */
static Matrix turned_product(Pool *pool, Matrix complex_factor, Matrix real_factor) {
    const Matrix product = matrix_raw(pool, COMPLEX, complex_factor.rows, real_factor.columns);
    matrix_multiply("NN", 1, matrix_as_real(complex_factor), real_factor, 0,
                    matrix_as_real(product));
    return matrix_transposed(pool, product);
}

static Matrix project_fresh(Pool *pool, const Model *model, int term, const LocalSum *sum,
                            const Lineage lineage[GROUPS]) {
    Pool *scratch = pool_new(NULL);
    const Block block = model->zone->term[term].block;
    const Group *group = BLOCK_GROUPS[block];
    const Lineage *test = &lineage[group[0]], *trial = &lineage[group[1]];
    const Matrix result = matrix_copy(
        pool, COMPLEX,
        turned_product(scratch,
                       turned_product(scratch, model->former.reduced[term], trial->descent),
                       test->descent));
    const Matrix columns =
        local_sum_project(scratch, sum, model_fields(model, group[0]), trial->fresh, false);
    const Matrix rows =
        is_symmetric(model, block)
            ? matrix_transposed(scratch, columns)
            : local_sum_project(scratch, sum, test->fresh, model_fields(model, group[1]), false);
    for (int k = 0; k < columns.columns; k++)
        matrix_assign(matrix_columns(result, trial->place[k], 1), matrix_columns(columns, k, 1));
    for (int j = 0; j < rows.columns; j++)
        for (int k = 0; k < rows.rows; k++)
            matrix_set(result, test->place[k], j, matrix_get(rows, k, j));
    pool_free(scratch);
    return result;
}

typedef struct {
    Pool *pool;
    Model *model;
    int term;
    IntegrandKind kind;
    const Lineage *lineage; /* of each group, or NULL */
} Projection;

static void project_term(void *context, int index, int thread) {
    const Projection *task = (const Projection *)context + index;
    const Model *model = task->model;
    Integrand integrand = model->zone->term[task->term];
    (void)thread;
    integrand.kind = task->kind;
    Pool *scratch = pool_new(NULL);
    const LocalSum sum = task->kind == INTEGRAND_BLOCK ? model_term(scratch, model, task->term)
                                                       : model_assemble(scratch, model, &integrand);
    model->reduced[task->kind][task->term] =
        task->lineage ? project_fresh(task->pool, model, task->term, &sum, task->lineage)
                      : project_sum(task->pool, model, integrand.block, &sum);
    pool_free(scratch);
}

/* NULL if most fields are fresh. */
static const Lineage *lineages_of(Pool *pool, const Model *model) {
    const Matrix *descent = model->former.descent;
    if (2 * (descent[VECTOR].columns + descent[SCALAR].columns) <= model->transverse.rows)
        return NULL;
    Lineage *lineage = NEW(pool, Lineage, GROUPS);
    for (Group group = 0; group < GROUPS; group++)
        lineage[group] = group == GROUP_U ? lineage[GROUP_T] : lineage_of(pool, model, group);
    return lineage;
}

void models_project(Model *const *model, int count, IntegrandKind kind) {
    Pool *scratch = pool_new(NULL);
    Projection *task = NULL;
    int tasks = 0;
    bool graded = false;
    for (int z = 0; z < count; z++) {
        const Zone *zone = model[z]->zone;
        const Lineage *lineage = kind == INTEGRAND_BLOCK ? lineages_of(scratch, model[z]) : NULL;
        graded |= zone->graded;
        model[z]->reduced[kind] = NEW(model[z]->basis_pool, Matrix, zone->terms);
        for (int k = 0; k < zone->terms; k++)
            if (kind == INTEGRAND_BLOCK || zone->term[k].block >= TT)
                APPEND(scratch, task, tasks,
                       (Projection){pool_new(model[z]->basis_pool), model[z], k, kind, lineage});
    }
    parallel_for(tasks, !graded, project_term, task);
    for (int z = 0; z < count; z++) {
        pool_free(model[z]->former.pool);
        model[z]->former = (Former){0};
    }
    pool_free(scratch);
}
