#include "analytic/planar.h"

const char *const POLARIZATION_NAMES[POLARIZATIONS] = {"TE", "TM"};

Planar planar_new(Pool *pool, const Stack *stack, PlanarPolarization polarization) {
    Film *film = NEW(pool, Film, stack->layers);
    for (int i = 0; i < stack->layers; i++) {
        const Complex *eps = stack->layer[i].eps;
        const double depth = stack->wavenumber * (stack->layer[i].to - stack->layer[i].from);
        film[i] = polarization == PLANAR_TE
                      ? (Film){depth, 1, 1, eps[0]}
                      : (Film){depth, 1 / eps[2], eps[1] == eps[2] ? 1 : eps[2] / eps[1], eps[1]};
    }
    return (Planar){stack, polarization, film, stack->border[0] == BORDER_OPEN,
                    stack->layers - (stack->border[1] == BORDER_OPEN)};
}

double planar_base(const Planar *planar) {
    double base = 0;
    for (int end = 0; end < 2; end++)
        if (planar_is_open(planar, end))
            base = fmax(base, creal(planar->film[planar_end_film(planar, end)].eps));
    return base;
}

Complex planar_rate(const Planar *planar, const PlanarMode *mode, int film) {
    const Film *own = &planar->film[film];
    const Complex above = mode->excess - (own->eps - mode->base);
    if (isfinite(own->depth))
        return csqrt(own->ratio * above);
    return csqrt(own->ratio) *
           (mode->leaks[film >= planar->first] ? I * csqrt(-above) : csqrt(above));
}

void planar_end_state(const Planar *planar, const PlanarMode *mode, int end, Complex state[2]) {
    const int film = planar_end_film(planar, end);
    const bool node = planar->stack->border[end] ==
                      (planar->polarization == PLANAR_TE ? BORDER_ELECTRIC : BORDER_MAGNETIC);
    state[0] = !node;
    state[1] =
        planar_is_open(planar, end) ? planar->film[film].p * planar_rate(planar, mode, film) : node;
}
