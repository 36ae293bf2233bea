#include "modes/select.h"

/* A mode is guided if it lies this far above the cut-off in neff, or half the tolerance if that is
 * less. */
static const double CUTOFF_MARGIN = 5e-7;

/* The modes that a short reach holds lie this share of the way from the cut-off to the highest
 * index, or higher. */
static const double SHORT_REACH_HEIGHT = 0.04;

static bool survey_plan(Pool *pool, Solution *solution, Search search, Status *status) {
    Stage *stage = &solution->stage;
    *stage = (Stage){.pool = pool_new(pool)};
    const Mesh *mesh =
        discretise(stage->pool, solution->guide, &solution->spectrum, &solution->plan, status);
    if (!mesh)
        return false;
    stage->pencil = pencil_new(stage->pool, solution->guide, solution->request->formulation, mesh);
    return solution_survey(solution, search, status);
}

static Search search_above(const Solution *solution, double low) {
    const double high = solution->spectrum.highest * (1 + 1e-4) + 1e-4,
                 near = solution->request->near;
    return (Search){
        low,       high,    isnan(near) ? high : square(near), request_count(solution->request),
        -INFINITY, INFINITY};
}

/* The squared index down to which the first mesh must resolve waves, given that no mode is wanted
 * below `low`. */
static double floor_for(const Solution *solution, double low) {
    const Request *request = solution->request;
    Pool *scratch = pool_new(NULL);
    const Mesh *mesh = mesh_cropped(scratch, solution->guide->mesh, solution->guide->mesh->box);
    const double floor = spectrum_floor(
        solution->guide, mesh,
        request_count(request) || isinf(low) ? 2 * request->count + 20 : 2 * MODE_LIMIT);
    pool_free(scratch);
    return fmax(low, isnan(request->near) ? floor : fmin(floor, 0.98 * square(request->near)));
}

/* By default a closed guide gives the modes that its structure would hold without the walls; if
 * there are none, all that propagate. */
static bool select_closed(Pool *pool, Solution *solution, Status *status) {
    const double lows[2] = {solution->spectrum.cladding + 1e-5, 1e-4};
    for (int k = 0; k < 2; k++) {
        const bool counted = request_count(solution->request);
        solution->threshold = counted ? -INFINITY : lows[k];
        solution->plan.floor = floor_for(solution, solution->threshold);
        solution->complete = !counted;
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
        double room = decay > 0 ? fmin(4.5 / decay, 3 * box_size(box)) : 0;
        if (isinf(spectrum->side[side]) && decay > 0)
            room = clamp((sqrt(lowest / spectrum->straight[side]) -
                          creal(guide_metric(guide, box.edge[side]))) /
                             curvature,
                         0, room);
        solution->plan.absorbing[side] =
            lowest < spectrum->side[side] || (isinf(spectrum->cutoff) && side / 2);
        solution->plan.room[side] =
            fmax(solution->plan.room[side],
                 solution->plan.absorbing[side] && room > 0.05 * box_size(box) ? room : 0);
    }
    solution->plan.floor = fmin(solution->plan.floor, lowest);
    solution->plan.lowest = lowest - 20 * sqrt(fabs(lowest)) * pairs.item[pairs.count - 1].error;
}

/* Looks among the absorber's modes for confined ones, and adds them to the guided ones. */
static bool select_leaky(Pool *pool, Solution *solution, Status *status) {
    const Spectrum *spectrum = &solution->spectrum;
    const Request *request = solution->request;
    const Stage guided = solution->stage;
    Solution leaky = *solution;
    Search search = search_above(
        solution, isnan(request->near) ? spectrum->lowest
                                       : fmin(spectrum->lowest, 0.8 * square(request->near)));
    search.high = fmin(fmin(search.high, spectrum->cutoff),
                       fmax(spectrum_confined(solution->guide, spectrum), square(request->near)));
    search.focus = fmin(search.focus, search.high);
    search.enough = fmin(spectrum->cladding, search.focus);
    search.hope = isnan(request->near) ? spectrum->mean : INFINITY;
    search.count =
        isnan(request->near) ? larger(search.count - guided.pairs.count, 0) : search.count;
    if (isinf(search.high) && !guided.pairs.count)
        status_warn(status,
                    "no part guides better than the layers at the sides, with neff = %.6g; --near "
                    "looks for leaky modes beneath that",
                    sqrt(spectrum->cladding));
    if (search.low >= search.high)
        return true;
    const bool barrier =
        spectrum->cladding < search.high * (1 - 1e-6) && spectrum->cladding < search.focus;
    leaky.plan.floor =
        barrier ? spectrum->cladding : fmin(floor_for(solution, -INFINITY), search.focus);
    leaky.plan.floor = fmax(leaky.plan.floor, search.low);
    leaky.plan.lowest = -INFINITY;
    leaky.plan.reach = fmin(leaky.plan.reach, 50 * solution->guide->section->wavelength);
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
    if (!all.count)
        return true;
    solution->plan.floor = leaky.plan.floor;
    solution->plan.reach = guided.pairs.count ? solution->plan.reach : leaky.plan.reach;
    place_absorbers(solution);
    const Mesh *mesh = discretise(pool, solution->guide, spectrum, &solution->plan, status);
    return mesh && solution_move(pool, solution, mesh, status);
}

/* A count of modes is first sought within a short reach, which serves if all of them die out well
 * within it. */
static bool select_guided(Pool *pool, Solution *solution, Status *status) {
    const Request *request = solution->request;
    const Spectrum *spectrum = &solution->spectrum;
    const double height = SHORT_REACH_HEIGHT * (spectrum->highest - spectrum->cutoff);
    if (request_count(request) && height > 0 && !spectrum->metal) {

        solution->plan.lowest = spectrum->cutoff + height;
        if (!survey_plan(pool, solution, search_above(solution, solution->plan.lowest), status))
            return false;
        if (solution->stage.pairs.count >= request_count(request) &&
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
    return pairs.count >= request_count(solution->request);
}

bool select_modes(Pool *pool, Solution *solution, Status *status) {
    const Request *request = solution->request;
    const Spectrum *spectrum = &solution->spectrum;
    const double margin = 2 * sqrt(clamp(spectrum->cutoff, 0.01, spectrum->highest + 0.01)) *
                          fmin(CUTOFF_MARGIN, request->tolerance / 2);
    solution->plan.reach = 4 / (solution->guide->wavenumber * sqrt(margin));
    solution->plan.order = request->order;
    solution->plan.lowest = -INFINITY;
    solution->plan.tail = fmax(1.5 - 0.5 * log(request->tolerance), 8.4);
    if (spectrum->closed)
        return select_closed(pool, solution, status);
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
    if (isfinite(spectrum->cutoff) && spectrum->highest > spectrum->cutoff) {
        solution->threshold = spectrum->cutoff + margin;
        solution->plan.floor = floor_for(solution, spectrum->cutoff);
        solution->complete = true;
        if (!select_guided(pool, solution, status))
            return false;
    }
    const bool satisfied = solution->stage.pairs.count >= larger(request_count(request), 1) &&
                           !(square(request->near) < spectrum->cutoff);
    if (!satisfied && !select_leaky(pool, solution, status))
        return false;
    if (solution->stage.pool)
        return true;
    solution->plan.floor = spectrum->highest;
    return survey_plan(pool, solution, search_above(solution, INFINITY), status);
}

bool select_missed_modes(Solution *solution, bool *added, Status *status) {
    Stage *stage = &solution->stage;
    const int before = stage->pairs.count, count = request_count(solution->request);
    int above = 0;
    *added = false;
    if (!solution->complete || solution->false_modes ||
        !survey_can_count(stage->pencil, &solution->spectrum) || (count && before >= count) ||
        solution->threshold >= solution->spectrum.highest)
        return true;
    if (!pencil_shift(stage->pencil, solution->threshold, &above, status))
        return false;
    *added = above > before;
    return !*added ||
           solution_survey(solution, search_above(solution, solution->threshold), status);
}
