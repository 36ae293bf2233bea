/* MUMPS. On our matrices its symmetric factorization is 1.3 to 2.2 times as fast as UMFPACK's, and
 * four times as fast as CHOLMOD's L D L', and it gives the inertia. */
#include "linalg/sparse.h"

#include <dmumps_c.h>
#include <zmumps_c.h>

enum { JOB_START = -1, JOB_END = -2, JOB_ANALYSE = 1, JOB_FACTORIZE = 2, JOB_SOLVE = 3 };
enum { WORLD = -987654 };

struct SparseSolver {
    Width width;
    DMUMPS_STRUC_C real_valued;
    ZMUMPS_STRUC_C complex_valued;
};

/* A member that has one type in both of MUMPS's structures. Its manual counts from 1. */
#define MEMBER(solver, name)                                                                       \
    (*((solver)->width == REAL ? &(solver)->real_valued.name : &(solver)->complex_valued.name))
#define CONTROL(solver, number) MEMBER(solver, icntl[(number)-1])
#define INFO(solver, number) MEMBER(solver, infog[(number)-1])

static int run(SparseSolver *solver, int job) {
    MEMBER(solver, job) = job;
    if (solver->width == REAL)
        dmumps_c(&solver->real_valued);
    else
        zmumps_c(&solver->complex_valued);
    return INFO(solver, 1);
}

static bool succeeded(int code, const SparseSolver *solver, Status *status) {
    if (code == -6 || code == -10)
        return FAIL(status, "the finite-element matrix is singular");
    if (code == -5 || code == -7 || code == -13)
        return FAIL(status, "out of memory in the sparse solver");
    return code >= 0 ||
           FAIL(status, "the sparse solver failed (MUMPS error %d, %d)", code, INFO(solver, 2));
}

static void release(void *solver) {
    run(solver, JOB_END);
}

SparseSolver *sparse_analyse(Pool *pool, const SparseMatrix *matrix, Status *status) {
    SparseSolver *solver = NEW(pool, SparseSolver, 1);
    solver->width = matrix->width;
    MEMBER(solver, sym) = matrix->symmetric ? 2 : 0;
    MEMBER(solver, par) = 1;
    MEMBER(solver, comm_fortran) = WORLD;
    if (!succeeded(run(solver, JOB_START), solver, status))
        return NULL;
    pool_defer(pool, release, solver);
    for (int stream = 1; stream <= 4; stream++)
        CONTROL(solver, stream) = 0; /* silence */
    CONTROL(solver, 6) = 0;          /* the ordering must not depend on the values */
    CONTROL(solver, 7) = 2;          /* approximate minimum fill, which is reproducible */
    CONTROL(solver, 8) = 7;          /* equilibrate at each factorization */
    CONTROL(solver, 12) = 1;
    CONTROL(solver, 15) = 1;        /* order the graph of the blocks */
    MEMBER(solver, cntl[0]) = 1e-4; /* pivot threshold */
    MEMBER(solver, n) = matrix->size;
    MEMBER(solver, nnz) = matrix->entries;
    MEMBER(solver, irn) = matrix->row;
    MEMBER(solver, jcn) = matrix->column;
    MEMBER(solver, nblk) = matrix->blocks;
    MEMBER(solver, blkptr) = matrix->block_start;
    solver->real_valued.a = matrix->value;
    solver->complex_valued.a = (mumps_double_complex *)matrix->value;
    return succeeded(run(solver, JOB_ANALYSE), solver, status) ? solver : NULL;
}

static bool lacks_workspace(int code) {
    return code == -8 || code == -9 || code == -11 || code == -12 || code == -14 || code == -15 ||
           code == -17 || code == -20;
}

bool sparse_factorize(SparseSolver *solver, Status *status) {
    int code = run(solver, JOB_FACTORIZE);
    for (int attempt = 0; attempt < 8 && lacks_workspace(code); attempt++) {
        CONTROL(solver, 14) =
            2 * CONTROL(solver, 14) + 20; /* per cent of room for delayed pivots */
        code = run(solver, JOB_FACTORIZE);
    }
    return succeeded(code, solver, status);
}

bool sparse_solve(SparseSolver *solver, Matrix right_sides, Status *status) {
    MEMBER(solver, nrhs) = right_sides.columns;
    MEMBER(solver, lrhs) = right_sides.stride;
    solver->real_valued.rhs = right_sides.data;
    solver->complex_valued.rhs = (mumps_double_complex *)right_sides.data;
    return succeeded(run(solver, JOB_SOLVE), solver, status);
}

int sparse_negatives(const SparseSolver *solver) {
    return INFO(solver, 12);
}
