/* What wg-bias and wg-pert put in a record. */
#ifndef WG_RECORD_PERTURB_PART_H
#define WG_RECORD_PERTURB_PART_H

#include "perturb/electrostatics.h"
#include "perturb/perturbation.h"
#include "record/record.h"

/* The guide has the unit fields as its bias. */
void record_put_bias(Record *record, const Guide *guide, const Electrostatics *statics);

/* Gives the guide the record's static field, if it has one. */
bool record_get_bias(Pool *pool, const Record *record, Guide *guide, Status *status);

void record_put_shifts(Record *record, const Shifts *shifts);
bool record_get_shifts(Pool *pool, const Record *record, int modes, Shifts *shifts, Status *status);

#endif
