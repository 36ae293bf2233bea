/* Light through a device: amplitudes, powers along z, and what comes out. */
#ifndef WG_DEVICE_EVOLVE_H
#define WG_DEVICE_EVOLVE_H

#include "base/table.h"
#include "device/layout.h"

typedef struct {
    Face face;
    Travel travel;
    Measures measures;
    Junction junction; /* with the section before */
} Part;

typedef struct {
    Runs runs;
    Passage *passage; /* of each run */
    Table **along;    /* of each section: the same number of rows for each run in turn */
    Table *summary;   /* a row for each run */
} Evolution;

/* Makes `along` and `summary` from the runs and the passages, whose `whole` must be between the
 * confined modes of the first and the last part. The first visit holds the launch. The parts'
 * junctions are not read. */
void evolution_measure(Pool *pool, const Part *part, int parts, const DeviceLayout *layout,
                       Evolution *evolution);

/* The joiner gives the junctions that close the repeats. */
bool device_evolve(Pool *pool, const Part *part, int parts, const DeviceLayout *layout,
                   const char *launch, Joiner *joiner, Evolution *evolution, Status *status);

#endif
