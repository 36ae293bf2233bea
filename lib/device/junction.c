#include "device/junction.h"

const char *const JUNCTION_METHOD_NAMES[JUNCTION_METHODS] = {"lsbr", "smooth", "full"};

uint64_t modes_fingerprint(const Modes *modes) {
    const Matrix values = modes->field.values;
    uint64_t print = fingerprint(mesh_fingerprint(modes->field.mesh), modes->mode,
                                 (size_t)modes->count * sizeof(Mode));
    for (int q = 0; q < values.columns; q += 1 + values.columns / 16)
        print =
            fingerprint(print, matrix_entry(values, 0, q), (size_t)values.rows * sizeof(Complex));
    return print;
}

Face face_new(Pool *pool, const Guide *guide, Modes modes) {
    return (Face){guide, modes,
                  modes_products(pool, &modes.field, &modes.field, box_everything(),
                                 ~(1U << PRODUCT_FLUX_BACK)),
                  modes_fingerprint(&modes)};
}

Scattering scattering_confined(Pool *pool, Scattering scattering, const Modes *left,
                               const Modes *right) {
    const Scattering confined = scattering_new(pool, modes_confined(left), modes_confined(right));
    for (int out = 0; out < 2; out++)
        for (int in = 0; in < 2; in++)
            matrix_assign(scattering_block(confined, out, in),
                          matrix_block(scattering_block(scattering, out, in), 0, 0,
                                       confined.count[out], confined.count[in]));
    return confined;
}

static Matrix hermitian_part(Pool *pool, Matrix matrix) {
    const Matrix part = matrix_copy(pool, COMPLEX, matrix);
    matrix_multiply("CN", 0.5, matrix, matrix_identity(pool, COMPLEX, matrix.rows), 0.5, part);
    return part;
}

/* Reciprocity makes N S symmetric, where N holds each mode's integral of E x H. Lossy modes are not
 * orthogonal in power, nor is a wave to its own reflection. With the flux products F the net power
 * that leaves is the Hermitian part of (S - 1)* F (S + 1), which passivity compares with that of F.
 */
Defects scattering_defects(Scattering scattering, const Face *left, const Face *right) {
    Pool *pool = pool_new(NULL);
    const Scattering confined = scattering_confined(pool, scattering, &left->modes, &right->modes),
                     power = scattering_new(pool, confined.count[0], confined.count[1]);
    const int count = confined.matrix.rows;
    Complex *reaction = NEW(pool, Complex, count), *gain = NEW(pool, Complex, count);
    Defects defects = {0, 0};
    for (int side = 0, at = 0; side < 2; side++) {
        const Products *own = side ? &right->own : &left->own;
        for (int i = 0; i < confined.count[side]; i++) {
            reaction[at++] = matrix_get(own->of[PRODUCT_REACTION], i, i);
            for (int j = 0; j < confined.count[side]; j++)
                matrix_set(scattering_block(power, side, side), i, j,
                           matrix_get(own->of[PRODUCT_FLUX], j, i));
        }
    }
    for (int i = 0; i < count; i++)
        for (int j = 0; j < i; j++)
            defects.reciprocity =
                fmax(defects.reciprocity, cabs(reaction[i] * matrix_get(confined.matrix, i, j) -
                                               reaction[j] * matrix_get(confined.matrix, j, i)));
    const Matrix sum = matrix_identity(pool, COMPLEX, count),
                 difference = matrix_copy(pool, COMPLEX, confined.matrix);
    matrix_add(difference, -1, sum);
    matrix_add(sum, 1, confined.matrix);
    const Matrix ratio =
        hermitian_part(pool, matrix_product(pool, "CN", difference,
                                            matrix_product(pool, "NN", power.matrix, sum)));
    if (count && matrix_solve(hermitian_part(pool, power.matrix), ratio) &&
        matrix_eigenvectors(ratio, gain, matrix_new(pool, COMPLEX, count, count)))
        for (int i = 0; i < count; i++)
            defects.passivity = fmax(defects.passivity, creal(gain[i]));
    pool_free(pool);
    return defects;
}

enum { CACHE_SIZE = 32 };

JunctionCache *junction_cache_new(Pool *pool) {
    return cache_new(pool, CACHE_SIZE, SIZE_MAX);
}

static uint64_t junction_key(const Face *left, const Face *right, const Junction *junction) {
    const uint64_t parts[] = {left->print, right->print, junction->method};
    return fingerprint(fingerprint(0, parts, sizeof parts), &junction->alpha, sizeof(double));
}

static Junction junction_copy(Pool *pool, const Junction *junction, bool mirrored) {
    const int count = junction->scattering.matrix.rows;
    Junction copy = *junction;
    copy.residual = NEW(pool, double, count);
    if (mirrored)
        copy.scattering = scattering_mirrored(pool, junction->scattering);
    else
        copy.scattering.matrix = matrix_copy(pool, COMPLEX, junction->scattering.matrix);
    for (int i = 0; i < count; i++)
        copy.residual[i] =
            junction->residual[(i + mirrored * junction->scattering.count[0]) % count];
    return copy;
}

void junction_cache_remember(JunctionCache *cache, const Face *left, const Face *right,
                             const Junction *junction) {
    Pool *pool = pool_new(NULL);
    const Junction copy = junction_copy(pool, junction, false);
    cache_add(cache, junction_key(left, right, junction), pool, COPY(pool, &copy, 1), 0);
}

bool junction_cache_solve(Pool *pool, JunctionCache *cache, const Face *left, const Face *right,
                          Junction *junction, Status *status) {
    const JunctionMethod method = junction->method;
    const double alpha = junction->alpha;
    for (int mirrored = 0; mirrored < 2; mirrored++) {
        const Junction *known = cache_find(
            cache, junction_key(mirrored ? right : left, mirrored ? left : right, junction));
        if (known) {
            *junction = junction_copy(pool, known, mirrored);
            return true;
        }
    }
    if (left->modes.backward || right->modes.backward)
        return FAIL(status, "a junction needs forward modes; run wg-modes without --backward");
    status_trace(status, "solving a junction of %d and %d modes (%s)", left->modes.count,
                 right->modes.count, JUNCTION_METHOD_NAMES[method]);
    const bool ok = method == JUNCTION_FULL ? junction_full(pool, left, right, junction, status)
                    : method == JUNCTION_SMOOTH
                        ? junction_smooth(pool, left, right, junction, status)
                        : junction_lsbr(pool, left, right, alpha, junction, status);
    junction->alpha = alpha;
    if (ok)
        junction_cache_remember(cache, left, right, junction);
    return ok;
}
