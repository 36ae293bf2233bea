#include "device/chain.h"

bool travel_new(Pool *pool, const Modes *modes, double wavenumber, const Matrix *coupling,
                Travel *travel, Status *status) {
    *travel = (Travel){.wavenumber = wavenumber, .count = modes->count};
    for (Direction way = FORWARD; way <= BACKWARD; way++) {
        travel->index[way] = NEW(pool, Complex, modes->count);
        for (int m = 0; m < modes->count; m++)
            travel->index[way][m] = mode_index(&modes->mode[m]);
        if (!coupling || !modes->count)
            continue;
        const Matrix indices = matrix_copy(pool, COMPLEX, coupling[way]);
        for (int m = 0; m < modes->count; m++)
            matrix_increase(indices, m, m, travel->index[way][m]);
        travel->waves[way] = matrix_new(pool, COMPLEX, modes->count, modes->count);
        const bool diagonalised =
            matrix_eigenvectors(indices, travel->index[way], travel->waves[way]);
        travel->inverse[way] = matrix_copy(pool, COMPLEX, travel->waves[way]);
        if (!diagonalised || !matrix_invert(travel->inverse[way]))
            return FAIL(status, "the coupled modes have no complete set of waves");
    }
    return true;
}

Matrix travel_apply(Pool *pool, const Travel *travel, Direction direction, double distance,
                    Matrix amplitudes) {
    const bool coupled = travel->waves[direction].data;
    const Matrix waves = coupled
                             ? matrix_product(pool, "NN", travel->inverse[direction], amplitudes)
                             : matrix_copy(pool, COMPLEX, amplitudes);
    for (int m = 0; m < travel->count; m++)
        matrix_scale(matrix_rows(waves, m, 1),
                     cexp(-I * travel->wavenumber * travel->index[direction][m] * distance));
    return coupled ? matrix_product(pool, "NN", travel->waves[direction], waves) : waves;
}

double travel_half_beat(const Travel *travel, int confined) {
    double highest[2] = {-INFINITY, -INFINITY};
    for (int m = 0; m < (travel->waves[FORWARD].data ? travel->count : confined); m++) {
        const double index = creal(travel->index[FORWARD][m]);
        highest[1] = fmax(highest[1], fmin(highest[0], index));
        highest[0] = fmax(highest[0], index);
    }
    return confined < 2 ? NAN : PI / (travel->wavenumber * (highest[0] - highest[1]));
}

/* A visit with the network that leads to it. */
typedef struct {
    Visit visit;
    Scattering link;
} Step;

typedef struct {
    Pool *pool;
    const Chain *chain;
    const double *length;
    Scattering *stretch; /* each section as a network */
    Step *step;
    int steps;
    double z;
} Route;

static Scattering stretch_of(Pool *pool, const Travel *travel, double length) {
    const Scattering stretch = scattering_new(pool, travel->count, travel->count);
    const Matrix identity = matrix_identity(pool, COMPLEX, travel->count);
    matrix_assign(scattering_block(stretch, 1, 0),
                  travel_apply(pool, travel, FORWARD, length, identity));
    matrix_assign(scattering_block(stretch, 0, 1),
                  travel_apply(pool, travel, BACKWARD, length, identity));
    return stretch;
}

static void add_sections(Route *route, int first, int last, Scattering link) {
    for (int s = first; s <= last; s++) {
        APPEND(
            route->pool, route->step, route->steps,
            (Step){{.section = s, .z = route->z}, s == first ? link : route->chain->junction[s]});
        route->z += route->length[s];
    }
}

/* Visits the first and the last period, and evenly spaced ones between. Those that it skips become
 * part of a link. */
static void add_repeat(Route *route, const Repeat *repeat) {
    const Chain *chain = route->chain;
    const double size = square(repeat->back.matrix.rows + 1) * (repeat->last - repeat->first + 1);
    const int shown = (int)clamp(4e6 / size, 2, 200),
              stride = (repeat->times - 2) / (shown - 1) + 1;
    const double start = route->z;
    add_sections(route, repeat->first, repeat->last, chain->junction[repeat->first]);
    const double span = route->z - start;
    Scattering period = route->stretch[repeat->first];
    for (int s = repeat->first + 1; s <= repeat->last; s++)
        period =
            scattering_join(route->pool, scattering_join(route->pool, period, chain->junction[s]),
                            route->stretch[s]);
    period = scattering_join(route->pool, period, repeat->back);
    const Scattering leap = scattering_repeat(route->pool, repeat->back, period, stride - 1);
    for (int done = 1; done < repeat->times;) {
        const int skipped = smaller(stride, repeat->times - done) - 1;
        route->z = start + span * (done + skipped);
        add_sections(route, repeat->first, repeat->last,
                     skipped == stride - 1
                         ? leap
                         : scattering_repeat(route->pool, repeat->back, period, skipped));
        done += skipped + 1;
    }
}

static void plan_route(Route *route) {
    const Chain *chain = route->chain;
    for (int s = 0; s < chain->sections; s++)
        route->stretch[s] = stretch_of(route->pool, &chain->travel[s], route->length[s]);
    for (int s = 0, r = 0; s < chain->sections; s++)
        if (r < chain->repeats && chain->repeat[r].first == s) {
            add_repeat(route, &chain->repeat[r]);
            s = chain->repeat[r++].last;
        } else {
            add_sections(route, s, s, chain->junction[s]);
        }
}

/* From the far end backwards, `rest` is the network beyond each point. Its reflection then gives
 * the amplitudes, going forwards. */
bool chain_solve(Pool *pool, const Chain *chain, const double *length, Matrix launch,
                 Passage *passage, Status *status) {
    Pool *scratch = pool_new(NULL), *held = pool_new(scratch);
    Route route = {scratch, chain, length, NEW(scratch, Scattering, chain->sections), NULL, 0, 0};
    plan_route(&route);
    Matrix *reflection = NEW(scratch, Matrix, route.steps),
           *entry = NEW(scratch, Matrix, route.steps);
    Scattering rest = stretch_of(scratch, &chain->travel[chain->sections - 1], 0);
    for (int v = route.steps - 1; v >= 0; v--) {
        const Step *step = &route.step[v];
        Pool *next = pool_new(scratch);
        reflection[v] = matrix_copy(scratch, COMPLEX, scattering_block(rest, 0, 0));
        rest = scattering_join(next, route.stretch[step->visit.section], rest);
        if (v) {
            entry[v] =
                scattering_echoes(scratch, scattering_block(step->link, 1, 1),
                                  scattering_block(rest, 0, 0), scattering_block(step->link, 1, 0));
            rest = scattering_join(next, step->link, rest);
        }
        pool_free(held);
        held = next;
    }
    *passage = (Passage){{{rest.count[0], rest.count[1]}, matrix_copy(pool, COMPLEX, rest.matrix)},
                         route.z,
                         route.steps,
                         NEW(pool, Visit, route.steps),
                         {0}};
    Matrix forward = launch;
    for (int v = 0; v < route.steps; v++) {
        Visit *visit = &passage->visit[v];
        *visit = route.step[v].visit;
        visit->amplitudes[FORWARD] = v ? matrix_product(pool, "NN", entry[v], forward) : launch;
        forward =
            matrix_product(scratch, "NN", scattering_block(route.stretch[visit->section], 1, 0),
                           visit->amplitudes[FORWARD]);
        visit->amplitudes[BACKWARD] = matrix_product(pool, "NN", reflection[v], forward);
    }
    pool_free(scratch);
    return matrix_norm(passage->whole.matrix) < 1e100 ||
           FAIL(status,
                "the amplitudes grow without bound: the device has too much gain for its length");
}
