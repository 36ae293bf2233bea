/* A multilayer's modes: by counting nodes where it is lossless, and else in the complex plane. */
#include "analytic/planar.h"

#include "analytic/roots.h"
#include "analytic/strip.h"

#include <stdlib.h>

enum { PLANAR_MODE_LIMIT = 100000 };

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

static bool count_nodes(Pool *pool, const Planar *planar, PlanarModes *modes, Status *status) {
    Target target = {planar, planar_base(planar), 0};
    const double count = ceil(surplus_at_excess(0, &target) / PI * (1 - 1e-15) - 1e-15);
    const double ceiling = strip_bound(planar) - target.base;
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
    const double base = planar_base(planar), bound = strip_bound(planar);
    if (!(is_definite(planar) ? count_nodes(pool, planar, modes, status)
                              : strip_search(pool, planar, (Box){{0, bound - base, -bound, bound}},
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
            !strip_search(pool, planar, (Box){{edge[i + 1], edge[i], -height, height}}, leak, modes,
                          status))
            return false;
    if (modes->count)
        qsort(modes->mode, (size_t)modes->count, sizeof *modes->mode, by_falling_index);
    return true;
}
