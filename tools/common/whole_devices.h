/* wg-evolve's full method on a stream. The cases of a spectrum are gathered, and solved together.
 */
#ifndef WG_TOOLS_WHOLE_DEVICES_H
#define WG_TOOLS_WHOLE_DEVICES_H

#include "device/options.h"
#include "record/record.h"

typedef struct Gathered Gathered;

typedef struct {
    Pool *pool;
    const char *command, *launch;
    const DeviceOptions *options;
    double tolerance;
    bool fields, no_fields; /* whether every case keeps its light, or none */
    Gathered *first;
} WholeDevices;

/* Whether the full method is the default for a case. */
bool records_want_full(Records records);

/* Notes a case that will be solved. Returns whether to read the next one first. */
bool whole_devices_gather(WholeDevices *job, Records records);

/* Adds the results to the next case that was gathered. */
bool whole_devices_solve(Pool *pool, WholeDevices *job, Records records, Status *status);

#endif
