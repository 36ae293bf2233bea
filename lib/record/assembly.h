/* A device's records as the parts of a chain. */
#ifndef WG_RECORD_ASSEMBLY_H
#define WG_RECORD_ASSEMBLY_H

#include "device/evolve.h"
#include "record/record.h"

/* A part for each record, with no junction. They must have one wavelength. */
Part *records_load_parts(Pool *pool, Records records, Status *status);

/* Gives the parts those junctions that the records have, and that still join the same modes. */
bool records_get_junctions(Pool *pool, Records records, Part *part, Status *status);

/* Adds the others. `command` is for the history, or NULL. */
void records_put_junctions(Records records, const Part *part, const char *command);

#endif
