/* Disks: bends whose inner side is denser than their outer one, so that the rim alone guides. */
#ifndef WG_MODES_DISK_H
#define WG_MODES_DISK_H

#include "modes/solve.h"
#include "modes/spectrum.h"

/* The guide, with its box widened inwards to hold the whispering-gallery modes that are wanted. */
const Guide *disk_widened(Pool *pool, const Guide *guide, const Request *request);

/* The side that faces the axis of a disk; -1 for any other guide. */
int disk_inner_side(const Guide *guide, const Spectrum *spectrum);

#endif
