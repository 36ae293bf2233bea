/* The junctions of a chain of parts. */
#ifndef WG_DEVICE_JOIN_H
#define WG_DEVICE_JOIN_H

#include "device/evolve.h"

/* Solves those that were not given, and warns of rough ones. Least squares between the slices of a
 * taper is always the smooth kind. For alpha = 0 it takes that of the given junctions. */
bool parts_join(Pool *pool, Part *part, int parts, JunctionMethod method, double alpha,
                JunctionCache *cache, Status *status);

/* From a repeat's last section to its first, as it would be if the repeat were written out. */
bool parts_close_repeat(Pool *pool, const Part *part, int parts, const Repeat *repeat,
                        JunctionCache *cache, Junction *junction, Status *status);

#endif
