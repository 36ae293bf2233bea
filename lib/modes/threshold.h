/* The highest mode of a slice's layers, beneath which a guide's modes leak into them. */
#ifndef WG_MODES_THRESHOLD_H
#define WG_MODES_THRESHOLD_H

#include "modes/formulation.h"
#include "modes/slice.h"

/* The squared index of the slab's highest mode, or of its half-spaces if it has none. */
double slice_threshold(LayerSlice slice, Waves waves);

#endif
