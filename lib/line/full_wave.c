#include "line/full_wave.h"

#include "line/conductors.h"
#include "line/impedance.h"
#include "modes/discretise.h"
#include "modes/measure.h"
#include "modes/solution.h"

/* The true index lies above the quasi-TEM one by about this share of its estimated error. */
static const double LIKELY_SHARE = 0.8;
/* If the nearest full mode does not overlap this much, so many more are tried. */
enum { SPARE_MODES = 4 };
static const double LEAST_OVERLAP = 0.5;
/* A wave of the substrate may look like the line's near it, but has far less current on the signal.
 */
static const double IMPEDANCE_RATIO = 3;
/* A leaky mode is solved at rising orders, until its keff too is steady to this share. */
static const double LOSS_SHARE = 0.02;
enum { MOST_EXTRA_ORDER = 3, SHIFT_LIMIT = 4, ABSORBER_WAVELENGTHS = 50 };

static Matrix overlaps(Pool *pool, const Guide *guide, const Modes *first, const Modes *second) {
    return modes_products(pool, &first->field, &second->field, guide->mesh->box,
                          1U << PRODUCT_ELECTRIC)
        .of[PRODUCT_ELECTRIC];
}

/* For each quasi-TEM mode, the full one that is most like it; false if one has none. */
static bool match(Pool *pool, const Guide *guide, const Modes *rough, const Modes *full,
                  int *position) {
    if (!full->count)
        return false;
    const Matrix mixed = overlaps(pool, guide, rough, full),
                 first = overlaps(pool, guide, rough, rough),
                 second = overlaps(pool, guide, full, full);
    const Complex expected = *line_impedances(pool, guide, rough),
                  *impedance = line_impedances(pool, guide, full);
    bool *taken = NEW(pool, bool, full->count);
    for (int m = 0; m < rough->count; m++) {
        double best = 0;
        for (int k = 0; k < full->count; k++) {
            const double overlap = magnitude_squared(matrix_get(mixed, m, k)) /
                                   cabs(matrix_get(first, m, m) * matrix_get(second, k, k));
            if (!taken[k] && overlap > best &&
                (m > 0 || cabs(clog(impedance[k] / expected)) < log(IMPEDANCE_RATIO))) {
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

static bool search(Pool *pool, const Guide *guide, Request request, const Modes *rough, Modes *full,
                   Status *status) {
    int *position = NEW(pool, int, rough->count);
    for (int spare = 0; spare <= SPARE_MODES; spare += SPARE_MODES) {
        request.count = rough->count + spare;
        if (!modes_solve(pool, guide, &request, NULL, NULL, full, status))
            return false;
        if (match(pool, guide, rough, full, position)) {
            *full = modes_select(pool, full, position, rough->count);
            return true;
        }
    }
    return FAIL(status, "it found no mode like the line's");
}

/* The modes that a current on the signal excites near the shift, on one mesh. */
static bool excite(Pool *pool, const Guide *guide, const Spectrum *spectrum, const Plan *plan,
                   Complex shift, const Modes *rough, Modes *full, Status *status) {
    Pool *scratch = pool_new(NULL);
    const Mesh *mesh = discretise(scratch, guide, spectrum, plan, status);
    Pencil *pencil = mesh ? pencil_new(scratch, guide, &EDGE_FORMULATION, mesh) : NULL;
    Eigenpairs found = {0}, kept = {0};
    bool *source = NEW(scratch, bool, mesh ? mesh->triangles : 0);
    Conductors conductors;
    bool ok = pencil && conductors_find(scratch, guide, mesh, &conductors, status);
    for (int t = 0; ok && t < mesh->triangles; t++)
        source[t] = conductors.of_triangle[t] == SIGNAL;
    ok = ok &&
         ((pencil->symmetric && pencil->space->unknowns <= UNKNOWN_LIMIT) ||
          FAIL(status, "the line leaks, and is too large or its media too skew")) &&
         pencil_shift(pencil, shift, NULL, status) &&
         pencil_excite(scratch, pencil, source, 1, FULL_STEPS, &found, status);
    for (int m = 0; m < found.count; m++)
        if (found.item[m].error < RITZ_CONVERGED)
            APPEND(scratch, kept.item, kept.count,
                   (Eigenpair){.value = found.item[m].value, .right = found.item[m].right});
    eigenpairs_sort(kept);
    const Modes all =
        kept.count ? modes_measure(scratch, pencil, spectrum, kept, false) : (Modes){0};
    int *position = NEW(scratch, int, rough->count);
    ok = ok && (match(scratch, guide, rough, &all, position) ||
                FAIL(status, "it found no mode like the line's"));
    if (ok) {
        *full = modes_select(pool, &all, position, rough->count);
        status_trace(status, "%d unknowns: neff %.7g, keff %.5g", pencil->space->unknowns,
                     full->mode->neff, full->mode->keff);
    }
    pool_free(scratch);
    return ok;
}

/* A line that leaks into its substrate has a tail that the solver's search would take for one of
 * the absorber's modes. Here its likeness to the quasi-TEM mode tells it from those. */
static bool follow_leaky(Pool *pool, const Guide *guide, const Spectrum *spectrum,
                         const Request *request, const Modes *rough, Modes *full, Status *status) {
    Plan plan = {.floor = 0.8 * square(request->near),
                 .lowest = -INFINITY,
                 .reach = ABSORBER_WAVELENGTHS * guide->section->wavelength,
                 .absorbing = {true, true, true, true}};
    Complex index = request->near - I * rough->mode->keff;
    Modes before = {0};
    for (bool steady = false; !steady; plan.extra_order++) {
        for (int tries = 1;
             !excite(pool, guide, spectrum, &plan, index * index * (1 + 1e-4), rough, full, status);
             tries++) {
            if (before.count || tries == SHIFT_LIMIT)
                return false;
            index += (request->near - rough->mode->neff) / 2; /* the estimate falls short far up */
        }
        steady = before.count;
        for (int m = 0; m < before.count; m++) {
            Mode *mode = &full->mode[m];
            mode->kind = MODE_LEAKY;
            mode->neff_error = fabs(mode->neff - before.mode[m].neff);
            mode->keff_error = fabs(mode->keff - before.mode[m].keff);
            steady &= mode->neff_error <= request->tolerance &&
                      mode->keff_error <= LOSS_SHARE * mode->keff;
        }
        steady |= plan.extra_order == MOST_EXTRA_ORDER;
        before = *full;
        index = mode_index(full->mode);
    }
    return true;
}

bool full_wave_solve(Pool *pool, const Guide *guide, Request request, double neglected,
                     Modes *modes, Status *status) {
    const Spectrum spectrum = guide_spectrum(guide, WAVES_BOTH);
    Status own = {.on_trace = status->on_trace}; /* its warnings may be of modes that are dropped */
    Modes full;
    double lowest = INFINITY, highest = 0;
    for (int m = 0; m < modes->count; m++) {
        lowest = fmin(lowest, modes->mode[m].neff);
        highest = fmax(highest, modes->mode[m].neff);
    }
    request.near = (lowest + highest) / 2 + LIKELY_SHARE * neglected;
    request.regions = NULL;
    request.one_of_many = true;
    if (!(square(request.near) < spectrum.cutoff
              ? follow_leaky(pool, guide, &spectrum, &request, modes, &full, &own)
              : search(pool, guide, request, modes, &full, &own)))
        return FAIL(status, "%s", own.error);
    for (int m = 0; m < full.count; m++) {
        Mode *fine = &full.mode[m];
        if (fine->neff_error > modes->mode[m].neff_error)
            return FAIL(status, "it gave %.6g +- %.2g, which is no better", fine->neff,
                        fine->neff_error);
        if (square(fine->neff) > spectrum.cutoff)
            fine->kind = MODE_GUIDED;
        if (fine->neff_error > request.tolerance || fine->keff_error > 2 * LOSS_SHARE * fine->keff)
            status_warn(status, "mode %d is rough: neff is known to %.2g, and keff = %.3g to %.2g",
                        m, fine->neff_error, fine->keff, fine->keff_error);
        fine->label = m;
    }
    *modes = full;
    return true;
}
