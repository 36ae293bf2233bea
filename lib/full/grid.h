/* The mesh of a zone: the part of the box that symmetry leaves, and the PML beyond it. */
#ifndef WG_FULL_GRID_H
#define WG_FULL_GRID_H

#include "full/cross_section.h"

/* For the stretches from `first` up to `end`, of which `middle` holds a cross-section each. */
Mesh *grid_new(Pool *pool, const Route *route, const Stretch *first, const Stretch *end,
               const CrossSection *middle, double tolerance, Status *status);

#endif
