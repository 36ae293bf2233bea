/* What is measured on a slab's mode. */
#ifndef WG_ANALYTIC_SLAB_H
#define WG_ANALYTIC_SLAB_H

#include "analytic/profile.h"

/* E, and H times the impedance of vacuum, along x, y and z. */
typedef struct {
    Complex e[3], h[3];
} Components;

/* Twice the flux along z, times the impedance of vacuum. */
static inline double components_flux(Components field) {
    return creal(field.e[0] * conj(field.h[1]) - field.e[1] * conj(field.h[0]));
}

/* Fills in each layer's share of the power, and returns the factor that brings the fields to 1 W
 * for each micrometre of width. A cladding that the mode leaks to does not count. */
double slab_power(const Planar *planar, const PlanarMode *mode, double *share);

/* With the dispersion of the media. */
double slab_group_index(const Planar *planar, const PlanarMode *mode);

/* Between the ray and the axis, in degrees, in the layer of highest index; NaN for a surface wave.
 */
double slab_ray_angle(const Planar *planar, const PlanarMode *mode);

Components slab_field(const Planar *planar, const PlanarMode *mode, double y);

#endif
