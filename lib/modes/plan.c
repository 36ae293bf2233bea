#include "modes/plan.h"

#include "modes/media.h"

/* A mode that has died by this much within a conductor has lost 1e-16 of its power. */
static const double DEAD_DEPTH = 18;

Box plan_box(const Plan *plan, const Mesh *mesh) {
    Box box = mesh->box;
    for (int side = 0; side < SIDES; side++)
        box.edge[side] +=
            mesh->border[side] == BORDER_OPEN ? side_sign(side) * plan->room[side] : 0;
    return box;
}

double *plan_exposure(Pool *pool, const Plan *plan, const Guide *guide, const Mesh *mesh) {
    if (plan->dim > 0)
        return exposure_of(pool, guide, mesh, &plan->envelope);
    for (int t = 0; t < mesh->triangles; t++)
        if (media_conductor(guide, mesh, t) != 0)
            return exposure_of(pool, guide, mesh, &(ModeEnvelope){.bright = box_everything()});
    return NEW(pool, double, mesh->triangles);
}

bool plan_is_dim(const Plan *plan, double depth) {
    return depth > (plan->dim > 0 ? plan->dim : DEAD_DEPTH);
}

bool plan_is_dark(const Plan *plan, double depth) {
    return depth > (plan->dim > 0 ? plan->dark : DEAD_DEPTH);
}

double plan_wave(const Plan *plan, const Guide *guide, const Mesh *mesh, int triangle) {
    return media_conductor(guide, mesh, triangle) != 0
               ? 0
               : guide->wavenumber *
                     sqrt(fmax(guide_highest_in(guide, mesh, triangle) - plan->floor, 0));
}
