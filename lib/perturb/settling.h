/* How the phase follows a step of a heater's power, or of any drive whose field lags. */
#ifndef WG_PERTURB_SETTLING_H
#define WG_PERTURB_SETTLING_H

#include "perturb/coupling.h"

/* At time t, mode m lacks the sum over k of lag[k][m] exp(-t / time[k]) of its change of neff. */
typedef struct {
    double *time; /* in microseconds */
    Matrix lag;   /* real: terms by modes; no rows if nothing lags */
} Settling;

/* `step` has the change of each drive of that tool's field. The fields that it causes follow it at
 * once, and lag with it. */
bool settling_find(Pool *pool, const Unperturbed *base, int slot, const double *step,
                   Settling *settling, Status *status);

/* One mode's response, as a share of its final change. */
typedef struct {
    const Settling *settling;
    int mode;
    double change;
} Response;

double response_at_time(Response response, double microseconds);
Complex response_at_frequency(Response response, double kilohertz);

/* The first time at which it reaches 1 - 1/e, and the first frequency at which its size falls to
 * 1 / sqrt 2; NaN if there is none. */
double response_time(Response response);
double response_bandwidth(Response response);

#endif
