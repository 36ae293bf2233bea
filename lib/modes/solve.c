#include "modes/solve.h"

#include "modes/bulk.h"
#include "modes/degenerate.h"
#include "modes/disk.h"
#include "modes/doubts.h"
#include "modes/measure.h"
#include "modes/radiation.h"
#include "modes/select.h"
#include "modes/trim.h"

#include <stdio.h>

enum { ROUND_LIMIT = 24 };

static const double BEAT_TOLERANCE =
    2.5e-3; /* each of two neighbours' errors, as a share of their gap */
static const double LOSS_TOLERANCE = 2e-3; /* as a share of keff */

/* A nonreciprocal guide is solved for the small difference between its two directions. */
static const double NONRECIPROCAL_SHARE = 0.03;

/* Near neighbours are refined until their beat length is known, or until they must be degenerate,
 * or would die out long before they could beat. */
static Budget budget_of(const Solution *solution, int mode, double tolerance) {
    const Eigenpairs pairs = solution->stage.pairs;
    const Eigenpair *own = &pairs.item[mode];
    Budget budget = {tolerance, fmax(LOSS_TOLERANCE * fabs(cimag(csqrt(own->value))),
                                     fmax(1e-5 * tolerance, 1e-13))};
    for (int k = larger(mode - 1, 0); k <= mode + 1 && k < pairs.count; k++) {
        const double gap = cabs(csqrt(own->value) - csqrt(pairs.item[k].value));
        if (k != mode)
            budget.index =
                fmin(budget.index,
                     fmax(pairs_unresolved(own, &pairs.item[k])
                              ? 0.02 * tolerance
                              : fmax(BEAT_TOLERANCE * gap, 1e-3 * tolerance),
                          fmax(0.1 * BEAT_TOLERANCE * fabs(cimag(csqrt(own->value))), 1e-10)));
    }
    if (!solution->spectrum.reciprocal)
        budget.index = fmin(budget.index, fmax(NONRECIPROCAL_SHARE * tolerance, 1e-10));
    if (solution->spectrum.lossless && creal(own->value) > solution->spectrum.cutoff)
        budget.loss = INFINITY;
    return budget;
}

static void trace_stage(const Stage *stage, double excess, Status *status) {
    const Space *space = stage->pencil->space;
    char share[40] = "";
    if (!isnan(excess))
        snprintf(share, sizeof share, ", %.3g times the tolerance", excess);
    status_trace(status, "%d triangles, %d unknowns (%d condensed): %d modes%s",
                 space->mesh->triangles, space->unknowns, space->skeleton, stage->pairs.count,
                 share);
}

static bool refine_until_met(Pool *pool, Solution *solution, double tolerance, Status *status) {
    double best = INFINITY;
    for (int round = 0, stalled = 0, recounts = 0; round < ROUND_LIMIT; round++) {
        const Stage *stage = &solution->stage;
        Budget *budget = NEW(pool, Budget, stage->pairs.count);
        double excess = 0;
        for (int m = 0; m < stage->pairs.count; m++) {
            budget[m] = budget_of(solution, m, tolerance);
            excess = fmax(excess, fmax(stage->pairs.item[m].error / budget[m].index,
                                       stage->pairs.item[m].loss_error / budget[m].loss));
        }
        const Space *space = stage->pencil->space;
        trace_stage(stage, excess, status);

        stalled = excess < 0.7 * best ? 0 : stalled + 1;
        best = stalled && excess < 30 * best ? fmin(best, excess) : excess;
        const Mesh *finer = excess <= 1 || stalled == 3 || space->unknowns > UNKNOWN_LIMIT / 2
                                ? NULL
                                : refine_for(stage->pool, stage->pencil, stage->indicators, budget,
                                             solution->request->order > 0, round > 0);
        if (!finer) {
            bool added = false;
            if (round > 0 && recounts++ < 2 && !select_missed_modes(solution, &added, status))
                return false;
            if (!added)
                break;
            best = INFINITY;
        } else if (!solution_move(pool, solution, finer, status)) {
            return false;
        }
    }
    return true;
}

static int most_alike(const Field *field, int mode, const Field *others) {
    int best = 0;
    double highest = -1;
    for (int k = 0; k < others->values.rows / COMPONENTS; k++) {
        Complex product = 0;
        for (int q = 0; q < field->values.columns; q++)
            for (int c = HX; c <= HY; c++)
                product += matrix_get(field->values, COMPONENTS * mode + c, q) *
                           conj(matrix_get(others->values, COMPONENTS * k + c, q));
        const double likeness =
            cabs(product) / matrix_norm(matrix_rows(others->values, COMPONENTS * k + HX, 2));
        if (likeness > highest) {
            highest = likeness;
            best = k;
        }
    }
    return best;
}

/* D = (1 / c) d(ng) / d(wavelength), from the group indices on the same mesh at two nearby
 * wavelengths. */
static bool add_dispersion(const Solution *solution, Modes *modes, Status *status) {
    const double step = 2e-4, wavelength = solution->guide->section->wavelength,
                 per_light_speed = 1e12 / 299792458;
    for (int m = 0; m < modes->count; m++)
        modes->mode[m].dispersion = 0;
    bool ok = true;
    for (int sign = -1; ok && sign <= 1; sign += 2) {
        Pool *pool = pool_new(NULL);
        const Eigenpairs known = {COPY(pool, solution->stage.pairs.item, modes->count),
                                  modes->count};
        for (int m = 0; m < known.count; m++) {
            known.item[m].value += 2 * sign * step * modes->mode[m].neff *
                                   (modes->mode[m].neff - fmax(modes->mode[m].group_index, 0));
            known.item[m].error = fmax(known.item[m].error, 1e-7);
        }
        eigenpairs_sort(known);
        const Guide *guide = guide_varied(pool, solution->guide, "wavelength",
                                          wavelength * (1 + sign * step), status);
        Pencil *pencil = guide ? pencil_new(pool, guide, solution->request->formulation,
                                            solution->stage.pencil->space->mesh)
                               : NULL;
        Eigenpairs pairs = {0};
        ok = pencil &&
             solution_follow(
                 pool, solution, pencil,
                 (KnownModes){known, eigenpairs_matrix(pool, known, COMPLEX, false), 1e-10, NULL},
                 &pairs, status) &&
             (pairs.count == known.count || FAIL(status, "a mode was lost at a nearby wavelength"));
        for (int m = 0; ok && m < pairs.count; m++)
            pairs.item[m].error = fmin(solution->stage.pairs.item[m].error, 1e-8);
        const Modes nearby =
            ok ? modes_measure(pool, pencil, &solution->spectrum, pairs, false) : (Modes){0};
        for (int m = 0; ok && m < modes->count; m++)
            modes->mode[m].dispersion +=
                sign * per_light_speed *
                nearby.mode[most_alike(&modes->field, m, &nearby.field)].group_index /
                (2 * step * wavelength);
        pool_free(pool);
    }
    return ok;
}

/* An earlier mesh must absorb where this guide's would, and reach nearly as far. */
static bool suits(const Mesh *earlier, const Mesh *mesh) {
    static const double nearly = 0.7;
    if (!earlier || earlier->round_absorber.radius.x != mesh->round_absorber.radius.x ||
        box_size(earlier->box) < nearly * box_size(mesh->box))
        return false;
    const Box before = mesh_bounds(earlier), now = mesh_bounds(mesh);
    for (int side = 0; side < SIDES; side++)
        if (isfinite(earlier->absorber.edge[side]) != isfinite(mesh->absorber.edge[side]) ||
            fabs(before.edge[side] - mesh->box.edge[side]) <
                nearly * fabs(now.edge[side] - mesh->box.edge[side]))
            return false;
    return true;
}

static bool solve(Pool *pool, Pool *scratch, Solution *solution, const Mesh *earlier, Modes *modes,
                  Status *status) {
    const Request *request = solution->request;
    if (!select_modes(scratch, solution, status))
        return false;
    flag_plasmons(solution, status);
    flag_bulk(solution, status);
    const bool again = request->refine && !request->radiation &&
                       suits(earlier, solution->stage.pencil->space->mesh);
    const Mesh *start = again                ? earlier
                        : request->radiation ? radiation_mesh(scratch, solution, status)
                                             : NULL;
    if ((request->radiation && !start) ||
        (start && !solution_move(scratch, solution, start, status)))
        return false;
    if (request->refine &&
        !refine_until_met(scratch, solution, request->tolerance * (again ? 1 : request->margin),
                          status))
        return false;
    if (!request->refine)
        trace_stage(&solution->stage, NAN, status);
    Modes all = modes_measure(scratch, solution->stage.pencil, &solution->spectrum,
                              solution->stage.pairs, false);
    if (request->dispersion && all.count && !add_dispersion(solution, &all, status))
        return false;
    int *position = NEW(scratch, int, all.count);
    *modes = modes_select(pool, &all, position, request_choose(request, &all, position));
    flag_doubts(solution, modes, status);
    if (request->radiation && !radiation_add(pool, solution, modes, status))
        return false;
    for (int m = 0; m < modes->count; m++)
        modes->mode[m].label = m;
    return true;
}

/* The false modes of the H formulation lie below 1 / penalty. By default that puts them all beneath
 * the guided ones; beyond the box it always does, since there they would be a continuum. */
static bool set_penalty(const Solution *solution, Formulation *formulation, Status *status) {
    const Spectrum *spectrum = &solution->spectrum;
    if (!formulation->derivatives)
        return true;
    if (solution->guide->section->bend.curvature != 0 || solution->request->radiation ||
        spectrum->metal)
        return FAIL(
            status,
            "--method hfield treats no bends, metals or --radiation; use the default method");
    const double safe = 1 / (0.9 * fmin(spectrum->cladding, spectrum->closed ? spectrum->highest / 2
                                                                             : spectrum->cutoff));
    formulation->penalty[0] = solution->request->penalty > 0 ? solution->request->penalty : safe;
    formulation->penalty[1] = fmax(formulation->penalty[0], safe);
    return true;
}

static bool take_guide(Pool *pool, const Guide *guide, Solution *solution, Status *status) {
    solution->guide = guide;
    solution->spectrum = guide_spectrum(guide, solution->request->formulation->waves);
    return home_new(pool, guide, &solution->spectrum, solution->request->regions, &solution->home,
                    status);
}

/* A hollow core is taken as named, since nobody draws one for the modes of its walls. */
static bool find_home(Pool *pool, const Guide *guide, Request *request, Solution *solution,
                      Status *status) {
    if (!take_guide(pool, guide, solution, status))
        return false;
    const int core = home_hollow_core(&solution->home, &solution->spectrum, square(request->near));
    if (core >= 0) {
        request->regions = guide->section->region[core].name;
        if (isnan(request->near))
            status_warn(status,
                        "the modes of the hollow core are given, as with --in %s; --near finds "
                        "those of its walls",
                        request->regions);
        if (!take_guide(pool, guide, solution, status))
            return false;
    }
    const Guide *trimmed =
        request->radiation
            ? guide
            : trim_far_parts(pool, &solution->home, disk_inner_side(guide, &solution->spectrum));
    solution->trimmed = trimmed != guide;
    return !solution->trimmed || take_guide(pool, trimmed, solution, status);
}

bool modes_solve(Pool *pool, const Guide *guide, const Request *request, const Mesh *earlier,
                 const Mesh **used, Modes *modes, Status *status) {
    Pool *scratch = pool_new(NULL);
    Formulation formulation = *request->formulation;
    Request own = *request;
    own.formulation = &formulation;
    Solution solution = {.request = &own};
    const bool ok =
        find_home(scratch, disk_widened(scratch, guide, &own), &own, &solution, status) &&
        set_penalty(&solution, &formulation, status) &&
        solve(pool, scratch, &solution, earlier, modes, status);
    if (ok)
        *used = mesh_copy(pool, solution.stage.pencil->space->mesh);
    pool_free(scratch);
    return ok;
}
