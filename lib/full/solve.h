/* The full method: the S-parameters of whole devices with all their radiation, to a tolerance. */
#ifndef WG_FULL_SOLVE_H
#define WG_FULL_SOLVE_H

#include "full/outcome.h"

/* Devices that are alike share their meshes and their bases. `tolerance` is the error wanted in
 * each amplitude; an outcome tells what it has reached. */
bool full_solve(Pool *pool, const Device *device, int devices, double tolerance, Outcome *outcome,
                Status *status);

#endif
