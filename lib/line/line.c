#include "line/line.h"

#include "line/full_wave.h"
#include "line/quasi_tem.h"

/* As a share of neff. A metal's conductivity is rarely known to better than a few per cent. */
static const double DEFAULT_SHARE = 1e-3;
/* A line's index is about this, for turning a tolerance on it into a share before it is known. */
static const double USUAL_INDEX = 3;

/* A slot's mode has half of its E^2 or more along the sheets, and a surface wave nearly none. */
static const double LEAST_ACROSS = 0.25;

bool line_takes(const Guide *guide, const Request *request) {
    Pool *pool = pool_new(NULL);
    Conductors conductors;
    Status ignored = {0};
    const bool takes = guide_is_line(guide) && isnan(request->near) && !request->radiation &&
                       !request->order && request->formulation == &EDGE_FORMULATION &&
                       request->polarization == POLARIZATION_ANY &&
                       guide->section->bend.curvature == 0 &&
                       (!conductors_find(pool, guide, guide->mesh, &conductors, &ignored) ||
                        (conductors.has_ground && !conductors.endless));
    pool_free(pool);
    return takes;
}

unsigned line_endless_side(const Guide *guide) {
    Pool *pool = pool_new(NULL);
    Conductors conductors;
    const bool found = guide_is_line(guide) &&
                       conductors_find(pool, guide, guide->mesh, &conductors, &(Status){0});
    pool_free(pool);
    return found ? conductors.endless : 0;
}

void line_flag_surface_wave(const Guide *guide, const Modes *modes, const Status *status) {
    const unsigned side = line_endless_side(guide);
    if (side && modes->count &&
        (side & (1U << LEFT | 1U << RIGHT) ? modes->mode->te_fraction
                                           : 1 - modes->mode->te_fraction) < LEAST_ACROSS)
        status_warn(status,
                    "the first mode is mostly the substrate's surface wave, which is slower than "
                    "the slot's own at this frequency; sheets of finite width give the line's");
}

bool line_solve(Pool *pool, const Guide *guide, const Request *request, double tolerance,
                Modes *modes, Status *status) {
    double neglected[CONDUCTOR_LIMIT], worst = 0;
    if (!quasi_tem_solve(pool, guide, (tolerance > 0 ? tolerance / USUAL_INDEX : DEFAULT_SHARE) / 2,
                         modes, neglected, status))
        return false;
    if (request->count > 0 && request->count < modes->count)
        *modes = modes_select(pool, modes, NULL, request->count);
    if (request->count > modes->count && !request->one_of_many)
        status_warn(status,
                    "the line has only %d of the %d modes that were asked for; --near finds others",
                    modes->count, request->count);
    tolerance = tolerance > 0 ? tolerance : DEFAULT_SHARE * cabs(mode_index(modes->mode));
    for (int m = 0; m < modes->count; m++)
        worst = fmax(worst, neglected[m]);
    status_trace(status, "quasi-TEM: neff %.7g, less what is neglected, about %.2g",
                 modes->mode->neff, worst);
    Request full = *request;
    full.tolerance = tolerance;
    if (worst > tolerance && !full_wave_solve(pool, guide, full, worst, modes, status))
        status_warn(
            status,
            "this is the quasi-TEM result, whose neff may be off by %.2g or more, and which leaves "
            "out radiation; the full solver was tried, but %s",
            worst, status->error);
    return true;
}
