#include "modes/kerr.h"

/* n2 in m^2/W times k0 in 1/um, over an area in um^2, in 1/(W m). */
static const double PER_WATT_METRE = 1e18;

bool section_has_kerr(const Section *section) {
    for (int r = 0; r < section->regions; r++)
        if (material_has(section_material(section, r), MATERIAL_N2))
            return true;
    return false;
}

/* In a crystal n^2 is the permittivity that the field sees. */
static double quartic(const Tensor *eps, const Complex field[COMPONENTS]) {
    const Complex conjugate[3] = {conj(field[0]), conj(field[1]), conj(field[2])};
    const double intensity = light_intensity(field);
    const Complex squared = field[0] * field[0] + field[1] * field[1] + field[2] * field[2];
    return intensity > 0 ? creal(tensor_between(conjugate, eps, field)) / intensity *
                               (2 * square(intensity) + magnitude_squared(squared))
                         : 0;
}

double *kerr_coefficients(Pool *pool, const Guide *guide, const Modes *modes) {
    if (!section_has_kerr(guide->section))
        return NULL;
    double *gamma = NEW(pool, double, modes->count), *flux = NEW(pool, double, modes->count);
    for (GaussPoints gauss = gauss_points_of(pool, &modes->field);
         modes->count && gauss_points_next(&gauss);) {
        const Site *site = &gauss.site;
        if (site->absorbing)
            continue;
        const double weight = gauss.weight * site->area,
                     n2 = material_value(section_material(guide->section, site->region),
                                         MATERIAL_N2, site->point) *
                          creal(guide_metric(guide, site->x));
        const Tensor eps = guide_unbiased(guide, site->region, site->point);
        const Complex *value = gauss.values;
        for (int m = 0; m < modes->count; m++, value += COMPONENTS) {
            gamma[m] += weight * n2 * quartic(&eps, value);
            flux[m] += weight * 2 * light_flux(value);
        }
    }
    for (int m = 0; m < modes->count; m++)
        gamma[m] = mode_is_confined(&modes->mode[m])
                       ? PER_WATT_METRE * guide->wavenumber * gamma[m] /
                             (3 * square(VACUUM_IMPEDANCE * flux[m]))
                       : NAN;
    return gamma;
}
