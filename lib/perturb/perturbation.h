/* The statements of wg-pert. */
#ifndef WG_PERTURB_PERTURBATION_H
#define WG_PERTURB_PERTURBATION_H

#include "perturb/settling.h"

typedef struct {
    Matrix coupling[2]; /* the sum of all statements, for forward and backward waves */
    double volts;       /* by how much they change a voltage, if that is all they do; else NaN */
    Words parameters;   /* of the table of sensitivities, */
    Matrix sensitivity; /* parameters by modes: the derivative of the complex index */
    double *tolerance;  /* each one's standard deviation, or NaN */
    int *sets_voltage;
    /* Where the record has a temperature: the heaters' step in mW/mm, if that is all that the
     * statements do, and its derivative by each parameter; else NaN. */
    double power, *power_slope;
    Settling settling;
} Shifts;

/* Checks what can be checked without a section. */
bool perturbation_check(Statements statements, Status *status);

bool perturbation_apply(Pool *pool, Statements statements, const Guide *guide, const Modes *modes,
                        Shifts *shifts, Status *status);

#endif
