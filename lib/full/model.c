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
    for (int t = 0; t < mesh->triangles; t++) {
        const Point centre = mesh_centroid(mesh, t);
        mesh->triangle[t].order = order;
        mesh->triangle[t].region = 0;
        for (int axis = 0; axis < 2; axis++)
            if (fabs(point_coordinate(point_minus(centre, box_centre(enclosure->box)), axis)) <
                box_extent(enclosure->box, axis) / 2)
                mesh->triangle[t].region |= 1 << axis;
    }
    Mesh *plain_mesh = COPY(pool, mesh, 1);
    plain_mesh->absorber = box_everything();
    Layout layout = {2, {VECTOR, SCALAR}, is_fixed, NULL, enclosure->wavenumber};
    Model *model = NEW(pool, Model, 1);
    *model = (Model){.zone = zone,
                     .enclosure = enclosure,
                     .space = space_new(pool, mesh, layout, 0),
                     .basis_pool = pool_new(pool)};
    model->index = NEW(pool, int, model->space->unknowns);
    model->family = NEW(pool, Family, model->space->unknowns);
    for (Family family = 0; family < FAMILIES; family++) {
        const Space *alone = model->alone[family] =
            space_new(pool, plain_mesh, (Layout){1, {family}, is_fixed, NULL, layout.scale}, 0);
        model->basis.of[family] = matrix_new(pool, REAL, 0, alone->unknowns);
        for (int t = 0; t < mesh->triangles; t++) {
            const Element *both = &model->space->element[t];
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
    pool_free(model->former.pool);
    model->former = (Former){0};
    if (basis.descent->data && model->reduced[INTEGRAND_BLOCK]) {
        model->former = (Former){model->basis_pool, model->reduced[INTEGRAND_BLOCK], {{0}}};
        for (Family family = 0; family < FAMILIES; family++)
            model->former.descent[family] =
                matrix_copy(model->basis_pool, REAL, basis.descent[family]);
    } else
        pool_free(model->basis_pool);
    pool_move(fresh, model->space->mesh->pool);
    model->basis_pool = fresh;
    model->reduced[0] = model->reduced[1] = NULL;
}

ReducedBasis model_transfer(Pool *pool, const Model *from, const Model *to) {
    ReducedBasis basis = {0};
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

/* The block of a form between two families, on a space that has one or both. */
static LocalSum assemble_block(Pool *pool, const Model *model, const Space *space, const Form *form,
                               const Family family[2]) {
    Pool *scratch = pool_new(NULL);
    Assembler *assembler = assembler_new(scratch, space, COMPLEX);
    LocalSum sum = {
        .unknowns = {model_unknowns(model, family[0]), model_unknowns(model, family[1])}};
    for (int t = 0; t < space->mesh->triangles; t++) {
        const Element *element = &space->element[t];
        int unknown[2][ELEMENT_LIMIT];
        for (int k = 0; k < 2; k++)
            for (int i = 0; i < element->count; i++) {
                const Slot slot = element->slot[i];
                unknown[k][i] = space->layout.family[slot.field] != family[k] ? -1
                                : space == model->space ? model->index[slot.unknown]
                                                        : slot.unknown;
            }
        local_sum_add(pool, &sum, assemble(assembler, form, t), unknown[0], unknown[1]);
    }
    pool_free(scratch);
    return sum;
}

LocalSum model_assemble(Pool *pool, const Model *model, const Integrand *integrand) {
    const Group *group = BLOCK_GROUPS[integrand->block];
    const Form form = integrand_form(integrand);
    return assemble_block(pool, model, model->space, &form,
                          (Family[]){group_family(group[0]), group_family(group[1])});
}

static void scalar_norm(const void *context, const Site *site, Coefficients *coefficients) {
    (void)site;
    coefficients->at[1][1] = coefficients->at[2][2] = ((const Enclosure *)context)->guided;
}

static void vector_norm(const void *context, const Site *site, Coefficients *coefficients) {
    scalar_norm(context, site, coefficients);
    coefficients->at[0][0] = 1;
}

Form model_norm_form(const Model *model, Family family) {
    return (Form){family == VECTOR ? vector_norm : scalar_norm, NULL, model->enclosure, true};
}

typedef struct {
    Model *model;
    Pool **pool;
} TermAssembly;

static void keep_term(void *context, int term, int thread) {
    const TermAssembly *work = context;
    (void)thread;
    work->model->kept[term] =
        model_assemble(work->pool[term], work->model, &work->model->zone->term[term]);
}

void model_keep_matrices(Model *model, double *budget) {
    Pool *pool = model->matrix_pool = pool_new(model->space->mesh->pool);
    const int terms = model->zone->terms;
    TermAssembly work = {model, NEW(pool, Pool *, terms)};
    for (Family family = 0; family < FAMILIES; family++) {
        const Form form = model_norm_form(model, family);
        model->norm[family] =
            assemble_block(pool, model, model->alone[family], &form, (Family[]){family, family});
    }
    model->kept = NEW(pool, LocalSum, terms);
    for (int k = 0; k < terms; k++)
        work.pool[k] = pool_new(pool);
    parallel_for(*budget > terms * model->norm[VECTOR].bytes ? terms : 0, !model->zone->graded,
                 keep_term, &work);
    for (int k = 0; k < terms; k++)
        *budget -= model->kept[k].bytes;
}

void model_drop_matrices(Model *model) {
    pool_free(model->matrix_pool);
    model->matrix_pool = NULL;
    model->kept = NULL;
}

LocalSum model_term(Pool *pool, const Model *model, int term) {
    return model->kept && model->kept[term].unknowns[0]
               ? model->kept[term]
               : model_assemble(pool, model, &model->zone->term[term]);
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

Matrix model_block(Pool *pool, const Model *model, Block block, const double *weight) {
    if (block_is_transposed(model->enclosure, block))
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
    if (block_is_transposed(model->enclosure, block))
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
