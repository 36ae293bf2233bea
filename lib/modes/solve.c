#include "modes/solve.h"

#include "modes/budget.h"
#include "modes/bulk.h"
#include "modes/degenerate.h"
#include "modes/disk.h"
#include "modes/doubts.h"
#include "modes/headroom.h"
#include "modes/measure.h"
#include "modes/radiation.h"
#include "modes/select.h"
#include "modes/stage.h"
#include "modes/symmetry.h"
#include "modes/trim.h"

#include <stdio.h>

enum { ROUND_LIMIT = 24 };

/* A round has stalled unless it cuts the error to this share of the best so far, and so many such
 * rounds end the refinement. An error that leaps by the second factor is that of a new mode. */
static const double PROGRESS = 0.7, NEW_START = 30;
enum { MOST_STALLS = 3, MOST_RECOUNTS = 2 };

/* A mesh for several cases is refined to the first share of the budgets. It serves another case
 * within the second, which leaves the rest to the interpolation between them. */
static const double SHARED_AIM = 0.3, SHARED_LIMIT = 0.8;

/* An earlier mesh must reach this share of the way that the guide's own would. */
static const double LEAST_REACH = 0.7;

/* The relative step in the wavelength for D; the doubt in neff after it; and the residual to which
 * the modes are found there, since ng is then differenced. */
static const double DISPERSION_STEP = 2e-4, STEPPED_DOUBT = 1e-7, STEPPED_RESIDUAL = 1e-10;

/* Modes that are nearer than this are not mixed anew at the nearby wavelength. */
static const double STEPPED_ERROR = 1e-8;

/* The false modes of the H formulation are kept under this share of the lowest guided n^2. */
static const double FALSE_MODE_SHARE = 0.9;

static void trace_stage(const ModeStage *stage, double excess, const Status *status) {
    const Space *space = stage->pencil->space;
    static const char *const parts[] = {"", " in halves", " in halves", " in quarters"};
    char share[40] = "";
    if (!isnan(excess))
        snprintf(share, sizeof share, ", %.3g times the tolerance", excess);
    status_trace(status, "%d triangles, %d unknowns (%d condensed)%s: %d modes%s",
                 space->mesh->triangles, space->unknowns, space->skeleton, parts[stage->mirrors],
                 stage->pairs.count, share);
}

/* Fills in this share of each mode's budget, and returns the worst error as a share of the whole.
 */
static double find_excess(const Solution *solution, double share, Budget *budget) {
    const Eigenpairs pairs = solution->stage.pairs;
    const Spectrum *spectrum = &solution->spectrum;
    double excess = 0;
    for (int m = 0; m < pairs.count; m++) {
        Budget own = budget_of(pairs, m, solution->request->tolerance, spectrum->reciprocal);
        if (spectrum->lossless && creal(pairs.item[m].value) > spectrum->cutoff)
            own.loss = INFINITY;
        excess = fmax(excess,
                      fmax(pairs.item[m].error / own.index, pairs.item[m].loss_error / own.loss));
        budget[m] = (Budget){share * own.index, share * own.loss};
    }
    return excess;
}

/* `kept` says that the mesh is an earlier one, and is cleared if that is refined. */
static bool refine_until_met(Pool *pool, Solution *solution, bool *kept, Status *status) {
    const bool shared = solution->request->shares_mesh;
    double best = INFINITY;
    for (int round = 0, stalled = 0, recounts = 0; round < ROUND_LIMIT; round++) {
        const ModeStage *stage = &solution->stage;
        Budget *budget = NEW(pool, Budget, stage->pairs.count);
        const double excess = find_excess(solution, shared ? SHARED_AIM : 1, budget),
                     limit = !shared ? 1
                             : *kept ? SHARED_LIMIT
                                     : SHARED_AIM;
        trace_stage(stage, excess, status);
        stalled = excess < PROGRESS * best ? 0 : stalled + 1;
        best = stalled && excess < NEW_START * best ? fmin(best, excess) : excess;
        const Mesh *finer = excess <= limit || stalled == MOST_STALLS ||
                                    stage->pencil->space->unknowns > UNKNOWN_LIMIT / 2
                                ? NULL
                                : refine_for(stage->pool, stage->pencil, stage->indicators, budget,
                                             solution->request->order > 0, round > 0);
        if (!finer) {
            bool added = false;
            if ((round > 0 || *kept) && recounts++ < MOST_RECOUNTS &&
                !select_missed_modes(solution, &added, status))
                return false;
            if (!added)
                break;
            best = INFINITY;
            continue;
        }
        *kept = false;
        if (!solution_move(pool, solution, finer, false, status))
            return false;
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
    const double step = DISPERSION_STEP, wavelength = solution->guide->section->wavelength,
                 per_light_speed = 1e9 / LIGHT_SPEED;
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
            known.item[m].error = fmax(known.item[m].error, STEPPED_DOUBT);
        }
        eigenpairs_sort(known);
        const Guide *guide = guide_varied(pool, solution->guide, "wavelength",
                                          wavelength * (1 + sign * step), status);
        Pencil *pencil = guide ? pencil_new(pool, guide, solution->request->formulation,
                                            solution->stage.pencil->space->mesh)
                               : NULL;
        Eigenpairs pairs = {0};
        ok = pencil &&
             solution_follow(pool, solution, pencil,
                             (KnownModes){known, eigenpairs_matrix(pool, known, COMPLEX, false),
                                          STEPPED_RESIDUAL, NULL},
                             &pairs, status) &&
             (pairs.count == known.count || FAIL(status, "a mode was lost at a nearby wavelength"));
        for (int m = 0; ok && m < pairs.count; m++)
            pairs.item[m].error = fmin(solution->stage.pairs.item[m].error, STEPPED_ERROR);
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

/* An earlier mesh must absorb where this guide's would, reach nearly as far, and stop short of the
 * axis of its bend. */
static bool suits(const Mesh *earlier, const Guide *guide, const Mesh *mesh) {
    if (!earlier || earlier->round_absorber.radius.x != mesh->round_absorber.radius.x ||
        box_size(earlier->box) < LEAST_REACH * box_size(mesh->box))
        return false;
    const Box before = mesh_bounds(earlier), now = mesh_bounds(mesh);
    for (int side = 0; side < SIDES; side++)
        if (isfinite(earlier->absorber.edge[side]) != isfinite(mesh->absorber.edge[side]) ||
            fabs(before.edge[side] - mesh->box.edge[side]) <
                LEAST_REACH * fabs(now.edge[side] - mesh->box.edge[side]))
            return false;
    return creal(guide_metric(guide, before.edge[LEFT])) > 0 &&
           creal(guide_metric(guide, before.edge[RIGHT])) > 0;
}

static double cutoff_margin(const Solution *solution) {
    const Eigenpairs pairs = solution->stage.pairs;
    double margin = NAN;
    for (int m = 0; m < pairs.count && isfinite(solution->spectrum.cutoff); m++)
        margin = fmin(margin, fabs(creal(pairs.item[m].value) - solution->spectrum.cutoff));
    return margin;
}

static Forecast forecast_of(const Solution *solution, int chosen, double headroom) {
    const Eigenpairs pairs = solution->stage.pairs;
    if (pairs.count != chosen || chosen > FORECAST_LIMIT || !(headroom > 0))
        return (Forecast){0};
    Forecast forecast = {.count = chosen,
                         .mirrors = solution->stage.mirrors,
                         .passed = solution->passed,
                         .headroom = headroom};
    for (int m = 0; m < chosen; m++) {
        forecast.mode[m].index = csqrt(pairs.item[m].value);
        forecast.mode[m].sector = pairs.item[m].sector;
    }
    return forecast;
}

/* Whether the modes are where the forecast says, on a mesh that serves as it is. */
static bool follow_forecast(Pool *pool, Solution *solution, const Mesh *mesh,
                            const Status *status) {
    const Forecast *forecast = &solution->request->forecast;
    if (!forecast->count || !mesh || forecast->mirrors & ~solution->mirrors)
        return false;
    const Eigenpairs known = {NEW(pool, Eigenpair, forecast->count), forecast->count};
    for (int m = 0; m < known.count; m++)
        known.item[m] = (Eigenpair){.value = forecast->mode[m].index * forecast->mode[m].index,
                                    .error = forecast->mode[m].doubt,
                                    .sector = forecast->mode[m].sector};
    eigenpairs_sort(known);
    Solution own = *solution;
    own.threshold = -INFINITY;
    own.passed = forecast->passed;
    own.mirrors = forecast->mirrors;
    own.stage = (ModeStage){.pool = pool_new(pool), .pairs = known, .mirrors = forecast->mirrors};
    own.stage.pencil = pencil_new(own.stage.pool, own.guide, own.request->formulation, mesh);
    if (!solution_move(pool, &own, mesh, true, &(Status){0}) ||
        own.stage.pairs.count != known.count)
        return false;
    for (int m = 0; m < known.count; m++)
        if (!(cabs(csqrt(own.stage.pairs.item[m].value) - csqrt(known.item[m].value)) <
              known.item[m].error))
            return false;
    const double excess = find_excess(&own, 1, NEW(pool, Budget, known.count));
    if (excess > SHARED_LIMIT)
        return false;
    trace_stage(&own.stage, excess, status);
    *solution = own;
    return true;
}

static bool search_and_refine(Pool *pool, Solution *solution, const Mesh *earlier,
                              SolveReport *report, Status *status) {
    const Request *request = solution->request;
    if (!select_modes(pool, solution, status))
        return false;
    flag_plasmons(solution, status);
    flag_bulk(solution, status);
    const int surveyed = solution->stage.pairs.count;
    report->kept = request->refine && !request->radiation &&
                   suits(earlier, solution->guide, solution->stage.pencil->space->mesh);
    report->margin[MARGIN_HEADROOM] = request->finds_margins ? solution_headroom(solution) : NAN;
    const Mesh *start = report->kept         ? earlier
                        : request->radiation ? radiation_mesh(pool, solution, status)
                                             : NULL;
    if ((request->radiation && !start) ||
        (start && !solution_move(pool, solution, start, true, status)) ||
        (request->refine && !refine_until_met(pool, solution, &report->kept, status)))
        return false;
    /* A near neighbour that only a finer mesh could tell from the last mode leaves no headroom. */
    if (solution->stage.pairs.count != surveyed)
        report->margin[MARGIN_HEADROOM] *= 0;
    return true;
}

static bool solve(Pool *pool, Pool *scratch, Solution *solution, const Mesh *earlier,
                  SolveReport *report, Modes *modes, Status *status) {
    const Request *request = solution->request;
    *report = (SolveReport){.kept = true,
                            .reciprocal = solution->spectrum.reciprocal,
                            .margin = {request->forecast.headroom}};
    if (!follow_forecast(scratch, solution, earlier, status) &&
        !search_and_refine(scratch, solution, earlier, report, status))
        return false;
    report->margin[MARGIN_CUTOFF] = cutoff_margin(solution);
    if (!request->refine)
        trace_stage(&solution->stage, NAN, status);
    Modes all = modes_measure(scratch, solution->stage.pencil, &solution->spectrum,
                              solution->stage.pairs, false);
    if (request->dispersion && all.count && !add_dispersion(solution, &all, status))
        return false;
    int *position = NEW(scratch, int, all.count);
    *modes = modes_select(pool, &all, position, request_choose(request, &all, position));
    flag_doubts(solution, modes, status);
    report->forecast = forecast_of(solution, modes->count, report->margin[MARGIN_HEADROOM]);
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
    const double safe =
        1 / (FALSE_MODE_SHARE *
             fmin(spectrum->cladding, spectrum->closed ? spectrum->highest / 2 : spectrum->cutoff));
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
                 SolveReport *report, Modes *modes, Status *status) {
    Pool *scratch = pool_new(NULL);
    Formulation formulation = *request->formulation;
    Request own = *request;
    own.formulation = &formulation;
    const bool foldable = request->formulation == &EDGE_FORMULATION && !request->radiation;
    Solution solution = {.request = &own,
                         .mirrors = foldable ? guide_mirrors(guide) : 0,
                         .centre = box_centre(guide->mesh->box)};
    SolveReport unused;
    const bool ok =
        find_home(scratch, disk_widened(scratch, guide, &own), &own, &solution, status) &&
        set_penalty(&solution, &formulation, status) &&
        solve(pool, scratch, &solution, earlier, report ? report : &unused, modes, status);
    if (ok && report)
        report->mesh = mesh_copy(pool, solution.stage.pencil->space->mesh);
    pool_free(scratch);
    return ok;
}
