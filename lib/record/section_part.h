/* What wg-mesh puts in a record: the section's text and parameters, its mesh and its media. */
#ifndef WG_RECORD_SECTION_PART_H
#define WG_RECORD_SECTION_PART_H

#include "modes/guide.h"
#include "record/record.h"

void record_put_section(Record *record, const Section *section, const Mesh *mesh);

/* Evaluates the record's own text again. A permittivity that was edited in the record wins over it.
 */
Guide *record_get_guide(Pool *pool, const Record *record, Status *status);

#endif
