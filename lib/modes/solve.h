/* The mode solver: survey, refine until the estimate meets the tolerance, and measure. */
#ifndef WG_MODES_SOLVE_H
#define WG_MODES_SOLVE_H

#include "modes/modes.h"

typedef enum { POLARIZATION_ANY, POLARIZATION_TE, POLARIZATION_TM } PolarizationFilter;

typedef struct {
    const Formulation *formulation;
    int count;        /* 0 for all that are guided */
    double near;      /* NaN for the highest */
    double tolerance; /* on neff */
    double margin;  /* a new mesh is refined to this fraction of the tolerance, so that a sweep can
                       keep it */
    double penalty; /* of the H formulation; 0 to choose it */
    int order;      /* 0 to choose each triangle's */
    bool refine;
    int radiation;
    bool dispersion;
    bool one_of_many;    /* of a sweep or a taper, where fewer modes than `count` are no surprise */
    bool in_sweep;       /* it may start from the mesh of an earlier case */
    const char *regions; /* NULL, or those that the modes live in, parted by commas */
    PolarizationFilter polarization;
} Request;

/* `earlier` is NULL, or the mesh that served a guide of the same geometry. It is used again if it
 * suits, so that curves are smooth; `used` gets this guide's. */
bool modes_solve(Pool *pool, const Guide *guide, const Request *request, const Mesh *earlier,
                 const Mesh **used, Modes *modes, Status *status);

#endif
