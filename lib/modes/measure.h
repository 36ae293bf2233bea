/* From eigenvectors to modes: orthogonal, of unit power and steady phase, with the figures that
 * describe them. */
#ifndef WG_MODES_MEASURE_H
#define WG_MODES_MEASURE_H

#include "modes/modes.h"
#include "modes/pencil.h"
#include "modes/spectrum.h"

/* A mode of the surroundings; one of the structure that spreads about as fast as a free beam would,
 * if it is not one of the surroundings after all; and one that far outlives a free beam. */
typedef enum { UNCONFINED, RESONANT, CONFINED } Confinement;

Confinement *pairs_confinement(Pool *pool, const Pencil *pencil, const Spectrum *spectrum,
                               Eigenpairs pairs);

/* Whether the estimates cannot tell two pairs apart. */
bool pairs_unresolved(const Eigenpair *a, const Eigenpair *b);

/* The pairs are sorted. With `continuum` they are the radiation and evanescent modes of a closed
 * box. */
Modes modes_measure(Pool *pool, const Pencil *pencil, const Spectrum *spectrum, Eigenpairs pairs,
                    bool continuum);

#endif
