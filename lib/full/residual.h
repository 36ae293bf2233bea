/* What a solution leaves of Maxwell's equations, in the directions that its bases lack.
 *
 * The residual is tested against random functions of z. Each has the spectrum of one shift: a
 * complex squared index near one part of the spectrum of the waves, from guided to steeply
 * evanescent. The cross-section's equations at that shift turn the result into a sample of the
 * error. */
#ifndef WG_FULL_RESIDUAL_H
#define WG_FULL_RESIDUAL_H

#include "full/trace.h"

/* The samples are shared out among few shifts, or for a long device among many. */
enum { FEW_SHIFTS = 5, SHIFTS = 8, SAMPLES = FEW_SHIFTS * SHIFTS, CUT_SAMPLES = 8 };

/* All are coefficients in the bases, so they keep their meaning when the order is raised. */
typedef struct {
    int shifts;
    Complex shift[SHIFTS];
    Matrix (**operand)[2]; /* of each term of each zone, and of its transpose: fields by samples */
    Matrix (*usage)[FAMILIES]; /* of each zone: the covariance of its fields' coefficients */
    /* At each cut, for each side: samples of the wave that the other side sends, and of the part of
     * it that this side takes in. */
    Matrix (*sent)[2], (*taken)[2];
    uint64_t seed;
} Residual;

Residual residual_new(Pool *pool, const Reduction *reduction, uint64_t seed);

/* Adds a solution's, with its energies times a weight. */
void residual_add(Residual *residual, const Cascade *cascade, double weight);

/* The loads on a zone's unknowns, as columns. */
Matrix residual_loads(Pool *pool, const Residual *residual, const Model *model, int zone);

#endif
