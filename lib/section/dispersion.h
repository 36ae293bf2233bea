/* Refractive indices against the wavelength: built-in materials and refractiveindex.info files. */
#ifndef WG_SECTION_DISPERSION_H
#define WG_SECTION_DISPERSION_H

#include "base/numbers.h"
#include "base/text.h"

/* `slack` is how far, as a fraction, the wavelength may lie outside the data's range: derivatives
 * at the range's end need a little. */
typedef struct {
    double wavelength, slack;
} Light;

/* The ordinary and the extraordinary index of a built-in material. `aluminium` is AlGaAs's
 * fraction, else NaN. */
bool dispersion_built_in(Pool *pool, const char *name, double aluminium, Light light,
                         double index[2], Status *status);

/* n and k from the text of a refractiveindex.info file. If `k` is NULL, the range of the file's k
 * does not matter. */
bool dispersion_from_file(const char *path, const char *text, Light light, double *n, double *k,
                          Status *status);

/* The index of standard air: dry, at 15 C and 101.325 kPa. Glass makers give indices relative to
 * air, against the wavelength in air. */
double dispersion_of_air(double wavelength);

enum { FORMULA_TERMS = 17 };

/* The index by the database's formula 1 to 9, with absent coefficients zero. */
double dispersion_formula(int formula, const double coefficient[FORMULA_TERMS], double wavelength);

bool dispersion_in_range(const char *name, Light light, double from, double to, Status *status);

#endif
