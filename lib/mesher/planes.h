/* The planes of symmetry of an outline. */
#ifndef WG_MESHER_PLANES_H
#define WG_MESHER_PLANES_H

#include "mesher/outline.h"

/* Those through the centre of its box in which every link has an image, with the same regions on
 * its sides; see mesh/mirror.h. An outline with very many links has none; nor has
 * one without a corner, whose few triangles a plane would only double. */
unsigned outline_mirrors(const Outline *outline, Section *const *sections, int count);

#endif
