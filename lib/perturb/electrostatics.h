/* Laplace's equation for the electrodes. The borders are insulating, whatever they are for the
 * light. */
#ifndef WG_PERTURB_ELECTROSTATICS_H
#define WG_PERTURB_ELECTROSTATICS_H

#include "modes/guide.h"

typedef struct {
    Field unit;         /* as in a Bias */
    Matrix capacitance; /* real: the charge on each conductor for 1 V on each, in pF/cm */
    double error;       /* of the first conductor's own, as a share */
} Electrostatics;

/* Equal for guides with the same unit fields, whatever their voltages. */
uint64_t electrostatics_fingerprint(const Guide *guide);

bool electrostatics_solve(Pool *pool, const Guide *guide, Electrostatics *result, Status *status);

#endif
