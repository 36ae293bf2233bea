/* What the search and the meshing need to know of the medium in a triangle. */
#ifndef WG_MODES_MEDIA_H
#define WG_MODES_MEDIA_H

#include "modes/guide.h"

/* Permittivities that differ by less than this share differ by rounding: they are one medium's. */
#define SAME_MEDIUM 1e-9

/* Whether no wave runs through it: it is a metal, or its conduction far outweighs its permittivity.
 */
bool tensor_conducts(const Tensor *eps);

/* The permittivity of a triangle that conducts; 0 for any other. */
Complex media_conductor(const Guide *guide, const Mesh *mesh, int triangle);

/* As guide_highest_in, but minus the size of a conductor's permittivity. */
double media_highest(const Guide *guide, const Mesh *mesh, int triangle);

/* The rate per micrometre at which a mode of this squared index dies in a triangle; 0 for a wave.
 * In a conductor it is the size of the complex rate. */
double media_decay(const Guide *guide, const Mesh *mesh, int triangle, double squared);

/* A surface plasmon has the share (n^2 / eps)^2 of its power in the metal. This weight makes that
 * share more than the whole, and leaves little of it for a mode that only grazes the metal. */
static inline double plasmon_weight(double squared, double conductor) {
    return 5 * square(conductor / squared);
}

#endif
