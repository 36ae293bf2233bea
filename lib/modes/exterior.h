/* The parts of a first mesh that are rows of cells: dense half-spaces, the layers that carry an
 * open side out towards infinity, and the annuli round a hollow fibre. */
#ifndef WG_MODES_EXTERIOR_H
#define WG_MODES_EXTERIOR_H

#include "mesh/annuli.h"
#include "modes/plan.h"

/* A dense half-space at a side holds only waves that run nearly straight out, which rows of flat
 * cells resolve far better than small triangles. */
typedef struct {
    int region;
    double start, wave; /* its interface, and its transverse wavenumber: 0 for no such band */
} Band;

Band band_find(Pool *pool, const Guide *guide, const Plan *plan, const Mesh *mesh, int side);

/* Extends a mesh that ends where the band starts. If the side absorbs, its box is drawn in to the
 * band's first row. */
void band_lay(const Plan *plan, Mesh *mesh, int side, Band band);

/* Adds the layers and absorbers of the open sides to a mesh that fills its box. A side that is
 * not `lit` gets none. `near` gets the box that holds the first few. */
void exterior_add(const Guide *guide, const Spectrum *spectrum, const Plan *plan,
                  const bool lit[SIDES], Mesh *mesh, Box *near);

/* The annuli that stand for the whole exterior, if a round absorber serves the plan better. */
Annuli exterior_annuli(Pool *pool, const Guide *guide, const Plan *plan, const Mesh *mesh);

/* Adds them and their absorber to a mesh that ends where they start. */
bool exterior_add_round(const Guide *guide, const Plan *plan, Annuli annuli, Mesh *mesh,
                        Status *status);

#endif
