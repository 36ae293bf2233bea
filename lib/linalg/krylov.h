/* Block Arnoldi iteration, to improve eigenvectors that are nearly known. All columns pass through
 * the operator together, so its matrices are read from memory only a few times. */
#ifndef WG_LINALG_KRYLOV_H
#define WG_LINALG_KRYLOV_H

#include "linalg/eigen.h"

/* Replaces the columns of `vectors` by a basis of the invariant subspace nearest to them, and fills
 * `images` with the operator times that. `settled` tells whether the relative residuals fell under
 * the tolerance. */
bool krylov_improve(const Operator *linear, double tolerance, Matrix vectors, Matrix images,
                    bool *settled, Status *status);

#endif
