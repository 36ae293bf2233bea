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

/* Reciprocity makes N S symmetric, where N holds each mode's integral of E x H. Lossy modes are not
 * orthogonal in power, so passivity compares the Hermitian forms F and S* F S. */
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
                           (matrix_get(own->of[PRODUCT_FLUX], j, i) +
                            conj(matrix_get(own->of[PRODUCT_FLUX], i, j))) /
                               2);
        }
    }
    for (int i = 0; i < count; i++)
        for (int j = 0; j < i; j++)
            defects.reciprocity =
                fmax(defects.reciprocity, cabs(reaction[i] * matrix_get(confined.matrix, i, j) -
                                               reaction[j] * matrix_get(confined.matrix, j, i)));
    const Matrix ratio = matrix_product(pool, "CN", confined.matrix,
                                        matrix_product(pool, "NN", power.matrix, confined.matrix));
    if (count && matrix_solve(power.matrix, ratio) &&
        matrix_eigenvectors(ratio, gain, matrix_new(pool, COMPLEX, count, count)))
        for (int i = 0; i < count; i++)
            defects.passivity = fmax(defects.passivity, creal(gain[i]) - 1);
    pool_free(pool);
    return defects;
}

enum { REMEMBERED = 32 };

typedef struct {
    Pool *pool;
    uint64_t print[2];
    Junction junction;
} Memory;

struct Joiner {
    Pool *pool;
    double alpha;
    Memory memory[REMEMBERED];
    int next;
};

Joiner *joiner_new(Pool *pool, double alpha) {
    Joiner *joiner = NEW(pool, Joiner, 1);
    joiner->pool = pool;
    joiner->alpha = alpha;
    return joiner;
}

static Junction junction_copy(Pool *pool, const Junction *junction, bool mirrored) {
    const int count = junction->scattering.matrix.rows;
    Junction copy = {junction->method, junction->scattering, NEW(pool, double, count)};
    if (mirrored)
        copy.scattering = scattering_mirrored(pool, junction->scattering);
    else
        copy.scattering.matrix = matrix_copy(pool, COMPLEX, junction->scattering.matrix);
    for (int i = 0; i < count; i++)
        copy.residual[i] =
            junction->residual[(i + mirrored * junction->scattering.count[0]) % count];
    return copy;
}

void joiner_remember(Joiner *joiner, const Face *left, const Face *right,
                     const Junction *junction) {
    Memory *memory = &joiner->memory[joiner->next];
    joiner->next = (joiner->next + 1) % REMEMBERED;
    pool_free(memory->pool);
    memory->pool = pool_new(joiner->pool);
    memory->print[0] = left->print;
    memory->print[1] = right->print;
    memory->junction = junction_copy(memory->pool, junction, false);
}

bool joiner_solve(Pool *pool, Joiner *joiner, JunctionMethod method, const Face *left,
                  const Face *right, Junction *junction, Status *status) {
    for (const Memory *memory = joiner->memory; memory < joiner->memory + REMEMBERED; memory++)
        for (int mirrored = 0; memory->pool && mirrored < 2; mirrored++)
            if (memory->junction.method == method && memory->print[mirrored] == left->print &&
                memory->print[!mirrored] == right->print) {
                *junction = junction_copy(pool, &memory->junction, mirrored);
                return true;
            }
    if (left->modes.backward || right->modes.backward)
        return FAIL(status, "a junction needs forward modes; run wg-modes without --backward");
    status_trace(status, "solving a junction of %d and %d modes (%s)", left->modes.count,
                 right->modes.count, JUNCTION_METHOD_NAMES[method]);
    const bool ok = method == JUNCTION_FULL ? junction_full(pool, left, right, junction, status)
                    : method == JUNCTION_SMOOTH
                        ? junction_smooth(pool, left, right, junction, status)
                        : junction_lsbr(pool, left, right, joiner->alpha, junction, status);
    if (ok)
        joiner_remember(joiner, left, right, junction);
    return ok;
}
