/* How large the triangles are, and where the outline's nodes go. Sizes follow the geometry alone,
 * so a sweep of the wavelength or of an index keeps its mesh; the solver refines for the light. */
#ifndef WG_MESHER_SPACING_H
#define WG_MESHER_SPACING_H

#include "mesher/outline.h"
#include "mesher/sizes.h"

Spacing spacing_of_outline(Pool *pool, const Outline *outline, double largest);

/* Cuts the links down to the spacing. Across a thin layer nodes face each other, so that its long
 * triangles have no wide angle. */
void outline_divide(Outline *outline, const Spacing *spacing);

/* Cuts each link opposite any node that nearly touches it. */
void outline_align(Outline *outline);

#endif
