/* How far the light has died by the time that it reaches each triangle: Agmon's distance, the least
 * integral of its rate of decay along any path from where it is bright. */
#ifndef WG_MODES_EXPOSURE_H
#define WG_MODES_EXPOSURE_H

#include "modes/spectrum.h"

/* A stretch of x over which the layers do not change. Light that is bound to them runs along them
 * only if it lies beneath their highest slab mode, however dense a thin one among them is. */
typedef struct {
    Box box;
    double threshold;
} LayerStretch;

typedef struct {
    int count;
    LayerStretch *item;
} Stretches;

/* Those that are long enough to matter, from left to right. */
Stretches stretches_of(Pool *pool, const Guide *guide, const Spectrum *spectrum);

/* A mode as far as the mesh cares. */
typedef struct {
    Box bright;          /* it fills the dielectrics here */
    double squared;      /* its squared index */
    double least_decay;  /* a rate per micrometre at which it is taken to die even as a wave */
    Stretches stretches; /* may be left out */
} ModeEnvelope;

/* In nepers of amplitude. */
double *exposure_of(Pool *pool, const Guide *guide, const Mesh *mesh, const ModeEnvelope *envelope);

/* The threshold of the stretch in which a triangle lies; infinite if it lies in no one. */
double stretches_threshold(Stretches stretches, const Mesh *mesh, int triangle);

#endif
