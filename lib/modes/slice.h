/* The layers that a line cuts out of a guide, taken as a slab. */
#ifndef WG_MODES_SLICE_H
#define WG_MODES_SLICE_H

#include "modes/guide.h"

typedef struct {
    double from, to;
    int region;
} Stratum;

typedef struct {
    const Guide *guide;
    int normal;      /* the axis across the line, */
    double position; /* and the line's coordinate on it */
    int layers;
    Stratum *layer;
    Border end[2];
} LayerSlice;

/* The densest place in a section. */
typedef struct {
    Point point;
    double permittivity;
} Peak;

LayerSlice slice_at_side(Pool *pool, const Guide *guide, const Mesh *mesh, const Topology *topology,
                         int side);

/* Along a vertical line that meets no node, through a mesh with no arcs. */
LayerSlice slice_at_x(Pool *pool, const Guide *guide, const Mesh *mesh, double x);

/* At a coordinate along the line. A conductor stands as a lossless metal of the same skin. */
Tensor slice_permittivity(const LayerSlice *slice, int region, double along);

/* The largest permittivity of a layer. */
double slice_highest(const LayerSlice *slice, int layer);

/* If all the layers conduct, the least rate per micrometre at which light dies in them; else 0. */
double slice_opacity(const LayerSlice *slice);

/* Opens the walls, and replaces a half-space by the medium in front of it if that is less dense,
 * unless the peak is buried in that half-space. */
LayerSlice slice_peeled(LayerSlice slice, Peak peak);

#endif
