/* The light that a launch makes in a device, radiation and all, within the enclosure's box.
 *
 * In each zone and sector it is a sum of a few fields on the unmoved mesh. Their coefficients, and
 * the walls, are known at the Gauss points of intervals along z. */
#ifndef WG_FULL_LIGHT_H
#define WG_FULL_LIGHT_H

#include "fem/field.h"
#include "full/trace.h"

/* A field has STATE rows for each of its principal components: E in V/um, then u and c in A/um. */
typedef struct {
    Field field[SECTORS];        /* with no mesh in a sector that is dark */
    Matrix coefficient[SECTORS]; /* components by the zone's points */
} LightZone;

/* All integers, as a record stores them. */
typedef struct {
    int zone, order;
    int part;     /* of the chain, where its segment begins */
    int point;    /* its first in its zone */
    int knots[2]; /* of its wall map */
    /* Where its points start in `walls`. Each has the bend's curvature and origin, and then for
     * each axis the map's `from`, `to` and `slope`. */
    int walls;
    int paint; /* where its triangles' regions start */
} LightInterval;

typedef struct {
    Box box;
    int mirrors; /* a bit for each axis */
    double length;
    int zones, intervals, wall_count, paint_count;
    LightZone *zone;
    LightInterval *interval;
    double (*range)[2]; /* of z, for each interval */
    double *walls;
    int *paint;
} DeviceLight;

/* Adds a sector, from the trace of the launch. */
bool light_add(Pool *pool, DeviceLight *light, const Cascade *cascade, const Trace *trace,
               Status *status);

/* The interval at z, or -1 where there is none: far out in a lead, or in a part of a long stretch
 * or repeat that was left out. On a step it is the later one. */
int light_interval_at(const DeviceLight *light, double z);

/* E and H there, as the field of one mode on the whole box. The mesh has the regions of that z. */
Field light_field(Pool *pool, const DeviceLight *light, int interval, double z);

/* Fills rows by columns of a picture: |E|^2 integrated across one axis, at the rows' coordinates on
 * the other (`axis`) and the columns' z. It is NaN where the light is not known. */
void light_shade(const DeviceLight *light, int axis, const double *coordinate, int rows,
                 const double *z, int columns, double *value);

#endif
