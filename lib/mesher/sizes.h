/* The size of the triangles at any point. */
#ifndef WG_MESHER_SIZES_H
#define WG_MESHER_SIZES_H

#include "base/plane.h"

typedef struct {
    Point point;
    double size;
} Seed;

/* Triangles have the given size at each seed, and grow with the distance from it. */
typedef struct {
    int seeds;
    const Seed *seed; /* a k-d tree: the middle one parts the rest by x, their middles by y, ... */
    double smallest, largest;
} Spacing;

/* Reorders the seeds, and keeps them. */
Spacing spacing_of_seeds(Seed *seed, int seeds, double largest);

double spacing_at(const Spacing *spacing, Point point);

#endif
