/* One device along its route, as leaves: uniform stretches, finite elements along z, and cuts. */
#ifndef WG_FULL_COURSE_H
#define WG_FULL_COURSE_H

#include "full/blend.h"
#include "full/cut.h"

/* What some devices that are alike have in common. */
typedef struct {
    Route route;
    const Zone *zone;
    double tolerance;
    bool changing_media; /* within some stretch */
    int cuts;
    Cut *cut;
} Geometry;

bool geometry_new(Pool *pool, const Device *device, int devices, double tolerance,
                  Geometry *geometry, Status *status);

typedef enum { LEAF_UNIFORM, LEAF_ELEMENT, LEAF_CUT } LeafKind;

enum { Z_ORDER_LIMIT = 10 };

typedef struct {
    LeafKind kind;
    int number;                              /* of its uniform cross-section, or of its cut */
    const Stretch *stretch;                  /* NULL for a cut */
    double length;                           /* times the enclosure's wavenumber */
    double from, to;                         /* an element's fractions of its segment, */
    int order;                               /* its number of Gauss points, */
    const double *weight[Z_ORDER_LIMIT];     /* and the terms' weights at those */
    const double *dispersion[Z_ORDER_LIMIT]; /* their slopes by kappa, within a repeat */
    double narrowing;      /* the most that a strip has shrunk from the middle of its stretch */
    const double *feature; /* what tells it from the other elements of its stretch */
    int features;
    Blend blend;
} Leaf;

/* Some leaves, `times` over. If `closed`, the last is a cut that only leads back to the first. */
typedef struct {
    int first, count, times;
    bool closed, repeated;
} UnitCell;

typedef struct {
    int zone;
    const double *weight;
} Uniform;

typedef struct {
    const Geometry *geometry;
    const Device *device;
    double kappa;
    int order; /* of a whole element */
    int leaves, cells, uniforms;
    Leaf *leaf;
    UnitCell *cell;
    Uniform *uniform; /* the distinct uniform cross-sections */
    Leaf lead[2];
    CrossSection lead_section[2];
} Course;

/* Each level has elements of one more order. */
bool course_new(Pool *pool, const Geometry *geometry, const Device *device, int level,
                Course *course, Status *status);

/* The index of the quickest waves that carry light along z. */
double enclosure_axial_index(const Enclosure *enclosure);

/* Elements grow by this factor away from a step. */
#define Z_GROWTH 5.0

#endif
