/* Approximations that part a section of rectangles into a vertical and a lateral slab. */
#ifndef WG_ANALYTIC_EIM_H
#define WG_ANALYTIC_EIM_H

#include "analytic/slab.h"

typedef enum { EIM_PLAIN, EIM_VARIATIONAL, EIM_MARCATILI } EimMethod;

typedef struct {
    EimMethod method;
    double reference; /* the x of the variational method's slice; NaN for that of highest index */
} EimRequest;

/* A slab's mode, with its slab. */
typedef struct {
    const Planar *planar;
    const PlanarMode *mode;
} Factor;

typedef struct {
    PlanarPolarization polarization;
    int order[2]; /* along x and y */
    Complex index;
    double group_index;
    bool leaky; /* a slab beside the guide has a higher index */
    /* For the plain method a slice guides nothing, and its cladding's index stands in; for the
     * variational one an effective medium is negative, or above the reference where nothing is
     * guided. */
    bool doubtful;
    Factor factor[2]; /* along x and, for the variational method alone, along y */
} EimMode;

typedef struct {
    EimMode *mode; /* by falling neff */
    int count;
    bool strained; /* that holds for the lowest vertical order, so modes may be missing */
} EimModes;

bool eim_solve(Pool *pool, const Slices *slices, EimRequest request,
               PlanarPolarization polarization, EimModes *modes, Status *status);

/* For a variational mode: fills in the share of the power in each layer of each slice, and returns
 * the factor that brings the fields to 1 W. */
double eim_power(const EimMode *mode, double *share);
Components eim_field(const EimMode *mode, Point point);

#endif
