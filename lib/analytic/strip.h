/* The search for a planar multilayer's modes in strips of the complex plane. */
#ifndef WG_ANALYTIC_STRIP_H
#define WG_ANALYTIC_STRIP_H

#include "analytic/planar.h"

/* No guided mode has a larger |N|. */
double strip_bound(const Planar *planar);

/* Appends the modes with |keff| up to `leak` whose excess lies in a box. No cladding's branch point
 * may lie between its left and right edges. */
bool strip_search(Pool *pool, const Planar *planar, Box box, double leak, PlanarModes *modes,
                  Status *status);

#endif
