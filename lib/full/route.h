/* A device as stretches along z, gathered into zones. All stretches of a zone share one mesh, which
 * moves with their walls, and one basis. Zones meet where the light is smooth, if they can: a step
 * lies within a zone, whose mesh has the outlines of both its sides. */
#ifndef WG_FULL_ROUTE_H
#define WG_FULL_ROUTE_H

#include "full/enclosure.h"

typedef enum {
    JOINT_SMOOTH, /* a span goes on */
    JOINT_KINK,   /* the walls are continuous */
    JOINT_STEP,
    JOINT_TIP /* a strip between two walls closes */
} Joint;

/* A span, or a part of one. */
typedef struct {
    const Span *span;
    double from, to; /* fractions of its segment */
    int zone;
    int repeat;      /* the cell that it belongs to, or -1 */
    Joint joint;     /* with the stretch before */
    Knots reference; /* where its knots lie on the zone's mesh, */
    double plane;    /* and the fraction of its own at which they are nearest to that */
} Stretch;

typedef struct {
    Enclosure enclosure;
    int stretches, zones, repeats;
    Stretch *stretch;  /* the leads first and last */
    int *times;        /* of each repeated cell */
    double stair_area; /* that stairs misplace */
} Route;

/* For some devices that are alike. */
bool route_plan(Pool *pool, const Device *device, int devices, double tolerance, Route *route,
                Status *status);

/* At a fraction of its segment, whose length gives the slopes. */
WallMap stretch_map(Pool *pool, const Route *route, const Stretch *stretch, double fraction,
                    double length);

static inline double stretch_middle(const Stretch *stretch) {
    return span_is_uniform(stretch->span) ? span_middle(stretch->span)
                                          : (stretch->from + stretch->to) / 2;
}

#endif
