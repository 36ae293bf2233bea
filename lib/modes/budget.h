/* The errors that a mode may have, for a tolerance on neff. */
#ifndef WG_MODES_BUDGET_H
#define WG_MODES_BUDGET_H

#include "modes/adapt.h"

/* Near neighbours are refined until their beat length is known, or until they must be degenerate,
 * or would die out long before they could beat. The pairs are sorted; only their values and errors
 * are used. */
Budget budget_of(Eigenpairs pairs, int mode, double tolerance, bool reciprocal);

#endif
