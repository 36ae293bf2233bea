#include "analytic/planar.h"

#include "analytic/roots.h"

#include <stdlib.h>

enum { PLANAR_MODE_LIMIT = 100000 };

const char *const POLARIZATION_NAMES[POLARIZATIONS] = {"TE", "TM"};

Planar planar_new(Pool *pool, const Stack *stack, Polarization polarization) {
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

/* Sturm's theory holds if the coefficients are real, and p and the weight are positive. */
static bool is_definite(const Planar *planar) {
    for (const Film *film = planar->film; film < planar->film + planar->stack->layers; film++)
        if (cimag(film->p) != 0 || cimag(film->ratio) != 0 || cimag(film->eps) != 0 ||
            creal(film->p) <= 0 || creal(film->ratio) <= 0)
            return false;
    return true;
}

/* Carries a real state across a film, up to a positive factor, and returns the whole turns that the
 * angle of (v, u) has made. The growing and decaying waves are kept apart, or the coupling across a
 * thick barrier would be lost to rounding. */
static double cross_film(double *u, double *v, double p, double squared_rate, double depth) {
    const double rate = sqrt(fabs(squared_rate)), phase = rate * depth, u0 = *u, v0 = *v;
    const double scale = squared_rate < 0 ? p * rate : 1;
    if (squared_rate < 0) {
        *u = u0 * cos(phase) + v0 * sin(phase) / scale;
        *v = v0 * cos(phase) - u0 * sin(phase) * scale;
    } else if (phase < 0.5) {
        *u = u0 + v0 / p * (phase > 0 ? tanh(phase) / rate : depth);
        *v = v0 + u0 * p * rate * tanh(phase);
    } else {
        const double growing = u0 + v0 / (p * rate),
                     decaying = (u0 - v0 / (p * rate)) * (growing != 0 ? exp(-2 * phase) : 1);
        *u = growing + decaying;
        *v = (growing - decaying) * p * rate;
    }
    const double size = fabs(*u) + fabs(*v);
    *u /= size;
    *v /= size;
    return round((atan2(u0 * scale, v0) + (squared_rate < 0 ? phase : 0) - atan2(*u * scale, *v)) /
                 (2 * PI));
}

typedef struct {
    const Planar *planar;
    double base;
    int order;
} Target;

/* Pruefer's angle at the top, less that of the mode with `order` nodes. It falls as N rises. */
static double angle_surplus(const Target *target, double excess, double stretch) {
    const Planar *planar = target->planar;
    const PlanarMode trial = {.base = target->base, .excess = excess};
    Complex bottom[2], top[2];
    planar_end_state(planar, &trial, 0, bottom);
    planar_end_state(planar, &trial, 1, top);
    double u = creal(bottom[0]), v = creal(bottom[1]), turns = 0;
    for (const Film *film = planar->film + planar->first; film < planar->film + planar->last;
         film++)
        turns += cross_film(&u, &v, creal(film->p),
                            creal(film->ratio) * (excess - (creal(film->eps) - target->base)),
                            stretch * film->depth);
    return atan2(u, v) - atan2(creal(top[0]), -creal(top[1])) + (2 * turns - target->order) * PI;
}

static double surplus_at_excess(double excess, const void *target) {
    return angle_surplus(target, excess, 1);
}

static double surplus_at_stretch(double stretch, const void *target) {
    return angle_surplus(target, 0, stretch);
}

double planar_cutoff(const Planar *planar, int order) {
    const Target target = {planar, planar_base(planar), order};
    const double least = 1e-9;
    if (!is_definite(planar))
        return NAN;
    return surplus_at_stretch(least, &target) > 0
               ? 0
               : root_between(surplus_at_stretch, &target, least, 1);
}

static double largest_permittivity(const Planar *planar) {
    double largest = 0;
    for (int i = 0; i < planar->stack->layers; i++)
        largest = fmax(largest, cabs(planar->film[i].eps));
    return largest;
}

static bool count_nodes(Pool *pool, const Planar *planar, PlanarModes *modes, Status *status) {
    Target target = {planar, planar_base(planar), 0};
    const double count = ceil(surplus_at_excess(0, &target) / PI * (1 - 1e-15) - 1e-15);
    const double ceiling = 1.001 * largest_permittivity(planar) - target.base;
    if (count > PLANAR_MODE_LIMIT)
        return FAIL(status, "%g modes are more than the limit of %d", count, PLANAR_MODE_LIMIT);
    for (double high = ceiling; target.order < count; target.order++) {
        const double excess = root_between(surplus_at_excess, &target, 0, high);
        APPEND(pool, modes->mode, modes->count,
               (PlanarMode){.base = target.base, .excess = excess});
        high = excess + 1e-9 * ceiling;
    }
    return true;
}

/* A vertical strip of the plane of the excess, with no cladding's branch point inside it. */
typedef struct {
    const Planar *planar;
    PlanarMode sheet;
    double left, depth;
} Strip;

/* The Wronskian of the solutions from the two ends. The factor exp(g depth) of a film that is
 * evanescent all over the strip is analytic and has no zeros, so it is left out. */
static Probe probe_wronskian(Complex excess, const void *context) {
    const Strip *strip = context;
    const Planar *planar = strip->planar;
    PlanarMode trial = strip->sheet;
    Probe probe = {.at = trial.excess = excess};
    Complex state[2], top[2];
    planar_end_state(planar, &trial, 0, state);
    planar_end_state(planar, &trial, 1, top);
    Complex u = state[0], v = state[1];
    for (int i = planar->first; i < planar->last; i++) {
        const Film *film = &planar->film[i];
        const Complex rate = planar_rate(planar, &trial, i), phase = rate * film->depth,
                      admittance = film->p * rate, decay = cexp(-2 * phase), u0 = u;
        if (magnitude_squared(phase) < 1e-4) {
            const Complex z = phase * phase,
                          tanc = 1 - z * (1 / 3.0 - z * (2 / 15.0 - z * 17 / 315));
            u = (1 + decay) / 2 * (u0 + v * film->depth * tanc / film->p);
            v = (1 + decay) / 2 * (v + u0 * admittance * phase * tanc);
        } else {
            const Complex growing = (u + v / admittance) / 2,
                          decaying = (u - v / admittance) / 2 * decay;
            u = growing + decaying;
            v = (growing - decaying) * admittance;
        }
        if (cimag(film->ratio) != 0 || creal(film->eps) - trial.base > strip->left) {
            probe.log += phase;
            probe.pace +=
                film->depth * sqrt(magnitude_squared(film->ratio) /
                                   (4 * magnitude_squared(rate) + 1 / square(strip->depth)));
        }
        const double size = magnitude_squared(u) + magnitude_squared(v);
        if (size > 1e50 || (size < 1e-50 && size > 0)) {
            u /= sqrt(size);
            v /= sqrt(size);
            probe.log += log(size) / 2;
        }
    }
    probe.log += clog(u * top[1] + v * top[0]);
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

/* Bounds |N| over the guided modes. While p and the weight lie within an angle of the positive
 * axis, the Rayleigh quotient does. With metals, Re g >= |g| / sqrt 2 for large N, and no mode is
 * left once each film damps the round trip between its faces to a quarter. */
static double mode_bound(const Planar *planar) {
    double angle = 0, bound = largest_permittivity(planar);
    for (const Film *film = planar->film; film < planar->film + planar->stack->layers; film++)
        angle = fmax(angle, fmax(fabs(carg(film->p)), fabs(carg(film->p * film->ratio))));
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

static bool search_strip(Pool *pool, const Planar *planar, Box box, double leak, PlanarModes *modes,
                         Status *status) {
    Strip strip = {planar, {.base = planar_base(planar)}, box.edge[LEFT], 0};
    double scale = strip.sheet.base;
    for (int i = planar->first; i < planar->last; i++) {
        strip.depth += planar->film[i].depth;
        scale = fmax(scale, creal(planar->film[i].eps));
    }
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

static int by_falling_index(const void *a, const void *b) {
    const double first = creal(planar_index(a)), second = creal(planar_index(b));
    return (first < second) - (first > second);
}

bool planar_solve(Pool *pool, const Planar *planar, double leak, PlanarModes *modes,
                  Status *status) {
    *modes = (PlanarModes){0};
    if (stack_merged(pool, planar->stack).layers == 1 &&
        planar_is_open(planar, 0) + planar_is_open(planar, 1) > 0)
        return true;
    for (int i = 0; i < planar->stack->layers; i++)
        if (creal(planar->film[i].ratio) <= 0)
            return FAIL(status, "a hyperbolic layer has no end of modes");
    const double base = planar_base(planar), bound = mode_bound(planar);
    if (!(is_definite(planar) ? count_nodes(pool, planar, modes, status)
                              : search_strip(pool, planar, (Box){{0, bound - base, -bound, bound}},
                                             INFINITY, modes, status)))
        return false;
    /* Leaky modes lie left of the branch points, and |Im N| = 2 neff |keff|. */
    const double height = 2.1 * leak * sqrt(base + square(leak));
    double edge[3] = {0, 0, -base};
    for (int end = 0; end < 2; end++)
        if (planar_is_open(planar, end))
            edge[1] =
                clamp(creal(planar->film[planar_end_film(planar, end)].eps) - base, -base, edge[1]);
    for (int i = 0; i < 2 && leak > 0; i++)
        if (edge[i + 1] < edge[i] &&
            !search_strip(pool, planar, (Box){{edge[i + 1], edge[i], -height, height}}, leak, modes,
                          status))
            return false;
    if (modes->count)
        qsort(modes->mode, (size_t)modes->count, sizeof *modes->mode, by_falling_index);
    return true;
}
