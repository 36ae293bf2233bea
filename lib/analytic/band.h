/* Banded matrices: the conditions that join the layers of a stack. */
#ifndef WG_ANALYTIC_BAND_H
#define WG_ANALYTIC_BAND_H

#include "base/numbers.h"
#include "base/pool.h"

typedef struct {
    int size, reach; /* no entry lies further than `reach` from the diagonal */
    Complex *entry;
    int *pivot;
} BandMatrix;

BandMatrix band_new(Pool *pool, int size, int reach);
void band_set(BandMatrix band, int row, int column, Complex value);

/* These two replace the matrix by its factors. The first is for real entries, and holds the size of
 * the result between 1e-200 and 1e200. */
double band_determinant(BandMatrix band);

/* Of a matrix that is singular but for rounding, by inverse iteration from a seeded real vector. */
Complex *band_null_vector(Pool *pool, BandMatrix band, uint64_t seed);

#endif
