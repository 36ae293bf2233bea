#include "full/blend.h"

/* A sum of more sources takes a good part of the time that solving would. */
enum { SOURCE_LIMIT = 20 };

/* A run pays for the extra work on its sources if it has this many elements for each. */
static const double WORTH = 1.4;

/* The factorization squares the error, and rounding spoils any smaller one. */
static const double LEAST_ERROR = 2e-7;

static double kernel_less_one(Matrix features, int i, int j) {
    double sum = 0;
    for (int k = 0; k < features.rows; k++)
        sum += square(*matrix_entry(features, k, i) - *matrix_entry(features, k, j));
    return expm1(-sum / 2);
}

/* For differences from the first element, so that every blend's shares add up to 1. */
static double kernel(Matrix features, int i, int j) {
    return kernel_less_one(features, i, j) - kernel_less_one(features, i, 0) -
           kernel_less_one(features, j, 0);
}

/* Fills the factor's columns and the sources after the first element. Returns their number, or -1
 * if there would be too many. */
static int pick_sources(Matrix features, double error, Matrix factor, int *source) {
    Pool *pool = pool_new(NULL);
    double *miss = NEW(pool, double, features.columns);
    for (int i = 0; i < features.columns; i++)
        miss[i] = kernel(features, i, i);
    int count = 0;
    for (; count <= factor.columns; count++) {
        int worst = 0;
        for (int i = 1; i < features.columns; i++)
            worst = miss[i] > miss[worst] ? i : worst;
        if (miss[worst] <= square(error))
            break;
        const double pivot = sqrt(miss[worst]);
        for (int i = 0; count < factor.columns && i < features.columns; i++) {
            double entry = kernel(features, i, worst);
            for (int k = 0; k < count; k++)
                entry -= *matrix_entry(factor, i, k) * *matrix_entry(factor, worst, k);
            miss[i] -= square(*matrix_entry(factor, i, count) = entry / pivot);
        }
        source[count] = worst;
    }
    pool_free(pool);
    return count > factor.columns ? -1 : count;
}

static Blend blend_of(Pool *pool, Matrix factor, const int *source, int count, int element) {
    int *offset = NEW(pool, int, count + 1);
    double *share = NEW(pool, double, count + 1);
    offset[count] = -element;
    share[count] = 1;
    bool summed = element > 0;
    for (int k = count - 1; k >= 0; k--) {
        summed &= source[k] != element;
        offset[k] = source[k] - element;
        share[k] = *matrix_entry(factor, element, k);
        for (int j = k + 1; j < count; j++)
            share[k] -= share[j] * *matrix_entry(factor, source[j], k);
        share[k] /= *matrix_entry(factor, source[k], k);
        share[count] -= share[k];
    }
    return (Blend){summed, count + 1, offset, share};
}

/* A run of elements that needs too many sources is halved. */
static void blend_run(Pool *pool, Matrix features, double error, Blend *blend) {
    Pool *scratch = pool_new(NULL);
    const Matrix factor = matrix_new(scratch, REAL, features.columns, SOURCE_LIMIT - 1);
    int source[SOURCE_LIMIT];
    const int count = pick_sources(features, error, factor, source), half = features.columns / 2;
    for (int i = 0; count >= 0 && features.columns >= WORTH * (count + 1) && i < features.columns;
         i++)
        blend[i] = blend_of(pool, factor, source, count, i);
    pool_free(scratch);
    if (count < 0) {
        blend_run(pool, matrix_columns(features, 0, half), error, blend);
        blend_run(pool, matrix_columns(features, half, features.columns - half), error,
                  blend + half);
    }
}

Blend *blends_new(Pool *pool, Matrix features, double error) {
    Blend *blend = NEW(pool, Blend, features.columns);
    if (error >= LEAST_ERROR && features.columns > 1 && isfinite(matrix_norm(features)))
        blend_run(pool, features, error, blend);
    return blend;
}
