/* A form's matrix, kept as the matrices of its triangles. */
#ifndef WG_FEM_PRODUCT_H
#define WG_FEM_PRODUCT_H

#include "fem/form.h"

typedef struct Product Product;

/* Only the first `trial_fields` fields may enter as trial functions. */
Product *product_new(Pool *pool, const Space *space, Width width, const Form *form,
                     int trial_fields);

/* out += factor * matrix * in */
void product_add(const Product *product, Complex factor, Matrix in, Matrix out);

/* The size of x' matrix x on each triangle, with the conjugate, for each complex column x: a real
 * matrix of triangles by columns. */
Matrix product_energies(Pool *pool, const Product *product, Matrix vectors);

/* As product_add for one triangle, whose slots are the rows of `local`. The buffer has room for as
 * much.
 */
void product_add_triangle(const Product *product, int triangle, Complex factor, Matrix in,
                          double *buffer, Matrix local);

#endif
