/* TE and TM among a section's modes. */
#ifndef WG_DEVICE_POLARIZATION_H
#define WG_DEVICE_POLARIZATION_H

#include "device/junction.h"

/* Two hybrid modes that are each other's partners are turned into the sums that are most nearly
 * polarized along x and along y. Any other mode counts wholly as TE or TM, or by its share of Ex
 * Hy* if neither has over 0.8 of it. */
typedef struct {
    Matrix te_part; /* takes amplitudes to their TE part */
    Matrix
        fundamental; /* the first TE and the first TM wave as two columns; zero if there is none */
} Polarization;

Polarization face_polarization(Pool *pool, const Face *face);

/* The power along z of forward and backward amplitudes, by a matrix of flux products. */
double power_of(Matrix flux, Matrix forward, Matrix backward);

#endif
