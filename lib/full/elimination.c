/* Two halves grow from the leads to the middle, link by link. Then the solution passes back out. */
#include "full/elimination.h"

#include "base/parallel.h"
#include "linalg/hermitian.h"
#include "linalg/symmetric.h"

/* A half takes in a link, or changes its form. Its state is a, or else the wave that enters it.
 * Each matrix gives something from the state after the step: its first columns times that state,
 * plus its last ones, of which each input has one. */
typedef struct {
    int link;      /* -1 for a change of form */
    Matrix before; /* gives the state before the step */
    Matrix back;   /* gives the wave that enters a blended link from the outside */
} Step;

/* Its response gives the flux into it from a, or the wave that leaves from the wave that enters. */
typedef struct {
    Pool *pool, *response_pool;
    Complex admittance;
    Matrix response;
    bool of_waves, regular, reciprocal;
    int steps;
    Step *step;
} Half;

typedef struct {
    Cascade *cascade;
    Half half[2];
    int middle; /* the link before which they meet */
} Elimination;

static Matrix linear_part(Matrix affine, int size) {
    return matrix_columns(affine, 0, size);
}

static Matrix constant_part(Matrix affine, int size) {
    return matrix_columns(affine, size, affine.columns - size);
}

static Matrix applied(Pool *pool, Matrix affine, Matrix state) {
    const Matrix result = matrix_copy(pool, COMPLEX, constant_part(affine, state.rows));
    matrix_multiply("NN", 1, linear_part(affine, state.rows), state, 1, result);
    return result;
}

/* The new response is `own` plus `coupling` times `passed`. */
static void set_response(Half *half, Matrix own, Matrix coupling, Matrix passed) {
    Pool *pool = pool_new(half->pool);
    half->response = matrix_new(pool, COMPLEX, own.rows, passed.columns);
    matrix_assign(linear_part(half->response, own.rows), own);
    symmetric_multiply(half->reciprocal && half->of_waves, "NN", 1, coupling,
                       linear_part(passed, own.rows), 1, linear_part(half->response, own.rows));
    matrix_multiply("NN", 1, coupling, constant_part(passed, own.rows), 0,
                    constant_part(half->response, own.rows));
    pool_free(half->response_pool);
    half->response_pool = pool;
}

static void start_half(const Cascade *cascade, int end, Half *half) {
    const WaveSet *waves = cascade_lead(cascade, end);
    const Matrix incoming = cascade->incoming[end];
    const int size = incoming.rows;
    half->response = matrix_new(half->pool, COMPLEX, size, size + incoming.columns);
    const Matrix stiffness = linear_part(half->response, size),
                 flux = constant_part(half->response, size);
    matrix_multiply("NN", -side_sign(end), waves->p[!end], waves->inverse[!end], 0, stiffness);
    matrix_multiply("NN", -1, stiffness, matrix_product(half->pool, "NN", waves->a[end], incoming),
                    0, flux);
    matrix_multiply("NN", -side_sign(end), waves->p[end], incoming, 1, flux);
}

/* The wave that enters is flux + Z a, and with the one that leaves it makes 2 Z a. So in either
 * form the other's state is this one's response, plus a multiple of its state; that is inverted. */
static void change_form(Half *half) {
    const int size = half->response.rows;
    const Complex admittance = half->admittance;
    const Matrix other = half->response,
                 before = matrix_new(half->pool, COMPLEX, size, other.columns);
    matrix_shift(other, half->of_waves ? 1 : admittance);
    matrix_shift(before, half->of_waves ? 2 * admittance : 1);
    matrix_add(constant_part(before, size), -1, constant_part(other, size));
    half->regular &= matrix_solve(linear_part(other, size), before);
    matrix_assign(half->response, before);
    if (!half->of_waves)
        matrix_scale(half->response, 2 * admittance);
    matrix_shift(half->response, half->of_waves ? -admittance : -1);
    half->of_waves = !half->of_waves;
    APPEND(half->pool, half->step, half->steps, (Step){-1, before, {0}});
}

static Step take_stiffness(Half *half, const TwoPort *port, int end) {
    const int outer = port->size[end], size = port->size[!end];
    const Matrix pivot = linear_part(half->response, outer),
                 flux = constant_part(half->response, outer),
                 before = matrix_raw(half->pool, COMPLEX, outer, size + flux.columns);
    matrix_assign(linear_part(before, size), two_port_block(port, end, !end));
    matrix_assign(constant_part(before, size), flux);
    matrix_add(matrix_as_real(pivot), 1, matrix_as_real(two_port_block(port, end, end)));
    matrix_scale(pivot, -1);
    half->regular &= matrix_solve(pivot, before);
    set_response(half, two_port_block(port, !end, !end), two_port_block(port, !end, end), before);
    return (Step){.before = before};
}

/* The sum is bound by the reading of its sources. Of symmetric ones only the lower half is read. */
static Matrix blended_scattering(Pool *pool, const TwoPort *port, bool symmetric) {
    enum { STRIP = 32 };
    const Blend *blend = &port->leaf->blend;
    if (!blend->summed)
        return port->scattering;
    const int size = 2 * port->size[0];
    const Matrix sum = matrix_raw(pool, COMPLEX, size, size);
    for (int first = 0; first < size; first += STRIP) {
        const int top = symmetric ? first : 0, end = smaller(first + STRIP, size);
        for (int j = first; j < end; j++) {
            const Matrix column = matrix_as_real(matrix_block(sum, top, j, size - top, 1));
            matrix_scale(column, 0);
            for (int k = 0; k < blend->sources; k++)
                matrix_add(column, blend->share[k],
                           matrix_as_real(matrix_block(port[blend->offset[k]].scattering, top, j,
                                                       size - top, 1)));
        }
        if (symmetric)
            matrix_assign_transposed(matrix_block(sum, first, end, end - first, size - end),
                                     matrix_block(sum, end, first, size - end, end - first));
    }
    return sum;
}

/* Redheffer's star product. */
static Step take_blend(Half *half, const TwoPort *port, int end) {
    Pool *pool = pool_new(NULL);
    const int size = port->size[0];
    const TwoPort waves = {.size = {size, size},
                           .stiffness = blended_scattering(pool, port, half->reciprocal)};
    const Matrix before = matrix_product(half->pool, "NN", two_port_block(&waves, end, end),
                                         half->response),
                 pivot = matrix_identity(pool, COMPLEX, size);
    matrix_add(matrix_as_real(pivot), -1, matrix_as_real(linear_part(before, size)));
    matrix_assign(linear_part(before, size), two_port_block(&waves, end, !end));
    half->regular &= matrix_solve(pivot, before);
    const Matrix back = matrix_product(half->pool, "NN", linear_part(half->response, size), before);
    matrix_add(constant_part(back, size), 1, constant_part(half->response, size));
    set_response(half, two_port_block(&waves, !end, !end), two_port_block(&waves, !end, end), back);
    pool_free(pool);
    return (Step){.before = before, .back = back};
}

static void grow_half(void *context, int end, int thread) {
    Elimination *work = context;
    const Cascade *cascade = work->cascade;
    Half *half = &work->half[end];
    (void)thread;
    start_half(cascade, end, half);
    for (int taken = 0; taken < (end ? cascade->links - work->middle : work->middle); taken++) {
        const int link = end ? cascade->links - 1 - taken : taken;
        if (two_port_is_blended(cascade->link[link]) != half->of_waves)
            change_form(half);
        Step step = (half->of_waves ? take_blend : take_stiffness)(half, cascade->link[link], end);
        step.link = link;
        APPEND(half->pool, half->step, half->steps, step);
    }
    if (half->of_waves)
        change_form(half);
}

static void pass_back(Pool *pool, const Elimination *work, int end) {
    const Half *half = &work->half[end];
    const Cascade *cascade = work->cascade;
    Matrix state = cascade->a[work->middle];
    for (int k = half->steps - 1; k >= 0; k--) {
        const Step *step = &half->step[k];
        const Matrix after = state;
        state = applied(pool, step->before, after);
        if (step->link < 0)
            continue;
        Matrix *a = &cascade->a[step->link + end];
        *a = state;
        if (!step->back.data)
            continue;
        Matrix *entering = cascade->entering[step->link];
        entering[!end] = after;
        entering[end] = applied(pool, step->back, after);
        *a = matrix_copy(pool, COMPLEX, state);
        matrix_add(*a, 1, entering[end]);
        matrix_scale(*a, 1 / (2 * half->admittance));
    }
}

bool cascade_solve(Pool *pool, Cascade *cascade, const Matrix incoming[2], Status *status) {
    Pool *scratch = pool_new(NULL);
    Elimination work = {.cascade = cascade, .middle = cascade->links / 2};
    for (int end = 0; end < 2; end++) {
        cascade->incoming[end] = incoming[end];
        work.half[end] =
            (Half){.pool = pool_new(scratch),
                   .admittance = wave_admittance(cascade->course->geometry),
                   .regular = true,
                   .reciprocal = cascade->course->geometry->route.enclosure.reciprocal};
    }
    parallel_for(2, true, grow_half, &work);
    const Matrix both = work.half[0].response;
    matrix_add(both, 1, work.half[1].response);
    cascade->a = NEW(pool, Matrix, cascade->links + 1);
    cascade->entering = pool_take(pool, (size_t)cascade->links, sizeof *cascade->entering);
    cascade->a[work.middle] = matrix_copy(pool, COMPLEX, constant_part(both, both.rows));
    matrix_scale(cascade->a[work.middle], -1);
    bool regular = matrix_solve(linear_part(both, both.rows), cascade->a[work.middle]);
    for (int end = 0; end < 2; end++) {
        pass_back(pool, &work, end);
        const WaveSet *waves = cascade_lead(cascade, end);
        const Matrix rest = matrix_copy(scratch, COMPLEX, cascade->a[end ? cascade->links : 0]);
        matrix_multiply("NN", -1, waves->a[end], incoming[end], 1, rest);
        cascade->outgoing[end] = matrix_product(pool, "NN", waves->inverse[!end], rest);
        regular &= work.half[end].regular && isfinite(matrix_norm(cascade->outgoing[end]));
    }
    pool_free(scratch);
    return regular || FAIL(status, "the device's equations are singular");
}
