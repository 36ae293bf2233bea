#include "linalg/eigen.h"

#include <arpack/arpack.h>

static const double CONVERGED = 1e-10;

typedef struct {
    const Operator *linear;
    const char *which;
    int wanted, basis, work_size;
    double tolerance;
    int parameters[11], pointers[14];
    Matrix residual, vectors, exchange, work;
    double *real_work;
} Arnoldi;

static bool iterate(Arnoldi *run, Status *status) {
    const Operator *linear = run->linear;
    const int size = linear->size;
    int request = 0, info = 1; /* 1: start from the given vector */
    for (;;) {
        if (linear->width == REAL)
            dnaupd_c(&request, "I", size, run->which, run->wanted, run->tolerance,
                     run->residual.data, run->basis, run->vectors.data, size, run->parameters,
                     run->pointers, run->exchange.data, run->work.data, run->work_size, &info);
        else
            znaupd_c(&request, "I", size, run->which, run->wanted, run->tolerance,
                     (Complex *)run->residual.data, run->basis, (Complex *)run->vectors.data, size,
                     run->parameters, run->pointers, (Complex *)run->exchange.data,
                     (Complex *)run->work.data, run->work_size, (void *)run->real_work, &info);
        if (request != 1 && request != -1)
            break;
        const Matrix out = matrix_rows(run->exchange, run->pointers[1] - 1, size);
        if (!linear->apply(linear->context, matrix_rows(run->exchange, run->pointers[0] - 1, size),
                           out, status))
            return false;
        if (!isfinite(matrix_norm(out)))
            return FAIL(status, "the eigenvalue iteration overflowed");
    }
    /* 1 and 3 say that it stalled; the converged pairs are still good. */
    return info >= 0 || FAIL(status, "the eigenvalue iteration failed (ARPACK error %d)", info);
}

/* A conjugate pair's vector comes as two real columns. */
static int extract_real(Pool *scratch, Arnoldi *run, RitzPairs *pairs) {
    const int size = run->linear->size;
    double *real = NEW(scratch, double, run->basis + 1),
           *imaginary = NEW(scratch, double, run->basis + 1);
    const Matrix columns = matrix_new(scratch, REAL, size, run->wanted + 2);
    int info = 0;
    dneupd_c(1, "A", NEW(scratch, int, run->basis), real, imaginary, columns.data, size, 0, 0,
             NEW(scratch, double, 3 * run->basis), "I", size, run->which, run->wanted,
             run->tolerance, run->residual.data, run->basis, run->vectors.data, size,
             run->parameters, run->pointers, run->exchange.data, run->work.data, run->work_size,
             &info);
    pairs->count = smaller(run->parameters[4], run->wanted + 1);
    for (int k = 0, pair_end = 0; k < pairs->count; k++) {
        const bool second = k < pair_end, first = !second && imaginary[k] != 0;
        if (first)
            pair_end = k + 2;
        pairs->value[k] = real[k] + I * imaginary[k];
        const double *re = matrix_entry(columns, 0, k - second),
                     *im = matrix_entry(columns, 0, k + first);
        for (int i = 0; i < size; i++)
            matrix_set(pairs->vectors, i, k, re[i] + I * im[i] * (first - second));
    }
    return info;
}

static int extract_complex(Pool *scratch, Arnoldi *run, RitzPairs *pairs) {
    const int size = run->linear->size;
    int info = 0;
    zneupd_c(1, "A", NEW(scratch, int, run->basis), pairs->value, (Complex *)pairs->vectors.data,
             size, 0, NEW(scratch, Complex, 2 * run->basis), "I", size, run->which, run->wanted,
             run->tolerance, (Complex *)run->residual.data, run->basis,
             (Complex *)run->vectors.data, size, run->parameters, run->pointers,
             (Complex *)run->exchange.data, (Complex *)run->work.data, run->work_size,
             (void *)run->real_work, &info);
    pairs->count = smaller(run->parameters[4], run->wanted);
    return info;
}

static bool solve(Pool *pool, Arnoldi run, int restarts, uint64_t seed, RitzPairs *pairs,
                  Status *status) {
    const Width width = run.linear->width;
    const int size = run.linear->size;
    run.basis = smaller(run.basis, size);
    run.wanted = smaller(run.wanted, run.basis - 2);
    if (run.wanted < 1)
        return FAIL(status, "the mesh has too few unknowns; raise --order");
    Pool *scratch = pool_new(NULL);
    run.work_size = 3 * run.basis * (run.basis + 3);
    run.residual = matrix_new(scratch, width, size, 1);
    run.vectors = matrix_new(scratch, width, size, run.basis);
    run.exchange = matrix_new(scratch, width, 3 * size + 1, 1);
    run.work = matrix_new(scratch, width, run.work_size, 1);
    run.real_work = NEW(scratch, double, 2 * run.basis);
    run.parameters[0] = run.parameters[3] = run.parameters[6] =
        1; /* exact shifts, standard problem */
    run.parameters[2] = restarts;
    for (int i = 0; i < size; i++)
        matrix_set(run.residual, i, 0,
                   run.linear->quiet && run.linear->quiet[i] ? 0 : random_uniform(&seed) - 0.5);
    *pairs = (RitzPairs){0, NEW(pool, Complex, run.basis + 1), NEW(pool, double, run.basis),
                         matrix_new(pool, COMPLEX, size, run.wanted + 1)};
    bool ok = iterate(&run, status);
    if (ok && run.parameters[4] > 0) {
        const int info = width == REAL ? extract_real(scratch, &run, pairs)
                                       : extract_complex(scratch, &run, pairs);
        ok = info == 0 ||
             FAIL(status, "the eigenvectors could not be formed (ARPACK error %d)", info);
    }
    pairs->vectors.columns = pairs->count;
    /* By the Arnoldi relation A V = V H + f e', a Ritz vector's residual is its last coordinate in
     * V times |f|; ARPACK leaves these in its workspace. */
    for (int k = 0; ok && k < pairs->count; k++)
        pairs->residual[k] =
            cabs(matrix_get(run.work, run.pointers[10] - 1 + k, 0)) / cabs(pairs->value[k]);
    pool_free(scratch);
    return ok;
}

bool eigen_converge(Pool *pool, const Operator *linear, EigenEnd end, int count, uint64_t seed,
                    RitzPairs *pairs, Status *status) {
    const Arnoldi run = {.linear = linear,
                         .which = end == EIGEN_LARGEST ? "LM" : "SR",
                         .wanted = count,
                         .basis = 2 * count + (end == EIGEN_LARGEST ? 6 : 16),
                         .tolerance = CONVERGED};
    return solve(pool, run, 60, seed, pairs, status);
}

bool eigen_explore(Pool *pool, const Operator *linear, int steps, uint64_t seed, RitzPairs *pairs,
                   Status *status) {
    const Arnoldi run = {
        .linear = linear, .which = "LM", .wanted = steps - 2, .basis = steps, .tolerance = 1e100};
    return solve(pool, run, 1, seed, pairs, status);
}
