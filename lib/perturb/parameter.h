/* What a small step of a parameter, or of the wavelength, does to a guide. */
#ifndef WG_PERTURB_PARAMETER_H
#define WG_PERTURB_PARAMETER_H

#include "perturb/motion.h"

typedef struct {
    const Guide *varied[2]; /* a step of the motion back and forward, on the guide's own mesh */
    Motion motion;
    /* From the guide to varied[1], which alone has its static field; infinite if the Pockels change
     * only moves with the mesh. */
    double bias_step;
    bool voltage; /* the parameter sets an electrode's */
} Variation;

bool variation_of_parameter(Pool *pool, const Guide *guide, const char *name, Variation *variation,
                            Status *status);

#endif
