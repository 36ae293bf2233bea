/* Polynomial interpolation in several variables, at nodes that are chosen from given points.
 *
 * Each polynomial in turn takes as its node the point at which it differs most from its own
 * interpolant. These discrete Leja points crowd towards the rim of any cloud or grid as Chebyshev's
 * do, and those of one degree are kept for the next. */
#ifndef WG_LINALG_LEJA_H
#define WG_LINALG_LEJA_H

#include "linalg/dense.h"

typedef struct {
    Pool *pool;
    Matrix place; /* points by variables, within -1 to 1 */
    int degree;   /* total; -1 at first */
    int nodes, *node;
    Matrix weights; /* nodes by points: a value at a point is the sum of these times the nodes' */
} Leja;

Leja leja_new(Pool *pool, Matrix place);

/* How many polynomials there are up to a total degree. */
double leja_size(const Leja *leja, int degree);

/* Adds the nodes of the next degree, fewer where the points cannot tell polynomials apart. A
 * `preferred` point is taken if it is nearly as good as the best. Earlier copies of `weights` stay
 * as they were. */
void leja_raise(Leja *leja, const bool *preferred);

#endif
