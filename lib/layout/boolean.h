/* Unions, intersections and offsets of polygons, by GEOS. Each replaces its rings with merged ones,
 * which have no vertex in the middle of a straight side. */
#ifndef WG_LAYOUT_BOOLEAN_H
#define WG_LAYOUT_BOOLEAN_H

#include "layout/rings.h"

/* Merges loose polygons, each of which covers all that it winds round. Cracks that rounding to the
 * grid has left between them are closed. */
bool rings_merge_healed(Pool *pool, Rings *rings, double grid, Status *status);

/* Adds other rings, which may overlap each other. */
bool rings_unite(Pool *pool, Rings *rings, Rings others, Status *status);

bool rings_clip(Pool *pool, Rings *rings, Box box, Status *status);

/* Moves every side outwards. Corners stay sharp, but one of under 60 degrees is cut off. */
bool rings_offset(Pool *pool, Rings *rings, double distance, Status *status);

/* Leaves what lies in just one of the two. */
bool rings_differ(Pool *pool, Rings *rings, Rings others, Status *status);

#endif
