/* A device's records as the parts of a chain. */
#ifndef WG_RECORD_ASSEMBLY_H
#define WG_RECORD_ASSEMBLY_H

#include "device/evolve.h"
#include "record/record.h"

/* A part for each record, with no junction. They must have one wavelength. */
Part *records_load_parts(Pool *pool, Records records, Status *status);

typedef struct {
    Joiner *joiner;
    JunctionMethod
        method; /* least squares between the slices of a taper is always the smooth kind */
    bool keep;  /* junctions that the records already have */
    const char *command;
} Assembly;

/* Loads the sections, solves their junctions, adds those to the records, and warns of rough ones.
 */
Part *records_assemble(Pool *pool, Records records, const Assembly *assembly, Status *status);

#endif
