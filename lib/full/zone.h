/* A zone's mesh, and its weak form as a sum of a few fixed terms with weights that depend on z and
 * on the wavelength. The terms are blocks of the form at chosen cross-sections, found by empirical
 * interpolation (Barrault, Maday, Nguyen and Patera, 2004). */
#ifndef WG_FULL_ZONE_H
#define WG_FULL_ZONE_H

#include "full/cross_section.h"

typedef struct Interpolation Interpolation;

typedef struct {
    const Enclosure *enclosure;
    const Mesh *mesh;
    const Stretch *first;
    int stretches;
    CrossSection *middle; /* of each stretch, in the first device */
    bool graded;
    double mispainted; /* the area in which the moved mesh misses the shapes, at worst */
    int terms;
    Integrand *term;
    Interpolation *interpolation; /* of each block */
} Zone;

/* The terms serve all of some devices that are alike. */
Zone *zones_new(Pool *pool, const Route *route, const Device *device, int devices, double tolerance,
                Status *status);

/* A stretch's middle in any of those devices. */
bool zone_cross_section(Pool *pool, const Route *route, const Zone *zone, const Stretch *stretch,
                        const Device *device, CrossSection *at, Status *status);

/* Whether a block is the transpose of the one before it, and so has no terms of its own. */
static inline bool block_is_transposed(const Enclosure *enclosure, Block block) {
    return block == CU || (block == ZT && enclosure->reciprocal);
}

double *zone_weights(Pool *pool, const Zone *zone, const CrossSection *at);

#endif
