/* The light's amplitudes in the listed modes of each section and slice that it passes. */
#ifndef WG_FULL_STATIONS_H
#define WG_FULL_STATIONS_H

#include "full/ends.h"
#include "full/trace.h"

/* So many periods of a repeat are visited, about. */
enum { VISITED_PERIODS = 32 };

/* A visit of each part but the later ports of a file, with no light yet. */
Visit *stations_list(Pool *pool, const Device *device, int *count);

/* Adds a sector's light, from the trace of the launch. */
void stations_add(Visit *visit, const Cascade *cascade, const Trace *trace);

#endif
