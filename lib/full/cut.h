/* A plane on which two meshes meet. Each side takes in the wave that the other sends towards it,
 * projected on its own basis, so what a basis cannot hold is lost and never reflected. */
#ifndef WG_FULL_CUT_H
#define WG_FULL_CUT_H

#include "full/model.h"

typedef struct {
    const Stretch *stretch[2]; /* that ends there, and that starts there */
    CrossSection side[2];
} Cut;

/* The products of the two meshes' functions. */
typedef struct {
    const Model *model[2];
    LocalSum mass[2], overlap; /* first by second */
} Mortar;

Mortar mortar_new(Pool *pool, const Cut *cut, const Model *const model[2]);

typedef struct {
    double index;           /* of the wave that passes with no mismatch */
    Matrix inverse_mass[2]; /* of each side's basis */
    Matrix overlap;         /* first by second */
    Matrix stiffness;       /* see TwoPort */
} Coupler;

Coupler cut_couple(Pool *pool, const Mortar *mortar);

#endif
