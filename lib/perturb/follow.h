/* The imposed fields of a guide whose parameter has taken a small step. */
#ifndef WG_PERTURB_FOLLOW_H
#define WG_PERTURB_FOLLOW_H

#include "perturb/parameter.h"

/* Solves again each field that the step changes by more than its drives, on the same elements as
 * they move, so that the difference is smooth. `varied` are the variation's own guides. */
bool fields_follow(Pool *pool, const Guide *guide, const char *name, Guide *const varied[2],
                   Variation *variation, Status *status);

/* What a field was solved for. */
FieldTask imposed_task(const Guide *guide, const Imposed *imposed);

#endif
