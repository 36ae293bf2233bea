/* How a mesh deforms when the boundaries in it move. Only the speed across each interface matters;
 * the rest is free. */
#ifndef WG_PERTURB_MOTION_H
#define WG_PERTURB_MOTION_H

#include "modes/guide.h"

/* The guide's mesh within its box, a small step back and a small step forward. Beyond the box the
 * motion runs straight on. */
typedef struct {
    const Mesh *still, *moved[2];
    const Locator *locator;
    double step;
    bool any;
    bool smooth; /* false where boundaries part or shapes appear, so that the two directions differ
                  */
} Motion;

/* `varied` are the sections a step back and a step forward. */
Motion motion_between(Pool *pool, const Guide *guide, const Section *const varied[2], double step);

/* A straight piece of interface that moves at unit speed towards +y, or towards +x if it is
 * upright. Its ends may be infinite. */
typedef struct {
    Point from, along, normal;
    double span[2]; /* from `from` */
} Segment;

/* The part of an edge that lies on the segment, as fractions of the edge; false if there is none.
 */
bool segment_covers(const Segment *segment, Point a, Point b, double part[2]);

Motion motion_of_segment(Pool *pool, const Guide *guide, const Segment *segment);

typedef struct {
    Point velocity;
    double gradient[2][2]; /* [i][j]: component i by coordinate j */
} Flow;

Flow motion_at(const Motion *motion, Point point);

#endif
