#include "full/outcome.h"

#include "full/stations.h"
#include "linalg/hermitian.h"

#include <stdlib.h>

Outcome outcome_new(Pool *parent, const Device *device) {
    Pool *pool = pool_new(parent);
    const int terminals = device_terminals(device), sources = terminals + (device->beam != NULL);
    int visits = 0;
    Visit *visit = stations_list(pool, device, &visits);
    return (Outcome){.pool = pool,
                     .visits = visits,
                     .visit = visit,
                     .least_found = 1,
                     .scattering = matrix_new(pool, COMPLEX, terminals, sources),
                     .gram = {matrix_new(pool, COMPLEX, sources, sources),
                              matrix_new(pool, COMPLEX, terminals, terminals)},
                     .error = NEW(pool, double, sources),
                     .basis_error = NEW(pool, double, sources),
                     .phase_error = NEW(pool, double, sources)};
}

static Density choose_density(const Course *course) {
    enum {
        LIT_PERIODS = 128,
        LOSSY_PERIODS = 512,
        ELEMENTS = 3000,
        FEW_ELEMENTS = 30,
        LEAD_ELEMENTS = 6,
        FEW_PERIODS = 8
    };
    const Device *device = course->device;
    const bool lossy = course->geometry->route.enclosure.lossy, fine = lossy || device->keeps_light;
    return (Density){lossy                 ? LOSSY_PERIODS
                     : device->keeps_light ? LIT_PERIODS
                     : device->repeats     ? VISITED_PERIODS
                                           : FEW_PERIODS,
                     fine ? ELEMENTS : FEW_ELEMENTS,
                     device->keeps_light ? LEAD_ELEMENTS : 1,
                     2 * fine,
                     FIELD_POINTS,
                     false};
}

static void add_powers(Outcome *outcome, const Cascade *cascade, const Trace *trace) {
    const Course *course = cascade->course;
    const Enclosure *enclosure = &course->geometry->route.enclosure;
    if (!outcome->profile)
        outcome->profile = NEW(outcome->pool, Point, outcome->profile_points = trace->intervals);
    for (int k = 0; k < trace->intervals; k++) {
        Pool *pool = pool_new(NULL);
        const Interval *own = &trace->interval[k];
        const Model *model = cascade->reduction->model[own->leaf->stretch->zone];
        const Rule *rule = interval_rule(own->order);
        for (int g = 0; g < own->order; g++) {
            const double *weight = interval_weights(course, own, g);
            const Matrix right[2] = {matrix_columns(own->state[0], g, 1),
                                     matrix_columns(own->state[2], g, 1)},
                         left[2] = {matrix_conjugated(pool, right[0]),
                                    matrix_conjugated(pool, right[1])};
            if (enclosure->lossy && isfinite(own->leaf->length))
                outcome->absorbed +=
                    own->length * own->times * own->spread * rule->weight[g] / course->kappa *
                    cimag(model_electric(model, INTEGRAND_INSIDE, weight, left, right));
            if (g != own->order / 2)
                continue;
            outcome->profile[k].x =
                (own->z + own->length * rule->point[g].x) / enclosure->wavenumber;
            outcome->profile[k].y -=
                cimag(model_form(model, INTEGRAND_BLOCK, UU, weight, left[0],
                                 matrix_columns(own->state[1], g, 1)) +
                      model_form(model, INTEGRAND_BLOCK, UC, weight, left[0], right[0])) /
                course->kappa;
        }
        pool_free(pool);
    }
}

/* A sector that has less than this share of the launch's power is not followed. */
static const double DARK = 1e-8;

bool outcome_add(Outcome *outcome, const Cascade *cascade, const Terminals *terminals,
                 double basis_error, const Outcome *rough, Status *status) {
    Pool *scratch = pool_new(NULL);
    const Device *device = cascade->course->device;
    bool ok = true;
    matrix_add(outcome->scattering, 1, terminals_scattering(scratch, terminals, cascade));
    for (int k = 0; k < 2; k++)
        matrix_add(outcome->gram[k], 1, terminals->gram[k]);
    for (int j = 0; j < terminals->gram[0].rows; j++)
        outcome->basis_error[j] +=
            basis_error * fmin(cabs(matrix_get(terminals->gram[0], j, j)), 1);
    bloch_add(outcome->pool, &outcome->bloch, cascade, terminals, rough != NULL);
    const Matrix mixture =
        rough ? matrix_product(scratch, "NN", terminals->feed, rough->mixture) : (Matrix){0};
    if (rough && square(matrix_norm(mixture)) > DARK) {
        const Trace trace = trace_new(scratch, cascade, mixture, choose_density(cascade->course));
        outcome->unlisted += terminals_unlisted(terminals, cascade, mixture);
        add_powers(outcome, cascade, &trace);
        stations_add(outcome->visit, cascade, &trace);
        ok = !device->keeps_light ||
             light_add(outcome->pool, &outcome->light, cascade, &trace, status);
    }
    pool_free(scratch);
    return ok;
}

static int bloch_order(const void *a, const void *b) {
    const BlochMode *first = a, *second = b;
    return first->cell != second->cell           ? first->cell - second->cell
           : first->terminal != second->terminal ? first->terminal - second->terminal
                                                 : (creal(first->index) < creal(second->index)) -
                                                       (creal(first->index) > creal(second->index));
}

void outcome_normalise(const Device *device, Outcome *outcome) {
    Pool *pool = outcome->pool;
    const Matrix entering = hermitian_inverse_root(pool, outcome->gram[0], 1e-3),
                 launch = matrix_new(pool, COMPLEX, entering.rows, 1);
    if (outcome->bloch.count)
        qsort(outcome->bloch.item, (size_t)outcome->bloch.count, sizeof(BlochMode), bloch_order);
    for (int k = 0; k < outcome->gram[1].rows; k++)
        outcome->least_found =
            fmin(outcome->least_found, creal(matrix_get(outcome->gram[1], k, k)));
    if (device->beam)
        matrix_set(launch, launch.rows - 1, 0, 1);
    else
        matrix_assign(matrix_rows(launch, 0, device->launch.rows), device->launch);
    outcome->mixture = matrix_product(pool, "NN", entering, launch);
    outcome->scattering =
        matrix_product(pool, "NN", hermitian_inverse_root(pool, outcome->gram[1], 1e-3),
                       matrix_product(pool, "NN", outcome->scattering, entering));
}

double *scattering_differences(Pool *pool, const Device *device, Matrix first, Matrix second,
                               double *phase) {
    double *difference = NEW(pool, double, first.columns);
    for (int k = 0; k < 2 * first.columns; k++) {
        const int j = k / 2, from = k % 2 * end_modes(device->end[0]),
                  to = from + end_modes(device->end[k % 2]);
        Complex turn = 0;
        for (int i = from; i < to; i++)
            turn += matrix_get(first, i, j) * conj(matrix_get(second, i, j));
        for (int i = from; i < to; i++)
            difference[j] =
                fmax(difference[j], cabs(matrix_get(first, i, j) -
                                         matrix_get(second, i, j) * cexp(I * carg(turn))));
        if (phase)
            phase[j] = fmax(phase[j], fabs(carg(turn)) * sqrt(cabs(turn)));
    }
    return difference;
}
