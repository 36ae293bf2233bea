#include "perturb/perturbation.h"

#include "fem/overlap.h"
#include "modes/spectrum.h"
#include "perturb/variation.h"

static const double LARGE = 0.05; /* as a share, for first order */

typedef struct {
    Pool *pool;
    Scope *scope;
    const Guide *guide;
    Coupling sum;
    Shifts *shifts;
    double *size;    /* the mean size of the change of index that each mode sees */
    double sharpest; /* the largest change of a permittivity, as a share of it */
    bool only_volts;
    bool only_lagging; /* the statements only step the drives of one field that lags: */
    int lagging;       /* its tool, or -1, */
    double *step;      /* and the steps */
} Work;

/* One statement's change of the medium. */
typedef struct {
    Work *work;
    bool *in_region;
    Quantity alpha, rotation, n, k, eps, eps_loss;
    double magnetization[3];
    TensorSettings entries;
    double *mean; /* for each mode */
    int points;
} Change;

static Tensor change_at(const Change *change, int region, Point point) {
    const Guide *guide = change->work->guide;
    const Tensor eps = guide_unbiased(guide, region, point);
    const Complex step =
        quantity_at(&change->n, point) -
        I * (quantity_at(&change->k, point) +
             quantity_at(&change->alpha, point) / (2 * guide->wavenumber * MICROMETRES_PER_CM));
    const Complex scalar =
        quantity_at(&change->eps, point) - I * quantity_at(&change->eps_loss, point);
    Tensor sum = tensor_settings_apply(&change->entries, (Tensor){0}, point);
    const Complex index[3] = {csqrt(eps.at[0][0]), csqrt(eps.at[1][1]), csqrt(eps.at[2][2])};
    for (int i = 0; i < 3;
         i++) /* 2 step sqrt(eps), with the root to first order off the diagonal */
        for (int j = 0; j < 3; j++)
            sum.at[i][j] += i == j ? scalar + 2 * step * index[i]
                                   : 2 * step * eps.at[i][j] / (index[i] + index[j]);
    return change->rotation.given
               ? tensor_sum(sum, 1,
                            faraday_tensor(quantity_at(&change->rotation, point),
                                           change->magnetization, creal(csqrt(tensor_mean(eps))),
                                           guide->section->wavelength))
               : sum;
}

static void add_point(void *context, const Site *site, double weight, const Complex *values) {
    Change *change = context;
    const Unperturbed *base = change->work->sum.base;
    if (!change->in_region[site->region])
        return;
    const Tensor tensor = change_at(change, site->region, site->point);
    const double largest = tensor_distance(tensor, (Tensor){0});
    change->work->sharpest =
        fmax(change->work->sharpest,
             largest / cabs(tensor_mean(guide_unbiased(base->guide, site->region, site->point))));
    change->points++;
    coupling_add(&change->work->sum, weight * site->measure * guide_metric(base->guide, site->x),
                 values, &tensor, NULL, values);
    for (int m = 0; m < base->modes->count; m++, values += COMPONENTS)
        change->mean[m] +=
            weight * site->area * largest * light_intensity(values) / cabs(base->norm[m]);
}

static bool find_regions(const Work *work, const char *name, bool *in_region, Status *status) {
    const Section *section = work->guide->section;
    Words names = {0};
    for (int r = 0; r < section->regions; r++) {
        in_region[r] = text_equal(name, "all") || section_region_is(section, r, name);
        words_add(work->pool, &names, section->region[r].name);
        words_add(work->pool, &names, section_material(section, r)->name);
    }
    words_add(work->pool, &names, "all");
    return words_find(names, name) >= 0 ||
           FAIL(status, "%s has no region '%s'%s", section_name(section), name,
                words_suggest(work->pool, names, name));
}

static bool apply_change(Work *work, const Statement *statement, Status *status) {
    static const char *const keys[] = {"alpha", "theta", "n", "k", "eps", "eps_loss"};
    const Modes *modes = work->sum.base->modes;
    Change change = {.work = work,
                     .in_region = NEW(work->pool, bool, work->guide->regions),
                     .mean = NEW(work->pool, double, modes->count)};
    Quantity *const quantity[] = {&change.alpha, &change.rotation, &change.n,
                                  &change.k,     &change.eps,      &change.eps_loss};
    Box box = box_everything();
    for (int k = 0; k < COUNT_OF(keys); k++)
        if (!statement_quantity(statement, work->scope, keys[k], quantity[k], status))
            return false;
    if (!find_regions(work, statement->operands.count ? statement->operands.item[0] : "all",
                      change.in_region, status) ||
        !tensor_settings_parse(statement, work->scope, &change.entries, status) ||
        (change.rotation.given &&
         !magnetization_parse(statement, work->scope, change.magnetization, status)) ||
        !statement_range(statement, work->scope, "x", &box.edge[LEFT], status) ||
        !statement_range(statement, work->scope, "y", &box.edge[BOTTOM], status))
        return false;
    field_integrate(&modes->field, box, add_point, &change);
    if (!change.points && modes->count)
        status_warn(status, "%s:%d: the statement covers no part of the section", statement->file,
                    statement->line);
    for (int m = 0; m < modes->count; m++)
        work->size[m] = hypot(work->size[m], change.mean[m]);
    work->only_volts = work->only_lagging = false;
    return isfinite(matrix_norm(work->sum.matrix[0])) ||
           FAIL(status, "the change is not finite everywhere");
}

static int find_parameter(Work *work, const char *name, Status *status) {
    Words names = values_merged(work->pool, work->guide->section->parameters, (Values){0}).names;
    words_add(work->pool, &names, "wavelength");
    if (words_find(names, name) >= 0)
        return words_find(names, name);
    status_set(status, "%s has no parameter '%s'%s", section_name(work->guide->section), name,
               words_suggest(work->pool, names, name));
    return -1;
}

/* An amount of 1 or -1 asks for a derivative. Any other is a real change, and counts towards the
 * limit of first order. */
static void note_amount(Work *work, double amount, Matrix before) {
    for (int m = 0; m < before.rows && fabs(amount) != 1; m++)
        work->size[m] = hypot(
            work->size[m], cabs(matrix_get(work->sum.matrix[0], m, m) - matrix_get(before, m, m)));
}

static void note_step(Work *work, const Variation *variation, double amount) {
    work->only_lagging &= variation->lagging >= 0;
    if (!work->only_lagging)
        return;
    const int drives = work->guide->imposed[variation->lagging]->drives.count;
    work->lagging = variation->lagging;
    work->step = work->step ? work->step : NEW(work->pool, double, drives);
    for (int k = 0; k < drives; k++)
        work->step[k] += amount * variation->drive_slope[k];
}

static bool apply_vary(Work *work, const Statement *statement, Status *status) {
    const Words all = work->guide->section->parameters.names;
    const char *name = statement->operands.item[0];
    if (text_equal(name, "all") && words_find(all, name) < 0) {
        for (int k = 0; k <= all.count; k++)
            words_add(work->pool, &work->shifts->parameters,
                      k < all.count ? all.item[k] : "wavelength");
        return !statement_setting(statement, "by") || FAIL(status, "vary all takes no by=");
    }
    const Matrix before = matrix_copy(work->pool, COMPLEX, work->sum.matrix[0]);
    double amount = 1;
    Variation variation;
    if (find_parameter(work, name, status) < 0 ||
        !statement_number(statement, work->scope, "by", &amount, status) ||
        !variation_of_parameter(work->pool, work->guide, name, &variation, status))
        return false;
    couplings_add_variations(&work->sum, &variation, 1, amount);
    note_amount(work, amount, before);
    work->only_volts &= variation.voltage && isnan(work->shifts->volts);
    work->shifts->volts = amount;
    note_step(work, &variation, amount);
    return true;
}

static bool apply_tolerance(Work *work, const Statement *statement, Status *status) {
    double sigma = 0;
    if (find_parameter(work, statement->operands.item[0], status) < 0 ||
        !statement_number(statement, work->scope, "sigma", &sigma, status))
        return false;
    work->shifts
        ->tolerance[words_add(work->pool, &work->shifts->parameters, statement->operands.item[0])] =
        sigma;
    return sigma >= 0 || FAIL(status, "sigma= cannot be negative");
}

static bool read_segment(const Work *work, const Statement *statement, WallSegment *segment,
                         Status *status) {
    const char *from = statement_setting(statement, "from"),
               *to = statement_setting(statement, "to"), *x = statement_setting(statement, "x"),
               *y = statement_setting(statement, "y");
    if (from && to && !x && !y) {
        double end[2][2];
        if (!evaluate_list(work->pool, work->scope, from, ',', 2, end[0], status) ||
            !evaluate_list(work->pool, work->scope, to, ',', 2, end[1], status))
            return false;
        const double length = hypot(end[1][0] - end[0][0], end[1][1] - end[0][1]);
        const Point along = {(end[1][0] - end[0][0]) / length, (end[1][1] - end[0][1]) / length};
        const double turn = along.x > 1e-9 || (along.x > -1e-9 && along.y < 0) ? 1 : -1;
        *segment = (WallSegment){
            {end[0][0], end[0][1]}, along, {-turn * along.y, turn * along.x}, {0, length}};
        return (length > 0 && isfinite(length)) ||
               FAIL(status, "from= and to= must be two finite points");
    }
    const bool level = y && text_split_outside(work->pool, y, ':').count == 1;
    if (from || to || (!level && (!x || text_split_outside(work->pool, x, ':').count > 1)))
        return FAIL(status, "write move y=C [x=A:B], move x=C [y=A:B], or move from=X,Y to=X,Y");
    *segment = (WallSegment){{0, 0}, {level, !level}, {!level, level}, {-INFINITY, INFINITY}};
    return statement_number(statement, work->scope, level ? "y" : "x",
                            level ? &segment->from.y : &segment->from.x, status) &&
           statement_range(statement, work->scope, level ? "x" : "y", segment->span, status);
}

static bool apply_move(Work *work, const Statement *statement, Status *status) {
    const Matrix before = matrix_copy(work->pool, COMPLEX, work->sum.matrix[0]);
    WallSegment segment;
    double amount = 1;
    if (!read_segment(work, statement, &segment, status) ||
        !statement_number(statement, work->scope, "by", &amount, status) ||
        !coupling_add_segment(&work->sum, &segment, amount, status))
        return false;
    for (int slot = 0; slot < FIELD_TOOLS; slot++)
        if (work->guide->imposed[slot] && imposed_is_live(work->guide->imposed[slot]))
            status_warn(status, "move leaves out the change of the %s",
                        work->guide->imposed[slot]->effect->noun);
    note_amount(work, amount, before);
    work->only_volts = work->only_lagging = false;
    return true;
}

static const struct {
    const char *keyword;
    int operands; /* -1 for a region that may be left out */
    const char *required, *keys;
    bool (*apply)(Work *, const Statement *, Status *);
} KINDS[] = {
    {"absorb", -1, "alpha", "alpha x y", apply_change},
    {"faraday", -1, "theta", "theta m x y", apply_change},
    {"delta", -1, NULL, "n k eps eps_loss x y", apply_change},
    {"vary", 1, NULL, "by", apply_vary},
    {"move", 0, NULL, "x y from to by", apply_move},
    {"tolerance", 1, "sigma", "sigma", apply_tolerance},
};

/* The statement's entry in KINDS, or -1. */
static int check_statement(const Statement *statement, Status *status) {
    Words keywords = {0};
    for (int k = 0; k < COUNT_OF(KINDS); k++)
        words_add(statement->pool, &keywords, KINDS[k].keyword);
    const int k = words_find(keywords, statement->keyword);
    if (k < 0) {
        status_set(status, "unknown statement '%.60s'%s", statement->keyword,
                   words_suggest(statement->pool, keywords, statement->keyword));
        return -1;
    }
    const bool delta = text_equal(statement->keyword, "delta");
    const int places = !!statement_setting(statement, "x") + !!statement_setting(statement, "y");
    const bool ok =
        statement_expect(statement,
                         KINDS[k].operands < 0 ? smaller(statement->operands.count, 1)
                                               : KINDS[k].operands,
                         delta ? text_format(statement->pool, "%s %s", KINDS[k].keys, TENSOR_KEYS)
                               : KINDS[k].keys,
                         status) &&
        (!KINDS[k].required || statement_require(statement, KINDS[k].required, status)) &&
        (!delta || statement->keys.count > places ||
         FAIL(status, "delta needs a change, such as n= or eps="));
    return ok ? k : -1;
}

bool perturbation_check(Statements statements, Status *status) {
    for (int i = 0; i < statements.count; i++)
        if (check_statement(&statements.item[i], status) < 0)
            return statement_blame(&statements.item[i], status);
    return true;
}

/* A parameter that has no derivative gets NaN and a warning. */
static void fill_sensitivities(Work *work, Status *status) {
    Shifts *shifts = work->shifts;
    const int modes = work->sum.base->modes->count, count = shifts->parameters.count;
    Variation *variation = NEW(work->pool, Variation, count);
    Coupling *coupling = NEW(work->pool, Coupling, count);
    int *row = NEW(work->pool, int, count), found = 0;
    shifts->sensitivity = matrix_new(work->pool, COMPLEX, count, modes);
    for (int p = 0; p < count; p++) {
        for (int m = 0; m < modes; m++)
            matrix_set(shifts->sensitivity, p, m, NAN * (1 + I));
        if (!variation_of_parameter(work->pool, work->guide, shifts->parameters.item[p],
                                    &variation[found], status)) {
            status_warn(status, "%s", status->error);
            continue;
        }
        shifts->sets_voltage[p] = variation[found].voltage;
        if (variation[found].lagging >= 0)
            shifts->power_slope[p] =
                heating_power(work->guide->section, variation[found].drive_slope);
        coupling[found] = coupling_new(work->pool, work->sum.base, true);
        row[found++] = p;
    }
    couplings_add_variations(coupling, variation, found, 1);
    for (int k = 0; k < found; k++)
        for (int m = 0; m < modes; m++) {
            const Complex slope = matrix_get(coupling[k].matrix[0], m, m);
            matrix_set(shifts->sensitivity, row[k], m, slope);
            if (!isnan(shifts->tolerance[row[k]]))
                work->size[m] = hypot(work->size[m], cabs(slope) * shifts->tolerance[row[k]]);
        }
}

/* Second order is about the square of the change over the distance to the modes that are left out.
 * The field within a changed region, however small, is off by the share of the change too. */
static void flag_large(const Work *work, const Status *status) {
    const Modes *modes = work->sum.base->modes;
    const Spectrum spectrum = guide_spectrum(work->guide, WAVES_BOTH);
    for (int m = 0; m < modes_confined(modes); m++) {
        const double neff = modes->mode[m].neff, cladding = sqrt(spectrum.cladding),
                     room = neff > cladding ? neff - cladding : 0.1 * neff;
        if (work->size[m] > LARGE * room) {
            status_warn(status,
                        "the perturbation is too large for first order: it changes the index that "
                        "mode %d sees by %.2g, and the mode is bound by %.2g",
                        modes->mode[m].label, work->size[m], room);
            return;
        }
    }
    if (work->sharpest > LARGE)
        status_warn(status,
                    "the perturbation is too large for first order: it changes a permittivity by "
                    "%.3g %%",
                    100 * work->sharpest);
}

bool perturbation_apply(Pool *pool, Statements statements, const Guide *guide, const Modes *modes,
                        Shifts *shifts, Status *status) {
    const Values parameters = guide->section->parameters;
    const Unperturbed base = unperturbed_new(pool, guide, modes, status);
    Work work = {.pool = pool,
                 .scope = scope_new(pool),
                 .guide = guide,
                 .sum = coupling_new(pool, &base, false),
                 .shifts = shifts,
                 .size = NEW(pool, double, modes->count),
                 .only_volts = true,
                 .only_lagging = true,
                 .lagging = -1};
    bool only_faraday = true;
    *shifts =
        (Shifts){.coupling = {work.sum.matrix[modes->backward], work.sum.matrix[!modes->backward]},
                 .volts = NAN,
                 .tolerance = NEW(pool, double, parameters.names.count + 1),
                 .sets_voltage = NEW(pool, int, parameters.names.count + 1),
                 .power = NAN,
                 .power_slope = NEW(pool, double, parameters.names.count + 1)};
    for (int k = 0; k <= parameters.names.count; k++) {
        const char *name = k < parameters.names.count ? parameters.names.item[k] : "wavelength";
        scope_define(work.scope, name, section_value(guide->section, name));
        shifts->tolerance[k] = shifts->power_slope[k] = NAN;
    }
    for (int i = 0; i < statements.count; i++) {
        Statement statement = statements.item[i];
        statement.pool = pool;
        const int kind = check_statement(&statement, status);
        if (kind < 0 || !KINDS[kind].apply(&work, &statement, status))
            return statement_blame(&statement, status);
        only_faraday &= text_equal(statement.keyword, "faraday");
    }
    if (base.one_way && !only_faraday && matrix_norm(work.sum.matrix[0]) > 0)
        status_warn(status,
                    "nrps leaves out the change of the guide's own nonreciprocity; for that, "
                    "compare dneff with and without wg-modes --backward");
    shifts->volts = work.only_volts ? shifts->volts : NAN;
    if (work.only_lagging && work.step) {
        shifts->power = heating_power(guide->section, work.step);
        if (!settling_find(pool, &base, work.lagging, work.step, &shifts->settling, status))
            status_warn(status, "tau and f_3db are left out: %s", status->error);
    }
    fill_sensitivities(&work, status);
    flag_large(&work, status);
    return true;
}
