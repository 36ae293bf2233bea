/* Solves a cascade's block tridiagonal system. */
#ifndef WG_FULL_ELIMINATION_H
#define WG_FULL_ELIMINATION_H

#include "full/cascade.h"

/* The wave that enters by an end runs in the Direction of that number. */
bool cascade_solve(Pool *pool, Cascade *cascade, const Matrix incoming[2], Status *status);

#endif
