/* The views of perturbations. */
#include "record/modes_part.h"
#include "record/perturb_part.h"
#include "view/view.h"

enum { STEPS_PER_DECADE = 20 };

typedef struct {
    const Record *record;
    Modes modes;
    Shifts shifts;
    Matrix coupling;           /* in the modes' own direction */
    Complex *coupled;          /* each mode's index when the modes may mix */
    double wavelength, per_cm; /* k0 */
    const Selection *selection;
} Perturbed;

static void start_row(Table *table, const Perturbed *perturbed, const char *key, int mode) {
    table_add_row(table);
    table_set(table, "case", perturbed->record->case_number);
    table_set(table, "section", perturbed->record->section);
    table_set(table, key, perturbed->modes.mode[mode].label);
}

static void set_parameters(Table *table, const Perturbed *perturbed) {
    view_set_parameters(
        table, perturbed->record,
        "mode from to neff keff te_fraction dneff dkeff dalpha nrps vpi_l l_pi dl_pi neff_sigma "
        "neff_coupled keff_coupled "
        "l_pi_sigma parameter value sigma kappa kappa_phase detuning transfer");
}

/* Without the parts that are only the rounding of numbers of this size. */
static Complex tidied(Complex value, double size) {
    const double noise = 1e-13 * size;
    return CMPLX(fabs(creal(value)) <= noise ? 0 : creal(value),
                 fabs(cimag(value)) <= noise ? 0 : cimag(value));
}

static void tidy(Matrix matrix) {
    const double size = matrix_norm(matrix);
    for (int j = 0; j < matrix.columns; j++)
        for (int i = 0; i < matrix.rows; i++)
            matrix_set(matrix, i, j, tidied(matrix_get(matrix, i, j), size));
}

static double half_wave(const Perturbed *perturbed, double slope) {
    return perturbed->wavelength / (2 * fabs(slope) * MICROMETRES_PER_CM);
}

/* In mW: a phase of pi takes the same power, whatever the length. */
static double half_wave_power(const Perturbed *perturbed, double slope) {
    return perturbed->wavelength / (2e3 * fabs(slope));
}

static Response response_of(const Perturbed *perturbed, int mode) {
    return (Response){&perturbed->shifts.settling, mode,
                      creal(matrix_get(perturbed->coupling, mode, mode))};
}

static void set_result(Table *table, const Perturbed *perturbed, const char *column, double value) {
    view_set_yielding(table, perturbed->record, column, value);
}

static double half_beat_slope(const Perturbed *perturbed, int parameter, int mode) {
    const int next = modes_next_lower(&perturbed->modes, mode);
    const double length = modes_half_beat(&perturbed->modes, mode, perturbed->wavelength);
    return next < 0 ? NAN
                    : -2 * square(length) / perturbed->wavelength *
                          creal(matrix_get(perturbed->shifts.sensitivity, parameter, mode) -
                                matrix_get(perturbed->shifts.sensitivity, parameter, next));
}

/* Independent tolerances add in quadrature. */
static void set_spreads(Table *table, const Perturbed *perturbed, int mode) {
    double index = 0, length = 0;
    bool any = false;
    for (int p = 0; p < perturbed->shifts.parameters.count; p++) {
        const double sigma = perturbed->shifts.tolerance[p];
        if (isnan(sigma))
            continue;
        any = true;
        index += square(sigma * creal(matrix_get(perturbed->shifts.sensitivity, p, mode)));
        length += square(sigma * half_beat_slope(perturbed, p, mode));
    }
    table_set(table, "l_pi", modes_half_beat(&perturbed->modes, mode, perturbed->wavelength));
    table_set(table, "neff_sigma", any ? sqrt(index) : NAN);
    table_set(table, "l_pi_sigma", any ? sqrt(length) : NAN);
}

static void add_shift(Table *table, const Perturbed *perturbed, int mode) {
    const Complex shift = matrix_get(perturbed->coupling, mode, mode),
                  forward = matrix_get(perturbed->shifts.coupling[0], mode, mode),
                  backward = matrix_get(perturbed->shifts.coupling[1], mode, mode);
    start_row(table, perturbed, "mode", mode);
    set_parameters(table, perturbed);
    table_set(table, "neff", perturbed->modes.mode[mode].neff);
    table_set(table, "te_fraction", perturbed->modes.mode[mode].te_fraction);
    table_set(table, "dneff", creal(shift));
    table_set(table, "dkeff", -cimag(shift));
    table_set(table, "dalpha", -2 * perturbed->per_cm * cimag(shift));
    table_set(table, "nrps", perturbed->per_cm * creal(tidied(forward - backward, cabs(forward))));
    table_set(table, "vpi_l", half_wave(perturbed, creal(shift) / perturbed->shifts.volts));
    if (perturbed->shifts.power_slope) {
        set_result(table, perturbed, "p_pi",
                   half_wave_power(perturbed, creal(shift) / perturbed->shifts.power));
        set_result(table, perturbed, "tau", response_time(response_of(perturbed, mode)));
        set_result(table, perturbed, "f_3db", response_bandwidth(response_of(perturbed, mode)));
    }
    table_set(table, "neff_coupled", creal(perturbed->coupled[mode]));
    table_set(table, "keff_coupled", -cimag(perturbed->coupled[mode]));
    set_spreads(table, perturbed, mode);
}

static void add_couplings(Table *table, const Perturbed *perturbed, int from) {
    const Matrix coupling = perturbed->coupling;
    for (int to = 0; to < perturbed->modes.count; to++) {
        if (to == from)
            continue;
        const Complex kappa = perturbed->per_cm * matrix_get(coupling, to, from);
        const double detuning =
            perturbed->per_cm *
            (perturbed->modes.mode[from].neff - perturbed->modes.mode[to].neff +
             creal(matrix_get(coupling, from, from) - matrix_get(coupling, to, to)));
        start_row(table, perturbed, "from", from);
        table_set(table, "to", perturbed->modes.mode[to].label);
        set_parameters(table, perturbed);
        table_set(table, "kappa", cabs(kappa));
        table_set(table, "kappa_phase", carg(kappa));
        table_set(table, "detuning", detuning);
        table_set(table, "transfer",
                  magnitude_squared(kappa) / (magnitude_squared(kappa) + square(detuning / 2)));
    }
}

static void add_sensitivities(Table *table, const Perturbed *perturbed, int mode) {
    const Values values = record_parameters(table->pool, perturbed->record);
    for (int p = 0; p < perturbed->shifts.parameters.count; p++) {
        const Complex slope = matrix_get(perturbed->shifts.sensitivity, p, mode);
        start_row(table, perturbed, "mode", mode);
        table_set_word(table, "parameter", perturbed->shifts.parameters.item[p]);
        set_parameters(table, perturbed);
        table_set(table, "value",
                  values_get(values, perturbed->shifts.parameters.item[p], perturbed->wavelength));
        table_set(table, "dneff", creal(slope));
        table_set(table, "dkeff", -cimag(slope));
        table_set(table, "dl_pi", half_beat_slope(perturbed, p, mode));
        table_set(table, "vpi_l",
                  perturbed->shifts.sets_voltage[p] ? half_wave(perturbed, creal(slope)) : NAN);
        if (perturbed->shifts.power_slope)
            set_result(table, perturbed, "p_pi",
                       half_wave_power(perturbed, creal(slope) / perturbed->shifts.power_slope[p]));
        table_set(table, "sigma", perturbed->shifts.tolerance[p]);
        set_spreads(table, perturbed, mode);
    }
}

/* The values of -x, or else three decades from the first. */
static int sample_count(const Perturbed *perturbed) {
    return perturbed->selection->x.count ? perturbed->selection->x.count : 3 * STEPS_PER_DECADE + 1;
}

static double start_sample(Table *table, const Perturbed *perturbed, int mode, const char *column,
                           double first, int k) {
    const Series *given = &perturbed->selection->x;
    const double value =
        given->count ? series_value(given, k) : first * pow(10, (double)k / STEPS_PER_DECADE);
    start_row(table, perturbed, "mode", mode);
    view_set_parameters(table, perturbed->record, "mode time f_khz dneff response amplitude phase");
    table_set(table, column, value);
    return value;
}

static void add_step(Table *table, const Perturbed *perturbed, int mode) {
    const Response response = response_of(perturbed, mode);
    const double first = response_time(response) / 100;
    for (int k = 0; k < sample_count(perturbed); k++) {
        const double share =
            response_at_time(response, start_sample(table, perturbed, mode, "time", first, k));
        table_set(table, "response", share);
        table_set(table, "dneff", share * response.change);
    }
}

static void add_spectrum(Table *table, const Perturbed *perturbed, int mode) {
    const Response response = response_of(perturbed, mode);
    const double first = response_bandwidth(response) / 100;
    for (int k = 0; k < sample_count(perturbed); k++) {
        const Complex share = response_at_frequency(
            response, start_sample(table, perturbed, mode, "f_khz", first, k));
        table_set(table, "amplitude", cabs(share));
        table_set(table, "phase", carg(share));
    }
}

static int rank_of(const Complex *values, int count, int position) {
    int rank = 0;
    for (int k = 0; k < count; k++)
        rank += creal(values[k]) > creal(values[position]) ||
                (creal(values[k]) == creal(values[position]) && k < position);
    return rank;
}

/* The eigenvalues of n + K, in the order of its diagonal. */
static Complex *coupled_indices(Pool *pool, const Modes *modes, Matrix coupling) {
    const int count = modes->count;
    const Matrix indices = matrix_copy(pool, COMPLEX, coupling);
    Complex *alone = NEW(pool, Complex, count), *mixed = NEW(pool, Complex, count),
            *ranked = NEW(pool, Complex, count);
    for (int m = 0; m < count; m++) {
        matrix_increase(indices, m, m, mode_index(&modes->mode[m]));
        alone[m] = matrix_get(indices, m, m);
    }
    const bool found = count && isfinite(matrix_norm(indices)) &&
                       matrix_eigenvectors(indices, mixed, matrix_new(pool, COMPLEX, count, count));
    for (int m = 0; m < count; m++)
        ranked[rank_of(mixed, count, m)] = mixed[m];
    for (int m = 0; m < count; m++)
        mixed[m] = found ? tidied(ranked[rank_of(alone, count, m)], 0.01) : NAN * (1 + I);
    return mixed;
}

static bool add_rows(Table *table, Records records, const Selection *selection,
                     void (*add)(Table *, const Perturbed *, int), Status *status) {
    for (int s = 0; s < records.count; s++) {
        Perturbed perturbed = {.record = records.item[s],
                               .selection = selection,
                               .wavelength = record_number(records.item[s], "wavelength")};
        if (!record_has(perturbed.record, FILTER_PERT) ||
            !selection_has(selection, perturbed.record))
            continue;
        perturbed.per_cm = 2 * PI / perturbed.wavelength * MICROMETRES_PER_CM;
        if (!record_get_modes(table->pool, perturbed.record, false, &perturbed.modes, status) ||
            !record_get_shifts(table->pool, perturbed.record, perturbed.modes.count,
                               &perturbed.shifts, status))
            return false;
        if ((add == add_step || add == add_spectrum) && !perturbed.shifts.settling.lag.rows)
            return FAIL(status,
                        "%s: the record has no response in time; run wg-heat, and then "
                        "wg-pert with only vary of a power",
                        perturbed.record->origin);
        for (int way = 0; way < 2; way++)
            tidy(perturbed.shifts.coupling[way]);
        for (int p = 0; p < perturbed.shifts.parameters.count; p++)
            tidy(matrix_rows(perturbed.shifts.sensitivity, p, 1));
        perturbed.coupling = perturbed.shifts.coupling[perturbed.modes.backward];
        perturbed.coupled = coupled_indices(table->pool, &perturbed.modes, perturbed.coupling);
        for (int m = 0; m < perturbed.modes.count; m++)
            if (selection->mode < 0 || selection->mode == perturbed.modes.mode[m].label)
                add(table, &perturbed, m);
    }
    return true;
}

bool view_shift_rows(Table *table, Records records, const Selection *selection, Status *status) {
    return add_rows(table, records, selection, add_shift, status);
}

bool view_coupling_rows(Table *table, Records records, const Selection *selection, Status *status) {
    return add_rows(table, records, selection, add_couplings, status);
}

bool view_step_rows(Table *table, Records records, const Selection *selection, Status *status) {
    return add_rows(table, records, selection, add_step, status);
}

bool view_response_rows(Table *table, Records records, const Selection *selection, Status *status) {
    return add_rows(table, records, selection, add_spectrum, status);
}

bool view_sensitivity_rows(Table *table, Records records, const Selection *selection,
                           Status *status) {
    return add_rows(table, records, selection, add_sensitivities, status);
}
