/* Finding known modes again, on a finer mesh or at a nearby wavelength. */
#ifndef WG_MODES_FOLLOW_H
#define WG_MODES_FOLLOW_H

#include "modes/home.h"

/* What is known of some modes. */
typedef struct {
    Eigenpairs pairs; /* sorted; only their values and errors are used */
    Matrix vectors;   /* near theirs, in the new pencil's space; or absent */
    double tolerance; /* on the residuals, when starting from those */
    const Home *home; /* if not NULL, they live there, and modes of other parts may lie nearer */
} KnownModes;

/* The pencil's pairs for these modes, with their left vectors if it needs them. Some may be lost.
 */
bool follow_modes(Pool *pool, Pencil *pencil, const Spectrum *spectrum, KnownModes prior,
                  Eigenpairs *pairs, Status *status);

/* Adds the left vectors to sorted pairs of an unsymmetric pencil. */
bool follow_adjoints(Pool *pool, const Pencil *pencil, const Spectrum *spectrum, Eigenpairs pairs,
                     Status *status);

#endif
