#include "record/extras_part.h"

#include "line/impedance.h"
#include "modes/kerr.h"

enum { GAMMA, Z0_RE, Z0_IM, RESISTANCE, INDUCTANCE, CONDUCTANCE, CAPACITANCE, EXTRAS };

static const struct {
    const char *column;
    Description description;
} FIGURES[EXTRAS] = {
    {"gamma", {"gamma", "mode", "W-1 m-1", "nonlinear coefficient of the Kerr effect"}},
    {"z0_re", {"z0_re", "mode", "ohm", "impedance, from the power and the signal's current"}},
    {"z0_im", {"z0_im", "mode", "ohm", "imaginary part of the impedance"}},
    {"resistance", {"line_resistance", "mode", "ohm cm-1", "series resistance"}},
    {"inductance", {"line_inductance", "mode", "nH cm-1", "series inductance"}},
    {"conductance", {"line_conductance", "mode", "S cm-1", "shunt conductance"}},
    {"capacitance", {"line_capacitance", "mode", "pF cm-1", "shunt capacitance"}},
};

static double *add_figure(Record *record, int figure, const Modes *modes) {
    return dataset_add(record->dataset, FILTER_NAMES[FILTER_MODES], FIGURES[figure].description,
                       DATA_REAL, &modes->count);
}

/* The line that has the mode's propagation constant g and impedance: R + i omega L = g z0, and
 * G + i omega C = g / z0. */
static void put_line(Record *record, const Guide *guide, const Modes *modes,
                     const Complex *impedance) {
    const double omega = guide->wavenumber * LIGHT_SPEED; /* per ns */
    for (int figure = Z0_RE; figure <= CAPACITANCE; figure++) {
        double *data = add_figure(record, figure, modes);
        for (int m = 0; m < modes->count; m++) {
            const Complex rate = I * guide->wavenumber * MICROMETRES_PER_CM *
                                 mode_index(&modes->mode[m]),
                          series = rate * impedance[m], shunt = rate / impedance[m];
            const double values[EXTRAS] = {[Z0_RE] = creal(impedance[m]),
                                           [Z0_IM] = cimag(impedance[m]),
                                           [RESISTANCE] = creal(series),
                                           [INDUCTANCE] = cimag(series) / omega,
                                           [CONDUCTANCE] = fabs(creal(shunt)) < 1e-8 * cabs(shunt)
                                                               ? 0
                                                               : creal(shunt), /* rounding */
                                           [CAPACITANCE] = 1e3 * cimag(shunt) / omega};
            data[m] = values[figure];
        }
    }
}

void record_put_extras(Record *record, const Guide *guide, const Modes *modes) {
    const double *gamma =
        guide->section->microwave ? NULL : kerr_coefficients(record->pool, guide, modes);
    const Complex *impedance = line_impedances(record->pool, guide, modes);
    if (gamma)
        record_put(record, FILTER_MODES, FIGURES[GAMMA].description, DATA_REAL, &modes->count,
                   gamma);
    if (impedance)
        put_line(record, guide, modes, impedance);
}

Values record_get_extras(Pool *pool, const Record *record, int modes, int position) {
    Values extras = {0};
    for (int k = 0; k < EXTRAS; k++) {
        const char *name = FIGURES[k].description.name;
        Status ignored = {0};
        if (!dataset_find(record->dataset, name))
            continue;
        const double *value =
            dataset_get(pool, record->dataset, name, DATA_REAL, (size_t)modes, &ignored);
        values_set(pool, &extras, FIGURES[k].column,
                   value && position >= 0 ? value[position] : NAN);
    }
    return extras;
}
