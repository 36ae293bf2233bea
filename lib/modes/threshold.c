#include "modes/threshold.h"

/* With p the normal of the line, s the coordinate along it, and z the direction of travel, a slab's
 * modes make Ep'^2 + (n^2 - eps_pp + eps_ps^2 / eps_ss) Ep^2 + Hp'^2 / eps_zz + (n^2 / eps_ss - 1)
 * Hp^2 + 2 n (eps_ps / eps_ss) Ep Hp stationary, and the form gains a negative eigenvalue as n
 * falls past each of them. */
enum { SLAB_ORDER = 5, STRIDE = 2 * SLAB_ORDER, BAND = STRIDE + 2 };

/* An element spans this many radians or skin depths, unless a layer would need too many. A layer's
 * permittivity, which may be graded, is sampled in this many steps. */
static const double ELEMENT_PHASE = 2;
enum { PIECE_LIMIT = 200, SAMPLE_STEPS = 4 };

/* Bisection starts at these multiples of the highest permittivity, the second since a plasmon lies
 * above every medium, and ends at this precision in n^2. */
static const double ABOVE_DIELECTRIC = 1.001, ABOVE_PLASMON = 16, PRECISION = 1e-10;

static const double HUGE_PIVOT = 1e100;

/* That form on elements along the line. */
typedef struct {
    Pool *pool;
    LayerSlice slice;
    Waves waves;
    int size;
    double (
        *term)[3][BAND]; /* for each unknown, its column of the lower band for each power of n */
} Slab;

static void add_element(Slab *slab, int region, double from, double to) {
    const Rule *rule = interval_rule(SLAB_ORDER + 2);
    const int first = larger(slab->size - 2, 0), p = slab->slice.normal, s = 1 - p;
    const double length = (to - from) * slab->slice.guide->wavenumber;
    for (; slab->size < first + BAND; slab->size++) {
        slab->term = pool_grow(slab->pool, slab->term, (size_t)slab->size, sizeof *slab->term);
        matrix_scale(matrix_over(slab->term[slab->size], REAL, 3 * BAND, 1), 0);
    }
    for (int q = 0; q < rule->count; q++) {
        const Tensor eps =
            slice_permittivity(&slab->slice, region, from + (to - from) * rule->point[q].x);
        const double across = creal(eps.at[s][s]),
                     mixed = cabs(eps.at[p][s] + conj(eps.at[s][p])) / 2;
        const double stiffness[2] = {1, 1 / creal(eps.at[2][2])},
                     constant[2] = {square(mixed) / across - creal(eps.at[p][p]), -1},
                     quadratic[2] = {1, 1 / across};
        double value[SLAB_ORDER + 1], slope[SLAB_ORDER + 1];
        basis_on_interval(SLAB_ORDER, rule->point[q].x, value, slope);
        for (int j = 0; j < BAND; j++)
            for (int i = j; i < BAND; i++) {
                /* The unknowns run from one end through the bubbles to the other, Ep and Hp in
                 * turn. */
                const int a = i < 2         ? 0
                              : i >= STRIDE ? 1
                                            : i / 2 + 1,
                          b = j < 2         ? 0
                              : j >= STRIDE ? 1
                                            : j / 2 + 1;
                const double mass = rule->weight[q] * length * value[a] * value[b];
                double(*column)[BAND] = slab->term[first + j];
                if (i % 2 != j % 2) {
                    column[1][i - j] += mass * mixed / across;
                    continue;
                }
                column[0][i - j] +=
                    rule->weight[q] / length * slope[a] * slope[b] * stiffness[i % 2] +
                    mass * constant[i % 2];
                column[2][i - j] += mass * quadratic[i % 2];
            }
    }
}

/* Elements that double in length, from an open end out to where nothing of a mode is left. */
static void add_half_space(Slab *slab, int end, double step) {
    enum { STEPS = 16 };
    const Stratum *layer = &slab->slice.layer[end ? slab->slice.layers - 1 : 0];
    for (int k = 0; k < STEPS && slab->slice.end[end] == BORDER_OPEN; k++)
        if (end)
            add_element(slab, layer->region, layer->to + step * (exp2(k) - 1),
                        layer->to + step * (exp2(k + 1) - 1));
        else
            add_element(slab, layer->region, layer->from - step * (exp2(STEPS - k) - 1),
                        layer->from - step * (exp2(STEPS - k - 1) - 1));
}

/* The length of the first element in a layer, which its skin depth sets if it conducts. */
static double first_step(const LayerSlice *slice, int layer, double step) {
    const double highest = slice_highest(slice, layer);
    return highest < 0 ? fmin(step, ELEMENT_PHASE / (slice->guide->wavenumber * sqrt(-highest)))
                       : step;
}

/* Equal elements in a dielectric; in a conductor they double from each face to the middle. */
static void add_layer(Slab *slab, int index, double step) {
    const Stratum *layer = &slab->slice.layer[index];
    const double width = layer->to - layer->from;
    const bool conducts = slice_highest(&slab->slice, index) < 0;
    const int half = (int)ceil(log2(1 + width / (2 * first_step(&slab->slice, index, step)))),
              pieces = conducts ? 2 * half : (int)clamp(ceil(width / step), 1, PIECE_LIMIT);
    double from = layer->from;
    for (int k = 1; k <= pieces; k++) {
        const double graded = (exp2(smaller(k, pieces - k)) - 1) / (2 * (exp2(half) - 1)),
                     to = layer->from + width * (!conducts  ? (double)k / pieces
                                                 : k < half ? graded
                                                            : 1 - graded);
        add_element(slab, layer->region, from, to);
        from = to;
    }
}

/* The signs of the pivots of L D L'. A wall holds Ep or Hp at zero, by a huge pivot. */
static int count_negatives(const Slab *slab, double squared, double (*band)[BAND]) {
    const double index = sqrt(squared);
    int count = 0;
    for (int j = 0; j < slab->size; j++)
        for (int i = 0; i < BAND; i++)
            band[j][i] =
                slab->term[j][0][i] + index * slab->term[j][1][i] + squared * slab->term[j][2][i];
    for (int end = 0; end < 2; end++)
        if (slab->slice.end[end] != BORDER_OPEN)
            band[end * (slab->size - 2) + (slab->slice.end[end] == BORDER_MAGNETIC)][0] =
                HUGE_PIVOT;
    for (int j = slab->waves == WAVES_TE; slab->waves != WAVES_BOTH && j < slab->size; j += 2)
        band[j][0] = HUGE_PIVOT;
    for (int j = 0; j < slab->size; j++) {
        count += band[j][0] < 0;
        for (int k = 1; k < BAND && j + k < slab->size; k++) {
            const double factor = band[j][k] / band[j][0];
            for (int i = k; factor != 0 && i < BAND; i++)
                band[j + k][i - k] -= factor * band[j][i];
        }
    }
    return count;
}

double slice_threshold(LayerSlice slice, Waves waves) {
    double low = 0, high = 0, least = INFINITY;
    if (!slice.layer)
        return 0;
    /* A scalar equation keeps its component, whose walls are the other way round along x. */
    for (int end = 0; end < 2 && waves != WAVES_BOTH && slice.normal; end++)
        if (slice.end[end] != BORDER_OPEN)
            slice.end[end] = slice.end[end] == BORDER_ELECTRIC ? BORDER_MAGNETIC : BORDER_ELECTRIC;
    for (int i = 0; i < slice.layers; i++) {
        const Stratum *layer = &slice.layer[i];
        for (int k = 0; k <= SAMPLE_STEPS; k++) {
            const double highest = tensor_highest(slice_permittivity(
                &slice, layer->region, layer->from + (layer->to - layer->from) * k / SAMPLE_STEPS));
            high = fmax(high, highest);
            least = fmin(least, highest);
            if ((i == 0 && k == 0 && slice.end[0] == BORDER_OPEN) ||
                (i == slice.layers - 1 && k == SAMPLE_STEPS && slice.end[1] == BORDER_OPEN))
                low = fmax(low, highest);
        }
    }
    if (high == 0 || (least > 0 && (high <= low || (high == least && slice.end[0] == slice.end[1] &&
                                                    waves == WAVES_BOTH))))
        return high;
    high *= least > 0 ? ABOVE_DIELECTRIC : ABOVE_PLASMON;
    const double step =
        ELEMENT_PHASE / (slice.guide->wavenumber * sqrt(high - fmin(fmax(least, 0), low)));
    Pool *pool = pool_new(NULL);
    Slab slab = {.pool = pool, .slice = slice, .waves = waves};
    add_half_space(&slab, 0, first_step(&slice, 0, step));
    for (int i = 0; i < slice.layers; i++)
        add_layer(&slab, i, step);
    add_half_space(&slab, 1, first_step(&slice, slice.layers - 1, step));
    double(*band)[BAND] = pool_take(pool, (size_t)slab.size, sizeof *band);
    const int above = count_negatives(&slab, high, band);
    if (count_negatives(&slab, low + PRECISION, band) <= above)
        high = low;
    while (high - low > PRECISION * (1 + high)) {
        const double middle = (low + high) / 2;
        *(count_negatives(&slab, middle, band) > above ? &low : &high) = middle;
    }
    pool_free(pool);
    return high;
}
