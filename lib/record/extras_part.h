/* The figures that only some sections give their modes, such as the Kerr coefficient. Each is a
 * column of the modes view. */
#ifndef WG_RECORD_EXTRAS_PART_H
#define WG_RECORD_EXTRAS_PART_H

#include "modes/modes.h"
#include "record/record.h"

/* The modes have their fields. */
void record_put_extras(Record *record, const Guide *guide, const Modes *modes);

/* Those that the record has, for the mode at this position; NaN for a position of -1. */
Values record_get_extras(Pool *pool, const Record *record, int modes, int position);

#endif
