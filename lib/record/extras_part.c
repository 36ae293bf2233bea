#include "record/extras_part.h"

#include "modes/kerr.h"

enum { GAMMA, EXTRAS };

static const Description DESCRIPTIONS[EXTRAS] = {
    {"gamma", "mode", "W-1 m-1", "nonlinear coefficient of the Kerr effect"},
};

void record_put_extras(Record *record, const Guide *guide, const Modes *modes) {
    const double *gamma = kerr_coefficients(record->pool, guide, modes);
    if (gamma)
        record_put(record, FILTER_MODES, DESCRIPTIONS[GAMMA], DATA_REAL, &modes->count, gamma);
}

Values record_get_extras(Pool *pool, const Record *record, int modes, int position) {
    Values extras = {0};
    for (int k = 0; k < EXTRAS; k++) {
        const char *name = DESCRIPTIONS[k].name;
        Status ignored = {0};
        if (!dataset_find(record->dataset, name))
            continue;
        const double *value =
            dataset_get(pool, record->dataset, name, DATA_REAL, (size_t)modes, &ignored);
        values_set(pool, &extras, name, value && position >= 0 ? value[position] : NAN);
    }
    return extras;
}
