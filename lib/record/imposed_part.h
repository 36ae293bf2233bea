/* What the tool of an effect puts in a record. */
#ifndef WG_RECORD_IMPOSED_PART_H
#define WG_RECORD_IMPOSED_PART_H

#include "modes/guide.h"
#include "record/record.h"

/* The field has a base mesh of its own unless that is the guide's. */
void record_put_imposed(Record *record, const Guide *guide, const Imposed *imposed,
                        Findings findings);

/* Gives the guide each field that the record has. */
bool record_get_imposed(Pool *pool, const Record *record, Guide *guide, Status *status);

#endif
