/* The first mesh for the light: the geometric mesh refined for the wavelength, graded to the
 * corners, lined with thin triangles where the field dies quickly, and carried out towards infinity
 * in layers that grow geometrically. */
#ifndef WG_MODES_DISCRETISE_H
#define WG_MODES_DISCRETISE_H

#include "modes/spectrum.h"

typedef struct {
    double floor; /* modes down to this squared index are resolved */
    double reach; /* of the open sides, in micrometres */
    /* If `tail` is positive, a side ends sooner: where a mode of the squared index `lowest` has
     * decayed by that many nepers. */
    double tail, lowest;
    double room[SIDES]; /* how far beyond the box waves are resolved, before an absorber starts */
    bool absorbing[SIDES];
    int order;       /* of all triangles; 0 to choose each */
    int extra_order; /* added to the chosen orders within the room */
} Plan;

Mesh *discretise(Pool *pool, const Guide *guide, const Spectrum *spectrum, const Plan *plan,
                 Status *status);

/* The box with its room. */
Box plan_box(const Plan *plan, const Mesh *mesh);

#endif
