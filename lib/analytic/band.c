#include "analytic/band.h"

#include <lapacke.h>

/* LAPACK's layout, with room for the fill of pivoting. */
static int stride(BandMatrix band) {
    return 3 * band.reach + 1;
}

static Complex *entry(BandMatrix band, int row, int column) {
    return &band.entry[column * stride(band) + 2 * band.reach + row - column];
}

BandMatrix band_new(Pool *pool, int size, int reach) {
    BandMatrix band = {size, reach, NULL, NEW(pool, int, size)};
    band.entry = NEW(pool, Complex, stride(band) * size);
    return band;
}

void band_set(BandMatrix band, int row, int column, Complex value) {
    *entry(band, row, column) = value;
}

static void factor(BandMatrix band) {
    LAPACKE_zgbtrf_work(LAPACK_COL_MAJOR, band.size, band.size, band.reach, band.reach, band.entry,
                        stride(band), band.pivot);
}

double band_determinant(BandMatrix band) {
    double mantissa = 1;
    int exponent = 0;
    factor(band);
    for (int i = 0; i < band.size; i++) {
        int gained = 0;
        mantissa = frexp(mantissa * creal(*entry(band, i, i)), &gained);
        mantissa *= band.pivot[i] == i + 1 ? 1 : -1;
        exponent += gained;
    }
    return ldexp(mantissa, (int)clamp(exponent, -660, 660));
}

Complex *band_null_vector(Pool *pool, BandMatrix band, uint64_t seed) {
    Complex *vector = NEW(pool, Complex, band.size);
    double largest = 0;
    factor(band);
    for (int i = 0; i < band.size; i++) {
        vector[i] = random_uniform(&seed) - 0.5;
        if (cabs(*entry(band, i, i)) < 1e-40)
            band_set(band, i, i, 1e-40);
    }
    LAPACKE_zgbtrs_work(LAPACK_COL_MAJOR, 'N', band.size, band.reach, band.reach, 1, band.entry,
                        stride(band), band.pivot, vector, band.size);
    for (int i = 0; i < band.size; i++)
        largest = fmax(largest, cabs(vector[i]));
    for (int i = 0; i < band.size; i++)
        vector[i] /= largest;
    return vector;
}
