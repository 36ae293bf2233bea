#include "device/scattering.h"

Scattering scattering_new(Pool *pool, int left, int right) {
    return (Scattering){{left, right}, matrix_new(pool, COMPLEX, left + right, left + right)};
}

Scattering scattering_mirrored(Pool *pool, Scattering scattering) {
    const Scattering mirrored = scattering_new(pool, scattering.count[1], scattering.count[0]);
    for (int out = 0; out < 2; out++)
        for (int in = 0; in < 2; in++)
            matrix_assign(scattering_block(mirrored, out, in),
                          scattering_block(scattering, !out, !in));
    return mirrored;
}

Matrix scattering_echoes(Pool *pool, Matrix back, Matrix forth, Matrix source) {
    const Matrix sum = matrix_copy(pool, COMPLEX, source);
    Pool *scratch = pool_new(NULL);
    const Matrix loop = matrix_identity(scratch, COMPLEX, source.rows);
    matrix_multiply("NN", -1, back, forth, 1, loop);
    if (!matrix_solve(loop, sum))
        matrix_scale(sum, NAN);
    pool_free(scratch);
    return sum;
}

Scattering scattering_join(Pool *pool, Scattering first, Scattering second) {
    Pool *scratch = pool_new(NULL);
    const Scattering whole = scattering_new(pool, first.count[0], second.count[1]);
    for (int in = 0; in < 2; in++) {
        const Scattering near = in ? second : first, far = in ? first : second;
        const Matrix reflection = scattering_block(far, in, in);
        const Matrix onward = scattering_echoes(scratch, scattering_block(near, !in, !in),
                                                reflection, scattering_block(near, !in, in));
        matrix_multiply("NN", 1, scattering_block(far, !in, in), onward, 0,
                        scattering_block(whole, !in, in));
        matrix_assign(scattering_block(whole, in, in), scattering_block(near, in, in));
        matrix_multiply("NN", 1, scattering_block(near, in, !in),
                        matrix_product(scratch, "NN", reflection, onward), 1,
                        scattering_block(whole, in, in));
    }
    pool_free(scratch);
    return whole;
}

Scattering scattering_repeat(Pool *pool, Scattering start, Scattering period, int times) {
    Pool *scratch = pool_new(NULL);
    for (; times > 0; times /= 2) {
        if (times % 2)
            start = scattering_join(scratch, start, period);
        if (times > 1)
            period = scattering_join(scratch, period, period);
    }
    start.matrix = matrix_copy(pool, COMPLEX, start.matrix);
    pool_free(scratch);
    return start;
}
