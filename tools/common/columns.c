#include "common/columns.h"

void columns_set_index(Table *table, Complex index, double wavenumber) {
    table_set(table, "neff", creal(index));
    table_set(table, "keff", -cimag(index));
    table_set(table, "beta", wavenumber * creal(index));
    table_set(table, "loss_db_cm", -20 / log(10) * wavenumber * cimag(index) * MICROMETRES_PER_CM);
}

void columns_set_power(Table *table, const Section *section, const Stack *stack,
                       const double *share) {
    Pool *pool = pool_new(NULL);
    double *power = NEW(pool, double, section->regions);
    Values sums = {0};
    for (int i = 0; share && i < stack->layers; i++)
        power[stack->layer[i].region] += share[i];
    for (int r = 0; r < section->regions; r++) {
        const char *names[2] = {section->region[r].name, section_material(section, r)->name};
        for (int k = 0; k < (text_equal(names[0], names[1]) ? 1 : 2); k++)
            values_set(pool, &sums, names[k], values_get(sums, names[k], 0) + power[r]);
    }
    for (int i = 0; i < sums.names.count; i++)
        table_set(table, text_format(pool, "power_%s", sums.names.item[i]), sums.value[i]);
    pool_free(pool);
}

void columns_set_field(Table *table, Components field, double factor) {
    static const char *const names[6][2] = {{"ex_re", "ex_im"}, {"ey_re", "ey_im"},
                                            {"ez_re", "ez_im"}, {"hx_re", "hx_im"},
                                            {"hy_re", "hy_im"}, {"hz_re", "hz_im"}};
    for (int i = 0; i < 6; i++) {
        const Complex value = factor * (i < 3 ? field.e[i] : field.h[i - 3] / VACUUM_IMPEDANCE);
        table_set(table, names[i][0], creal(value));
        table_set(table, names[i][1], cimag(value));
    }
    table_set(table, "intensity", square(factor) * components_flux(field) / (2 * VACUUM_IMPEDANCE));
}
