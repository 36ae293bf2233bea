#include "section/dispersion.h"

#include <strings.h>

/* factor / divisor, where an absent term stays zero even at its pole. */
static double term(double factor, double divisor) {
    return factor == 0 ? 0 : factor / divisor;
}

static double power_series(const double *c, int first, double wavelength) {
    double sum = 0;
    for (int i = first; i + 1 < FORMULA_TERMS; i += 2)
        sum += c[i] * pow(wavelength, c[i + 1]);
    return sum;
}

double dispersion_formula(int formula, const double c[FORMULA_TERMS], double wavelength) {
    const double w2 = square(wavelength);
    double sum = c[0];
    switch (formula) {
    case 1: /* Sellmeier, with the poles' wavelengths */
    case 2: /* and with their squares */
        for (int i = 1; i + 1 < FORMULA_TERMS; i += 2)
            sum += term(c[i] * w2, w2 - (formula == 1 ? square(c[i + 1]) : c[i + 1]));
        return sqrt(1 + sum);
    case 3: /* polynomial */
        return sqrt(sum + power_series(c, 1, wavelength));
    case 4: /* two poles and a polynomial */
        for (int i = 1; i < 9; i += 4)
            sum += term(c[i] * pow(wavelength, c[i + 1]), w2 - pow(c[i + 2], c[i + 3]));
        return sqrt(sum + power_series(c, 9, wavelength));
    case 5: /* Cauchy */
        return sum + power_series(c, 1, wavelength);
    case 6: /* gases */
        for (int i = 1; i + 1 < FORMULA_TERMS; i += 2)
            sum += term(c[i], c[i + 1] - 1 / w2);
        return 1 + sum;
    case 7: /* Herzberger */
        return sum + c[1] / (w2 - 0.028) + c[2] / square(w2 - 0.028) +
               w2 * (c[3] + w2 * (c[4] + w2 * c[5]));
    case 8: /* Lorentz-Lorenz */
        sum += term(c[1] * w2, w2 - c[2]) + c[3] * w2;
        return sqrt((1 + 2 * sum) / (1 - sum));
    default: /* a pole and a resonance */
        return sqrt(sum + term(c[1], w2 - c[2]) +
                    term(c[3] * (wavelength - c[4]), square(wavelength - c[4]) + c[5]));
    }
}

/* Ciddor, Appl. Opt. 35, 1566 (1996). It is held at the end of its range, short of its poles. */
double dispersion_of_air(double wavelength) {
    static const double coefficient[FORMULA_TERMS] = {0, 0.05792105, 238.0185, 0.00167917, 57.362};
    const double shortest = 0.23;
    return dispersion_formula(6, coefficient, fmax(wavelength, shortest));
}

bool dispersion_in_range(const char *name, Light light, double from, double to, Status *status) {
    const double slack = 1 + light.slack + 1e-12;
    return (light.wavelength * slack >= from && light.wavelength <= to * slack) ||
           FAIL(status, "%s is known from %g to %g um, not at %g um", name, from, to,
                light.wavelength);
}

typedef struct {
    const char *name;
    double from, to;
    int formula;
    double ordinary[FORMULA_TERMS], extraordinary[FORMULA_TERMS];
} BuiltIn;

static const BuiltIn BUILT_IN[] = {
    /* Salzberg and Villa, JOSA 47, 244 (1957), as fitted by Tatian, Appl. Opt. 23, 4477 (1984) */
    {"Si",
     1.357,
     11.04,
     1,
     {0, 10.6684293, 0.301516485, 0.0030434748, 1.13475115, 1.54133408, 1104},
     {0}},
    /* Malitson, JOSA 55, 1205 (1965); the range by Tan, J. Non-Cryst. Solids 223, 158 (1998) */
    {"SiO2",
     0.21,
     6.7,
     1,
     {0, 0.6961663, 0.0684043, 0.4079426, 0.1162414, 0.8974794, 9.896161},
     {0}},
    /* Luke et al., Opt. Lett. 40, 4823 (2015) */
    {"Si3N4", 0.31, 5.504, 1, {0, 3.0249, 0.1353406, 40314, 1239.842}, {0}},
    /* Zelmon, Small and Jundt, JOSA B 14, 3319 (1997), congruent */
    {"LiNbO3",
     0.4,
     5,
     2,
     {0, 2.6734, 0.01764, 1.2290, 0.05914, 12.614, 474.60},
     {0, 2.9804, 0.02047, 0.5981, 0.0666, 8.9543, 416.08}},
    /* Pettit and Turner, J. Appl. Phys. 36, 2081 (1965), as fitted in the Handbook of Optics (1994)
     */
    {"InP", 0.95, 10, 1, {6.255, 2.316, 0.6263, 2.765, 32.935}, {0}},
    /* Skauli et al., J. Appl. Phys. 94, 6447 (2003), at 22 C */
    {"GaAs",
     0.97,
     17,
     1,
     {4.372514, 5.466742, 0.4431307, 0.02429960, 0.8746453, 1.957522, 36.9166},
     {0}},
    /* Malitson and Dodge, JOSA 62, 1405 (1972), sapphire's ordinary ray */
    {"Al2O3",
     0.2,
     5,
     1,
     {0, 1.4313493, 0.0726631, 0.65054713, 0.1193242, 5.3414021, 18.028251},
     {0}},
};

/* Afromowitz's modified single oscillator, Solid State Commun. 15, 59 (1974); energies in eV. It
 * holds below the direct gap, and leaves out the lattice's resonances in the infrared. */
static bool aluminium_gallium_arsenide(double x, Light light, double *index, Status *status) {
    const double electron_volt = 1.23984198; /* um */
    if (!(x >= 0 && x <= 1))
        return FAIL(status, "AlGaAs needs its aluminium fraction, x=0 to x=1");
    const double oscillator = 3.65 + 0.871 * x + 0.179 * x * x, strength = 36.1 - 2.45 * x;
    const double gap = 1.424 + 1.266 * x + 0.26 * x * x;
    if (!dispersion_in_range("this AlGaAs", light, 1.02 * electron_volt / gap, 2.5, status))
        return false;
    const double photon2 = square(electron_volt / light.wavelength), gap2 = square(gap),
                 top2 = 2 * square(oscillator) - gap2;
    const double height = strength / (pow(oscillator, 3) * (top2 - gap2));
    *index = sqrt(1 + strength / oscillator + strength * photon2 / pow(oscillator, 3) +
                  height * square(photon2) * log((top2 - photon2) / (gap2 - photon2)));
    return true;
}

bool dispersion_built_in(Pool *pool, const char *name, double aluminium, Light light,
                         double index[2], Status *status) {
    if (strcasecmp(name, "AlGaAs") == 0) {
        const bool ok = aluminium_gallium_arsenide(aluminium, light, index, status);
        index[1] = index[0];
        return ok;
    }
    Words names = {0};
    for (int i = 0; i < COUNT_OF(BUILT_IN); i++) {
        const BuiltIn *material = &BUILT_IN[i];
        words_add(pool, &names, material->name);
        if (strcasecmp(name, material->name) != 0)
            continue;
        index[0] = dispersion_formula(material->formula, material->ordinary, light.wavelength);
        index[1] =
            material->extraordinary[1] == 0
                ? index[0]
                : dispersion_formula(material->formula, material->extraordinary, light.wavelength);
        return (isnan(aluminium) || FAIL(status, "only AlGaAs has a composition")) &&
               dispersion_in_range(material->name, light, material->from, material->to, status);
    }
    words_add(pool, &names, "AlGaAs");
    return FAIL(status, "no built-in material '%s'%s", name, words_suggest(pool, names, name));
}
