/* What wg-modes puts in a record. */
#ifndef WG_RECORD_MODES_PART_H
#define WG_RECORD_MODES_PART_H

#include "modes/modes.h"
#include "record/record.h"

/* Modes whose field has no mesh are put without it. */
void record_put_modes(Record *record, const Modes *modes, const char *method);

/* Without `fields`, only the figures. */
bool record_get_modes(Pool *pool, const Record *record, bool fields, Modes *modes, Status *status);

#endif
