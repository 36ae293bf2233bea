/* Laplace's equation for the electrodes. The borders are insulating, whatever they are for the
 * light. */
#ifndef WG_PERTURB_ELECTROSTATICS_H
#define WG_PERTURB_ELECTROSTATICS_H

#include "perturb/motion.h"

typedef struct {
    Field unit;         /* as in a Bias */
    Matrix capacitance; /* real: the charge on each conductor for 1 V on each, in pF/cm */
    double error;       /* of the first conductor's own, as a share */
} Electrostatics;

/* Equal for guides with the same unit fields, whatever their voltages. */
uint64_t electrostatics_fingerprint(const Guide *guide);

bool electrostatics_solve(Pool *pool, const Guide *guide, Electrostatics *result, Status *status);

/* The unit fields of `varied`, on the guide's static mesh after a step forward of the motion. The
 * elements stay the same, so the difference from the guide's own fields is smooth. */
bool electrostatics_follow(Pool *pool, const Guide *guide, const Guide *varied,
                           const Motion *motion, Field *unit, Status *status);

#endif
