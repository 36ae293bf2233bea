#include "analytic/strip.h"

#include "analytic/roots.h"

/* A vertical strip of the plane of the excess, with no cladding's branch point inside it. */
typedef struct {
    const Planar *planar;
    PlanarMode sheet;
    double left;
} Strip;

/* A state and its derivative by N. */
typedef struct {
    Complex u, v, du, dv;
} Jet;

/* Across a film with |g depth| < 0.01, by the series of cosh and of sinh / g. */
static Jet cross_thin(Jet in, const Film *film, Complex rate) {
    const double depth = film->depth;
    const Complex squared = rate * rate, z = squared * depth * depth, p = film->p,
                  even = 1 + z * (1 / 2.0 + z * (1 / 24.0 + z / 720)),
                  odd = depth * (1 + z * (1 / 6.0 + z * (1 / 120.0 + z / 5040))),
                  d_even = film->ratio * depth * odd / 2,
                  d_odd = film->ratio * depth * depth * depth * (1 / 6.0 + z / 60);
    return (Jet){even * in.u + odd * in.v / p, even * in.v + odd * squared * p * in.u,
                 even * in.du + d_even * in.u + (odd * in.dv + d_odd * in.v) / p,
                 even * in.dv + d_even * in.v +
                     p * (odd * squared * in.du + (odd * film->ratio + d_odd * squared) * in.u)};
}

/* Across any other film, over exp(g depth). `change` is the derivative of log g. */
static Jet cross_thick(Jet in, const Film *film, Complex rate, Complex change) {
    const Complex admittance = film->p * rate, impedance = 1 / admittance,
                  decay = cexp(-2 * rate * film->depth), w = in.v * impedance,
                  dw = in.dv * impedance - w * change, growing = (in.u + w) / 2,
                  decaying = (in.u - w) / 2 * decay, d_growing = (in.du + dw) / 2,
                  d_decaying =
                      (in.du - dw) / 2 * decay - 2 * rate * film->depth * change * decaying,
                  v = (growing - decaying) * admittance;
    return (Jet){growing + decaying, v, d_growing + d_decaying,
                 (d_growing - d_decaying) * admittance + v * change};
}

static Jet end_jet(const Planar *planar, const PlanarMode *trial, int end) {
    const Film *film = &planar->film[planar_end_film(planar, end)];
    Complex state[2];
    planar_end_state(planar, trial, end, state);
    return (Jet){state[0], state[1], 0,
                 planar_is_open(planar, end) ? film->p * film->p * film->ratio / (2 * state[1])
                                             : 0};
}

/* The Wronskian of the solutions from the two ends. The factor exp(g depth) of a film that is
 * evanescent all over the strip is analytic and has no zeros, so it is left out. */
static Probe probe_wronskian(Complex excess, const void *context) {
    const Strip *strip = context;
    const Planar *planar = strip->planar;
    PlanarMode trial = strip->sheet;
    Probe probe = {.at = trial.excess = excess};
    Jet jet = end_jet(planar, &trial, 0);
    for (int i = planar->first; i < planar->last; i++) {
        const Film *film = &planar->film[i];
        const Complex rate = planar_rate(planar, &trial, i), phase = rate * film->depth,
                      change = film->ratio / (2 * rate * rate);
        const bool thin = magnitude_squared(phase) < 1e-4,
                   evanescent =
                       cimag(film->ratio) == 0 && creal(film->eps) - trial.base <= strip->left;
        jet = thin ? cross_thin(jet, film, rate) : cross_thick(jet, film, rate, change);
        if (thin == evanescent) {
            probe.log += thin ? -phase : phase;
            probe.rate += (thin ? -phase : phase) * change;
        }
        const double size = sqrt(magnitude_squared(jet.u) + magnitude_squared(jet.v));
        if (size > 1e20 || (size < 1e-20 && size > 0)) {
            jet = (Jet){jet.u / size, jet.v / size, jet.du / size, jet.dv / size};
            probe.log += log(size);
        }
    }
    const Jet top = end_jet(planar, &trial, 1);
    const Complex value = jet.u * top.v + jet.v * top.u;
    probe.log += clog(value);
    probe.rate += (jet.du * top.v + jet.u * top.dv + jet.dv * top.u) / value;
    return probe;
}

/* The reflection at the lower face of a film as N grows without bound, with a margin. It raises
 * `bound` to cover that face's own plasmon. */
static double face_reflection(const Planar *planar, int film, double *bound) {
    if (film == 0 || film == planar->stack->layers)
        return 1;
    const Film *a = &planar->film[film - 1], *b = &planar->film[film];
    const Complex lower = a->p * csqrt(a->ratio), upper = b->p * csqrt(b->ratio);
    const double sum = fmax(cabs(lower + upper), 1e-6 * cabs(lower));
    if (lower != upper)
        *bound = fmax(*bound, 4 * cabs(lower * lower * a->eps - upper * upper * b->eps) /
                                  (sum * cabs(lower - upper)));
    return 1 + 2 * cabs(lower - upper) / sum;
}

/* While p and the weight lie within an angle of the positive
 * axis, the Rayleigh quotient does. With metals, Re g >= |g| / sqrt 2 for large N, and no mode is
 * left once each film damps the round trip between its faces to a quarter. */
double strip_bound(const Planar *planar) {
    double angle = 0, bound = 0;
    for (const Film *film = planar->film; film < planar->film + planar->stack->layers; film++) {
        angle = fmax(angle, fmax(fabs(carg(film->p)), fabs(carg(film->p * film->ratio))));
        bound = fmax(bound, cabs(film->eps));
    }
    if (angle < PI / 6)
        return 1.1 * bound / (cos(angle) * cos(2 * angle));
    bound *= 4;
    for (int i = 0; i < planar->stack->layers; i++) {
        const double trip =
            face_reflection(planar, i, &bound) * face_reflection(planar, i + 1, &bound);
        bound = fmax(bound, square(log(4 * trip) / planar->film[i].depth) /
                                (2 * cabs(planar->film[i].ratio)));
    }
    return bound;
}

bool strip_search(Pool *pool, const Planar *planar, Box box, double leak, PlanarModes *modes,
                  Status *status) {
    Strip strip = {planar, {.base = planar_base(planar)}, box.edge[LEFT]};
    double scale = strip.sheet.base;
    for (int i = planar->first; i < planar->last; i++)
        scale = fmax(scale, creal(planar->film[i].eps));
    for (int end = 0; end < 2; end++)
        strip.sheet.leaks[end] =
            planar_is_open(planar, end) &&
            creal(planar->film[planar_end_film(planar, end)].eps) - strip.sheet.base > strip.left;
    Zeros zeros = {0};
    if (!zeros_in_box(pool, &(Analytic){probe_wronskian, &strip, fmax(scale, 1)}, box, &zeros))
        return FAIL(status, "the stack is too thick for a search of the complex plane");
    if (zeros.doubtful)
        status_warn(status, "a %s mode lies on the edge of the search, and may be missing or false",
                    POLARIZATION_NAMES[planar->polarization]);
    for (int i = 0; i < zeros.count; i++) {
        strip.sheet.excess = zeros.at[i];
        if (fabs(cimag(planar_index(&strip.sheet))) <= leak)
            APPEND(pool, modes->mode, modes->count, strip.sheet);
    }
    return true;
}
