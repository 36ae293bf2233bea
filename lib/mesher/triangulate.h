/* Checked meshes of an outline, with its arcs as curved edges. */
#ifndef WG_MESHER_TRIANGULATE_H
#define WG_MESHER_TRIANGULATE_H

#include "mesher/spacing.h"

/* Takes the links as they are, and gives the edge of each in `matched`. An arc may fold its
 * triangle. */
Mesh *outline_triangulate(Pool *pool, const Outline *outline, const Spacing *spacing, Edge *matched,
                          Status *status);

/* Meshes again with shorter arcs wherever a chord crosses another link, or an arc folds its
 * triangle. */
Mesh *outline_mesh(Pool *pool, Outline *outline, const Spacing *spacing, double snap,
                   Status *status);

#endif
