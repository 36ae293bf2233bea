/* How a mesh deforms when the boundaries in it move. Only the speed across each interface matters;
 * the rest is free. */
#ifndef WG_PERTURB_MOTION_H
#define WG_PERTURB_MOTION_H

#include "modes/guide.h"

/* A straight piece of interface. Its ends may be infinite. */
typedef struct {
    Point from, along, normal;
    double span[2]; /* from `from` */
} WallSegment;

/* The part of an edge that lies on the segment, as fractions of the edge; false if none does. */
bool segment_covers(const WallSegment *segment, Point a, Point b, double part[2]);

/* Where one stretch of a wall moves and the next stays, no mesh can follow. A slip is the speed
 * along the normal that is left over, linear between the segment's ends. */
typedef struct {
    WallSegment segment;
    double speed[2];
} Slip;

/* The guide's mesh within its box, a small step back and a small step forward. Beyond the box the
 * motion runs straight on. */
typedef struct {
    const Mesh *still, *moved[2];
    const Locator *locator;
    const Chart **charts; /* each triangle's two, or NULL if it is at rest */
    double step;
    int slips;
    Slip *slip;
    bool any;    /* of the mesh's nodes move */
    bool kinked; /* boundaries that coincide part, so that the two directions differ */
    bool opens;  /* a medium appears where there was none of it */
} Motion;

/* The furthest that a shape, a wall or a box that a field traces lies from its place in the other
 * section. */
double sections_displacement(const Section *first, const Section *second);

/* `varied` are the sections a step back and a step forward. The mesh follows their interfaces and
 * walls, and what the effect traces if there is one. */
Motion motion_between(Pool *pool, const Guide *guide, const Section *const varied[2], double step,
                      const Effect *effect);

/* The segment moves at unit speed along its normal. */
Motion motion_of_segment(Pool *pool, const Guide *guide, const WallSegment *segment);

/* A point of the plane in the still mesh, which all the motions of a guide share. */
typedef struct {
    int triangle; /* or -1 */
    Point reference;
    bool beyond[2]; /* the box, along each axis */
} Spot;

Spot motion_locate(const Motion *motion, Point point);

typedef struct {
    bool moves;
    Point velocity;
    double gradient[2][2]; /* [i][j]: component i by coordinate j */
} Flow;

Flow motion_at(const Motion *motion, Spot spot);

/* Where the flow takes a point in a step of the parameter. */
static inline Point flow_carry(const Flow *flow, Point point, double step) {
    return (Point){point.x + step * flow->velocity.x, point.y + step * flow->velocity.y};
}

#endif
