/* The mode solver: survey, refine until the estimate meets the tolerance, and measure. */
#ifndef WG_MODES_SOLVE_H
#define WG_MODES_SOLVE_H

#include "modes/modes.h"

typedef enum { POLARIZATION_ANY, POLARIZATION_TE, POLARIZATION_TM } PolarizationFilter;

enum { FORECAST_LIMIT = 16 };

/* Where a guide's modes are known to lie, so that they need no search. */
typedef struct {
    int count; /* 0 if they are not known */
    struct {
        Complex index;
        double doubt;
        unsigned sector;
    } mode[FORECAST_LIMIT];
    unsigned mirrors;
    int passed; /* modes between them that are not wanted */
    double headroom;
} Forecast;

typedef struct {
    const Formulation *formulation;
    int count;        /* 0 for all that are guided */
    double near;      /* NaN for the highest */
    double tolerance; /* on neff */
    double penalty;   /* of the H formulation; 0 to choose it */
    int order;        /* 0 to choose each triangle's */
    bool refine;
    int radiation;
    bool dispersion;
    bool one_of_many; /* of a sweep or a taper, where fewer modes than `count` are no surprise */
    bool in_sweep;    /* it is one of several cases */
    bool shares_mesh; /* with other cases, so that the errors must leave some room */
    bool finds_margins;
    bool no_fields;      /* they will not be looked at */
    const char *regions; /* NULL, or those that the modes live in, parted by commas */
    PolarizationFilter polarization;
    Forecast forecast;
} Request;

/* In squared indices, and positive: how far another mode is from joining those that were found, and
 * how far the nearest of these is from the cut-off. */
enum { MARGIN_HEADROOM, MARGIN_CUTOFF, MARGINS };

typedef struct {
    const Mesh *mesh; /* that the modes were found on */
    bool kept;        /* it is the earlier one, as it was */
    bool reciprocal;
    double margin[MARGINS]; /* NaN where not known */
    Forecast forecast;      /* that would have served this guide */
} SolveReport;

/* `earlier` is NULL, or a mesh of this guide that served another case. It is used again if it
 * suits, so that curves are smooth. `report` may be NULL. */
bool modes_solve(Pool *pool, const Guide *guide, const Request *request, const Mesh *earlier,
                 SolveReport *report, Modes *modes, Status *status);

#endif
