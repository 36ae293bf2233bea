#include "full/residual.h"

#include "base/parallel.h"

static const Density SAMPLED = {
    .periods = 16, .elements = 18, .lead_elements = 8, .gradings = 4, .points = 7, .central = true};

/* The waves that enter count this many times over, so that no basis ever gives them up. */
static const double PORT_WEIGHT = 1e3;

/* Which of a, q and b each block takes, and whether the test function's slope multiplies it. */
static const struct {
    int state;
    bool slope;
} OPERANDS[BLOCKS] = {[UU] = {1, true},  [UC] = {0, true},  [CU] = {1, false}, [CC] = {0, false},
                      [TT] = {0, false}, [TZ] = {2, false}, [ZT] = {0, true},  [ZZ] = {2, true}};

/* The PML keeps the spectrum under the real axis. One shift lies over the guided waves, and the
 * others ever further beneath the cladding's index: from the radiation that stays in step with it
 * all along the device, down to the decay at a corner. Returns their number. */
static int choose_shifts(const Enclosure *enclosure, Complex shift[SHIFTS]) {
    static const double DEEPEST = 1500, NEAREST = 0.25, CROWDING = 1.3, IN_STEP = 4;
    const double gap = fmax(enclosure->guided - enclosure->cladding, enclosure->least / 30),
                 grazing =
                     fmax(IN_STEP * sqrt(enclosure->cladding) / enclosure->length, 1e-3 * gap);
    const int count = grazing < square(NEAREST) * gap ? SHIFTS : FEW_SHIFTS;
    const double nearest = count == SHIFTS ? grazing : NEAREST * gap;
    shift[0] = enclosure->guided + I * gap / 2;
    for (int j = 1; j < count; j++) {
        const double depth = nearest * pow(DEEPEST * enclosure->least / nearest,
                                           pow((j - 1.0) / (count - 2), CROWDING));
        shift[j] =
            enclosure->cladding - depth * (1 - I * (depth < enclosure->cladding        ? 1.4
                                                    : depth < 10 * enclosure->cladding ? 0.75
                                                                                       : 0.15));
    }
    return count;
}

/* A term serves the next block too, if that is its transpose. */
static int term_uses(const Zone *zone, int term) {
    return 1 + block_is_transposed(zone->enclosure, zone->term[term].block + 1);
}

Residual residual_new(Pool *pool, const Reduction *reduction, uint64_t seed) {
    const Geometry *geometry = reduction->geometry;
    const int zones = geometry->route.zones;
    Residual residual = {.operand = pool_take(pool, (size_t)zones, ITEM_BYTES(residual.operand)),
                         .usage = pool_take(pool, (size_t)zones, sizeof *residual.usage),
                         .sent = pool_take(pool, (size_t)geometry->cuts, sizeof *residual.sent),
                         .taken = pool_take(pool, (size_t)geometry->cuts, sizeof *residual.taken),
                         .seed = seed};
    residual.shifts = choose_shifts(&geometry->route.enclosure, residual.shift);
    for (int z = 0; z < zones; z++) {
        const Model *model = reduction->model[z];
        residual.operand[z] =
            pool_take(pool, (size_t)model->zone->terms, sizeof **residual.operand);
        for (int k = 0; k < model->zone->terms; k++)
            for (int turn = 0; turn < term_uses(model->zone, k); turn++)
                residual.operand[z][k][turn] = matrix_new(
                    pool, COMPLEX,
                    model_fields(model, BLOCK_GROUPS[model->zone->term[k].block + turn][1]).rows,
                    SAMPLES);
        for (Family family = 0; family < FAMILIES; family++)
            residual.usage[z][family] = matrix_new(pool, COMPLEX, model->basis.of[family].rows,
                                                   model->basis.of[family].rows);
    }
    for (int k = 0; k < 2 * geometry->cuts; k++) {
        const Model *model = reduction->model[geometry->cut[k / 2].stretch[k % 2]->zone];
        residual.taken[k / 2][k % 2] =
            matrix_new(pool, COMPLEX, model->transverse.rows, CUT_SAMPLES);
        residual.sent[k / 2][!(k % 2)] =
            matrix_new(pool, COMPLEX, model->transverse.rows, CUT_SAMPLES);
    }
    return residual;
}

static Complex random_phase(uint64_t *seed) {
    return cexp(2 * PI * I * random_uniform(seed));
}

static Matrix random_mixtures(Pool *pool, int inputs, int count, double size, uint64_t *seed) {
    const Matrix mixture = matrix_new(pool, COMPLEX, inputs, count);
    for (int k = 0; k < inputs * count; k++)
        matrix_set(mixture, k % inputs, k / inputs, size * random_phase(seed));
    return mixture;
}

/* Adds the energies of transverse coefficients; `solenoidal` and `gradient` weigh their parts. */
static void add_usage(const Matrix usage[FAMILIES], Matrix coefficients, double solenoidal,
                      double gradient) {
    const Matrix first = matrix_rows(coefficients, 0, usage[VECTOR].rows),
                 rest = matrix_rows(coefficients, first.rows, usage[SCALAR].rows);
    if (solenoidal > 0)
        matrix_multiply("NC", solenoidal, first, first, 1, usage[VECTOR]);
    matrix_multiply("NC", gradient, rest, rest, 1, usage[SCALAR]);
}

/* Where a strip is closing, its fields weigh far more than they do on the mesh, and its loads far
 * less. */
static double closing(const Interval *interval) {
    static const double HARMLESS = 2;
    return fmax(1, interval->leaf->narrowing / HARMLESS);
}

static void add_interval_usage(const Matrix usage[FAMILIES], const Interval *interval, int inputs,
                               double guided, double weight) {
    Pool *pool = pool_new(NULL);
    for (int k = 0; k < 2; k++) {
        const Matrix state = matrix_copy(pool, COMPLEX, interval->state[k]);
        for (int g = 0; g < interval->order; g++)
            matrix_scale(matrix_columns(state, g * inputs, inputs),
                         sqrt(interval_rule(interval->order)->weight[g]));
        const double length =
            weight * interval->length * interval->times * interval->spread * closing(interval);
        add_usage(usage, state, k ? 0 : length, k ? length / guided : length);
    }
    pool_free(pool);
}

/* An element's own rule makes its residual vanish within the basis. A uniform stretch is exact, so
 * there the rule needs some degrees to spare for that. */
static int test_degree(const Interval *interval) {
    enum { SPARE = 3 };
    return interval->order - (interval->leaf->kind == LEAF_ELEMENT ? 0 : SPARE);
}

static double lobatto(int k, int order) {
    return (1 - cos(PI * k / order)) / 2;
}

/* Lagrange's polynomial for one of those points, and its slope. */
static void lagrange(int k, int order, double x, double jet[2]) {
    jet[0] = 1;
    jet[1] = 0;
    for (int j = 0; j <= order; j++)
        if (j != k) {
            const double scale = 1 / (lobatto(k, order) - lobatto(j, order));
            jet[1] = (jet[1] * (x - lobatto(j, order)) + jet[0]) * scale;
            jet[0] *= (x - lobatto(j, order)) * scale;
        }
}

/* The test functions are continuous random processes of unit variance: white noise through two
 * equal filters. After only one, their slopes would be white too. */
typedef struct {
    Complex rate[SAMPLES], rough[SAMPLES], process[SAMPLES], last[SAMPLES];
    uint64_t *seed;
} Tests;

/* Points further apart than the process remembers each stand for that much of z. */
static double test_size(const Tests *tests, const Interval *interval, double gap,
                        double forgetting) {
    const double coherent = interval->spread > 1
                                ? fmax(1, 4 / (creal(*tests->rate) * interval->length) *
                                              fmin(1, creal(*tests->rate) / 2 / forgetting) *
                                              fmin(1, 2 * forgetting / creal(*tests->rate)))
                                : 1;
    return sqrt(interval->times * interval->spread * coherent / fmax(1, forgetting * gap)) /
           closing(interval);
}

/* Fills their values and slopes at an interval's Gauss points, times the rule's weights. */
static void advance_tests(Tests *tests, const Interval *interval, const Interval *next,
                          Complex jet[Z_ORDER_LIMIT][2][SAMPLES]) {
    const int order = test_degree(interval);
    const Rule *rule = interval_rule(interval->order);
    Complex node[Z_ORDER_LIMIT + 1][SAMPLES];
    for (int s = 0; s < SAMPLES; s++) {
        const double forgetting = creal(tests->rate[s]) / 2;
        node[0][s] = interval->joined ? tests->last[s] : 0;
        for (int k = 1; k <= order; k++) {
            const double gap = interval->length * (lobatto(k, order) - lobatto(k - 1, order));
            const Complex memory = cexp(-tests->rate[s] * gap);
            const double kept = magnitude_squared(memory);
            tests->rough[s] = memory * tests->rough[s] + sqrt(1 - kept) * random_phase(tests->seed);
            tests->process[s] =
                memory * tests->process[s] + (1 - kept) / sqrt(1 + kept) * tests->rough[s];
            const double size = test_size(tests, interval, gap, forgetting);
            node[k][s] = tests->process[s] *
                         (k < order ? size
                          : next && next->joined
                              ? fmin(size, test_size(tests, next,
                                                     next->length * lobatto(1, test_degree(next)),
                                                     forgetting))
                              : 0);
        }
        tests->last[s] = node[order][s];
    }
    for (int g = 0; g < rule->count; g++)
        for (int k = 0; k <= order; k++) {
            double shape[2];
            lagrange(k, order, rule->point[g].x, shape);
            for (int s = 0; s < SAMPLES; s++)
                for (int d = 0; d < 2; d++)
                    jet[g][d][s] = (k ? jet[g][d][s] : 0) + rule->weight[g] * shape[d] *
                                                                node[k][s] *
                                                                (d ? 1 : interval->length);
        }
}

/* Sums over points that have the same weights of the terms. */
typedef struct {
    Pool *pool;
    const double *weight;
    const Zone *zone;
    Matrix (*operand)[2];
    int first; /* of the samples */
    Matrix sum[3][2];
} Run;

/* The samples are summed in two halves, each on a thread. */
enum { HALF = SAMPLES / 2 };

static void flush(Run *run) {
    for (int k = 0; run->pool && k < run->zone->terms; k++)
        for (int turn = 0; turn < term_uses(run->zone, k); turn++) {
            const Block block = run->zone->term[k].block + turn;
            const Matrix operand = matrix_columns(run->operand[k][turn], run->first, HALF);
            matrix_add(
                matrix_as_real(operand), run->weight[k],
                matrix_as_real(matrix_rows(run->sum[OPERANDS[block].state][OPERANDS[block].slope],
                                           0, operand.rows)));
        }
    pool_free(run->pool);
    run->pool = NULL;
}

/* Both halves draw the same random numbers. Returns the seed after those. */
static uint64_t add_tested(const Residual *residual, const Cascade *cascade, const Trace *trace,
                           double weight, int first) {
    uint64_t seed = residual->seed;
    Pool *pool = pool_new(NULL);
    const Matrix mixture = random_mixtures(pool, trace->inputs, SAMPLES, sqrt(weight), &seed),
                 scaled = matrix_new(pool, COMPLEX, trace->inputs, HALF);
    Tests tests = {.seed = &seed};
    Run run = {0};
    for (int s = 0; s < SAMPLES; s++) {
        const Complex index = csqrt(residual->shift[s * residual->shifts / SAMPLES]);
        tests.rate[s] = 2 * cimag(index) + I * side_sign(s) * creal(index);
        tests.rough[s] = tests.process[s] = random_phase(tests.seed);
    }
    for (const Interval *own = trace->interval, *end = own + trace->intervals; own < end; own++) {
        const int zone = own->leaf->stretch->zone;
        Complex jet[Z_ORDER_LIMIT][2][SAMPLES];
        advance_tests(&tests, own, own + 1 < end ? own + 1 : NULL, jet);
        for (int g = 0; g < own->order; g++) {
            if (run.weight != interval_weights(cascade->course, own, g)) {
                flush(&run);
                run = (Run){pool_new(pool),
                            interval_weights(cascade->course, own, g),
                            cascade->reduction->model[zone]->zone,
                            residual->operand[zone],
                            first,
                            {{{0}}}};
                for (int k = 0; k < 6; k++)
                    run.sum[k / 2][k % 2] =
                        matrix_new(run.pool, COMPLEX, own->state[k / 2].rows, HALF);
            }
            for (int d = 0; d < 2; d++) {
                for (int s = 0; s < HALF; s++)
                    for (int j = 0; j < trace->inputs; j++)
                        matrix_set(scaled, j, s,
                                   matrix_get(mixture, j, first + s) * jet[g][d][first + s]);
                for (int k = 0; k < 3; k++)
                    matrix_multiply("NN", 1,
                                    matrix_columns(own->state[k], g * trace->inputs, trace->inputs),
                                    scaled, 1, run.sum[k][d]);
            }
        }
    }
    flush(&run);
    pool_free(pool);
    return seed;
}

static void add_crossing(Residual *residual, const Cascade *cascade, const Crossing *crossing,
                         double weight) {
    Pool *pool = pool_new(NULL);
    const Coupler *coupler = &cascade->reduction->coupler[crossing->cut];
    weight *= crossing->times;
    const Matrix mixture = random_mixtures(pool, crossing->a->columns, CUT_SAMPLES,
                                           sqrt(weight / CUT_SAMPLES), &residual->seed);
    for (int side = 0; side < 2; side++) {
        const Matrix wave =
            matrix_product(pool, "NN", coupler->inverse_mass[!side], crossing->p[!side]);
        matrix_add(wave, -side_sign(side) * I * coupler->index, crossing->a[!side]);
        const Matrix sent = matrix_product(pool, "NN", wave, mixture);
        matrix_add(residual->sent[crossing->cut][side], 1, sent);
        matrix_multiply("NN", 1, coupler->inverse_mass[side],
                        matrix_product(pool, side ? "TN" : "NN", coupler->overlap, sent), 1,
                        residual->taken[crossing->cut][side]);
        const Matrix *usage =
            residual->usage[cascade->course->geometry->cut[crossing->cut].stretch[side]->zone];
        add_usage(usage, crossing->p[side], weight / coupler->index, weight / coupler->index);
        add_usage(usage, crossing->a[side], weight / coupler->index, weight / coupler->index);
    }
    pool_free(pool);
}

typedef struct {
    Residual *residual;
    const Cascade *cascade;
    const Trace *trace;
    double weight;
    uint64_t seed[2];
} Addition;

static void add_part(void *context, int part, int thread) {
    Addition *work = context;
    const Trace *trace = work->trace;
    (void)thread;
    if (part)
        work->seed[part - 1] =
            add_tested(work->residual, work->cascade, trace, work->weight, (part - 1) * HALF);
    for (const Interval *own = trace->interval; !part && own < trace->interval + trace->intervals;
         own++)
        add_interval_usage(work->residual->usage[own->leaf->stretch->zone], own, trace->inputs,
                           work->cascade->course->geometry->route.enclosure.guided, work->weight);
}

void residual_add(Residual *residual, const Cascade *cascade, double weight) {
    Pool *pool = pool_new(NULL);
    const Trace trace = trace_new(pool, cascade, (Matrix){0}, SAMPLED);
    Addition work = {residual, cascade, &trace, weight, {0}};
    parallel_for(3, true, add_part, &work);
    residual->seed = work.seed[0];
    for (int k = 0; k < trace.crossings; k++)
        add_crossing(residual, cascade, &trace.crossing[k], weight);
    for (int k = 0; k < 4; k++) {
        const int end = k / 2;
        const WaveSet *waves = cascade_lead(cascade, end);
        add_usage(
            residual->usage[cascade->course->lead[end].stretch->zone],
            matrix_product(pool, "NN", (k % 2 ? waves->q : waves->a)[end], cascade->incoming[end]),
            k % 2 ? 0 : PORT_WEIGHT, PORT_WEIGHT);
    }
    pool_free(pool);
}

typedef struct {
    const Model *model;
    Matrix (*operand)[2];
    /* Each half of the terms has its own loads: on u, on Et, and on Ez. */
    Matrix load[2][3];
} Loading;

static void load_half(void *context, int half, int thread) {
    const Loading *work = context;
    const Zone *zone = work->model->zone;
    (void)thread;
    for (int k = half; k < zone->terms; k += 2) {
        Pool *pool = pool_new(NULL);
        const LocalSum term = model_term(pool, work->model, k);
        for (int turn = 0; turn < term_uses(zone, k); turn++) {
            const Group *group = BLOCK_GROUPS[zone->term[k].block + turn];
            const Matrix fields =
                fields_combined(pool, model_fields(work->model, group[1]), work->operand[k][turn]);
            matrix_add(matrix_as_real(work->load[half][group[0] == GROUP_T   ? 1
                                                       : group[0] == GROUP_Z ? 2
                                                                             : 0]),
                       1, matrix_as_real(local_sum_apply(pool, &term, turn, fields)));
        }
        pool_free(pool);
    }
}

/* A test field is chi v - grad(chi psi), with the gradient in all three directions. */
Matrix residual_loads(Pool *pool, const Residual *residual, const Model *model, int zone) {
    Pool *scratch = pool_new(NULL);
    Loading work = {model, residual->operand[zone], {{{0}}}};
    for (int k = 0; k < 6; k++)
        work.load[k / 3][k % 3] = matrix_new(scratch, COMPLEX, SAMPLES,
                                             model_unknowns(model, k % 3 < 2 ? VECTOR : SCALAR));
    parallel_for(2, !model->zone->graded, load_half, &work);
    const Matrix *load = work.load[0];
    for (int k = 0; k < 3; k++)
        matrix_add(matrix_as_real(load[k]), 1, matrix_as_real(work.load[1][k]));
    matrix_add(matrix_as_real(load[0]), 1, matrix_as_real(load[1]));
    matrix_add(matrix_as_real(load[2]), 1,
               matrix_as_real(model_divergences(scratch, model, load[1])));
    matrix_scale(load[2], -1);
    const Matrix columns =
        model_columns(pool, model, (Matrix[]){[VECTOR] = load[0], [SCALAR] = load[2]});
    pool_free(scratch);
    return columns;
}
