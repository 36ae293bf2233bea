/* What wg-pert puts in a record. */
#ifndef WG_RECORD_PERTURB_PART_H
#define WG_RECORD_PERTURB_PART_H

#include "perturb/perturbation.h"
#include "record/record.h"

void record_put_shifts(Record *record, const Shifts *shifts);
/* `power_slope` is NULL unless the record has a temperature. */
bool record_get_shifts(Pool *pool, const Record *record, int modes, Shifts *shifts, Status *status);

#endif
