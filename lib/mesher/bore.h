/* A hollow fibre's absorber starts on a circle round all its features. */
#ifndef WG_MESHER_BORE_H
#define WG_MESHER_BORE_H

#include "mesher/outline.h"

/* Tubes that are sunk into the jacket break the bore's own circle. This adds one just outside them,
 * and leaves any other outline alone. */
void bore_enclose(const Section *section, Outline *outline);

#endif
