#include "perturb/settling.h"

#include "effects/domain.h"
#include "perturb/follow.h"

/* Adds the first-order change of each mode's index under each run of the field's measures. */
static void add_lags(const Unperturbed *base, const Imposed *imposed, const Field *parts,
                     Matrix lag) {
    Pool *pool = pool_new(NULL);
    const Guide *guide = base->guide;
    const int measures = imposed->effect->measures;
    const Locator *locator = locator_new(pool, parts->mesh);
    const Coupling unit = coupling_new(pool, base, true);
    Complex *part = NEW(pool, Complex, parts->values.rows);
    for (GaussPoints gauss = gauss_points_of(pool, &base->modes->field);
         gauss_points_next(&gauss);) {
        const Site *site = &gauss.site;
        const Point point = domain_held(guide->mesh, site->point);
        double values[MEASURE_LIMIT];
        if (!imposed->effect->acts_on(section_material(guide->section, site->region)))
            continue;
        field_probe(parts, locator, point, part);
        imposed_probe(imposed, point, values);
        for (int q = 0; q < measures; q++) { /* the change is quadratic, so this slope is exact */
            values[q] += 0.5;
            const Tensor above = imposed_change_for(imposed, site->region, point, values);
            values[q] -= 1;
            const Tensor slope =
                tensor_sum(above, -1, imposed_change_for(imposed, site->region, point, values));
            values[q] += 0.5;
            matrix_scale(unit.matrix[0], 0);
            coupling_add(&unit, gauss.weight * site->measure * guide_metric(guide, site->x),
                         gauss.values, &slope, NULL, gauss.values);
            for (int m = 0; m < lag.columns; m++)
                for (int k = 0; k < lag.rows; k++)
                    matrix_increase(lag, k, m,
                                    matrix_get(unit.matrix[0], m, m) * part[k * measures + q]);
        }
    }
    pool_free(pool);
}

/* Solves for a caused field with the lagging parts in place of its cause's drives. */
static bool add_caused(Pool *pool, const Unperturbed *base, const Imposed *caused, const Lags *lags,
                       Matrix lag, Status *status) {
    const Effect *effect = caused->effect;
    FieldTask task = imposed_task(base->guide, caused);
    Imposed cause = *task.cause;
    Level level;
    cause.unit = lags->parts;
    cause.drives.count = lags->count;
    cause.locator = locator_new(pool, lags->parts.mesh);
    task.cause = &cause;
    if (!effect->problem.solve(pool, &task, adaptive_mesh_of(pool, &caused->unit, -1), 0, NULL,
                               &level, status))
        return false;
    const int rows = lags->count * effect->measures;
    level.field.values = matrix_rows(level.field.values, level.field.values.rows - rows, rows);
    add_lags(base, caused, &level.field, lag);
    return true;
}

bool settling_find(Pool *pool, const Unperturbed *base, int slot, const double *step,
                   Settling *settling, Status *status) {
    Pool *scratch = pool_new(NULL);
    const Guide *guide = base->guide;
    const Imposed *imposed = guide->imposed[slot];
    const FieldTask task = imposed_task(guide, imposed);
    Lags lags = {0};
    bool ok = imposed->effect->lag(scratch, &task, adaptive_mesh_of(scratch, &imposed->unit, 0),
                                   step, &lags, status);
    const Matrix lag = matrix_new(pool, REAL, lags.count, base->modes->count);
    if (ok)
        add_lags(base, imposed, &lags.parts, lag);
    for (int other = 0; ok && other < FIELD_TOOLS; other++) {
        const Imposed *caused = guide->imposed[other];
        if (caused && caused->effect->cause == imposed->effect && imposed_has_cause(caused))
            ok = add_caused(scratch, base, caused, &lags, lag, status);
    }
    if (ok)
        *settling = (Settling){COPY(pool, lags.time, lags.count), lag};
    pool_free(scratch);
    return ok;
}

double response_at_time(Response response, double microseconds) {
    const Settling *settling = response.settling;
    double lack = 0;
    for (int k = 0; k < settling->lag.rows; k++)
        lack +=
            *matrix_entry(settling->lag, k, response.mode) * exp(-microseconds / settling->time[k]);
    return 1 - lack / response.change;
}

Complex response_at_frequency(Response response, double kilohertz) {
    const Settling *settling = response.settling;
    Complex lack = 0;
    for (int k = 0; k < settling->lag.rows; k++) {
        const Complex turn = 2e-3 * PI * I * kilohertz * settling->time[k];
        lack += *matrix_entry(settling->lag, k, response.mode) * turn / (1 + turn);
    }
    return 1 - lack / response.change;
}

static bool has_risen(Response response, double time) {
    return response_at_time(response, time) >= 1 - exp(-1);
}

static bool has_fallen(Response response, double frequency) {
    return magnitude_squared(response_at_frequency(response, frequency)) <= 0.5;
}

/* Scans 24 decades, which hold any chip's microseconds or kilohertz, and then bisects. */
static double first_where(Response response, bool (*holds)(Response, double)) {
    enum { STEPS_PER_DECADE = 20, DECADES = 24, HALVINGS = 40 };
    const double ratio = pow(10, 1.0 / STEPS_PER_DECADE);
    double low = 1e-12;
    if (!response.settling->lag.rows || response.change == 0 || holds(response, low))
        return NAN;
    for (int step = 0; !holds(response, low * ratio); step++) {
        low *= ratio;
        if (step == STEPS_PER_DECADE * DECADES)
            return NAN;
    }
    double high = low * ratio;
    for (int k = 0; k < HALVINGS; k++) {
        const double middle = (low + high) / 2;
        *(holds(response, middle) ? &high : &low) = middle;
    }
    return high;
}

double response_time(Response response) {
    return first_where(response, has_risen);
}

double response_bandwidth(Response response) {
    return first_where(response, has_fallen);
}
