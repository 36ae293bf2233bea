#include "modes/adapt.h"

#include "fem/estimate.h"
#include "mesh/chains.h"
#include "mesh/refine.h"
#include "modes/corners.h"
#include "modes/measure.h"

/* One order more shows most of a smooth triangle's error, but only part of a corner's, or of a long
 * and thin one's. */
static const double SAFETY = 1.5, CORNER_SAFETY = 3, THIN_SAFETY = 2.5;
/* What one more ring is expected to divide an error by; and one more order, at first and where that
 * hope has failed. */
static const double RING_GAIN = 7, ORDER_GAIN = 12, SLOW_ORDER_GAIN = 4;
/* A round aims at this share of the budget, so that one more is seldom needed. Refining ends if all
 * the steps there are would leave both this share of the error and this share of the budget. */
static const double AIM = 0.4, STALLED_ERROR = 0.5, STALLED_BUDGET = 0.9;
/* Where the aim is out of reach, a round forgoes this share of the gain: the dearest steps. */
static const double FORGONE = 0.125;
/* The price of a step is sought from this one up, to within this factor. */
static const double LEAST_PRICE = 1e-16, PRICE_PRECISION = 1.1;
/* A triangle's time grows as this power of its order: between its matrix's size and its solve. */
static const double COST_POWER = 3.5;
/* Tails are alike in length if the heights above the cut-off are within this factor. */
static const double ALIKE_HEIGHTS = 30;
/* No neff is known better than this. */
static const double INDEX_ROUNDING = 2e-12;
enum { MOST_STEPS = 5, TIP_ORDER = 3, WEAK_RING_ORDER = 5, HIGHEST_CHOSEN = ORDER_LIMIT - 1 };

static void estimate_group(const Pencil *pencil, Eigenpairs pairs, Indicators indicators) {
    Pool *pool = pool_new(NULL);
    Width width = pencil->width;
    for (int m = 0; m < pairs.count; m++)
        width = cimag(pairs.item[m].value) != 0 ? COMPLEX : width;
    Residuals residuals = {
        .space = pencil->space,
        .terms = 2 + pencil->quadratic,
        .right = eigenpairs_matrix(pool, pairs, width, false),
        .weight = pool_take(pool, (size_t)pairs.count, sizeof(Complex[TERM_LIMIT])),
        .slope = pool_take(pool, (size_t)pairs.count, sizeof(Complex[TERM_LIMIT]))};
    residuals.left =
        pencil->symmetric ? residuals.right : eigenpairs_matrix(pool, pairs, width, true);
    const Terms terms[TERM_LIMIT] = {{pencil->guide, pencil->formulation, {1, 0, 0}},
                                     {pencil->guide, pencil->formulation, {0, 0, 1}},
                                     {pencil->guide, pencil->formulation, {0, 1, 0}}};
    Complex *turn = NEW(pool, Complex, pairs.count);
    for (int k = 0; k < TERM_LIMIT; k++)
        residuals.term[k] = terms_form(&terms[k]);
    for (int m = 0; m < pairs.count; m++) {
        const Complex index = csqrt(pairs.item[m].value);
        residuals.weight[m][0] = residuals.slope[m][1] = 1;
        residuals.weight[m][1] = pairs.item[m].value;
        residuals.weight[m][2] = index;
        residuals.slope[m][2] = turn[m] = 0.5 / index;
    }
    estimate_errors(&residuals, turn, indicators.index, indicators.loss);
    pool_free(pool);
}

static bool touches_corner(const Triangle *triangle, const double *strength) {
    return strength[triangle->node[0]] + strength[triangle->node[1]] + strength[triangle->node[2]] >
           0;
}

Indicators estimate_modes(Pool *pool, const Pencil *pencil, Eigenpairs pairs, double cutoff) {
    const Mesh *mesh = pencil->space->mesh;
    const Indicators indicators = {matrix_new(pool, REAL, mesh->triangles, pairs.count),
                                   matrix_new(pool, REAL, mesh->triangles, pairs.count)};
    /* Modes share their local solves if their tails are alike in length. */
    for (int first = 0, end = 0; first < pairs.count; first = end) {
        const double height = creal(pairs.item[first].value) - cutoff;
        while (end < pairs.count &&
               (end == first || !(height > 0) ||
                !(creal(pairs.item[end].value) - cutoff < height / ALIKE_HEIGHTS)))
            end++;
        estimate_group(pencil, (Eigenpairs){pairs.item + first, end - first},
                       (Indicators){matrix_columns(indicators.index, first, end - first),
                                    matrix_columns(indicators.loss, first, end - first)});
    }
    const double *strength = corner_strengths(pool, pencil->guide, mesh);
    for (int t = 0; t < mesh->triangles; t++) {
        const double aspect =
                         square(mesh_longest_edge(mesh, t)) / (2 * mesh_triangle_area(mesh, t)),
                     safety =
                         fmax(touches_corner(&mesh->triangle[t], strength) ? CORNER_SAFETY : SAFETY,
                              fmin(aspect / 2, THIN_SAFETY));
        matrix_scale(matrix_rows(indicators.index, t, 1), safety);
        matrix_scale(matrix_rows(indicators.loss, t, 1), safety);
    }
    for (int m = 0; m < pairs.count; m++) {
        Eigenpair *pair = &pairs.item[m];
        pair->error = INDEX_ROUNDING;
        pair->loss_error = pencil->width == COMPLEX ? LOSS_ROUNDING : 0;
        for (int t = 0; t < mesh->triangles; t++) {
            pair->error += *matrix_entry(indicators.index, t, m);
            pair->loss_error += *matrix_entry(indicators.loss, t, m);
        }
    }
    return indicators;
}

/* At a weak corner the error is the smooth field's until the order is high. */
static bool takes_rings(const Triangle *triangle, double strength, bool fixed_order) {
    return strength > 0 &&
           (fixed_order || strength > WEAK_CORNER || triangle->order >= WEAK_RING_ORDER);
}

/* Rings that are added at once get falling orders, from this one outermost down to the tip's. */
static int ring_order(int order, int rings) {
    return order + larger(rings - 1, 1);
}

/* The time that a triangle takes, in some unit. */
static double order_cost(int order) {
    return pow(order + 1, COST_POWER);
}

/* What each number of steps would cost, and would leave of a triangle's error. */
typedef struct {
    double share, cost[MOST_STEPS + 1], left[MOST_STEPS + 1];
} RefinementOptions;

static RefinementOptions options_of(const Triangle *triangle, bool ringed, double gain, int most) {
    RefinementOptions options = {.left = {1}};
    for (int steps = 1; steps <= MOST_STEPS; steps++) {
        options.left[steps] = options.left[steps - 1] / (steps > most ? 1 : gain);
        options.cost[steps] =
            ringed ? 0 : order_cost(triangle->order + steps) - order_cost(triangle->order);
        for (int k = 0; ringed && k < steps; k++)
            options.cost[steps] +=
                2 * order_cost(larger(ring_order(triangle->order, steps) - k, TIP_ORDER));
    }
    return options;
}

static int best_steps(const RefinementOptions *options, double price) {
    int steps = 0;
    while (steps < MOST_STEPS &&
           options->share * (options->left[steps] - options->left[steps + 1]) >
               price * (options->cost[steps + 1] - options->cost[steps]))
        steps++;
    return steps;
}

/* The highest share of its budget that a mode would use, with these parts of the triangles' errors
 * left. */
static double worst_excess(Indicators indicators, const Budget *budget, Matrix left) {
    double worst = 0;
    for (int m = 0; m < indicators.index.columns; m++)
        worst = fmax(
            worst,
            fmax(creal(matrix_dot(left, matrix_columns(indicators.index, m, 1))) / budget[m].index,
                 creal(matrix_dot(left, matrix_columns(indicators.loss, m, 1))) / budget[m].loss));
    return worst;
}

/* Each triangle takes steps while they remove enough of the budgets for their cost. The price is
 * the highest at which all modes should meet their budgets. */
static int *choose_steps(Pool *pool, Indicators indicators, const Budget *budget,
                         RefinementOptions *options) {
    const int triangles = indicators.index.rows, modes = indicators.index.columns;
    const Matrix left = matrix_new(pool, REAL, triangles, 1);
    double low = LEAST_PRICE, high = 1, aim = AIM;
    int *steps = NEW(pool, int, triangles);
    for (int t = 0; t < triangles; t++)
        for (int m = 0; m < modes; m++)
            options[t].share =
                fmax(options[t].share, fmax(*matrix_entry(indicators.index, t, m) / budget[m].index,
                                            *matrix_entry(indicators.loss, t, m) / budget[m].loss));

    for (int t = 0; t < triangles; t++)
        left.data[t] = 1;
    const double present = worst_excess(indicators, budget, left);
    for (bool first = true; high > PRICE_PRECISION * low; first = false) {
        const double price = first ? 0 : sqrt(low * high);
        for (int t = 0; t < triangles; t++)
            left.data[t] = options[t].left[best_steps(&options[t], price)];
        const double worst = worst_excess(indicators, budget, left);
        if (first && worst > fmax(STALLED_ERROR * present, STALLED_BUDGET))
            return NULL;
        if (first) /* what one round cannot reach is left to the next */
            aim = fmax(aim, worst + fmin(worst, FORGONE * (present - worst)));
        else
            *(worst < aim ? &low : &high) = price;
    }
    for (int t = 0; t < triangles; t++)
        steps[t] = best_steps(&options[t], low);
    return steps;
}

Mesh *refine_for(Pool *pool, const Pencil *pencil, Indicators indicators, const Budget *budget,
                 bool fixed_order, bool again) {
    Pool *scratch = pool_new(NULL);
    Mesh *mesh = mesh_copy(scratch, pencil->space->mesh);
    const double *strength = corner_strengths(scratch, pencil->guide, mesh);
    RefinementOptions *options = NEW(scratch, RefinementOptions, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++) {
        const Triangle *triangle = &mesh->triangle[t];
        const double strongest =
            fmax(strength[triangle->node[0]],
                 fmax(strength[triangle->node[1]], strength[triangle->node[2]]));
        const bool ringed = takes_rings(triangle, strongest, fixed_order);
        options[t] = options_of(triangle, ringed,
                                ringed  ? RING_GAIN
                                : again ? SLOW_ORDER_GAIN
                                        : ORDER_GAIN,
                                ringed ? rings_possible(pencil->guide, mesh_longest_edge(mesh, t))
                                       : MOST_STEPS);
    }
    const int *steps = choose_steps(scratch, indicators, budget, options);
    if (!steps) {
        pool_free(scratch);
        return NULL;
    }
    int *rings = NEW(scratch, int, mesh->nodes + 3 * mesh->triangles);
    bool *marked = NEW(scratch, bool, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++)
        for (int k = 0; k < 3; k++) {
            const int node = mesh->triangle[t].node[k];
            if (takes_rings(&mesh->triangle[t], strength[node], fixed_order))
                rings[node] = larger(rings[node], steps[t]);
        }
    for (int t = 0; t < mesh->triangles; t++) {
        Triangle *triangle = &mesh->triangle[t];
        const int ringed = larger(rings[triangle->node[0]],
                                  larger(rings[triangle->node[1]], rings[triangle->node[2]]));
        const int wanted =
            ringed
                ? larger(ring_order(triangle->order, ringed) - (ringed > steps[t]), triangle->order)
                : triangle->order + steps[t];
        marked[t] = steps[t] > 0 && !ringed && (fixed_order || triangle->order >= HIGHEST_CHOSEN);
        if (!fixed_order)
            triangle->order = marked[t] ? HIGHEST_CHOSEN - 1 : smaller(wanted, HIGHEST_CHOSEN);
    }
    mesh_level_chains(mesh);
    mesh_level_columns(mesh);
    mesh = corners_ringed(pool, pencil->guide, mesh_quartered(scratch, mesh, marked), rings,
                          fixed_order ? ORDER_LIMIT : TIP_ORDER);
    pool_free(scratch);
    return mesh;
}
