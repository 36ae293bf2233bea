/* Scattering matrices of two-sided networks. Products of these never overflow, whatever is
 * evanescent. */
#ifndef WG_DEVICE_SCATTERING_H
#define WG_DEVICE_SCATTERING_H

#include "base/status.h"
#include "linalg/dense.h"

/* Outgoing by incoming amplitudes: the left side's modes, then the right side's. */
typedef struct {
    int count[2];
    Matrix matrix;
} Scattering;

Scattering scattering_new(Pool *pool, int left, int right);

/* Sides are 0 for the left and 1 for the right. */
static inline Matrix scattering_block(Scattering scattering, int out, int in) {
    return matrix_block(scattering.matrix, out * scattering.count[0], in * scattering.count[0],
                        scattering.count[out], scattering.count[in]);
}

/* The same network seen from behind. */
Scattering scattering_mirrored(Pool *pool, Scattering scattering);

/* (1 - back forth)^-1 source: all round trips between two reflections. NaN if they do not converge.
 */
Matrix scattering_echoes(Pool *pool, Matrix back, Matrix forth, Matrix source);

/* Redheffer's star product: the first network, then the second. */
Scattering scattering_join(Pool *pool, Scattering first, Scattering second);

/* `start`, then `times` copies of `period`, by repeated squaring. */
Scattering scattering_repeat(Pool *pool, Scattering start, Scattering period, int times);

#endif
