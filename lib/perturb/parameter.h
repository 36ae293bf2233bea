/* What a small step of a parameter, or of the wavelength, does to a guide. */
#ifndef WG_PERTURB_PARAMETER_H
#define WG_PERTURB_PARAMETER_H

#include "perturb/motion.h"

typedef struct {
    const Guide *varied[2]; /* a step of the motion back and forward, on the guide's own mesh */
    Motion motion;
    const Motion *followed[FIELD_TOOLS]; /* that of each field which was solved again, or NULL */
    unsigned frozen;   /* a bit for each tool whose field's change only moves with the mesh */
    bool solves_again; /* it changes a field by more than its drives */
    bool voltage;      /* the parameter sets an electrode's */
    /* Of the tool whose field lags, and whose drives are all that it changes; else -1. */
    int lagging;
    double *drive_slope; /* the derivatives of those drives */
} Variation;

bool variation_of_parameter(Pool *pool, const Guide *guide, const char *name, Variation *variation,
                            Status *status);

/* The sum of the sizes of the heaters' steps, in mW/mm, among these of the heat's drives; NaN if a
 * sink's rise changes too. */
double heating_power(const Section *section, const double *step);

#endif
