/* How far a guide is from having other modes than those that were found. */
#ifndef WG_MODES_HEADROOM_H
#define WG_MODES_HEADROOM_H

#include "modes/solution.h"

/* The rise of the permittivity throughout the box that would bring one more mode up to the lowest
 * wanted one, or to the cut-off if more are wanted. Unlike the next eigenvalue it is there even
 * while that mode is lost in the continuum. NaN among leaky modes or a crowd, or for --near. It
 * factorizes the stage's pencil anew. */
double solution_headroom(const Solution *solution);

#endif
