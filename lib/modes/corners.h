/* The nodes at which a field is singular. */
#ifndef WG_MODES_CORNERS_H
#define WG_MODES_CORNERS_H

#include "modes/guide.h"

/* A corner of less strength is weak: rings pay there only at high orders. */
#define WEAK_CORNER 0.02

/* For each node, 0 if interfaces and walls are smooth there; else up to 1, with the contrast and
 * the sharpness. */
double *corner_strengths(Pool *pool, const Guide *guide, const Mesh *mesh);

/* How many rings fit into a triangle of this size. */
int rings_possible(const Guide *guide, double size);

/* Puts `count[node]` rings around each node, and lowers the order towards the tip down to
 * `tip_order`. */
Mesh *corners_ringed(Pool *pool, const Guide *guide, const Mesh *mesh, const int *count,
                     int tip_order);

#endif
