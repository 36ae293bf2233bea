/* Error estimates, and the refinement that should meet a tolerance: higher orders, rings at
 * corners, and smaller triangles where the order can rise no more. */
#ifndef WG_MODES_ADAPT_H
#define WG_MODES_ADAPT_H

#include "modes/pencil.h"

/* Each triangle's share of each mode's error in neff and in keff: real matrices of triangles by
 * modes. */
typedef struct {
    Matrix index, loss;
} Indicators;

/* Also sets each pair's errors. The pairs are sorted, and `cutoff` is where the continuum starts.
 */
Indicators estimate_modes(Pool *pool, const Pencil *pencil, Eigenpairs pairs, double cutoff);

typedef struct {
    double index, loss;
} Budget;

/* With `fixed_order` only the triangles change; `again` says that a round has already fallen short.
 * NULL if the error lies mostly at corners that can take no more rings. */
Mesh *refine_for(Pool *pool, const Pencil *pencil, Indicators indicators, const Budget *budget,
                 bool fixed_order, bool again);

#endif
