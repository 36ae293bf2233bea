/* From eigenvectors to modes: orthogonal, of unit power and steady phase, with the figures that
 * describe them. */
#ifndef WG_MODES_MEASURE_H
#define WG_MODES_MEASURE_H

#include "modes/modes.h"
#include "modes/pencil.h"
#include "modes/spectrum.h"

/* No keff that comes of complex arithmetic is known better than this. */
#define LOSS_ROUNDING 1e-14

/* A mode of the surroundings; one of the structure that spreads about as fast as a free beam would,
 * if it is not one of the surroundings after all; and one that far outlives a free beam. */
typedef enum { UNCONFINED, RESONANT, CONFINED } Confinement;

Confinement *pairs_confinement(Pool *pool, const Pencil *pencil, const Spectrum *spectrum,
                               Eigenpairs pairs);

/* The pairs are sorted. With `continuum` they are the radiation and evanescent modes of a closed
 * box. */
Modes modes_measure(Pool *pool, const Pencil *pencil, const Spectrum *spectrum, Eigenpairs pairs,
                    bool continuum);

#endif
