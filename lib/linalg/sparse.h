/* A sparse direct solver, on MUMPS. */
#ifndef WG_LINALG_SPARSE_H
#define WG_LINALG_SPARSE_H

#include "base/status.h"
#include "linalg/dense.h"

/* Entries in any order, counted from 1; repeated ones add up. A symmetric matrix (not a Hermitian
 * one) gives each pair of off-diagonal entries once. */
typedef struct {
    int size;
    Width width;
    bool symmetric;
    int64_t entries;
    int *row, *column;
    double *value;
    int blocks;       /* runs of unknowns that share their neighbours, */
    int *block_start; /* and the first unknown of each, then size + 1 */
} SparseMatrix;

typedef struct SparseSolver SparseSolver;

/* Orders the unknowns for this matrix, which must outlive the solver. */
SparseSolver *sparse_analyse(Pool *pool, const SparseMatrix *matrix, Status *status);

/* Factorizes the values that the matrix holds now. */
bool sparse_factorize(SparseSolver *solver, Status *status);

/* Solves in place for each column. */
bool sparse_solve(SparseSolver *solver, Matrix right_sides, Status *status);

/* The number of negative eigenvalues of a real symmetric matrix. */
int sparse_negatives(const SparseSolver *solver);

#endif
