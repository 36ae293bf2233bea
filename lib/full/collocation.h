/* A finite element along z, where the cross-section varies. Et is a polynomial, and Ez is found
 * from it at each Gauss point. This is Gauss's collocation: its order at the ends is twice the
 * polynomial's, it conserves power, and it gives every evanescent wave its exact impedance.
 *
 * The polynomial's coefficients are a at the two ends, and then those of the bubbles. */
#ifndef WG_FULL_COLLOCATION_H
#define WG_FULL_COLLOCATION_H

#include "full/course.h"

/* `inner` gets a matrix for each bubble, side by side, that gives it from the coefficients before
 * it. */
Matrix collocation_stiffness(Pool *pool, const Model *model, const Leaf *leaf, Matrix *inner);

/* Fills a, q and b at the Gauss points, from a at the two ends: the inputs' columns for each point
 * in turn. */
void collocation_states(const Model *model, const Leaf *leaf, Matrix inner, const Matrix a[2],
                        const Matrix state[3]);

#endif
