/* The linear system of a form. The inner unknowns of triangles, and of patches of them, are
 * condensed out; the sparse solver gets the rest. */
#ifndef WG_FEM_SYSTEM_H
#define WG_FEM_SYSTEM_H

#include "fem/product.h"

typedef struct System System;

System *system_new(Pool *pool, const Space *space, Width width, bool symmetric);

/* May be called again with another form; the ordering is kept. If `negatives` is not NULL the form
 * is real and symmetric, and it gets the number of the matrix's negative eigenvalues. */
bool system_factorize(System *system, const Form *form, int *negatives, Status *status);

/* Solves in place, for each column. */
bool system_solve(System *system, Matrix vectors, Status *status);

/* Solves with the product times `in` as the right side. */
bool system_solve_product(System *system, const Product *product, Matrix in, Matrix out,
                          Status *status);

#endif
