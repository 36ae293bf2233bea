/* The light that a chain's junctions give to no listed mode, and how far it could change the
 * result. These are estimates of a size, for warnings. */
#ifndef WG_DEVICE_DROPPED_H
#define WG_DEVICE_DROPPED_H

#include "device/evolve.h"

typedef enum {
    DOUBT_RETURNS,        /* radiation comes back at a later junction */
    DOUBT_UNLISTED,       /* so does light in guided modes that are not listed */
    DOUBT_TAPER_RADIATES, /* which its slices, each nearly lossless, do not show */
    DOUBT_TAPER_UNLISTED, /* it feeds guided modes that are not listed */
    DOUBT_TAPER_STEPS,    /* its slices lose or couple light as the smooth taper would not */
    DOUBTS
} DoubtKind;

typedef struct {
    double size;     /* in the transmitted power, as a share of the launch */
    int first, last; /* the sections that are most to blame */
    int modes;       /* that they guide, if some are not listed */
} Doubt;

typedef struct PowerBudget PowerBudget;

/* `closing` has the junctions that close the repeats. Sizes under `negligible` may be left out. */
PowerBudget *power_budget_new(Pool *pool, const Part *part, int parts, const Repeat *repeat,
                              const Junction *closing, int repeats, double negligible);

/* For the light of one passage, with these lengths of the sections. */
void power_budget_doubts(PowerBudget *budget, const Passage *passage, const double *length,
                         Doubt doubt[DOUBTS]);

#endif
