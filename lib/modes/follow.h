/* Finding known modes again, on a finer mesh or at a nearby wavelength. */
#ifndef WG_MODES_FOLLOW_H
#define WG_MODES_FOLLOW_H

#include "modes/pencil.h"
#include "modes/spectrum.h"

/* The pencil's pairs near the values of these sorted ones, with their left vectors if it needs
 * them. Some may be lost. */
bool follow_modes(Pool *pool, Pencil *pencil, const Spectrum *spectrum, Eigenpairs known,
                  Eigenpairs *pairs, Status *status);

/* Adds the left vectors to sorted pairs of an unsymmetric pencil. */
bool follow_adjoints(Pool *pool, const Pencil *pencil, const Spectrum *spectrum, Eigenpairs pairs,
                     Status *status);

#endif
