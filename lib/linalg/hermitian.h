/* Eigenvalues of real symmetric and Hermitian matrices, and what follows from them. */
#ifndef WG_LINALG_HERMITIAN_H
#define WG_LINALG_HERMITIAN_H

#include "linalg/dense.h"

/* Replaces the matrix by its eigenvectors, and returns the eigenvalues, which rise. They are NaN if
 * the iteration fails. */
double *hermitian_eigenvectors(Pool *pool, Matrix a);

/* a^(-1/2), without the eigenvalues under `least`. */
Matrix hermitian_inverse_root(Pool *pool, Matrix a, double least);

/* Not conjugated. */
Matrix matrix_transposed(Pool *pool, Matrix a);
void matrix_assign_transposed(Matrix target, Matrix source);

Matrix matrix_conjugated(Pool *pool, Matrix a);

#endif
