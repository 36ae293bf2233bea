/* Real or complex matrices that may be known to be symmetric, with no conjugation. Those take about
 * half the work. */
#ifndef WG_LINALG_SYMMETRIC_H
#define WG_LINALG_SYMMETRIC_H

#include "linalg/dense.h"

/* As matrix_multiply. `symmetric` speaks of both the product and c. */
void symmetric_multiply(bool symmetric, const char *operations, Complex alpha, Matrix a, Matrix b,
                        Complex beta, Matrix c);

/* As matrix_invert. */
bool symmetric_invert(bool symmetric, Matrix a);

#endif
