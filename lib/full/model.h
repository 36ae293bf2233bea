/* A zone's finite elements in one sector, and the few fields that carry its light.
 *
 * Et is a sum of solenoidal fields and of the gradients of some scalars, and Ez a sum of those same
 * scalars, which keeps false modes out. All are real. Sets of fields are stored as the rows of a
 * matrix whose columns are the unknowns of one family. */
#ifndef WG_FULL_MODEL_H
#define WG_FULL_MODEL_H

#include "full/zone.h"

/* Orthonormal in |curl E|^2 + n^2 |E|^2, for the index of the ends' modes. */
typedef struct {
    Matrix of[FAMILIES]; /* the solenoidal fields and the scalars */
} ReducedBasis;

typedef struct {
    const Zone *zone;
    const Enclosure *enclosure;
    const Space *space;           /* of vectors, then scalars */
    const Space *plain;           /* the same with no PML, */
    const Space *alone[FAMILIES]; /* and each family of that by itself */
    Family *family;               /* of each unknown, */
    int *index;                   /* and its number in that */
    Pool *basis_pool;
    ReducedBasis basis;
    Matrix transverse;  /* the solenoidal fields, then the gradients */
    Matrix *reduced[2]; /* each term between those, for INTEGRAND_BLOCK and INTEGRAND_INSIDE */
} Model;

Model *model_new(Pool *pool, const Zone *zone, const Enclosure *enclosure, int sector, int order);

static inline int model_unknowns(const Model *model, Family family) {
    return model->alone[family]->unknowns;
}

/* The fields whose coefficients make up a group. */
Matrix model_fields(const Model *model, Group group);

/* Copies a basis in. The terms are not yet projected on it. */
void model_set_basis(Model *model, ReducedBasis basis);

/* The basis of another order, on the same mesh and in the same sector. */
ReducedBasis model_transfer(Pool *pool, const Model *from, const Model *to);

/* Adds a local matrix, by test and trial functions, times some real fields to the real and the
 * imaginary part of their loads. An unknown of -1 is skipped. Returns whether it was complex. */
bool local_apply(Matrix local, const int *test, const int *trial, Matrix fields,
                 const Matrix load[2], double *buffer);

/* A triangle's unknown for each function of a family's basis, or -1. */
void model_triangle_unknowns(const Model *model, int triangle, Family family, int *unknown);

/* The loads of real or complex fields under a form. They are complex, except in the plain space. */
Matrix model_apply(Pool *pool, const Model *model, const Space *space, const Form *form,
                   Family test, Family trial, Matrix fields);

/* The sums of some real fields whose coefficients are the columns of a complex matrix. */
Matrix fields_combined(Pool *pool, Matrix fields, Matrix coefficients);

/* Complex loads on some real fields: a column for each. */
Matrix loads_reduced(Pool *pool, Matrix fields, Matrix loads);

/* These two start from the real and the imaginary part of the loads of real fields; the second may
 * be known to be zero. The first gives the loads of the fields of a width whose parts those were.
 */
Matrix loads_joined(Pool *pool, const Matrix part[2], bool imaginary, Width width);
Matrix loads_between(Pool *pool, Matrix test, const Matrix load[2], bool imaginary);

/* Between complex fields of each family, and columns over all unknowns. */
Matrix model_columns(Pool *pool, const Model *model, const Matrix rows[FAMILIES]);
void model_rows(Pool *pool, const Model *model, Matrix columns, Matrix rows[FAMILIES]);

Matrix model_gradients(Pool *pool, const Model *model, Matrix scalars);

/* Loads on vectors as loads on the scalars whose gradients those are. */
Matrix model_divergences(Pool *pool, const Model *model, Matrix loads);

/* An integrand between the fields of the basis. */
Matrix model_project(Pool *pool, const Model *model, const Integrand *integrand);

/* Projects all terms of some models, or only the electric ones without the PML. */
void models_project(Model *const *model, int count, IntegrandKind kind);

/* A block for some weights of the terms. */
Matrix model_block(Pool *pool, const Model *model, Block block, const double *weight);

/* The same between two columns of coefficients, with no conjugation. A curl takes only their
 * solenoidal part. */
Complex model_form(const Model *model, IntegrandKind kind, Block block, const double *weight,
                   Matrix left, Matrix right);

/* The four blocks of the permittivity, between two pairs of a and b. */
Complex model_electric(const Model *model, IntegrandKind kind, const double *weight,
                       const Matrix left[2], const Matrix right[2]);

#endif
