#include "modes/adapt.h"

#include "fem/estimate.h"
#include "mesh/refine.h"
#include "modes/corners.h"

/* One order more shows most of a smooth triangle's error, but only part of a corner's. */
static const double SAFETY = 1.5, CORNER_SAFETY = 3;
static const double GAIN =
    8; /* what one more order, or one more ring, is expected to divide an error by */
static const double AIM = 0.5;
enum { MOST_STEPS = 4, HIGHEST_CHOSEN = ORDER_LIMIT - 1 };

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
        while (end < pairs.count && (end == first || !(height > 0) ||
                                     !(creal(pairs.item[end].value) - cutoff < height / 30)))
            end++;
        estimate_group(pencil, (Eigenpairs){pairs.item + first, end - first},
                       (Indicators){matrix_columns(indicators.index, first, end - first),
                                    matrix_columns(indicators.loss, first, end - first)});
    }
    const double *strength = corner_strengths(pool, pencil->guide, mesh);
    for (int m = 0; m < pairs.count; m++) {
        Eigenpair *pair = &pairs.item[m];
        pair->error = pair->loss_error = 0;
        for (int t = 0; t < mesh->triangles; t++) {
            const double safety =
                touches_corner(&mesh->triangle[t], strength) ? CORNER_SAFETY : SAFETY;
            pair->error += *matrix_entry(indicators.index, t, m) *= safety;
            pair->loss_error += *matrix_entry(indicators.loss, t, m) *= safety;
        }
        pair->error += 2e-12; /* rounding */
        pair->loss_error += pencil->width == COMPLEX ? 1e-14 : 0;
    }
    return indicators;
}

static int steps_below(double share, double level) {
    return share > level ? (int)ceil(log(share / level) / log(GAIN)) : 0;
}

/* Brings every triangle's share of the budgets under one level, the highest at which all modes
 * should meet them. */
static int *choose_steps(Pool *pool, Indicators indicators, const Budget *budget) {
    const int triangles = indicators.index.rows, modes = indicators.index.columns;
    double *share = NEW(pool, double, triangles), *left = NEW(pool, double, triangles), low = 1e-12,
           high = 1;
    int *steps = NEW(pool, int, triangles);
    for (int t = 0; t < triangles; t++)
        for (int m = 0; m < modes; m++)
            share[t] = fmax(share[t], fmax(*matrix_entry(indicators.index, t, m) / budget[m].index,
                                           *matrix_entry(indicators.loss, t, m) / budget[m].loss));
    while (high > 1.2 * low) {
        const double level = sqrt(low * high);
        double worst = 0;
        for (int t = 0; t < triangles; t++)
            left[t] = pow(GAIN, -steps_below(share[t], level));
        for (int m = 0; m < modes; m++) {
            const Matrix weights = matrix_over(left, REAL, triangles, 1);
            worst = fmax(worst,
                         fmax(creal(matrix_dot(weights, matrix_columns(indicators.index, m, 1))) /
                                  budget[m].index,
                              creal(matrix_dot(weights, matrix_columns(indicators.loss, m, 1))) /
                                  budget[m].loss));
        }
        *(worst < AIM ? &low : &high) = level;
    }
    for (int t = 0; t < triangles; t++)
        steps[t] = smaller(steps_below(share[t], low), MOST_STEPS);
    return steps;
}

Mesh *refine_for(Pool *pool, const Pencil *pencil, Indicators indicators, const Budget *budget,
                 bool fixed_order) {
    Pool *scratch = pool_new(NULL);
    Mesh *mesh = mesh_copy(scratch, pencil->space->mesh);
    const int *steps = choose_steps(scratch, indicators, budget);
    const double *strength = corner_strengths(scratch, pencil->guide, mesh);
    int *rings = NEW(scratch, int, mesh->nodes + 3 * mesh->triangles);
    bool *marked = NEW(scratch, bool, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++) {
        Triangle *triangle = &mesh->triangle[t];
        for (int k = 0; k < 3; k++) {
            const int node = triangle->node[k];
            /* At a weak corner the error is the smooth field's until the order is high. */
            if (strength[node] > 0 &&
                (fixed_order || strength[node] > 0.02 || triangle->order >= 5))
                rings[node] = larger(rings[node], steps[t]);
        }
    }
    for (int t = 0; t < mesh->triangles; t++) {
        Triangle *triangle = &mesh->triangle[t];
        const int ringed = larger(rings[triangle->node[0]],
                                  larger(rings[triangle->node[1]], rings[triangle->node[2]]));
        const int wanted = triangle->order + (ringed ? larger(steps[t], ringed - 1) : steps[t]);
        marked[t] = steps[t] > 0 && !ringed && (fixed_order || triangle->order >= HIGHEST_CHOSEN);
        if (!fixed_order)
            triangle->order = marked[t] ? HIGHEST_CHOSEN - 1 : smaller(wanted, HIGHEST_CHOSEN);
    }
    mesh_level_columns(mesh);
    mesh = corners_ringed(pool, mesh_quartered(scratch, mesh, marked), rings,
                          fixed_order ? ORDER_LIMIT : 3, pencil->guide->wavenumber);
    pool_free(scratch);
    return mesh;
}
