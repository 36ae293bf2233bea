#include "line/impedance.h"

#include "line/conductors.h"

Complex *line_impedances(Pool *pool, const Guide *guide, const Modes *modes) {
    Conductors conductors;
    Status ignored = {0};
    if (!guide_is_line(guide))
        return NULL;
    Complex *impedance = NEW(pool, Complex, modes->count),
            *current = NEW(pool, Complex, modes->count);
    const bool found =
        modes->count && conductors_find(pool, guide, modes->field.mesh, &conductors, &ignored);
    for (GaussPoints gauss = gauss_points_of(pool, &modes->field);
         found && gauss_points_next(&gauss);) {
        const Site *site = &gauss.site;
        const Complex *value = gauss.values,
                      admittance =
                          conductors.of_triangle[gauss.triangle] == SIGNAL
                              ? I * guide->wavenumber / VACUUM_IMPEDANCE *
                                    guide_unbiased(guide, site->region, site->point).at[2][2]
                              : 0;
        for (int m = 0; m < modes->count; m++, value += COMPONENTS) {
            current[m] += gauss.weight * site->measure * admittance * value[EZ];
            impedance[m] +=
                gauss.weight *
                (modes->mode[m].kind == MODE_GUIDED
                     ? site->area * (value[EX] * conj(value[HY]) - value[EY] * conj(value[HX]))
                     : site->measure * (value[EX] * value[HY] - value[EY] * value[HX]));
        }
    }
    for (int m = 0; m < modes->count; m++) {
        const Complex squared =
            current[m] * (modes->mode[m].kind == MODE_GUIDED ? conj(current[m]) : current[m]);
        impedance[m] = found ? (modes->backward ? -1 : 1) * impedance[m] / squared : NAN * (1 + I);
    }
    return impedance;
}
