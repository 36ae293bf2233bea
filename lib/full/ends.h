/* The ports: how the listed modes of a device's ends are made of the waves of its leads.
 *
 * A listed mode is that of one guide alone. It picks the lead's waves that it overlaps, in every
 * sector, and the sums that result are made orthonormal with the least change (Loewdin's way). So a
 * single guide's port mode is exactly the lead's own, and two guides' are sums of supermodes. */
#ifndef WG_FULL_ENDS_H
#define WG_FULL_ENDS_H

#include "full/cascade.h"

/* Some modes at the points of a mesh within the box, in each mirror image. A pattern is Z0 H x z,
 * or E, scaled so that products with the reduced fields are amplitudes. */
typedef enum { PATTERN_H, PATTERN_E, PATTERNS } Pattern;

typedef struct {
    const Enclosure *enclosure;
    const Mesh *mesh; /* moved */
    int count;
    Complex *index; /* of each; NaN for a beam */
    int triangles, *triangle;
    double *weight;                  /* of each point */
    Matrix value[PATTERNS][SECTORS]; /* a row for each; the columns x and y for each point */
} Probes;

/* The confined modes of some faces, and then a beam if there is one. */
Probes probes_new(Pool *pool, const Zone *zone, const Enclosure *enclosure, const WallMap *map,
                  End faces, const Beam *beam);

/* The share of each that lies in a sector, and the power of each that lies within the box. */
double *probes_shares(Pool *pool, const Probes *probes, int sector);
Complex *probes_powers(Pool *pool, const Probes *probes);

Matrix probes_loads(Pool *pool, const Probes *probes, Pattern pattern, const Model *model,
                    int sector);

/* The inputs of a cascade are the lead's waves that some listed mode picks, each of unit power, and
 * the sector's part of a beam. The sources are the terminals of the device, and then the beam. */
typedef struct {
    Matrix incoming[2]; /* each lead's waves by inputs */
    Matrix feed;        /* inputs by sources */
    Matrix pick[2];     /* each lead's outgoing waves by its listed modes, conjugated */
    Matrix gram[2];     /* of the sources as they enter, and of the terminals as they leave */
    bool *listed[2];    /* of each lead's outgoing waves */
} Terminals;

/* `load` has each end's loads of PATTERN_H. */
Terminals terminals_new(Pool *pool, const Cascade *cascade, const Probes probes[2],
                        const Matrix load[2]);

/* Terminals by sources, as far as this sector goes, before they are made orthonormal. */
Matrix terminals_scattering(Pool *pool, const Terminals *terminals, const Cascade *cascade);

/* The power that some inputs send into guided waves that are not listed. */
double terminals_unlisted(const Terminals *terminals, const Cascade *cascade, Matrix mixture);

#endif
