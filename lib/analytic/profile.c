#include "analytic/profile.h"

#include "analytic/band.h"

/* Under this |g depth| the two exponentials of a film are too much alike to serve as a basis. */
static const double THIN = 0.02;

/* Relative distances in N: within the first, modes are made orthogonal; within the second, rounding
 * mixes them by more than 1e-4. */
static const double NEAR = 1e-9, BLURRED = 1e-11;

/* u = lower exp(-g t) + upper exp(-g (depth - t)), at the height t in a film. */
typedef struct {
    Complex rate, lower, upper;
    bool thin;
} Waves;

static Waves waves_in(const Planar *planar, const PlanarMode *mode, int index) {
    const Film *film = &planar->film[index];
    const Complex rate = planar_rate(planar, mode, index), *state = &mode->state[2 * index];
    if (isinf(film->depth))
        return index < planar->first ? (Waves){rate, 0, state[2], false}
                                     : (Waves){rate, state[0], 0, false};
    if (magnitude_squared(rate * film->depth) < square(THIN))
        return (Waves){.rate = rate, .thin = true};
    return (Waves){rate, (state[0] - state[1] / (film->p * rate)) / 2,
                   (state[2] + state[3] / (film->p * rate)) / 2, false};
}

static Complex sinhc(Complex z) {
    return z == 0 ? 1 : csinh(z) / z;
}

/* The transfer matrix over a short distance. */
static void transfer(const Film *film, Complex rate, double distance, Complex matrix[2][2]) {
    const Complex sine = distance * sinhc(rate * distance);
    matrix[0][0] = matrix[1][1] = ccosh(rate * distance);
    matrix[0][1] = sine / film->p;
    matrix[1][0] = sine * film->p * rate * rate;
}

static void advance(const Film *film, Complex rate, double distance, const Complex from[2],
                    Complex to[2]) {
    Complex matrix[2][2];
    transfer(film, rate, distance, matrix);
    for (int i = 0; i < 2; i++)
        to[i] = matrix[i][0] * from[0] + matrix[i][1] * from[1];
}

int profile_at(const Planar *planar, const PlanarMode *mode, double position, Complex state[2]) {
    const int index = stack_layer_at(planar->stack, position);
    const Layer *layer = &planar->stack->layer[index];
    const double wavenumber = planar->stack->wavenumber,
                 below = wavenumber * (position - layer->from),
                 above = wavenumber * (layer->to - position);
    const Waves waves = waves_in(planar, mode, index);
    if (fmin(below, above) < -1e-9) {
        state[0] = state[1] = 0;
    } else if (waves.thin) {
        advance(&planar->film[index], waves.rate, below, &mode->state[2 * index], state);
    } else {
        const Complex lower = isinf(below) ? 0 : waves.lower * cexp(-waves.rate * below),
                      upper = isinf(above) ? 0 : waves.upper * cexp(-waves.rate * above);
        state[0] = lower + upper;
        state[1] = planar->film[index].p * waves.rate * (upper - lower);
    }
    return index;
}

/* The integral of exp(-a t - b (depth - t)) across a film. */
static Complex exponential_integral(Complex a, Complex b, double depth) {
    return magnitude_squared((a - b) * depth) < 1
               ? depth * cexp(-(a + b) * depth / 2) * sinhc((a - b) * depth / 2)
               : (cexp(-b * depth) - cexp(-a * depth)) / (a - b);
}

static Complex conjugated(Complex value, bool conjugate) {
    return conjugate ? conj(value) : value;
}

Moments profile_moments(const Planar *planar, const PlanarMode *a, const PlanarMode *b, int film,
                        bool conjugate) {
    const Film *own = &planar->film[film];
    const Waves one = waves_in(planar, a, film), two = a == b ? one : waves_in(planar, b, film);
    Moments sum = {0};
    if (one.thin || two.thin) {
        for (int i = -1; i <= 1; i++) { /* Gauss's rule of three points */
            const double height = own->depth * (1 + i * sqrt(0.6)) / 2,
                         weight = own->depth * (i ? 5 : 8) / 18;
            Complex first[2], second[2];
            advance(own, one.rate, height, &a->state[2 * film], first);
            advance(own, two.rate, height, &b->state[2 * film], second);
            sum.value += weight * first[0] * conjugated(second[0], conjugate);
            sum.slope += weight * first[1] / own->p * conjugated(second[1] / own->p, conjugate);
        }
        return sum;
    }
    const Complex rate = conjugated(two.rate, conjugate), lower = conjugated(two.lower, conjugate),
                  upper = conjugated(two.upper, conjugate);
    Complex alike = one.lower * lower + one.upper * upper, unlike = 0;
    if (isfinite(own->depth)) {
        alike *= exponential_integral(one.rate + rate, 0, own->depth);
        unlike = (one.lower * upper + one.upper * lower) *
                 exponential_integral(one.rate, rate, own->depth);
    } else {
        alike = conjugate && a->leaks[film >= planar->first] ? 0 : alike / (one.rate + rate);
    }
    return (Moments){alike + unlike, one.rate * rate * (alike - unlike)};
}

static Complex inner_product(const Planar *planar, const PlanarMode *a, const PlanarMode *b) {
    Complex sum = 0;
    for (int i = 0; i < planar->stack->layers; i++)
        sum += planar->film[i].p * planar->film[i].ratio *
               profile_moments(planar, a, b, i, false).value;
    return sum;
}

/* The unknowns are the states at the faces. A thick film ties each wave's small end to its large
 * one, so that no entry is large. */
static BandMatrix conditions(Pool *pool, const Planar *planar, const PlanarMode *mode) {
    const BandMatrix band = band_new(pool, 2 * (planar->last - planar->first + 1), 2);
    for (int end = 0; end < 2; end++) {
        Complex state[2];
        planar_end_state(planar, mode, end, state);
        band_set(band, end * (band.size - 1), end * (band.size - 2), state[1]);
        band_set(band, end * (band.size - 1), end * (band.size - 2) + 1, side_sign(end) * state[0]);
    }
    for (int i = planar->first; i < planar->last; i++) {
        const Film *film = &planar->film[i];
        const Complex rate = planar_rate(planar, mode, i), admittance = film->p * rate,
                      decay = cexp(-rate * film->depth);
        Complex rows[2][4] = {{admittance, 1, -decay * admittance, -decay},
                              {decay * admittance, -decay, -admittance, 1}};
        if (creal(rate) * film->depth < 1) {
            Complex matrix[2][2];
            transfer(film, rate, film->depth, matrix);
            for (int row = 0; row < 2; row++)
                for (int k = 0; k < 4; k++)
                    rows[row][k] = k < 2 ? matrix[row][k] : -(k - 2 == row);
        }
        const int corner = 2 * (i - planar->first);
        for (int row = 0; row < 2; row++)
            for (int k = 0; k < 4; k++)
                band_set(band, corner + 1 + row, corner + k, rows[row][k]);
    }
    return band;
}

/* To a unit inner product with itself, up to sign, and so that the lowest lobe is positive. */
static void normalise(const Planar *planar, PlanarMode *mode) {
    const int size = 2 * (planar->stack->layers + 1);
    const Complex product = inner_product(planar, mode, mode);
    Complex factor = 1 / csqrt(creal(product) < 0 ? -product : product);
    double largest = 0;
    int lobe = 0;
    for (int i = 0; i < size; i++)
        largest = fmax(largest, magnitude_squared(mode->state[i]));
    while (lobe < size - 1 && magnitude_squared(mode->state[lobe]) < 1e-6 * largest)
        lobe++;
    if (creal(factor * mode->state[lobe]) < 0)
        factor = -factor;
    for (int i = 0; i < size; i++)
        mode->state[i] *= factor;
}

/* The imaginary part of: the integral of p (ratio (eps - N) |u|^2 - |u'|^2) equals p g |u|^2 summed
 * over the faces that leak. */
static void balance_power(const Planar *planar, PlanarMode *mode) {
    Complex weight = 0, balance = 0;
    for (int i = 0; i < planar->stack->layers; i++) {
        const Film *film = &planar->film[i];
        const Moments moments = profile_moments(planar, mode, mode, i, true);
        const int end = i >= planar->first;
        weight += film->p * film->ratio * creal(moments.value);
        balance += film->p * (film->ratio * (film->eps - mode->base - creal(mode->excess)) *
                                  creal(moments.value) -
                              creal(moments.slope));
        if (isinf(film->depth) && mode->leaks[end])
            balance -= film->p * planar_rate(planar, mode, i) *
                       magnitude_squared(mode->state[2 * (i + !end)]);
    }
    const double loss = cimag(balance) / creal(weight);
    /* The field is good to about 1e-16 of its peak, so its square to 1e-32. */
    mode->excess = creal(mode->excess) + I * (fabs(loss) < 1e-28 ? 0 : loss);
}

static double separation(const PlanarMode *a, const PlanarMode *b) {
    return cabs(a->excess - b->excess) / cabs(a->base + a->excess);
}

void profile_find(Pool *pool, const Planar *planar, PlanarModes modes) {
    const int size = 2 * (planar->stack->layers + 1);
    for (int m = 0; m < modes.count; m++) {
        PlanarMode *mode = &modes.mode[m], shifted = *mode;
        Pool *scratch = pool_new(NULL);
        mode->blurred = (m > 0 && separation(mode, mode - 1) < BLURRED) ||
                        (m + 1 < modes.count && separation(mode, mode + 1) < BLURRED);
        /* A little way off, the iteration favours no one mode of a cluster. */
        if (mode->blurred)
            shifted.excess += 1e-14 * cabs(mode->base + mode->excess);
        const BandMatrix band = conditions(scratch, planar, &shifted);
        const Complex *vector = band_null_vector(scratch, band, (uint64_t)m);
        mode->state = NEW(pool, Complex, size);
        for (int i = 0; i < band.size; i++)
            mode->state[2 * planar->first + i] = vector[i];
        for (int k = m - 1; k >= 0 && separation(mode, &modes.mode[k]) < NEAR; k--) {
            const PlanarMode *other = &modes.mode[k];
            const Complex share =
                inner_product(planar, mode, other) / inner_product(planar, other, other);
            for (int i = 0; i < size; i++)
                mode->state[i] -= share * other->state[i];
        }
        normalise(planar, mode);
        if ((cimag(mode->excess) != 0 || mode->leaks[0] || mode->leaks[1]) &&
            fabs(cimag(mode->excess)) < 1e-7 * cabs(mode->excess))
            balance_power(planar, mode);
        pool_free(scratch);
    }
}

double profile_reach(const Planar *planar, const PlanarMode *mode, int end) {
    const Stack *stack = planar->stack;
    const double wavelength = 2 * PI / stack->wavenumber;
    if (!planar_is_open(planar, end))
        return 0;
    if (mode->leaks[end])
        return wavelength;
    const double rate = creal(planar_rate(planar, mode, planar_end_film(planar, end)));
    return fmin(5 / (stack->wavenumber * rate),
                10 * (wavelength + stack_face(stack, 1) - stack_face(stack, 0)));
}
