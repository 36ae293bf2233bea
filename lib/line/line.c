#include "line/line.h"

#include "line/quasi_tem.h"

/* As a share of neff. A metal's conductivity is rarely known to better than a few per cent. */
static const double DEFAULT_SHARE = 1e-3;
/* A line's index is about this, for turning a tolerance on it into a share before it is known. */
static const double USUAL_INDEX = 3;
/* The true index lies above the quasi-TEM one by about this share of its estimated error. */
static const double LIKELY_SHARE = 0.8;
/* If the nearest full mode does not overlap this much, so many more are tried. */
enum { SPARE_MODES = 4 };
static const double LEAST_OVERLAP = 0.5;

bool line_takes(const Guide *guide, const Request *request) {
    Pool *pool = pool_new(NULL);
    Conductors conductors;
    Status ignored = {0};
    const bool takes =
        section_is_line(guide->section) && isnan(request->near) && !request->radiation &&
        !request->order && request->formulation == &EDGE_FORMULATION &&
        request->polarization == POLARIZATION_ANY && guide->section->bend.curvature == 0 &&
        (!conductors_find(pool, guide, guide->mesh, &conductors, &ignored) ||
         conductors.has_ground);
    pool_free(pool);
    return takes;
}

/* For each quasi-TEM mode, the full one that is most like it; false if one has none. */
static bool match(Pool *pool, const Guide *guide, const Modes *rough, const Modes *full,
                  int *position) {
    const unsigned wanted = 1U << PRODUCT_REACTION;
    const Box box = guide->mesh->box;
    const Matrix
        mixed = modes_products(pool, &rough->field, &full->field, box, wanted).of[PRODUCT_REACTION],
        back = modes_products(pool, &full->field, &rough->field, box, wanted).of[PRODUCT_REACTION],
        first =
            modes_products(pool, &rough->field, &rough->field, box, wanted).of[PRODUCT_REACTION];
    bool *taken = NEW(pool, bool, full->count);
    for (int m = 0; m < rough->count; m++) {
        double best = 0;
        for (int k = 0; k < full->count; k++) { /* a full mode has about 1 W */
            const double overlap =
                cabs(matrix_get(mixed, m, k) * matrix_get(back, k, m) / matrix_get(first, m, m));
            if (!taken[k] && overlap > best) {
                best = overlap;
                position[m] = k;
            }
        }
        if (best < LEAST_OVERLAP)
            return false;
        taken[position[m]] = true;
    }
    return true;
}

/* Replaces the modes only if the full solver finds each of them, and does better. */
static bool solve_in_full(Pool *pool, const Guide *guide, Request request, double tolerance,
                          double neglected, Modes *modes, Status *status) {
    Status own = {.on_trace = status->on_trace};
    const Mesh *used = NULL;
    Modes full;
    double lowest = INFINITY, highest = 0;
    for (int m = 0; m < modes->count; m++) {
        lowest = fmin(lowest, modes->mode[m].neff);
        highest = fmax(highest, modes->mode[m].neff);
    }
    request.near = (lowest + highest) / 2 + LIKELY_SHARE * neglected;
    request.tolerance = tolerance;
    request.regions = NULL;
    request.margin = 1;
    request.one_of_many = true;
    int *position = NEW(pool, int, modes->count);
    bool found = false;
    for (int spare = 0; !found && spare <= SPARE_MODES; spare += SPARE_MODES) {
        request.count = modes->count + spare;
        if (!modes_solve(pool, guide, &request, NULL, &used, &full, &own))
            return FAIL(status, "%s", own.error);
        found = full.count && match(pool, guide, modes, &full, position);
    }
    if (!found)
        return FAIL(status, "it found no mode like the line's");
    full = modes_select(pool, &full, position, modes->count);
    for (int m = 0; m < full.count; m++) {
        const Mode *rough = &modes->mode[m], *fine = &full.mode[m];
        if (fine->neff_error > rough->neff_error)
            return FAIL(status, "it gave %.6g +- %.2g, which is no better", fine->neff,
                        fine->neff_error);
        full.mode[m].label = m;
    }
    *modes = full;
    return true;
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
    if (worst > tolerance && !solve_in_full(pool, guide, *request, tolerance, worst, modes, status))
        status_warn(status,
                    "this is the quasi-TEM result, whose neff may be off by %.2g and which leaves "
                    "out radiation; the full solver was tried, but %s",
                    worst, status->error);
    return true;
}

Complex *line_impedances(Pool *pool, const Guide *guide, const Modes *modes) {
    Conductors conductors;
    Status ignored = {0};
    if (!section_is_line(guide->section))
        return NULL;
    Complex *impedance = NEW(pool, Complex, modes->count),
            *current = NEW(pool, Complex, modes->count);
    const bool found =
        modes->count && conductors_find(pool, guide, modes->field.mesh, &conductors, &ignored);
    for (Tour tour = tour_start(pool, &modes->field); found && tour_next(&tour);) {
        const Site *site = &tour.site;
        const Complex *value = tour.values,
                      admittance =
                          conductors.of_triangle[tour.triangle] == SIGNAL
                              ? I * guide->wavenumber / VACUUM_IMPEDANCE *
                                    guide_unbiased(guide, site->region, site->point).at[2][2]
                              : 0;
        for (int m = 0; m < modes->count && !site->absorbing; m++, value += COMPONENTS) {
            current[m] += tour.weight * site->area * admittance * value[EZ];
            impedance[m] += tour.weight * site->area *
                            (value[EX] * conj(value[HY]) - value[EY] * conj(value[HX]));
        }
    }
    for (int m = 0; m < modes->count; m++)
        impedance[m] =
            found ? (modes->backward ? -1 : 1) * impedance[m] / magnitude_squared(current[m])
                  : NAN * (1 + I);
    return impedance;
}
