#include "modes/select.h"

#include "modes/disk.h"
#include "modes/trim.h"

/* A mode is guided if it lies this far above the cut-off in neff, or half the tolerance if that is
 * less. */
static const double CUTOFF_MARGIN = 5e-7;

/* The modes that a short reach holds lie this share of the way from the cut-off to the highest
 * index, or higher. */
static const double SHORT_REACH_HEIGHT = 0.04;

/* A first look leaves unresolved what the light reaches only after dying by this many nepers. */
static const double PILOT_DEPTH = 3;

/* The error of a first look may be this many times its estimate. */
static const double PILOT_SAFETY = 10;

/* Waves are resolved for this many nepers beyond where the power falls to the tolerance, or to this
 * one if that is looser. keff is wanted down to the tolerance over LOSS_RANGE. */
static const double DIM_MARGIN = 1, LOOSEST_TOLERANCE = 1e-6, LOSS_RANGE = 1e5;

/* In nepers: an open side ends this far beyond where a mode's power falls to the tolerance, and no
 * sooner than the default tolerance asks. A mode at the very margin dies by REACH_DEPTH. */
static const double TAIL_MARGIN = 1.5, LEAST_TAIL = 8.4, REACH_DEPTH = 4;

/* A PML starts where a tail has died by this many nepers. The room before it, in sizes of the box,
 * is bounded for its cost, and dropped if it would be a sliver. */
static const double PML_DEPTH = 4.5, MOST_ROOM = 3, LEAST_ROOM = 0.05;

/* The wavelengths to which a search for leaky modes reaches: a PML needs no long tails. */
static const double LEAKY_REACH = 50;

/* Weyl's counts that lie above a guide's first mode, and among its first few. */
static const double WEYL_ABOVE_FIRST = 0.5, WEYL_FIRST_FEW = 4;

/* Weyl's law is rough for few modes, so the first mesh serves this many more. */
enum { SPARE_MODES = 20 };

/* Margins in n^2 that keep a shift or a bound off the eigenvalue of a plane wave: as a share, above
 * the highest medium, and above the cladding and zero in a closed guide. */
static const double APART = 1e-6, HEADROOM = 1e-4, ABOVE_CLADDING = 1e-5, ABOVE_ZERO = 1e-4;

/* A leaky search goes down to this share of the square of --near, to find neighbours beneath it. */
static const double BENEATH_NEAR = 0.8;

/* Stands for a cut-off of zero or less, in n^2, so that the reach is finite. */
static const double LEAST_CUTOFF = 0.01;

/* The light of a first look fills the home's dense parts, is as weakly bound as a short reach
 * allows, and is followed for only a few times the home's size. */
static void plan_pilot(const Home *home, Plan *plan) {
    const double height = home->highest - home->cladding;
    plan->pilot = true;
    plan->dark = INFINITY;
    plan->dim = height > 0 && !home->hollow ? PILOT_DEPTH : 0;
    Pool *pool = pool_new(NULL);
    plan->envelope.bright = mesh_bounds(mesh_part(
        pool, home->mesh, home_source(pool, home, home->mesh, home->cladding * (1 + APART))));
    pool_free(pool);
    plan->envelope.squared = home->cladding + SHORT_REACH_HEIGHT * height;
    plan->envelope.least_decay = 1 / fmax(box_size(home->bounds), home->guide->section->wavelength);
}

/* The lowest squared index that the found modes may turn out to have. */
static double lowest_found(const Solution *solution) {
    const Eigenpair *last = &solution->stage.pairs.item[solution->stage.pairs.count - 1];
    return creal(last->value) - 2 * PILOT_SAFETY * sqrt(fabs(creal(last->value))) * last->error;
}

/* Meshes anew for the light of the modes that a first look found. A part moves neff by about the
 * power that arrives there, and power dies by two nepers for each of the field. */
static bool mesh_for_found(Pool *pool, Solution *solution, Status *status) {
    Plan *plan = &solution->plan;
    plan->pilot = false;
    plan->lowest = lowest_found(solution);
    plan->envelope = (ModeEnvelope){pairs_bright(solution->stage.pencil, solution->stage.pairs),
                                    plan->lowest, 0, plan->envelope.stretches};
    plan->dim = DIM_MARGIN - 0.5 * log(fmin(solution->request->tolerance, LOOSEST_TOLERANCE));
    plan->dark = plan->dim + 0.5 * log(LOSS_RANGE);
    const Mesh *mesh =
        discretise(pool, solution->guide, &solution->spectrum, &solution->plan, status);
    return mesh && solution_move(pool, solution, mesh, false, status);
}

static bool survey_plan(Pool *pool, Solution *solution, Search search, Status *status) {
    ModeStage *stage = &solution->stage;
    *stage = (ModeStage){.pool = pool_new(pool)};
    const Mesh *mesh =
        discretise(stage->pool, solution->guide, &solution->spectrum, &solution->plan, status);
    if (!mesh)
        return false;
    stage->pencil = pencil_new(stage->pool, solution->guide, solution->request->formulation, mesh);
    status_trace(status, "surveying %d triangles, %d unknowns", mesh->triangles,
                 stage->pencil->space->unknowns);
    return solution_survey(solution, search, status);
}

static Search search_above(const Solution *solution, double low) {
    const Home *home = &solution->home;
    const double near = solution->request->near,
                 high =
                     (home->region ? home->ceiling : solution->spectrum.highest) * (1 + HEADROOM) +
                     HEADROOM;
    return (Search){.low = low,
                    .high = high,
                    .focus = isnan(near) ? high : square(near),
                    .count = request_count(solution->request),
                    .enough = home->crowded && home->cladding > low
                                  ? fmin(home->cladding, square(near))
                                  : -INFINITY,
                    .hope = INFINITY,
                    .guess = {spectrum_floor(solution->guide, home->mesh, WEYL_ABOVE_FIRST),
                              spectrum_floor(solution->guide, home->mesh, WEYL_FIRST_FEW)},
                    .lossiest = home->lossiest,
                    .home = home->region ? home : NULL};
}

/* The squared index down to which the first mesh must resolve waves, given that no mode is wanted
 * below `low`. It leaves room for twice the modes that are wanted, and some more. */
static double floor_for(const Solution *solution, double low) {
    const Request *request = solution->request;
    const Guide *guide = solution->guide;
    const Home *home = &solution->home;
    Pool *scratch = pool_new(NULL);
    const Mesh *mesh = home->crowded || home->hollow
                           ? home->mesh
                           : mesh_cropped(scratch, guide->mesh, guide->mesh->box);
    const int wanted = request->count * (request->polarization == POLARIZATION_ANY ? 1 : 2);
    double count = request_count(request) || isinf(low) ? 2 * wanted + SPARE_MODES : 2 * MODE_LIMIT;
    for (int t = 0; t < mesh->triangles && !isnan(request->near); t++)
        count += spectrum_count(guide, mesh, t, square(request->near));
    const double floor = spectrum_floor(guide, mesh, count);
    pool_free(scratch);
    return fmax(low, floor);
}

/* By default a closed guide gives the modes that its structure would hold without the walls; if
 * there are none, all that propagate. */
static bool select_closed(Pool *pool, Solution *solution, Status *status) {
    const double lows[2] = {solution->spectrum.cladding + ABOVE_CLADDING, ABOVE_ZERO};
    for (int k = 0; k < 2; k++) {
        const bool counted = request_count(solution->request);
        solution->threshold = counted ? -INFINITY : lows[k];
        solution->plan.floor = floor_for(solution, solution->threshold);
        solution->complete = !counted && !solution->home.crowded;
        pool_free(solution->stage.pool);
        if (!survey_plan(pool, solution,
                         search_above(solution, counted ? fmin(2 * solution->plan.floor -
                                                                   solution->spectrum.highest,
                                                               -1)
                                                        : lows[k]),
                         status))
            return false;
        if (counted || solution->stage.pairs.count)
            break;
    }
    return true;
}

/* The absorber starts where the modes' tails have died, or at a bend's caustic, or at once on a
 * side where they are waves. */
static void place_absorbers(Solution *solution) {
    const Guide *guide = solution->guide;
    const Spectrum *spectrum = &solution->spectrum;
    const Eigenpairs pairs = solution->stage.pairs;
    const double lowest = creal(pairs.item[pairs.count - 1].value),
                 curvature = fabs(guide->section->bend.curvature);
    const Box box = guide->mesh->box;
    for (int side = 0; side < SIDES; side++) {
        const double decay = guide->wavenumber * sqrt(fmax(lowest - spectrum->straight[side], 0));
        double room = decay > 0 ? fmin(PML_DEPTH / decay, MOST_ROOM * box_size(box)) : 0;
        if (isinf(spectrum->side[side]) && decay > 0)
            room = clamp((sqrt(lowest / spectrum->straight[side]) -
                          creal(guide_metric(guide, box.edge[side]))) /
                             curvature,
                         0, room);
        solution->plan.absorbing[side] =
            lowest < spectrum->side[side] || (isinf(spectrum->cutoff) && side / 2);
        solution->plan.room[side] =
            fmax(solution->plan.room[side],
                 solution->plan.absorbing[side] && room > LEAST_ROOM * box_size(box) ? room : 0);
    }
    solution->plan.floor = fmin(solution->plan.floor, lowest);
}

static Search leaky_search(const Solution *solution) {
    const Spectrum *spectrum = &solution->spectrum;
    const Home *home = &solution->home;
    const double near = square(solution->request->near);
    const int inner = disk_inner_side(solution->guide, spectrum);
    Search search =
        search_above(solution, home->hollow ? fmax(floor_for(solution, -INFINITY), 0)
                                            : fmin(spectrum->lowest, BENEATH_NEAR * near));
    if (inner >= 0) /* a lower mode would reach beyond the box */
        search.low = fmax(search.low, spectrum->side[inner]);
    search.high = fmin(fmin(search.high, spectrum->cutoff), home->ceiling * (1 + APART));
    if (!home->region && !home->hollow)
        search.high = fmin(search.high, fmax(spectrum_confined(solution->guide, spectrum), near));
    search.focus = fmin(search.focus, search.high);
    search.enough = home->hollow ? search.focus : fmin(home->cladding, search.focus);
    search.hope = !isnan(near)                   ? INFINITY
                  : home->region || home->hollow ? search.low
                                                 : spectrum->mean;
    search.home = home;
    search.lenient = !isnan(near);
    return search;
}

/* Looks among the absorber's modes for confined ones, and adds them to the guided ones. */
static bool select_leaky(Pool *pool, Solution *solution, Status *status) {
    const Spectrum *spectrum = &solution->spectrum;
    const Request *request = solution->request;
    const ModeStage guided = solution->stage;
    Solution leaky = *solution;
    const Home *home = &solution->home;
    Search search = leaky_search(solution);
    search.last_resort = !guided.pairs.count;
    search.count = isnan(request->near) ? larger(search.count - eigenpairs_wanted(guided.pairs), 0)
                                        : search.count;
    if (isinf(search.high) && !guided.pairs.count)
        status_warn(status,
                    "no part guides better than the layers at the sides, with neff = %.6g; --near "
                    "looks for leaky modes beneath that, and so does --in",
                    sqrt(spectrum->cladding));
    if (search.low >= search.high)
        return true;
    const bool barrier = !home->hollow && home->cladding > 0 &&
                         home->cladding < search.high * (1 - APART) &&
                         home->cladding < search.focus;
    plan_pilot(home, &leaky.plan);
    leaky.plan.envelope.squared = fmin(leaky.plan.envelope.squared, search.focus);
    leaky.plan.floor =
        barrier ? home->cladding : fmin(floor_for(solution, -INFINITY), search.focus);
    leaky.plan.floor = fmax(leaky.plan.floor, search.low);
    leaky.plan.lowest = -INFINITY;
    leaky.plan.reach = fmin(leaky.plan.reach, LEAKY_REACH * solution->guide->section->wavelength);
    for (int side = 0; side < SIDES; side++) {
        leaky.plan.absorbing[side] = true;
        leaky.plan.room[side] = 0;
    }
    if (!survey_plan(pool, &leaky, search, status))
        return false;
    Eigenpairs all = {0};
    for (int m = 0; m < leaky.stage.pairs.count; m++)
        if (creal(leaky.stage.pairs.item[m].value) < spectrum->cutoff)
            APPEND(pool, all.item, all.count, leaky.stage.pairs.item[m]);
    if (!all.count && guided.pool) {
        pool_free(leaky.stage.pool);
        return true;
    }
    for (int m = 0; m < guided.pairs.count; m++)
        APPEND(pool, all.item, all.count,
               (Eigenpair){.value = guided.pairs.item[m].value,
                           .error = guided.pairs.item[m].error,
                           .spare = guided.pairs.item[m].spare,
                           .right = space_transfer(leaky.stage.pool, guided.pencil->space,
                                                   guided.pairs.item[m].right,
                                                   leaky.stage.pencil->space)});
    eigenpairs_sort(all);
    request_keep_wanted(request, &all);
    pool_free(guided.pool);
    solution->stage = leaky.stage;
    solution->stage.pairs = all;
    solution->threshold = -INFINITY;
    solution->complete = false;
    solution->passed += leaky.passed;
    if (!all.count)
        return true;
    solution->plan.floor = leaky.plan.floor;
    solution->plan.reach = guided.pairs.count ? solution->plan.reach : leaky.plan.reach;
    place_absorbers(solution);
    return mesh_for_found(pool, solution, status);
}

/* A count of modes is first sought within a short reach, which serves if all of them die out well
 * within it. */
static bool select_guided(Pool *pool, Solution *solution, Status *status) {
    const Request *request = solution->request;
    const Spectrum *spectrum = &solution->spectrum;
    const double height = SHORT_REACH_HEIGHT * (spectrum->highest - spectrum->cutoff);
    if (request_count(request) && height > 0 && !spectrum->metal && !solution->home.crowded) {
        solution->plan.lowest = spectrum->cutoff + height;
        if (!survey_plan(pool, solution, search_above(solution, solution->plan.lowest), status))
            return false;
        if (eigenpairs_wanted(solution->stage.pairs) >= request_count(request) &&
            (isnan(request->near) ||
             square(request->near) - solution->plan.lowest >
                 fabs(square(request->near) -
                      creal(solution->stage.pairs.item[solution->stage.pairs.count - 1].value))))
            return true;
        pool_free(solution->stage.pool);
    }

    solution->plan.lowest = spectrum->cutoff;
    return survey_plan(pool, solution, search_above(solution, solution->threshold), status);
}

/* Whether it has the modes that are wanted, and none at this squared index could displace them. */
static bool all_nearer_than(const Solution *solution, double value) {
    const Eigenpairs pairs = solution->stage.pairs;
    for (int m = 0; m < pairs.count; m++)
        if (request_distance(solution->request, pairs.item[m].value) >
            request_distance(solution->request, value))
            return false;
    return eigenpairs_wanted(pairs) >= request_count(solution->request);
}

static bool leave_pilot(Pool *pool, Solution *solution, Status *status) {
    return !solution->plan.pilot || !solution->stage.pairs.count ||
           mesh_for_found(pool, solution, status);
}

/* A crowd or a substrate that lies beyond the reach of a named home's first modes need not be
 * searched: they are counted without it, and then followed into the whole guide. `found` is left
 * false if the home has too few modes that die out so soon. */
static bool select_nearby(Pool *pool, Solution *solution, bool *found, Status *status) {
    const Request *request = solution->request;
    const Home *home = &solution->home;
    const double height = SHORT_REACH_HEIGHT * (home->highest - home->cladding);
    const bool scanned = home->crowded || home->ceiling <= solution->spectrum.cutoff;
    if (!home->region || !scanned || !request->count || !isnan(request->near) || !(height > 0) ||
        home->hollow)
        return true;
    const double room = PILOT_DEPTH / (solution->guide->wavenumber * sqrt(height));
    Solution *near = COPY(pool, solution, 1);
    near->guide = trim_round_home(pool, home, room);
    if (!near->guide)
        return true;
    near->spectrum = guide_spectrum(near->guide, request->formulation->waves);
    if (!home_new(pool, near->guide, &near->spectrum, request->regions, &near->home, status))
        return false;
    const double low = home->cladding + height;
    if (near->home.crowded || near->spectrum.closed || !(near->spectrum.cutoff < low))
        return true;
    near->plan.home = &near->home;
    near->plan.lowest = near->threshold = low;
    near->plan.floor = floor_for(near, near->spectrum.cutoff);
    if (!survey_plan(pool, near, search_above(near, low), status))
        return false;
    const Eigenpairs pairs = near->stage.pairs;
    if (eigenpairs_wanted(pairs) < request->count) {
        pool_free(near->stage.pool);
        return true;
    }
    for (Eigenpair *pair = pairs.item; pair < pairs.item + pairs.count; pair++) {
        const double above = creal(pair->value) - home->cladding;
        pair->error += above * exp(-2 * PILOT_DEPTH * sqrt(above / height));
    }
    *found = true;
    solution->stage = near->stage;
    solution->threshold = -INFINITY;
    solution->plan.floor = home->cladding;
    solution->plan.envelope.stretches = stretches_of(pool, solution->guide, &solution->spectrum);
    if (lowest_found(solution) < solution->spectrum.cutoff) {
        solution->plan.reach =
            fmin(solution->plan.reach, LEAKY_REACH * solution->guide->section->wavelength);
        place_absorbers(solution);
    }
    return mesh_for_found(pool, solution, status);
}

bool select_modes(Pool *pool, Solution *solution, Status *status) {
    const Request *request = solution->request;
    const Spectrum *spectrum = &solution->spectrum;
    const double margin =
        2 * sqrt(clamp(spectrum->cutoff, LEAST_CUTOFF, spectrum->highest + LEAST_CUTOFF)) *
        fmin(CUTOFF_MARGIN, request->tolerance / 2);
    solution->plan.reach = REACH_DEPTH / (solution->guide->wavenumber * sqrt(margin));
    solution->plan.order = request->order;
    solution->plan.lowest = -INFINITY;
    solution->plan.tail = fmax(TAIL_MARGIN - 0.5 * log(request->tolerance), LEAST_TAIL);
    solution->plan.home = &solution->home;
    bool found = false;
    const bool ok = select_nearby(pool, solution, &found, status);
    if (!ok || found)
        return ok;
    if (solution->home.crowded) {
        plan_pilot(&solution->home, &solution->plan);
        solution->plan.envelope.stretches = stretches_of(pool, solution->guide, spectrum);
    }
    if (spectrum->closed)
        return select_closed(pool, solution, status) && leave_pilot(pool, solution, status);
    if (square(request->near) < spectrum->cutoff) {
        Solution leaky = *solution;
        if (!select_leaky(pool, &leaky, status))
            return false;
        if (leaky.stage.pool &&
            (spectrum->highest <= spectrum->cutoff || all_nearer_than(&leaky, spectrum->cutoff))) {
            *solution = leaky;
            return true;
        }
        pool_free(leaky.stage.pool);
    }
    if (isfinite(spectrum->cutoff) && solution->home.ceiling > spectrum->cutoff) {
        solution->threshold = spectrum->cutoff + margin;
        solution->plan.floor =
            floor_for(solution, solution->home.crowded
                                    ? fmax(fmin(solution->home.cladding, square(request->near)),
                                           spectrum->cutoff)
                                    : spectrum->cutoff);
        solution->complete = !solution->home.crowded;
        if (!select_guided(pool, solution, status))
            return false;
    }
    const bool satisfied =
        eigenpairs_wanted(solution->stage.pairs) >= larger(request_count(request), 1) &&
        !(square(request->near) < spectrum->cutoff);
    if (!satisfied && !select_leaky(pool, solution, status))
        return false;
    if (solution->stage.pool)
        return leave_pilot(pool, solution, status);
    solution->plan.floor = spectrum->highest;
    return survey_plan(pool, solution, search_above(solution, INFINITY), status);
}

bool select_missed_modes(Solution *solution, bool *added, Status *status) {
    ModeStage *stage = &solution->stage;
    const int before = stage->pairs.count, count = request_count(solution->request);
    int above = 0;
    *added = false;
    if (!solution->complete || solution->false_modes ||
        !survey_can_count(stage->pencil, &solution->spectrum) ||
        (count && eigenpairs_wanted(stage->pairs) >= count) ||
        solution->threshold >= solution->spectrum.highest)
        return true;
    if (!pencil_shift(stage->pencil, solution->threshold, &above, status))
        return false;
    *added = above > before + solution->passed;
    return !*added ||
           solution_survey(solution, search_above(solution, solution->threshold), status);
}
