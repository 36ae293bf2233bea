/* A wall that is nearly a face cannot be followed by moving the mesh: the form then holds the
 * square of its slope, times a derivative that the elements lack. It is cut into stairs instead. */
#ifndef WG_FULL_STAIRS_H
#define WG_FULL_STAIRS_H

#include "full/spans.h"

/* Replaces the steep parts of a segment's spans by uniform ones, none longer than `tread`. Adds the
 * area that is misplaced, seen from above or from the side. */
Spans spans_with_stairs(Pool *pool, Spans spans, double length, double tread, double *area);

#endif
