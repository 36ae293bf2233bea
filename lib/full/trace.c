#include "full/trace.h"

#include "base/parallel.h"
#include "full/collocation.h"

/* Periods are sampled in runs, and a uniform stretch in elements of this many radians. */
enum { RUN = 4 };
static const double PHASE = 3.5;

/* A wave that has decayed by this many nepers is gone. */
static const double NEGLIGIBLE = 40;

/* A pass through a leaf, or along a lead. */
typedef struct {
    const Leaf *leaf;
    const TwoPort *port; /* NULL for a lead */
    Matrix a[2];         /* at its ends; for a lead or a blend, the amplitudes of its waves */
    int first, count;    /* its intervals */
    double z;
    Matrix state[3];
} Pass;

typedef struct {
    Pool *pool;
    const Cascade *cascade;
    Density density;
    Trace trace;
    int passes;
    Pass *pass;
    const UnitCell *cell;
    int period;   /* of the cell, at z */
    int sampled;  /* of its periods */
    double times; /* for each period that is sampled */
    bool joined;
} Walk;

const double *interval_weights(const Course *course, const Interval *interval, int point) {
    const Leaf *leaf = interval->leaf;
    return leaf->kind == LEAF_ELEMENT ? leaf->weight[point] : course->uniform[leaf->number].weight;
}

static void add_interval(Walk *walk, const Leaf *leaf, double z, double length, int order,
                         double spread) {
    APPEND(walk->pool, walk->trace.interval, walk->trace.intervals,
           (Interval){leaf, z, length, order, walk->joined, walk->times, spread, {{0}}});
    walk->joined = true;
}

/* `graded` says which ends are. If there are too many elements, those in the middle are thinned
 * out. */
static void add_uniform(Walk *walk, const Leaf *leaf, double z, double length,
                        const bool graded[2]) {
    const double longest =
        PHASE / enclosure_axial_index(&walk->cascade->course->geometry->route.enclosure);
    const int gradings = walk->density.gradings, points = walk->density.points;
    const double rim = gradings ? fmin(longest / 3, length / 2) : 0;
    const int ends = graded[0] + graded[1],
              count = (int)fmin(ceil((length - ends * rim) / longest - 1e-6), 1e9),
              most = walk->density.elements, kept = count > most ? most / 3 : count;
    const double step = count ? (length - ends * rim) / count : 0, start = z + graded[0] * rim;
    for (int k = gradings - 1; k >= 0 && graded[0]; k--) {
        const double from = k < gradings - 1 ? rim / pow(Z_GROWTH, k + 1) : 0;
        add_interval(walk, leaf, z + from, rim / pow(Z_GROWTH, k) - from, points - (k > 0), 1);
    }
    for (int k = 0; k < (count > most ? 3 * kept : count); k++) {
        const int part = k / kept, middle = count - 2 * kept;
        const double looked = walk->density.central ? fmax(middle / 5.0, kept) : middle;
        const double place =
            part == 0   ? k
            : part == 2 ? count - 3 * kept + k
                        : kept + floor((middle - looked) / 2 + (k - kept + 0.5) * looked / kept);
        walk->joined &= part != 1 && k != 2 * kept;
        add_interval(walk, leaf, start + place * step, step, points,
                     part == 1 ? (double)middle / kept : 1);
    }
    for (int k = 0; k < gradings && graded[1]; k++) {
        const double from = rim / pow(Z_GROWTH, k), to = k < gradings - 1 ? from / Z_GROWTH : 0;
        add_interval(walk, leaf, z + length - from, from - to, points - (k > 0), 1);
    }
}

/* The states of a pass's intervals lie side by side. */
static void add_pass(Walk *walk, Pass pass) {
    const Model *model = walk->cascade->reduction->model[pass.leaf->stretch->zone];
    Interval *first = walk->trace.interval + pass.first,
             *end = walk->trace.interval + walk->trace.intervals;
    int columns = 0;
    for (const Interval *own = first; own < end; own++)
        columns += own->order * walk->trace.inputs;
    for (int k = 0; k < 3; k++) {
        pass.state[k] = matrix_new(walk->pool, COMPLEX,
                                   model_fields(model, k < 2 ? GROUP_T : GROUP_Z).rows, columns);
        int column = 0;
        for (Interval *own = first; own < end; column += own++->order * walk->trace.inputs)
            own->state[k] = matrix_columns(pass.state[k], column, own->order * walk->trace.inputs);
    }
    pass.count = (int)(end - first);
    APPEND(walk->pool, walk->pass, walk->passes, pass);
}

static void visit_leaf(Walk *walk, const TwoPort *port, const Matrix a[2], double z) {
    const Leaf *leaf = port->leaf;
    const int first = walk->trace.intervals;
    if (leaf->kind == LEAF_CUT) {
        const Matrix flux = two_port_apply(walk->pool, port->stiffness, a);
        const Crossing crossing = {
            leaf->number,
            walk->times,
            {a[0], a[1]},
            {matrix_rows(flux, 0, a[0].rows), matrix_rows(flux, a[0].rows, a[1].rows)}};
        matrix_scale(crossing.p[0], -1);
        APPEND(walk->pool, walk->trace.crossing, walk->trace.crossings, crossing);
        walk->joined = false;
        return;
    }
    if (leaf->kind == LEAF_UNIFORM)
        add_uniform(walk, leaf, z, leaf->length, (bool[]){true, true});
    else
        add_interval(walk, leaf, z, leaf->length, leaf->order, 1);
    add_pass(walk, (Pass){.leaf = leaf, .port = port, .a = {a[0], a[1]}, .first = first, .z = z});
}

/* Runs of periods start a power of two apart, so more of them hold all that fewer do. One more ends
 * the repeat. */
static int64_t run_stride(int times, int most) {
    int64_t stride = RUN;
    while (stride * most < (int64_t)times * RUN)
        stride *= 2;
    return stride;
}

int next_sampled_period(int times, int most, int period) {
    const int64_t stride = run_stride(times, most);
    return period % stride < RUN || period >= times - RUN
               ? period
               : (int)fmin((double)(period - period % stride + stride), times - RUN);
}

const Interval *trace_interval_at(const Trace *trace, double z) {
    int low = 0, high = trace->intervals;
    while (high - low > 1)
        *(trace->interval[(low + high) / 2].z <= z ? &low : &high) = (low + high) / 2;
    return &trace->interval[low];
}

Matrix gauss_interpolation(Pool *pool, int order, double x) {
    const Point *point = interval_rule(order)->point;
    const Matrix weights = matrix_new(pool, COMPLEX, order, 1);
    for (int g = 0; g < order; g++) {
        double weight = 1;
        for (int k = 0; k < order; k++)
            weight *= k == g ? 1 : (x - point[k].x) / (point[g].x - point[k].x);
        matrix_set(weights, g, 0, weight);
    }
    return weights;
}

static void visit(Walk *walk, const TwoPort *port, const Matrix a[2], double z) {
    if (port->periods &&
        next_sampled_period(walk->cell->times, walk->density.periods, walk->period) -
                walk->period >=
            port->periods) {
        walk->period += port->periods;
        walk->joined = false;
        return;
    }
    if (port->periods == 1) {
        const int rim = walk->sampled > 2 * RUN ? RUN : 0;
        walk->times = walk->period < rim || walk->period >= walk->cell->times - rim
                          ? 1
                          : (double)(walk->cell->times - 2 * rim) / (walk->sampled - 2 * rim);
    }
    if (port->leaf)
        visit_leaf(walk, port, a, z);
    else {
        const Matrix middle = two_port_apply(walk->pool, port->inner, a);
        visit(walk, port->part[0], (Matrix[]){a[0], middle}, z);
        visit(walk, port->part[1], (Matrix[]){middle, a[1]}, z + port->part[0]->length);
    }
    walk->period += port->periods == 1;
}

/* The passes of a run of blends take their sources' states together, this many at a time. */
enum { BLEND_BATCH = 64 };

static bool share_sources(const Pass *a, const Pass *b) {
    return a->leaf->blend.sources && b->leaf->blend.sources &&
           a->leaf + a->leaf->blend.offset[0] == b->leaf + b->leaf->blend.offset[0];
}

/* Adds to some passes their shares of the states that the waves into them give one source. */
static void add_source(const Walk *walk, const Pass *pass, int count, int number, Matrix entering) {
    Pool *pool = pool_new(NULL);
    const TwoPort *source = pass->port + pass->leaf->blend.offset[number];
    const int size = pass->a->rows, inputs = pass->a->columns, order = pass->leaf->order;
    const Matrix a = matrix_copy(pool, COMPLEX, entering);
    const Complex scale = 1 / (2 * wave_admittance(walk->cascade->course->geometry));
    matrix_multiply("NN", scale, source->scattering, entering, scale, a);
    Matrix state[3];
    for (int k = 0; k < 3; k++)
        state[k] = matrix_raw(pool, COMPLEX, pass->state[k].rows, order * a.columns);
    collocation_states(walk->cascade->reduction->model[pass->leaf->stretch->zone], source->leaf,
                       source->inner,
                       (Matrix[]){matrix_rows(a, 0, size), matrix_rows(a, size, size)}, state);
    for (int k = 0; k < 3; k++)
        for (int g = 0; g < order; g++)
            for (int p = 0; p < count; p++)
                matrix_add(
                    matrix_as_real(matrix_columns(pass[p].state[k], g * inputs, inputs)),
                    pass[p].leaf->blend.share[number],
                    matrix_as_real(matrix_columns(state[k], (g * count + p) * inputs, inputs)));
    pool_free(pool);
}

/* Fills a batch, if one begins with this pass. */
static void blend_passes(const Walk *walk, int index) {
    const Pass *pass = &walk->pass[index];
    if (index % BLEND_BATCH && share_sources(pass - 1, pass))
        return;
    int count = 1;
    while (index + count < walk->passes && (index + count) % BLEND_BATCH &&
           share_sources(pass, pass + count))
        count++;
    Pool *pool = pool_new(NULL);
    const int size = pass->a->rows, inputs = pass->a->columns;
    const Matrix entering = matrix_raw(pool, COMPLEX, 2 * size, count * inputs);
    for (int k = 0; k < 2 * count; k++)
        matrix_assign(matrix_block(entering, k % 2 * size, k / 2 * inputs, size, inputs),
                      pass[k / 2].a[k % 2]);
    for (int s = 0; s < pass->leaf->blend.sources; s++)
        add_source(walk, pass, count, s, entering);
    pool_free(pool);
}

static void fill_pass(void *context, int index, int thread) {
    const Walk *walk = context;
    const Pass *pass = &walk->pass[index];
    const Interval *interval = &walk->trace.interval[pass->first];
    (void)thread;
    if (pass->leaf->kind == LEAF_ELEMENT) {
        if (pass->leaf->blend.sources)
            blend_passes(walk, index);
        else
            collocation_states(walk->cascade->reduction->model[pass->leaf->stretch->zone],
                               pass->leaf, pass->port->inner, pass->a, interval->state);
        return;
    }
    Pool *pool = pool_new(NULL);
    const WaveSet *waves = &walk->cascade->waves[pass->leaf->number];
    const int inputs = walk->trace.inputs, size = waves->a->rows;
    const double length = pass->port ? pass->leaf->length : 0;
    Matrix amplitude[2] = {pass->a[0], pass->a[1]};
    if (pass->port)
        waves_amplitudes(pool, waves, length, pass->a, amplitude);
    Matrix here[2];
    for (int way = 0; way < 2; way++) {
        Complex *next =
            (Complex *)(here[way] = matrix_raw(pool, COMPLEX, size, pass->state->columns)).data;
        for (const Interval *own = interval; own < interval + pass->count; own++)
            for (int g = 0; g < own->order; g++, next += (size_t)size * (size_t)inputs) {
                const double z =
                    own->z - pass->z + own->length * interval_rule(own->order)->point[g].x;
                for (int k = 0; k < size; k++) {
                    const Complex exponent = -waves->rate[way][k] * (way ? length - z : z);
                    const Complex factor = fabs(creal(exponent)) < NEGLIGIBLE ? cexp(exponent) : 0;
                    for (int j = 0; j < inputs; j++)
                        next[j * size + k] = factor * matrix_get(amplitude[way], k, j);
                }
            }
    }
    for (int k = 0; k < 3; k++) {
        const Matrix *of = k == 0 ? waves->a : k == 1 ? waves->q : waves->b;
        if (waves->even && k < 2)
            matrix_add(matrix_as_real(here[0]), k ? -2 : 1, matrix_as_real(here[1]));
        for (int way = 0; way <= !waves->even; way++)
            matrix_multiply("NN", 1, of[way], here[way], 1, pass->state[k]);
    }
    pool_free(pool);
}

static Matrix mixed(Pool *pool, Matrix columns, Matrix mixture) {
    return mixture.columns ? matrix_product(pool, "NN", columns, mixture) : columns;
}

/* A beam cannot be followed back through a PML. The residual takes its mirror image with the sign
 * changed, which has the same H at the device's end; the launch's light starts only there. */
static void add_lead(Walk *walk, int end, Matrix mixture, double z) {
    const Cascade *cascade = walk->cascade;
    const Leaf *leaf = &cascade->course->lead[end];
    const double length = walk->density.lead_elements * PHASE /
                          enclosure_axial_index(&cascade->course->geometry->route.enclosure);
    Pass pass = {.leaf = leaf, .first = walk->trace.intervals, .z = z};
    const bool beam = !end && cascade->course->device->beam;
    if (!walk->density.lead_elements || (beam && mixture.columns))
        return;
    pass.a[end] =
        matrix_copy(walk->pool, COMPLEX, mixed(walk->pool, cascade->incoming[end], mixture));
    pass.a[!end] =
        matrix_copy(walk->pool, COMPLEX, mixed(walk->pool, cascade->outgoing[end], mixture));
    if (beam) {
        const WaveSet *waves = cascade_lead(cascade, 0);
        const Matrix own = matrix_columns(pass.a[0], pass.a->columns - 1, 1);
        matrix_multiply("NN", -1, waves->inverse[1],
                        matrix_product(walk->pool, "NN", waves->a[0], own), 1,
                        matrix_columns(pass.a[1], pass.a->columns - 1, 1));
        matrix_scale(own, 0);
    }
    walk->times = 1;
    add_uniform(walk, leaf, end ? z : z - length, length, (bool[]){end, !end});
    add_pass(walk, pass);
}

Trace trace_new(Pool *pool, const Cascade *cascade, Matrix mixture, Density density) {
    Walk walk = {.pool = pool,
                 .cascade = cascade,
                 .density = density,
                 .trace.inputs = mixture.columns ? mixture.columns : cascade->a->columns};
    add_lead(&walk, 0, mixture, 0);
    for (int k = 0; k < cascade->links; k++) {
        if (walk.cell != cascade->cell_of[k]) {
            walk.cell = cascade->cell_of[k];
            walk.period = walk.sampled = 0;
            for (int period = 0; period < walk.cell->times;
                 period = next_sampled_period(walk.cell->times, density.periods, period + 1))
                walk.sampled++;
        }
        walk.times = 1;
        const Matrix *ends =
            two_port_is_blended(cascade->link[k]) ? cascade->entering[k] : &cascade->a[k];
        visit(&walk, cascade->link[k],
              (Matrix[]){mixed(pool, ends[0], mixture), mixed(pool, ends[1], mixture)},
              walk.trace.length);
        walk.trace.length += cascade->link[k]->length;
    }
    add_lead(&walk, 1, mixture, walk.trace.length);
    parallel_for(walk.passes, true, fill_pass, &walk);
    return walk.trace;
}

Trace trace_of_period(Pool *pool, const Cascade *cascade, const TwoPort *period,
                      const Matrix a[2]) {
    enum { ELEMENTS = 300 };
    Walk walk = {.pool = pool,
                 .cascade = cascade,
                 .density = {1, ELEMENTS, 0, 2, FIELD_POINTS, false},
                 .trace = {.inputs = a->columns, .length = period->length},
                 .cell = &(UnitCell){.times = 1},
                 .times = 1};
    visit(&walk, period, a, 0);
    parallel_for(walk.passes, true, fill_pass, &walk);
    return walk.trace;
}
