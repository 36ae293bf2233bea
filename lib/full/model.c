#include "full/model.h"

#include "base/parallel.h"
#include "linalg/hermitian.h"

#include <string.h>

static bool is_fixed(const void *context, const Mesh *mesh, const Edge *edge, int field) {
    (void)context, (void)field;
    return edge->triangle[1] < 0 && mesh->border[mesh_edge_side(mesh, edge)] != BORDER_MAGNETIC;
}

Model *model_new(Pool *pool, const Zone *zone, const Enclosure *enclosure, int sector, int order) {
    Mesh *mesh = mesh_copy(pool, zone->mesh);
    for (int axis = 0; axis < 2; axis++)
        if (enclosure->mirror[axis])
            mesh->border[2 * axis] = sector >> axis & 1 ? BORDER_MAGNETIC : BORDER_ELECTRIC;
    for (int t = 0; t < mesh->triangles; t++)
        mesh->triangle[t].order = order;
    Mesh *plain_mesh = COPY(pool, mesh, 1);
    plain_mesh->absorber = box_everything();
    Layout layout = {2, {VECTOR, SCALAR}, is_fixed, NULL, enclosure->wavenumber};
    Model *model = NEW(pool, Model, 1);
    *model = (Model){.zone = zone,
                     .enclosure = enclosure,
                     .space = space_new(pool, mesh, layout, 0),
                     .basis_pool = pool_new(pool)};
    Space *plain = COPY(pool, model->space, 1);
    plain->mesh = plain_mesh;
    model->plain = plain;
    model->index = NEW(pool, int, plain->unknowns);
    model->family = NEW(pool, Family, plain->unknowns);
    for (Family family = 0; family < FAMILIES; family++) {
        const Space *alone = model->alone[family] =
            space_new(pool, plain_mesh, (Layout){1, {family}, is_fixed, NULL, layout.scale}, 0);
        model->basis.of[family] = matrix_new(pool, REAL, 0, alone->unknowns);
        for (int t = 0; t < mesh->triangles; t++) {
            const Element *both = &plain->element[t];
            const Slot *own = alone->element[t].slot;
            for (const Slot *slot = both->slot; slot < both->slot + both->count; slot++)
                if (layout.family[slot->field] == family) {
                    model->family[slot->unknown] = family;
                    model->index[slot->unknown] = own++->unknown;
                }
        }
    }
    model->transverse = model->basis.of[VECTOR];
    return model;
}

Matrix model_fields(const Model *model, Group group) {
    return group == GROUP_Z   ? model->basis.of[SCALAR]
           : group == GROUP_C ? model->basis.of[VECTOR]
                              : model->transverse;
}

void model_set_basis(Model *model, ReducedBasis basis) {
    Pool *fresh = pool_new(NULL), *scratch = pool_new(NULL);
    const int solenoidal = basis.of[VECTOR].rows, scalars = basis.of[SCALAR].rows;
    model->transverse =
        matrix_raw(fresh, REAL, solenoidal + scalars, model_unknowns(model, VECTOR));
    model->basis = (ReducedBasis){.of[VECTOR] = matrix_rows(model->transverse, 0, solenoidal),
                                  .of[SCALAR] = matrix_copy(fresh, REAL, basis.of[SCALAR])};
    matrix_assign(model->basis.of[VECTOR], basis.of[VECTOR]);
    matrix_assign(matrix_rows(model->transverse, solenoidal, scalars),
                  model_gradients(scratch, model, basis.of[SCALAR]));
    pool_free(scratch);
    pool_free(model->basis_pool);
    pool_move(fresh, model->space->mesh->pool);
    model->basis_pool = fresh;
    model->reduced[0] = model->reduced[1] = NULL;
}

ReducedBasis model_transfer(Pool *pool, const Model *from, const Model *to) {
    ReducedBasis basis;
    for (Family family = 0; family < FAMILIES; family++)
        basis.of[family] =
            matrix_transposed(pool, space_transfer(pool, from->alone[family],
                                                   matrix_transposed(pool, from->basis.of[family]),
                                                   to->alone[family]));
    return basis;
}

void model_triangle_unknowns(const Model *model, int triangle, Family family, int *unknown) {
    const Element *element = &model->alone[family]->element[triangle];
    memset(unknown, -1, sizeof *unknown * (size_t)basis_of(family, element->order)->count);
    for (const Slot *slot = element->slot; slot < element->slot + element->count; slot++)
        unknown[slot->function] = slot->unknown;
}

bool local_apply(Matrix local, const int *test, const int *trial, Matrix fields,
                 const Matrix load[2], double *buffer) {
    double entries[FUNCTION_LIMIT * FUNCTION_LIMIT];
    const Matrix part = matrix_over(entries, REAL, local.columns, local.rows),
                 in = matrix_over(buffer, REAL, fields.rows, local.columns),
                 out = matrix_over(buffer + (size_t)fields.rows * FUNCTION_LIMIT, REAL, fields.rows,
                                   local.rows);
    bool any = false, gathered = false;
    for (int k = 0; k < 2; k++) {
        any = false;
        for (int j = 0; j < local.columns; j++)
            for (int i = 0; i < local.rows; i++)
                any |= (*matrix_entry(part, j, i) = matrix_entry(local, i, j)[k]) != 0;
        if (!any)
            continue;
        for (int j = 0; j < local.columns && !gathered; j++)
            if (trial[j] < 0)
                matrix_scale(matrix_columns(in, j, 1), 0);
            else
                matrix_assign(matrix_columns(in, j, 1), matrix_columns(fields, trial[j], 1));
        gathered = true;
        matrix_multiply("NN", 1, in, part, 0, out);
        for (int i = 0; i < local.rows; i++)
            if (test[i] >= 0)
                matrix_add(matrix_columns(load[k], test[i], 1), 1, matrix_columns(out, i, 1));
    }
    return any;
}

/* The real and the imaginary part of the loads of real fields; false if that is zero. */
static bool apply_parts(Pool *pool, const Model *model, const Space *space, const Form *form,
                        const Family family[2], Matrix fields, Matrix load[2]) {
    Pool *scratch = pool_new(NULL);
    Assembler *assembler = assembler_new(scratch, space, COMPLEX);
    double *buffer = matrix_raw(scratch, REAL, fields.rows, 2 * FUNCTION_LIMIT).data;
    const Matrix room = matrix_raw(scratch, COMPLEX, FUNCTION_LIMIT, FUNCTION_LIMIT);
    bool imaginary = false;
    for (int k = 0; k < 2; k++)
        load[k] = matrix_new(pool, REAL, fields.rows,
                             k && space == model->plain ? 0 : model_unknowns(model, family[0]));
    for (int t = 0; t < space->mesh->triangles && fields.rows; t++) {
        const Matrix whole = assemble(assembler, form, t);
        const Element *element = &space->element[t];
        int position[2][FUNCTION_LIMIT], unknown[2][FUNCTION_LIMIT], count[2] = {0, 0};
        for (int k = 0; k < 2; k++)
            for (int i = 0; i < element->count; i++)
                if (space->layout.family[element->slot[i].field] == family[k]) {
                    position[k][count[k]] = i;
                    unknown[k][count[k]++] = model->index[element->slot[i].unknown];
                }
        const Matrix local = matrix_over(room.data, COMPLEX, count[0], count[1]);
        for (int j = 0; j < count[1]; j++)
            for (int i = 0; i < count[0]; i++)
                matrix_set(local, i, j, matrix_get(whole, position[0][i], position[1][j]));
        imaginary |= local_apply(local, unknown[0], unknown[1], fields, load, buffer);
    }
    pool_free(scratch);
    return imaginary;
}

Matrix model_apply(Pool *pool, const Model *model, const Space *space, const Form *form,
                   Family test, Family trial, Matrix fields) {
    Matrix part[2];
    const bool imaginary = apply_parts(pool, model, space, form, (Family[]){test, trial},
                                       matrix_as_real(fields), part);
    return space == model->plain
               ? matrix_over(part[0].data, fields.width, fields.rows, part[0].columns)
               : loads_joined(pool, part, imaginary, fields.width);
}

Matrix loads_joined(Pool *pool, const Matrix part[2], bool imaginary, Width width) {
    const int rows = part->rows / (int)width;
    Matrix load = matrix_over(part[0].data, width, rows, part->columns);
    if (width == REAL)
        load = matrix_copy(pool, COMPLEX, load);
    if (imaginary)
        matrix_add(load, I, matrix_over(part[1].data, width, rows, part->columns));
    return load;
}

Matrix fields_combined(Pool *pool, Matrix fields, Matrix coefficients) {
    const Matrix sums = matrix_new(pool, COMPLEX, coefficients.columns, fields.columns);
    matrix_multiply("NN", 1, matrix_as_real(matrix_transposed(pool, coefficients)), fields, 0,
                    matrix_as_real(sums));
    return sums;
}

Matrix loads_reduced(Pool *pool, Matrix fields, Matrix loads) {
    const Matrix rows = matrix_new(pool, COMPLEX, loads.rows, fields.rows);
    matrix_multiply("NT", 1, matrix_as_real(loads), fields, 0, matrix_as_real(rows));
    return matrix_transposed(pool, rows);
}

Matrix loads_between(Pool *pool, Matrix test, const Matrix load[2], bool imaginary) {
    Pool *scratch = pool_new(NULL);
    const Matrix result = matrix_new(pool, COMPLEX, test.rows, load->rows);
    for (int k = 0; k <= imaginary; k++)
        matrix_add(result, k ? I : 1, matrix_product(scratch, "NT", test, load[k]));
    pool_free(scratch);
    return result;
}

/* The gradient of a corner's function is a sum of Whitney's, and every other scalar has its own
 * among the vectors. Adds the gradients to the vectors, or the transpose to the scalars. */
static void apply_gradient(const Model *model, Matrix scalars, Matrix vectors, bool transposed) {
    Pool *pool = pool_new(NULL);
    bool *done = NEW(pool, bool, vectors.columns);
    for (int t = 0; t < model->space->mesh->triangles; t++) {
        int vector[FUNCTION_LIMIT], scalar[FUNCTION_LIMIT], next = 3;
        const Basis *basis = basis_of(VECTOR, model->space->element[t].order);
        model_triangle_unknowns(model, t, VECTOR, vector);
        model_triangle_unknowns(model, t, SCALAR, scalar);
        for (int i = 0; i < basis->count; i++) {
            const Function function = basis->function[i];
            int end[2] = {-1, function.rotational ? -1 : scalar[next++]};
            for (int k = 0; k < 2 && function.level == 1; k++)
                end[k] = scalar[EDGE_CORNERS[function.home - ON_EDGE][k]];
            if (vector[i] < 0 || done[vector[i]])
                continue;
            done[vector[i]] = true;
            for (int k = 0; k < 2; k++)
                if (end[k] >= 0) {
                    const Matrix pair[2] = {matrix_columns(vectors, vector[i], 1),
                                            matrix_columns(scalars, end[k], 1)};
                    matrix_add(matrix_as_real(pair[transposed]), side_sign(k),
                               matrix_as_real(pair[!transposed]));
                }
        }
    }
    pool_free(pool);
}

Matrix model_gradients(Pool *pool, const Model *model, Matrix scalars) {
    const Matrix vectors =
        matrix_new(pool, scalars.width, scalars.rows, model_unknowns(model, VECTOR));
    apply_gradient(model, scalars, vectors, false);
    return vectors;
}

Matrix model_divergences(Pool *pool, const Model *model, Matrix loads) {
    const Matrix scalars = matrix_new(pool, loads.width, loads.rows, model_unknowns(model, SCALAR));
    apply_gradient(model, scalars, loads, true);
    return scalars;
}

Matrix model_project(Pool *pool, const Model *model, const Integrand *integrand) {
    Pool *scratch = pool_new(NULL);
    const Group *group = BLOCK_GROUPS[integrand->block];
    const Form form = integrand_form(integrand);
    Matrix load[2];
    const bool imaginary = apply_parts(scratch, model, model->space, &form,
                                       (Family[]){group_family(group[0]), group_family(group[1])},
                                       model_fields(model, group[1]), load);
    const Matrix result = loads_between(pool, model_fields(model, group[0]), load, imaginary);
    pool_free(scratch);
    return result;
}

typedef struct {
    Pool *pool;
    Model *model;
    int term;
    IntegrandKind kind;
} Projection;

static void project_term(void *context, int index, int thread) {
    const Projection *task = (const Projection *)context + index;
    Integrand integrand = task->model->zone->term[task->term];
    (void)thread;
    integrand.kind = task->kind;
    task->model->reduced[task->kind][task->term] =
        model_project(task->pool, task->model, &integrand);
}

/* Whether a block is the transpose of the one before it. */
static bool is_transposed(const Model *model, Block block) {
    return block == CU || (block == ZT && model->enclosure->reciprocal);
}

void models_project(Model *const *model, int count, IntegrandKind kind) {
    Pool *scratch = pool_new(NULL);
    Projection *task = NULL;
    int tasks = 0;
    bool graded = false;
    for (int z = 0; z < count; z++) {
        const Zone *zone = model[z]->zone;
        graded |= zone->graded;
        model[z]->reduced[kind] = NEW(model[z]->basis_pool, Matrix, zone->terms);
        for (int k = 0; k < zone->terms; k++)
            if (!is_transposed(model[z], zone->term[k].block) &&
                (kind == INTEGRAND_BLOCK || zone->term[k].block >= TT))
                APPEND(scratch, task, tasks,
                       (Projection){pool_new(model[z]->basis_pool), model[z], k, kind});
    }
    parallel_for(tasks, !graded, project_term, task);
    pool_free(scratch);
}

Matrix model_block(Pool *pool, const Model *model, Block block, const double *weight) {
    if (is_transposed(model, block))
        return matrix_transposed(pool, model_block(pool, model, block - 1, weight));
    const Matrix sum = matrix_new(pool, COMPLEX, model_fields(model, BLOCK_GROUPS[block][0]).rows,
                                  model_fields(model, BLOCK_GROUPS[block][1]).rows);
    for (int k = 0; k < model->zone->terms; k++)
        if (model->zone->term[k].block == block && weight[k] != 0)
            matrix_add(matrix_as_real(sum), weight[k],
                       matrix_as_real(model->reduced[INTEGRAND_BLOCK][k]));
    return sum;
}

Matrix model_columns(Pool *pool, const Model *model, const Matrix rows[FAMILIES]) {
    const Matrix columns = matrix_raw(pool, COMPLEX, model->space->unknowns, rows->rows);
    for (int i = 0; i < columns.rows; i++)
        for (int j = 0; j < columns.columns; j++)
            matrix_set(columns, i, j, matrix_get(rows[model->family[i]], j, model->index[i]));
    return columns;
}

void model_rows(Pool *pool, const Model *model, Matrix columns, Matrix rows[FAMILIES]) {
    for (Family family = 0; family < FAMILIES; family++)
        rows[family] = matrix_raw(pool, COMPLEX, columns.columns, model_unknowns(model, family));
    for (int i = 0; i < columns.rows; i++)
        for (int j = 0; j < columns.columns; j++)
            matrix_set(rows[model->family[i]], j, model->index[i], matrix_get(columns, i, j));
}

Complex model_form(const Model *model, IntegrandKind kind, Block block, const double *weight,
                   Matrix left, Matrix right) {
    if (is_transposed(model, block))
        return model_form(model, kind, block - 1, weight, right, left);
    Pool *pool = pool_new(NULL);
    const Matrix sum =
        matrix_new(pool, COMPLEX, model_fields(model, BLOCK_GROUPS[block][0]).rows, 1);
    for (int k = 0; k < model->zone->terms; k++)
        if (model->zone->term[k].block == block && weight[k] != 0)
            matrix_multiply("NN", weight[k], model->reduced[kind][k],
                            matrix_rows(right, 0, model->reduced[kind][k].columns), 1, sum);
    const Complex value = matrix_dot(sum, left);
    pool_free(pool);
    return value;
}

Complex model_electric(const Model *model, IntegrandKind kind, const double *weight,
                       const Matrix left[2], const Matrix right[2]) {
    Complex sum = 0;
    for (Block block = TT; block <= ZZ; block++)
        sum += model_form(model, kind, block, weight, left[BLOCK_GROUPS[block][0]],
                          right[BLOCK_GROUPS[block][1]]);
    return sum;
}
