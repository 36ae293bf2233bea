/* Light through a device: amplitudes, powers along z, and what comes out. */
#ifndef WG_DEVICE_EVOLVE_H
#define WG_DEVICE_EVOLVE_H

#include "base/table.h"
#include "device/options.h"

#include <stdlib.h>

typedef struct {
    Face face;
    Travel travel;
    Measures measures;
    Junction junction; /* with the section before */
    bool given;        /* that junction came solved */
} Part;

/* Whether they are neighbouring slices of a taper, either way round. */
static inline bool parts_are_slices(const Part *left, const Part *right) {
    return left->measures.slices && left->measures.slices == right->measures.slices &&
           abs(left->measures.slice - right->measures.slice) == 1;
}

typedef struct {
    Runs runs;
    const Face *end[2]; /* whose confined modes are the ports of each passage's `whole` */
    Passage *passage;   /* of each run */
    Table **along;      /* of each section: the same number of rows for each run in turn */
    Table *summary;     /* a row for each run */
} Evolution;

/* What is needed to tell the powers in each part. */
typedef struct PowerMeter PowerMeter;

PowerMeter *power_meters_new(Pool *pool, const Part *part, int parts, const DeviceOptions *options);

/* Adds the next run's row, for a passage from the first part to the last. Its first visit holds the
 * launch; `angle` is that of a beam's polarization, or NaN to take it from there. */
void evolution_add_summary(Evolution *evolution, const PowerMeter *meter, int parts,
                           const DeviceOptions *options, const Passage *passage, double angle);

/* Makes `along` from the visits that have their part's amplitudes. */
void evolution_sample(Pool *pool, PowerMeter *meter, int parts, const DeviceOptions *options,
                      Evolution *evolution);

/* Eigenmode expansion (EME) in the listed modes, of parts that have been joined. The cache gives
 * the junctions that close the repeats. It warns if the result is doubtful. */
bool eme_solve(Pool *pool, const Part *part, int parts, const DeviceOptions *options,
               const char *launch, JunctionCache *cache, Evolution *evolution, Status *status);

#endif
