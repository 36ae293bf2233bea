/* Modes of one index. */
#ifndef WG_MODES_DEGENERATE_H
#define WG_MODES_DEGENERATE_H

#include "modes/modes.h"
#include "modes/pencil.h"

/* Mixes each run of unresolved modes, in place, into orthogonal ones that are polarized as nearly
 * as they can be along x and then y. `partner` holds the adjoint modes, and may be the field
 * itself. */
void align_degenerate(const Field *field, const Field *partner, Eigenpairs pairs);

/* Whether the estimates cannot tell two pairs apart. */
bool pairs_unresolved(const Eigenpair *a, const Eigenpair *b);

/* The end of the run of such pairs that begins at `first`. */
int unresolved_end(Eigenpairs pairs, int first);

#endif
