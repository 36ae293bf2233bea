#include "analytic/slab.h"

double slab_power(const Planar *planar, const PlanarMode *mode, double *share) {
    double total = 0;
    for (int i = 0; i < planar->stack->layers; i++) {
        share[i] = creal(planar_index(mode) * planar->film[i].p * planar->film[i].ratio) *
                   creal(profile_moments(planar, mode, mode, i, true).value);
        total += share[i];
    }
    for (int i = 0; i < planar->stack->layers; i++)
        share[i] /= total;
    return sqrt(2 * VACUUM_IMPEDANCE * planar->stack->wavenumber / fabs(total));
}

/* With D = k0 d/dk0 and the weight w, the stationary form for N gives
 * DN <w u u> = <(2 p - Dp) u' u'> + <(D(w eps) - N Dw) u u>. */
double slab_group_index(const Planar *planar, const PlanarMode *mode) {
    const Complex index = planar_index(mode);
    Complex change = 0, norm = 0;
    for (int i = 0; i < planar->stack->layers; i++) {
        const Complex *slope = planar->stack->layer[i].slope, p = planar->film[i].p,
                      weight = p * planar->film[i].ratio;
        const Moments moments = profile_moments(planar, mode, mode, i, false);
        norm += weight * moments.value;
        change += planar->polarization == PLANAR_TE
                      ? 2 * moments.slope + slope[0] * moments.value
                      : (2 + p * slope[2]) * p * moments.slope +
                            index * index * weight * weight * slope[1] * moments.value;
    }
    return creal(index + change / (2 * index * norm));
}

double slab_ray_angle(const Planar *planar, const PlanarMode *mode) {
    double highest = 0;
    for (int i = planar->first; i < planar->last; i++)
        highest = fmax(highest, creal(planar->film[i].eps));
    return acos(creal(planar_index(mode)) / sqrt(highest)) * 180 / PI;
}

Components slab_field(const Planar *planar, const PlanarMode *mode, double y) {
    Complex state[2];
    const Film *film = &planar->film[profile_at(planar, mode, y, state)];
    const Complex across = planar_index(mode) * film->p * film->ratio * state[0];
    return planar->polarization == PLANAR_TE
               ? (Components){{state[0], 0, 0}, {0, across, -I * state[1]}}
               : (Components){{0, across, -I * state[1]}, {-state[0], 0, 0}};
}
