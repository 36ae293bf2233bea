/* Where a device varies slowly, its elements along z are much alike. Only a few are solved, and the
 * others are weighted sums of those. The weights are those of interpolation with a Gaussian kernel
 * over the elements' features, and a pivoted Cholesky factorization picks the few. */
#ifndef WG_FULL_BLEND_H
#define WG_FULL_BLEND_H

#include "linalg/dense.h"

/* All the elements of a run have the same sources. One that is in no run has none. */
typedef struct {
    bool summed; /* it is not solved */
    int sources;
    const int *offset; /* from it to each source, among the elements */
    const double *share;
} Blend;

/* `features` has a column for each element, scaled so that a stiffness changes by about its own
 * size over a distance of 1. The blends then miss by less than `error` of that size. */
Blend *blends_new(Pool *pool, Matrix features, double error);

#endif
