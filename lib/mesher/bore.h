/* A hollow fibre's absorber starts on a circle round all its features. */
#ifndef WG_MESHER_BORE_H
#define WG_MESHER_BORE_H

#include "mesher/outline.h"

/* Tubes that are sunk into the jacket break the bore's own circle. This is one just outside them,
 * or of no radius for any other outline. */
Ellipse bore_rim(const Section *section, const Outline *outline);

#endif
