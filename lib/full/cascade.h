/* Solves a device in one sector, in its zones' bases. */
#ifndef WG_FULL_CASCADE_H
#define WG_FULL_CASCADE_H

#include "full/course.h"
#include "full/waves.h"

/* All that the devices of one geometry share in a sector. */
typedef struct {
    const Geometry *geometry;
    int sector;
    Model **model;  /* of each zone */
    Mortar *mortar; /* of each cut */
    Pool *pool, *mortar_pool, **coupler_pool;
    Coupler *coupler;
} Reduction;

Reduction reduction_new(Pool *pool, const Geometry *geometry, int sector, int order);

/* Frees what only enriching needs. */
void reduction_finish(Reduction *reduction);

/* Projects the terms and the cuts on the models' bases. */
void reduction_project(Reduction *reduction);

/* A leaf, or two networks in a row. Its stiffness turns a at its two ends into -p at the first and
 * p at the last.
 *
 * A stiffness has a pole wherever some wave resonates between held ends, so it cannot be blended.
 * The elements of a run of blends have the smooth matrix that turns the waves  stiffness a + Z a
 * into  Z a - stiffness a  instead, for a fixed Z. */
typedef struct TwoPort {
    int size[2];
    double length;
    Matrix stiffness;
    Matrix scattering; /* in its place, for a source of blends */
    Matrix inner;      /* turns a at the ends into that within */
    const Leaf *leaf;
    const struct TwoPort *part[2];
    int periods; /* of a repeated cell that it holds; 0 for less than one */
} TwoPort;

static inline Matrix two_port_block(const TwoPort *port, int out, int in) {
    return matrix_block(port->stiffness, out * port->size[0], in * port->size[0], port->size[out],
                        port->size[in]);
}

/* Its stiffness or its inner matrix, times a at its two ends. */
Matrix two_port_apply(Pool *pool, Matrix matrix, const Matrix a[2]);

static inline bool two_port_is_blended(const TwoPort *port) {
    return port->leaf && port->leaf->blend.sources;
}

/* That Z. It absorbs, and is about the stiffness of a lead for its guided waves. */
static inline Complex wave_admittance(const Geometry *geometry) {
    return I / sqrt(geometry->route.enclosure.guided);
}

typedef struct {
    const Course *course;
    const Reduction *reduction;
    WaveSet *waves; /* of each uniform cross-section */
    int links;
    const TwoPort **link;
    const UnitCell **cell_of;        /* each link's */
    const TwoPort **period;          /* of each cell that is repeated */
    Matrix *a;                       /* before each link and after the last, for each input */
    Matrix (*entering)[2];           /* the waves into each link that is blended, at its two ends */
    Matrix incoming[2], outgoing[2]; /* the amplitudes of all waves of each lead, at its end */
} Cascade;

/* Finds the waves and the stiffnesses. */
bool cascade_new(Pool *pool, const Reduction *reduction, const Course *course, Cascade *cascade,
                 Status *status);

static inline const WaveSet *cascade_lead(const Cascade *cascade, int end) {
    return &cascade->waves[cascade->course->lead[end].number];
}

#endif
