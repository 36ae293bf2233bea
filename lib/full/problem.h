/* A chain of parts as devices for the full method, one for each run, and their outcomes as an
 * Evolution. A file that uses z has a part for each port, and is one segment; so is a taper. */
#ifndef WG_FULL_PROBLEM_H
#define WG_FULL_PROBLEM_H

#include "device/evolve.h"
#include "full/outcome.h"

/* What a part is in a file that uses z; `count` is 0 for a plain section. */
typedef struct {
    int number, count;
    PortRange range;
} PartPort;

typedef struct {
    const Part *part;
    const PartPort *port;
    int parts;
    const DeviceOptions *options;
    Runs runs;
    Device *device;  /* of each run */
    Part end[2];     /* each with the confined modes of all its ports */
    Words terminals; /* PORT:MODE for each */
    int launch_end;
} Problem;

/* NULL, or why the full method cannot take these parts. */
const char *problem_obstacle(const Part *part, const PartPort *port, int parts);

/* A launch of NULL is TE, or if the first end has none, the first mode that there is. */
bool problem_new(Pool *pool, const Part *part, const PartPort *port, int parts,
                 const DeviceOptions *options, const char *launch, Problem *problem,
                 Status *status);

/* Whether a launch has the form PORT or PORT:MODE. */
bool launch_names_port(const char *launch);

/* From an outcome for each run. Warns of those that are doubtful. */
Evolution problem_evolution(Pool *pool, const Problem *problem, const Outcome *outcome,
                            double tolerance, const Status *status);

#endif
