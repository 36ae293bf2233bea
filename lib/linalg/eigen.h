/* Eigenpairs of a linear operator, by ARPACK's Arnoldi iteration. */
#ifndef WG_LINALG_EIGEN_H
#define WG_LINALG_EIGEN_H

#include "base/status.h"
#include "linalg/dense.h"

typedef struct {
    int size;
    Width width;
    bool (*apply)(void *context, Matrix in, Matrix out, Status *status); /* to each column */
    void *context;
    const bool *quiet; /* NULL, or the entries that are zero in a random start */
} Operator;

typedef struct {
    int count;
    Complex *value;
    double *residual; /* |A x - value x| / |value| for |x| = 1 */
    Matrix vectors;   /* complex */
} RitzPairs;

typedef enum { EIGEN_LARGEST, EIGEN_MOST_NEGATIVE } EigenEnd;

/* Converges `count` eigenpairs at one end of the spectrum. Gives fewer if the iteration stalls, and
 * one more to keep a conjugate pair whole. The same seed gives the same result. */
bool eigen_converge(Pool *pool, const Operator *linear, EigenEnd end, int count, uint64_t seed,
                    RitzPairs *pairs, Status *status);

/* The Ritz pairs of a fixed number of steps, converged or not. Isolated eigenvalues emerge, while a
 * dense cluster costs no more than the few unconverged pairs that stand for it. */
bool eigen_explore(Pool *pool, const Operator *linear, int steps, uint64_t seed, RitzPairs *pairs,
                   Status *status);

#endif
