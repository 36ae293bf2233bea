#include "modes/interpolant.h"

#include "modes/budget.h"
#include "modes/inputs.h"

/* Sketches that overlap by less than this are of different modes. */
static const double LEAST_OVERLAP = 0.6;

/* A check may miss neff and keff by this share of their budgets. The reported errors gain SAFETY
 * times the worst miss, though that is mostly of a polynomial of lower degree than the last. */
static const double BUDGET_SHARE = 0.1, SAFETY = 2;

/* The mesh gives fields to about the root of the tolerance. A check may miss them by the first
 * share of that root, and their integrals by the second. A narrow anticrossing between two nodes
 * shows in the fields at first order, and in neff only at second. */
static const double FIELD_SHARE = 0.1, INTEGRAL_SHARE = 0.02;

/* Peaks are sought among points, and so are not smooth beyond this share. */
static const double PEAK_SHARE = 5e-3;

/* A faint power is kept to this share of itself, down to the second share of the whole. */
static const double FAINT_SHARE = 1e-2, FAINTEST = 1e-10;

/* D is a second derivative by differences: a share of it, and a floor in ps/(nm km). */
static const double DISPERSION_SHARE = 3e-4, DISPERSION_FLOOR = 3e-3;

/* A margin against a change of the modes, or an input, must clear this many times its worst miss.
 */
static const double CLEAR_MISSES = 3;

/* Between two nodes a gap may be narrower than at either, and ask for this much less error. */
static const double BEAT_SLACK = 2;

/* A mode whose te_fraction is this near to a half may be on either side of --pol. */
static const double HYBRID_MARGIN = 1e-3;

/* The table has these for each mode, and then its power in each region. */
enum { NEFF, KEFF, TE_FRACTION, PEAK_RATIO, GROUP_INDEX, AREA, DISPERSION, DIVERGENCE, POWER };

struct Interpolant {
    Request request;
    const Sample *sample;
    int nodes, modes, figures; /* the last for each mode */
    /* A column for each sample: the modes' figures, and then the margins. A row that has a `sign`
     * holds the logarithms of their sizes. */
    Matrix table;
    double *sign;
    double *miss;                                     /* the worst in each row */
    double *budget, *error, *loss_error, *loss_share; /* of each mode, the worst of the nodes */
    Inputs *inputs;
};

static bool follow_mode(const Sample *neighbour, Matrix overlap, bool *taken, Sample *sample) {
    int best[2] = {-1, -1};
    double highest = LEAST_OVERLAP;
    for (int m = 0; m < overlap.rows; m++)
        for (int k = 0; k < overlap.rows && sample->sign[m] == 0; k++) {
            const double size = fabs(creal(matrix_get(overlap, neighbour->position[m], k)));
            if (!taken[k] && size > highest) {
                highest = size;
                best[0] = m;
                best[1] = k;
            }
        }
    if (best[0] < 0)
        return false;
    const int before = neighbour->position[best[0]];
    taken[best[1]] = true;
    sample->position[best[0]] = best[1];
    sample->sign[best[0]] =
        neighbour->sign[best[0]] * copysign(1, creal(matrix_get(overlap, before, best[1])));
    return neighbour->answer->modes.mode[before].kind == sample->answer->modes.mode[best[1]].kind;
}

bool sample_follow(Pool *pool, const Sample *neighbour, Sample *sample) {
    const Answer *own = sample->answer, *other = neighbour ? neighbour->answer : own;
    const int count = own->modes.count;
    if (!own->ok || count != other->modes.count || own->sketch.rows != other->sketch.rows ||
        own->modes.field.values.columns != other->modes.field.values.columns ||
        !answers_warn_alike(own, other))
        return false;
    sample->position = NEW(pool, int, count);
    sample->sign = NEW(pool, double, count);
    for (int m = 0; m < count && !neighbour; m++) {
        sample->position[m] = m;
        sample->sign[m] = 1;
    }
    if (!neighbour || !count)
        return true;
    const Matrix overlap = matrix_product(pool, "CN", other->sketch, own->sketch);
    bool *taken = NEW(pool, bool, count);
    for (int m = 0; m < count; m++)
        if (!follow_mode(neighbour, overlap, taken, sample))
            return false;
    return true;
}

static double *figure_in(const Modes *modes, int position, int figure) {
    Mode *mode = &modes->mode[position];
    double *const place[POWER] = {&mode->neff,       &mode->keff,        &mode->te_fraction,
                                  &mode->peak_ratio, &mode->group_index, &mode->area,
                                  &mode->dispersion, &mode->divergence};
    return figure < POWER ? place[figure]
                          : &modes->power[position * modes->regions + figure - POWER];
}

/* Losses and the powers in far regions fall exponentially, and keep their digits in logarithms. */
static void take_logarithms(const Interpolant *interpolant, int row) {
    const Matrix values = matrix_rows(interpolant->table, row, 1);
    for (int j = 0; j < values.columns; j++)
        if (!(*matrix_entry(values, 0, j) * values.data[0] > 0))
            return;
    interpolant->sign[row] = copysign(1, values.data[0]);
    for (int j = 0; j < values.columns; j++)
        *matrix_entry(values, 0, j) = log(fabs(*matrix_entry(values, 0, j)));
}

static Budget mode_budget(const Interpolant *interpolant, const Modes *modes, int position) {
    const int first = larger(position - 1, 0), end = smaller(position + 2, modes->count);
    Eigenpair near[3];
    for (int m = first; m < end; m++)
        near[m - first] =
            (Eigenpair){.value = mode_index(&modes->mode[m]) * mode_index(&modes->mode[m]),
                        .error = modes->mode[m].neff_error};
    return budget_of((Eigenpairs){near, end - first}, position - first,
                     interpolant->request.tolerance,
                     interpolant->sample->answer->report.reciprocal);
}

static void take_sample(const Interpolant *own, int index) {
    const Sample *sample = &own->sample[index];
    const Modes *modes = &sample->answer->modes;
    double *value = matrix_entry(own->table, 0, index);
    for (int m = 0; m < own->modes; m++) {
        const Mode *mode = &modes->mode[sample->position[m]];
        for (int figure = 0; figure < own->figures; figure++)
            *value++ = *figure_in(modes, sample->position[m], figure);
        own->budget[m] = fmin(index ? own->budget[m] : INFINITY,
                              mode_budget(own, modes, sample->position[m]).index);
        own->error[m] = fmax(own->error[m], mode->neff_error);
        own->loss_error[m] = fmax(own->loss_error[m], mode->keff_error);
        own->loss_share[m] = fmax(own->loss_share[m], mode->keff_error / fabs(mode->keff));
    }
    for (int k = 0; k < MARGINS; k++)
        *value++ = sample->answer->report.margin[k];
}

Interpolant *interpolant_new(Pool *pool, const Request *request, const Sample *sample, int samples,
                             int nodes) {
    const Modes *first = &sample->answer->modes;
    const int figures = POWER + first->regions, rows = first->count * figures + MARGINS;
    Interpolant *own = NEW(pool, Interpolant, 1);
    *own = (Interpolant){.request = *request,
                         .sample = sample,
                         .nodes = nodes,
                         .modes = first->count,
                         .figures = figures,
                         .table = matrix_new(pool, REAL, rows, samples),
                         .sign = NEW(pool, double, rows),
                         .miss = NEW(pool, double, rows),
                         .budget = NEW(pool, double, first->count),
                         .error = NEW(pool, double, first->count),
                         .loss_error = NEW(pool, double, first->count),
                         .loss_share = NEW(pool, double, first->count),
                         .inputs = inputs_new(pool, sample->guide, nodes)};
    for (int j = 0; j < samples; j++)
        take_sample(own, j);
    for (int j = 0; j < nodes; j++)
        inputs_set(own->inputs, j, sample[j].guide);
    for (int row = 0; row < rows - MARGINS; row++)
        if (row % figures == KEFF || row % figures == AREA || row % figures >= POWER)
            take_logarithms(own, row);
    return own;
}

/* Of the differences from the first node, so that a constant stays exact. */
static double row_sum(const Interpolant *interpolant, int row, Matrix weights) {
    const double first = *matrix_entry(interpolant->table, row, 0);
    double sum = 0;
    for (int j = 1; j < weights.rows; j++)
        sum += weights.data[j] * (*matrix_entry(interpolant->table, row, j) - first);
    return first + sum;
}

static double row_value(const Interpolant *interpolant, int row, double entry) {
    return interpolant->sign[row] != 0 ? interpolant->sign[row] * exp(entry) : entry;
}

static double allowance(const Interpolant *interpolant, const Sample *sample, int m, int figure) {
    const Modes *modes = &sample->answer->modes;
    const double size = fabs(*figure_in(modes, sample->position[m], figure)),
                 integral = INTEGRAL_SHARE * sqrt(interpolant->request.tolerance);
    switch (figure) {
    case NEFF:
        return BUDGET_SHARE * interpolant->budget[m];
    case KEFF:
        return BUDGET_SHARE * mode_budget(interpolant, modes, sample->position[m]).loss;
    case PEAK_RATIO:
        return PEAK_SHARE * fmax(size, 1) * fmax(size, PEAK_SHARE);
    case AREA:
        return FIELD_SHARE / INTEGRAL_SHARE * integral * size;
    case DISPERSION:
        return DISPERSION_SHARE * size + DISPERSION_FLOOR;
    case DIVERGENCE:
        return FAINT_SHARE;
    default:
        return figure < POWER ? integral : fmin(integral, FAINT_SHARE * size + FAINTEST);
    }
}

static double sketch_miss(const Interpolant *interpolant, const Sample *sample, int m,
                          Matrix weights) {
    Pool *pool = pool_new(NULL);
    const Matrix rest =
        matrix_copy(pool, COMPLEX, matrix_columns(sample->answer->sketch, sample->position[m], 1));
    for (int j = 0; j < weights.rows; j++) {
        const Sample *node = &interpolant->sample[j];
        matrix_add(rest, -weights.data[j] * node->sign[m] * sample->sign[m],
                   matrix_columns(node->answer->sketch, node->position[m], 1));
    }
    const double miss = matrix_norm(rest);
    pool_free(pool);
    return miss;
}

double interpolant_check(Interpolant *interpolant, int index, Matrix weights) {
    const Sample *sample = &interpolant->sample[index];
    double worst = 0;
    for (int row = 0; row < interpolant->table.rows; row++) {
        const int m = row / interpolant->figures;
        const double sum = row_sum(interpolant, row, weights),
                     entry = *matrix_entry(interpolant->table, row, index);
        if (isnan(sum) != isnan(entry))
            return INFINITY;
        interpolant->miss[row] = fmax(interpolant->miss[row], fabs(sum - entry));
        if (m < interpolant->modes)
            worst = fmax(
                worst, fabs(row_value(interpolant, row, sum) - row_value(interpolant, row, entry)) /
                           allowance(interpolant, sample, m, row % interpolant->figures));
    }
    for (int m = 0; m < interpolant->modes; m++)
        worst = fmax(worst, sketch_miss(interpolant, sample, m, weights) /
                                (FIELD_SHARE * sqrt(interpolant->request.tolerance)));
    inputs_check(interpolant->inputs, sample->guide, weights);
    return worst;
}

static void sum_figures(const Interpolant *own, int m, Matrix weights, const Modes *modes) {
    const int first = m * own->figures;
    Mode *mode = &modes->mode[m];
    *mode = own->sample->answer->modes.mode[own->sample->position[m]];
    double total = 0;
    for (int figure = 0; figure < own->figures; figure++) {
        const double value = row_value(own, first + figure, row_sum(own, first + figure, weights));
        *figure_in(modes, m, figure) = value;
        total += figure < POWER ? 0 : value;
    }
    for (int figure = POWER; figure < own->figures; figure++)
        *figure_in(modes, m, figure) /= total;
    mode->te_fraction = clamp(mode->te_fraction, 0, 1);
    mode->hybridity = hybridity_of(fabs(mode->peak_ratio));
    mode->neff_error = own->error[m] + SAFETY * own->miss[first + NEFF];
    mode->keff_error =
        own->sign[first + KEFF] != 0
            ? fabs(mode->keff) * (own->loss_share[m] + SAFETY * own->miss[first + KEFF])
            : own->loss_error[m] + SAFETY * own->miss[first + KEFF];
}

static bool comes_before(const Mode *a, const Mode *b) {
    if ((a->kind == MODE_RADIATION) != (b->kind == MODE_RADIATION))
        return b->kind == MODE_RADIATION;
    return square(a->neff) - square(a->keff) > square(b->neff) - square(b->keff);
}

/* The signs are those of the node that weighs most. */
static Field sum_fields(Pool *pool, const Interpolant *own, Matrix weights, const int *order,
                        const Mesh *mesh) {
    const Mesh *degrees = own->sample->answer->modes.field.mesh;
    Mesh *moved = mesh_copy(pool, mesh);
    moved->triangle = COPY(pool, degrees->triangle, degrees->triangles);
    const Field field = field_new(pool, moved, COMPONENTS * own->modes);
    int nearest = 0;
    for (int j = 0; j < weights.rows; j++)
        nearest = weights.data[j] > weights.data[nearest] ? j : nearest;
    for (int j = 0; j < weights.rows; j++)
        for (int k = 0; k < own->modes; k++) {
            const Sample *node = &own->sample[j];
            const int m = order[k];
            matrix_add(
                matrix_as_real(field_of_modes(&field, k, 1).values),
                weights.data[j] * node->sign[m] * own->sample[nearest].sign[m],
                matrix_as_real(
                    field_of_modes(&node->answer->modes.field, node->position[m], 1).values));
        }
    return field;
}

Modes interpolant_modes(Pool *pool, const Interpolant *interpolant, Matrix weights,
                        const Mesh *mesh) {
    Modes followed = interpolant->sample->answer->modes;
    followed.mode = NEW(pool, Mode, followed.count);
    followed.power = NEW(pool, double, followed.count *followed.regions);
    followed.field = (Field){0};
    int *order = NEW(pool, int, followed.count);
    for (int m = 0; m < followed.count; m++) {
        sum_figures(interpolant, m, weights, &followed);
        int place = m;
        for (; place && comes_before(&followed.mode[m], &followed.mode[order[place - 1]]); place--)
            order[place] = order[place - 1];
        order[place] = m;
    }
    Modes modes = modes_select(pool, &followed, order, followed.count);
    for (int m = 0; m < modes.count; m++)
        modes.mode[m].label = m;
    if (mesh)
        modes.field = sum_fields(pool, interpolant, weights, order, mesh);
    return modes;
}

static bool margins_are_clear(const Interpolant *interpolant, Matrix weights) {
    for (int row = interpolant->table.rows - MARGINS; row < interpolant->table.rows; row++)
        if (row_sum(interpolant, row, weights) <= CLEAR_MISSES * interpolant->miss[row])
            return false;
    return true;
}

Forecast interpolant_forecast(const Interpolant *interpolant, Matrix weights) {
    const Answer *first = interpolant->sample->answer;
    Forecast forecast = first->report.forecast;
    forecast.headroom =
        row_sum(interpolant, interpolant->table.rows - MARGINS + MARGIN_HEADROOM, weights);
    if (!forecast.count || !(forecast.headroom > 0) || !margins_are_clear(interpolant, weights) ||
        !answers_warn_alike(first, &(Answer){0}))
        return (Forecast){0};
    for (int m = 0; m < forecast.count; m++) {
        const int neff = m * interpolant->figures + NEFF, keff = m * interpolant->figures + KEFF;
        const double loss = row_value(interpolant, keff, row_sum(interpolant, keff, weights));
        forecast.mode[m].index = row_sum(interpolant, neff, weights) - I * loss;
        forecast.mode[m].doubt =
            interpolant->error[m] +
            CLEAR_MISSES *
                (interpolant->miss[neff] +
                 interpolant->miss[keff] * (interpolant->sign[keff] != 0 ? fabs(loss) : 1));
    }
    return forecast;
}

bool interpolant_follows(const Interpolant *interpolant, const Guide *guide, Matrix weights) {
    return inputs_follow(interpolant->inputs, guide, weights, CLEAR_MISSES);
}

bool interpolant_serves(const Interpolant *interpolant, const Guide *guide, Matrix weights) {
    const Request *request = &interpolant->request;
    bool serves =
        interpolant_follows(interpolant, guide, weights) && margins_are_clear(interpolant, weights);
    Pool *pool = pool_new(NULL);
    const Modes modes = interpolant_modes(pool, interpolant, weights, NULL);
    for (int m = 0; m < modes.count; m++)
        serves &=
            modes.mode[m].neff_error <=
                fmin(request->tolerance, BEAT_SLACK * mode_budget(interpolant, &modes, m).index) &&
            (request->polarization == POLARIZATION_ANY ||
             fabs(modes.mode[m].te_fraction - 0.5) > HYBRID_MARGIN);
    pool_free(pool);
    return serves;
}

double interpolant_last_index(const Interpolant *interpolant, Matrix weights) {
    return interpolant->modes
               ? row_sum(interpolant, (interpolant->modes - 1) * interpolant->figures + NEFF,
                         weights)
               : 0;
}
