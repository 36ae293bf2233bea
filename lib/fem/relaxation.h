/* How the solution of an elliptic problem K u = f is approached under M du/dt + K u = f, from rest.
 *
 * What u still lacks has the Laplace transform (K + s M)^-1 M u(inf). That is matched, with its
 * derivatives, at s = 0 and at rates that span the problem's: a rational Krylov space, in which the
 * pencil's eigenvalues are the time constants. No step in time is taken. */
#ifndef WG_FEM_RELAXATION_H
#define WG_FEM_RELAXATION_H

#include "fem/elliptic.h"

/* u(t) is u(inf) less the sum of part k times exp(-t / time[k]). */
typedef struct {
    const Space *space;
    Matrix parts; /* unknowns by parts */
    double *time;
} Relaxation;

/* The problem is real, and `amount` weighs its cases. */
bool elliptic_relax(Pool *pool, const Elliptic *problem, const Form *mass, const Mesh *mesh,
                    const double *amount, Relaxation *relaxation, Status *status);

#endif
