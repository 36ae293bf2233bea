/* A zone's finite elements in one sector, and the few fields that carry its light.
 *
 * Et is a sum of solenoidal fields and of the gradients of some scalars, and Ez a sum of those same
 * scalars, which keeps false modes out. All are real, and stored as in loads.h. */
#ifndef WG_FULL_MODEL_H
#define WG_FULL_MODEL_H

#include "full/loads.h"
#include "full/zone.h"

/* Orthonormal in |curl E|^2 + n^2 |E|^2, for the index of the ends' modes. */
typedef struct {
    Matrix of[FAMILIES]; /* the solenoidal fields and the scalars */
    /* If it has data, its columns give the first of those as sums of the basis before. */
    Matrix descent[FAMILIES];
} ReducedBasis;

/* The terms in the basis before, until they have been projected on the present one. */
typedef struct {
    Pool *pool;
    const Matrix *reduced;
    Matrix descent[FAMILIES];
} Former;

typedef struct {
    const Zone *zone;
    const Enclosure *enclosure;
    const Space *space;           /* of vectors, then scalars */
    const Space *alone[FAMILIES]; /* each family by itself, with no PML */
    Family *family;               /* of each unknown, */
    int *index;                   /* and its number in that */
    Pool *matrix_pool, *basis_pool;
    LocalSum norm[FAMILIES], *kept; /* while they are kept; a term's has no unknowns if it is not */
    ReducedBasis basis;
    Matrix transverse;  /* the solenoidal fields, then the gradients */
    Matrix *reduced[2]; /* each term between those, for INTEGRAND_BLOCK and INTEGRAND_INSIDE */
    Former former;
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

/* A triangle's unknown for each function of a family's basis, or -1. */
void model_triangle_unknowns(const Model *model, int triangle, Family family, int *unknown);

LocalSum model_assemble(Pool *pool, const Model *model, const Integrand *integrand);

/* Keeps the matrices of the basis's norm, and those of the terms while a budget of bytes lasts. */
void model_keep_matrices(Model *model, double *budget);
void model_drop_matrices(Model *model);

/* A term's matrix: the one that is kept, or else a new one. */
LocalSum model_term(Pool *pool, const Model *model, int term);

/* The norm's form on the space of one family. */
Form model_norm_form(const Model *model, Family family);

/* Between complex fields of each family, and columns over all unknowns. */
Matrix model_columns(Pool *pool, const Model *model, const Matrix rows[FAMILIES]);
void model_rows(Pool *pool, const Model *model, Matrix columns, Matrix rows[FAMILIES]);

Matrix model_gradients(Pool *pool, const Model *model, Matrix scalars);

/* Loads on vectors as loads on the scalars whose gradients those are. */
Matrix model_divergences(Pool *pool, const Model *model, Matrix loads);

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
