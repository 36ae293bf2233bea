#include "analytic/cylinder.h"

#include "base/numbers.h"

#include <gsl/gsl_sf_bessel.h>

/* From the orders 0 and 1 to `order` and the next; returns the logarithm of the factor taken out.
 */
static double recur_upwards(double pair[2], int order, double x, double sign) {
    double scale = 0;
    for (int n = 1; n <= order; n++) {
        const double next = 2 * n / x * pair[1] + sign * pair[0], size = fabs(next);
        pair[0] = pair[1];
        pair[1] = next;
        if (size > 1e50) {
            pair[0] /= size;
            pair[1] /= size;
            scale += log(size);
        }
    }
    return scale;
}

/* I or J of the next order over that of this one, by the continued fraction. */
static double regular_ratio(int order, double x, double sign) {
    double ratio = 0;
    for (int n = order + 12 + (int)sqrt(50 * x); n > order; n--)
        ratio = x / (2 * n + sign * x * ratio);
    return ratio;
}

Cylinder cylinder_at(int order, double kappa_squared, double radius) {
    const bool waves = kappa_squared > 0;
    const double x = sqrt(fabs(kappa_squared)) * radius, sign = waves ? -1 : 1;
    double singular[2] = {waves ? -PI / 2 * gsl_sf_bessel_Y0(x) : gsl_sf_bessel_K0_scaled(x),
                          waves ? -PI / 2 * gsl_sf_bessel_Y1(x) : gsl_sf_bessel_K1_scaled(x)};
    Cylinder result = {.scale = recur_upwards(singular, order, x, sign) - (waves ? 0 : x)};
    result.value[1] = singular[0];
    result.slope[1] = order * singular[0] - x * singular[1];
    if (waves && x > order + 0.5) {
        double regular[2] = {gsl_sf_bessel_J0(x), gsl_sf_bessel_J1(x)};
        recur_upwards(regular, order, x, sign);
        result.value[0] = regular[0];
        result.slope[0] = order * regular[0] - x * regular[1];
    } else {
        const double slope = order + sign * x * regular_ratio(order, x, sign);
        result.value[0] = 1 / (slope * result.value[1] - result.slope[1]);
        result.slope[0] = slope * result.value[0];
    }
    if (waves) {
        /* Debye's approximation picks the branch. */
        const double guess =
            x > order ? sqrt(x * x - square(order)) - order * acos(order / x) + PI / 4 : 0;
        const double angle =
            atan2(result.value[0] * exp(-2 * result.scale), 2 / PI * result.value[1]);
        result.phase = angle + 2 * PI * round((guess - angle) / (2 * PI));
    }
    return result;
}
