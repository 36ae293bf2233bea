/* What a small step of a parameter, or of the wavelength, does to a guide. */
#ifndef WG_PERTURB_PARAMETER_H
#define WG_PERTURB_PARAMETER_H

#include "perturb/motion.h"

typedef struct {
    const Guide *varied[2]; /* a step of the motion back and forward, on the guide's own mesh */
    Motion motion;
    unsigned frozen;   /* a bit for each tool whose field's change only moves with the mesh */
    bool solves_again; /* it changes a field by more than its drives */
    bool voltage;      /* the parameter sets an electrode's */
} Variation;

bool variation_of_parameter(Pool *pool, const Guide *guide, const char *name, Variation *variation,
                            Status *status);

#endif
