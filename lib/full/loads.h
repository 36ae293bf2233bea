/* Forms applied to many fields at once. Fields and loads are the rows of a matrix whose columns are
 * the unknowns of one family, so a triangle's share is a small dense product. */
#ifndef WG_FULL_LOADS_H
#define WG_FULL_LOADS_H

#include "fem/form.h"

/* A matrix as a sum of small ones. */
typedef struct {
    int unknowns[2]; /* of the test and the trial functions */
    int count;
    struct LocalMatrix *local;
    double bytes;
} LocalSum;

/* Adds a complex matrix by test and trial functions. An unknown of -1 is left out. */
void local_sum_add(Pool *pool, LocalSum *sum, Matrix local, const int *test, const int *trial);

/* The loads of real or complex fields, or with the matrix's transpose. They are real only if both
 * the matrix and the fields are. */
Matrix local_sum_apply(Pool *pool, const LocalSum *sum, bool transposed, Matrix fields);

/* The complex matrix between two sets of real fields, which may be known to be symmetric. */
Matrix local_sum_project(Pool *pool, const LocalSum *sum, Matrix test, Matrix trial,
                         bool symmetric);

/* The sums of some real fields whose coefficients are the columns of a complex matrix. */
Matrix fields_combined(Pool *pool, Matrix fields, Matrix coefficients);

/* Complex loads on some real fields: a column for each. */
Matrix loads_reduced(Pool *pool, Matrix fields, Matrix loads);

#endif
