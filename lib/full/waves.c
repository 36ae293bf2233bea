#include "full/waves.h"

#include <stdlib.h>

/* A stretch with held ends resonates if it is a whole number of half waves long, and then has no
 * stiffness. A wave that is nearer to that than this many radians is moved off it. */
static const double RESONANCE = 1e-7;

/* Positive for a forward wave. One that propagates, with its power and its phase going the same
 * way, goes that way even if it grows; any other goes where it decays, or else where its power
 * flows. */
static double forwardness(Complex rate, Matrix a, Matrix p) {
    static const double CARRIED = 0.1, STEADY = 1e-9;
    Complex flux = 0;
    for (int i = 0; i < a.rows; i++)
        flux += conj(matrix_get(a, i, 0)) * matrix_get(p, i, 0);
    const double power = -cimag(flux) / cabs(matrix_dot(a, p));
    if (fabs(cimag(rate)) > fabs(creal(rate)) && copysign(power, cimag(rate) * power) > CARRIED)
        return cimag(rate);
    return fabs(creal(rate)) > STEADY ? creal(rate) : copysign(STEADY, power);
}

/* A basis may give a radiating wave a false gain, which a long stretch would amplify. */
static void remove_gain(WaveSet *waves, double length) {
    static const double HARMLESS_NEPERS = 1;
    for (int k = 0; k < 2 * waves->a->rows; k++) {
        Complex *rate = &waves->rate[k % 2][k / 2];
        if (creal(*rate) * length < -HARMLESS_NEPERS)
            *rate = -conj(*rate);
    }
}

/* With b = Z^-1 (G' p - ZT a) and q = U^-1 p. */
typedef struct {
    Matrix inverse_u, inverse_z, stiffness, tz, zt;
    int size, scalars, first; /* the gradients are the last of the transverse fields */
} Blocks;

/* a'' = B C a, with B = U^-1 + G Z^-1 G' and C = CC + TT. */
static bool solve_even(Pool *pool, Pool *scratch, const Blocks *blocks, Matrix compliance,
                       WaveSet *waves) {
    const int size = blocks->size;
    waves->rate[0] = waves->rate[1] = NEW(pool, Complex, size);
    waves->a[0] = waves->a[1] = matrix_new(pool, COMPLEX, size, size);
    if (!matrix_eigenvectors(matrix_product(scratch, "NN", compliance, blocks->stiffness),
                             waves->rate[0], waves->a[0]))
        return false;
    waves->p[0] = matrix_product(pool, "NN", blocks->stiffness, waves->a[0]);
    for (int k = 0; k < size; k++) {
        Complex *rate = &waves->rate[0][k];
        *rate = csqrt(*rate);
        const Matrix flux = matrix_columns(waves->p[0], k, 1);
        matrix_scale(flux, -1 / *rate);
        if (forwardness(*rate, matrix_columns(waves->a[0], k, 1), flux) < 0) {
            *rate = -*rate;
            matrix_scale(flux, -1);
        }
    }
    return true;
}

typedef struct {
    double forwardness;
    int number;
} Rank;

static int more_forward(const void *a, const void *b) {
    const double first = ((const Rank *)a)->forwardness, second = ((const Rank *)b)->forwardness;
    return (first < second) - (first > second);
}

/* (a, p)' = [-G Z^-1 ZT, B; C - TZ Z^-1 ZT, TZ Z^-1 G'] (a, p) */
static bool solve_odd(Pool *pool, Pool *scratch, const Blocks *blocks, Matrix compliance,
                      WaveSet *waves) {
    const int size = blocks->size;
    const Matrix system = matrix_new(scratch, COMPLEX, 2 * size, 2 * size),
                 vectors = matrix_new(scratch, COMPLEX, 2 * size, 2 * size),
                 axial = matrix_block(system, blocks->first, 0, blocks->scalars, size),
                 stiffness = matrix_block(system, size, 0, size, size);
    matrix_multiply("NN", -1, blocks->inverse_z, blocks->zt, 0, axial);
    matrix_assign(matrix_block(system, 0, size, size, size), compliance);
    matrix_assign(stiffness, blocks->stiffness);
    matrix_multiply("NN", 1, blocks->tz, axial, 1, stiffness);
    matrix_multiply("NN", 1, blocks->tz, blocks->inverse_z, 0,
                    matrix_block(system, size, size + blocks->first, size, blocks->scalars));
    Complex *value = NEW(scratch, Complex, 2 * size);
    Rank *rank = NEW(scratch, Rank, 2 * size + 1);
    if (!matrix_eigenvectors(system, value, vectors))
        return false;
    for (int k = 0; k < 2 * size; k++)
        rank[k] = (Rank){forwardness(-value[k], matrix_block(vectors, 0, k, size, 1),
                                     matrix_block(vectors, size, k, size, 1)),
                         k};
    qsort(rank, 2 * (size_t)size, sizeof *rank, more_forward);
    for (int way = 0; way < 2; way++) {
        waves->rate[way] = NEW(pool, Complex, size);
        waves->a[way] = matrix_raw(pool, COMPLEX, size, size);
        waves->p[way] = matrix_raw(pool, COMPLEX, size, size);
        for (int k = 0; k < size; k++) {
            const int number = rank[way * size + k].number;
            waves->rate[way][k] = side_sign(way) * value[number];
            matrix_assign(matrix_columns(waves->a[way], k, 1),
                          matrix_block(vectors, 0, number, size, 1));
            matrix_assign(matrix_columns(waves->p[way], k, 1),
                          matrix_block(vectors, size, number, size, 1));
        }
    }
    return true;
}

static Matrix negated(Pool *pool, Matrix matrix) {
    const Matrix copy = matrix_copy(pool, COMPLEX, matrix);
    matrix_scale(copy, -1);
    return copy;
}

static bool complete(Pool *pool, Pool *scratch, const Blocks *blocks, WaveSet *waves) {
    for (int way = 0; way < (waves->even ? 1 : 2); way++) {
        const Matrix load = matrix_copy(scratch, COMPLEX,
                                        matrix_rows(waves->p[way], blocks->first, blocks->scalars));
        if (!waves->even)
            matrix_multiply("NN", -1, blocks->zt, waves->a[way], 1, load);
        waves->b[way] = matrix_product(pool, "NN", blocks->inverse_z, load);
        waves->q[way] = matrix_product(pool, "NN", blocks->inverse_u, waves->p[way]);
        waves->inverse[way] = matrix_copy(pool, COMPLEX, waves->a[way]);
        if (!matrix_invert(waves->inverse[way]))
            return false;
    }
    if (waves->even) {
        waves->inverse[1] = waves->inverse[0];
        waves->p[1] = negated(pool, waves->p[0]);
        waves->q[1] = negated(pool, waves->q[0]);
        waves->b[1] = negated(pool, waves->b[0]);
    }
    return true;
}

WaveSet waves_new(Pool *pool, const Model *model, const double *weight) {
    Pool *scratch = pool_new(NULL);
    const Blocks blocks = {model_block(scratch, model, UU, weight),
                           model_block(scratch, model, ZZ, weight),
                           model_block(scratch, model, TT, weight),
                           model_block(scratch, model, TZ, weight),
                           model_block(scratch, model, ZT, weight),
                           model->transverse.rows,
                           model->basis.of[SCALAR].rows,
                           model->basis.of[VECTOR].rows};
    WaveSet waves = {.even = matrix_norm(blocks.tz) + matrix_norm(blocks.zt) <
                             1e-9 * sqrt(blocks.size + 1)};
    matrix_add(matrix_block(blocks.stiffness, 0, 0, blocks.first, blocks.first), 1,
               model_block(scratch, model, CC, weight));
    if (matrix_invert(blocks.inverse_u) && matrix_invert(blocks.inverse_z)) {
        const Matrix compliance = matrix_copy(scratch, COMPLEX, blocks.inverse_u);
        matrix_add(
            matrix_block(compliance, blocks.first, blocks.first, blocks.scalars, blocks.scalars), 1,
            blocks.inverse_z);
        waves.sound =
            isfinite(matrix_norm(compliance)) &&
            (waves.even ? solve_even : solve_odd)(pool, scratch, &blocks, compliance, &waves) &&
            complete(pool, scratch, &blocks, &waves);
    }
    if (waves.sound && !model->enclosure->amplifies)
        remove_gain(&waves, model->enclosure->length);
    pool_free(scratch);
    return waves;
}

static Complex passed(Complex rate, double length) {
    const Complex factor = cexp(-rate * length);
    return cabs(1 - factor * factor) < RESONANCE && cabs(rate * length) > 1
               ? factor * cexp(I * RESONANCE)
               : factor;
}

/* What the waves' amplitudes give at the two ends, of a or of p. */
static Matrix at_ends(Pool *pool, const WaveSet *waves, const Matrix of[2], double length) {
    const int size = of->rows;
    const Matrix ends = matrix_raw(pool, COMPLEX, 2 * size, 2 * size);
    for (int k = 0; k < 4; k++) {
        const int way = k / 2, end = k % 2;
        const Matrix block = matrix_block(ends, end * size, way * size, size, size);
        matrix_assign(block, of[way]);
        for (int j = 0; j < size && end != way; j++)
            matrix_scale(matrix_columns(block, j, 1), passed(waves->rate[way][j], length));
    }
    return ends;
}

Matrix waves_stiffness(Pool *pool, const WaveSet *waves, double length) {
    Pool *scratch = pool_new(NULL);
    const int size = waves->a->rows;
    const Matrix stiffness = matrix_new(pool, COMPLEX, 2 * size, 2 * size);
    for (int far = 0; far < 2 && waves->even; far++) {
        const Matrix flux = matrix_copy(scratch, COMPLEX, waves->p[0]),
                     block = matrix_block(stiffness, 0, far * size, size, size);
        for (int j = 0; j < size; j++) {
            const Complex factor = passed(waves->rate[0][j], length);
            matrix_scale(matrix_columns(flux, j, 1),
                         (far ? 2 * factor : -1 - factor * factor) / (1 - factor * factor));
        }
        matrix_multiply("NN", 1, flux, waves->inverse[0], 0, block);
        matrix_assign(matrix_block(stiffness, size, !far * size, size, size), block);
    }
    if (!waves->even) {
        const Matrix inverse = at_ends(scratch, waves, waves->a, length);
        matrix_invert(inverse);
        matrix_multiply("NN", 1, at_ends(scratch, waves, waves->p, length), inverse, 0, stiffness);
        matrix_scale(matrix_rows(stiffness, 0, size), -1);
    }
    pool_free(scratch);
    return stiffness;
}

void waves_amplitudes(Pool *pool, const WaveSet *waves, double length, const Matrix a[2],
                      Matrix amplitude[2]) {
    const int size = a->rows;
    const Matrix both = matrix_new(pool, COMPLEX, 2 * size, a->columns);
    for (int end = 0; end < 2; end++) {
        amplitude[end] = matrix_rows(both, end * size, size);
        if (waves->even)
            matrix_multiply("NN", 1, waves->inverse[0], a[end], 0, amplitude[end]);
        else
            matrix_assign(amplitude[end], a[end]);
    }
    if (!waves->even) {
        Pool *scratch = pool_new(NULL);
        matrix_solve(at_ends(scratch, waves, waves->a, length), both);
        pool_free(scratch);
    }
    for (int k = 0; k < size && waves->even; k++) {
        const Complex factor = passed(waves->rate[0][k], length);
        for (int j = 0; j < a->columns; j++) {
            const Complex value[2] = {matrix_get(amplitude[0], k, j),
                                      matrix_get(amplitude[1], k, j)};
            for (int end = 0; end < 2; end++)
                matrix_set(amplitude[end], k, j,
                           (value[end] - factor * value[!end]) / (1 - factor * factor));
        }
    }
}
