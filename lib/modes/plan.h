/* What a first mesh must serve. */
#ifndef WG_MODES_PLAN_H
#define WG_MODES_PLAN_H

#include "modes/exposure.h"
#include "modes/home.h"

enum { LAYER_LIMIT = 256, LOW_ORDER = 3 };

#define WIDEST_PHASE 6.0                 /* radians of a transverse wave across a triangle */
#define LAYER_PHASE (0.7 * WIDEST_PHASE) /* across a layer, whose triangles are its diagonals */

typedef struct {
    double floor; /* modes down to this squared index are resolved */
    double reach; /* of the open sides, in micrometres */
    /* If `tail` is positive, a side ends sooner: where a mode of the squared index `lowest` has
     * decayed by that many nepers. */
    double tail, lowest;
    double room[SIDES]; /* how far beyond the box waves are resolved, before an absorber starts */
    bool absorbing[SIDES];
    int order;        /* of all triangles; 0 to choose each */
    int extra_order;  /* added to the chosen orders within the room */
    const Home *home; /* or NULL */
    ModeEnvelope envelope;
    /* In nepers of exposure: beyond `dim` waves are not resolved, and beyond `dark` nothing is, not
     * even what leaks or is absorbed. With no `dim` the light is everywhere. */
    double dim, dark;
    bool pilot; /* the mesh is only for a first look, and may be rough */
} Plan;

/* The box with its room. */
Box plan_box(const Plan *plan, const Mesh *mesh);

/* The depth of each triangle. */
double *plan_exposure(Pool *pool, const Plan *plan, const Guide *guide, const Mesh *mesh);

bool plan_is_dim(const Plan *plan, double depth);
bool plan_is_dark(const Plan *plan, double depth);

/* The transverse wavenumber in a triangle of the lowest mode that is resolved. */
double plan_wave(const Plan *plan, const Guide *guide, const Mesh *mesh, int triangle);

#endif
