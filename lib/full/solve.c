/* Each level has one more order, across the guide and along it. Within a level each sector's bases
 * grow round by round, for a few of the devices: the anchors. The difference between the last two
 * levels gives the error of the discretisation. */
#include "full/solve.h"

#include "base/parallel.h"
#include "full/enrich.h"

enum {
    FIRST_ORDER = 3,
    LEVEL_LIMIT = 5,
    ROUND_LIMIT = 14,
    FIELD_COUNT_LIMIT = 900,
    ANCHOR_LIMIT = 9
};

/* The bases may take this share of the tolerance, and FIRST_LEVEL times more at the level that only
 * serves for comparison. */
static const double BASIS_SHARE = 0.4, FIRST_LEVEL = 2;

/* The residual may overstate the error by the factor DOUBT. It is believed to, if the last two
 * rounds have each changed the amplitudes by CHANGES times less. */
static const double DOUBT = 3, CHANGES = 2;

/* Two rounds should cut the error to the share PROGRESS. If they do not, fields are kept that hold
 * THRIFT_STEP times less, down to a limit; after STALL_LIMIT more such rounds the stage gives up.
 */
static const double PROGRESS = 0.6, THRIFT_STEP = 3, LEAST_THRIFT = 0.03;
enum { STALL_LIMIT = 2 };

/* The error that is left at a level, for unit difference from the level before. */
static const double REMAINDER = 0.35;

/* A band that is this share of its wavelength wide, or lengths that span this factor, need one more
 * anchor. */
static const double ANCHOR_BAND = 0.08, ANCHOR_LENGTHS = 4;

/* A sector at one level. */
typedef struct {
    Pool *pool;
    Reduction reduction;
    Residual residual;   /* of its last solution */
    double error, trust; /* and the share of the residual's estimate that it is */
    double thrift;       /* the share of the target that decides which fields are kept */
    bool lit;
} Stage;

typedef struct {
    Pool *pool;
    const Device *device;
    int devices;
    Geometry geometry;
    int anchors, anchor[ANCHOR_LIMIT + LEVEL_LIMIT];
    Probes probes[ANCHOR_LIMIT + LEVEL_LIMIT][2];
    Stage stage[2][SECTORS]; /* of the level before, and of this one */
    Outcome *outcome[2];     /* likewise */
    int level;
    Status *status;
} Solver;

static void probe_ends(Pool *pool, const Course *course, Probes probes[2]) {
    const Geometry *geometry = course->geometry;
    for (int end = 0; end < 2; end++)
        probes[end] = probes_new(pool, &geometry->zone[course->lead[end].stretch->zone],
                                 &geometry->route.enclosure, &course->lead_section[end].map,
                                 course->device->end[end], end ? NULL : course->device->beam);
}

static void load_ends(Pool *pool, const Reduction *reduction, const Course *course,
                      const Probes probes[2], Matrix load[2]) {
    for (int end = 0; end < 2; end++)
        load[end] =
            probes_loads(pool, &probes[end], PATTERN_H,
                         reduction->model[course->lead[end].stretch->zone], reduction->sector);
}

typedef struct {
    Pool *pool;
    Cascade cascade;
    Terminals terminals;
} Solved;

static bool solve_course(Pool *pool, const Reduction *reduction, const Course *course,
                         const Probes probes[2], const Matrix load[2], bool shared, Solved *solved,
                         Status *status) {
    if (!cascade_new(pool, reduction, course, shared, &solved->cascade, status))
        return false;
    solved->terminals = terminals_new(pool, &solved->cascade, probes, load);
    return cascade_solve(pool, &solved->cascade, solved->terminals.incoming, status);
}

/* The zones between the ends take their first fields from their neighbours. */
static bool seed(Solver *solver, const Course *course, Matrix (*load)[2], Stage *stage) {
    const Reduction *reduction = &stage->reduction;
    const Geometry *geometry = &solver->geometry;
    for (int k = 0; k < 2 * solver->anchors; k++)
        if (!enrich_from_end(reduction->model[course[k / 2].lead[k % 2].stretch->zone],
                             &course[k / 2].lead_section[k % 2], &solver->probes[k / 2][k % 2],
                             load[k / 2][k % 2], reduction->sector, solver->status))
            return false;
    for (int k = 0; k < 2 * geometry->cuts; k++) {
        const int side = k < geometry->cuts, cut = side ? k : 2 * geometry->cuts - 1 - k;
        const Stretch *const *stretch = geometry->cut[cut].stretch;
        if (!reduction->model[stretch[side]->zone]->transverse.rows &&
            reduction->model[stretch[!side]->zone]->transverse.rows &&
            !enrich_across(reduction, cut, side, solver->status))
            return false;
    }
    stage->lit = reduction->model[0]->transverse.rows > 0;
    return true;
}

static int most_fields(const Reduction *reduction) {
    int most = 0;
    for (int z = 0; z < reduction->geometry->route.zones; z++)
        most = larger(most, reduction->model[z]->transverse.rows);
    return most;
}

static void adopt(const Reduction *reduction, const Enrichment *enrichment) {
    for (int z = 0; z < reduction->geometry->route.zones; z++)
        model_set_basis(reduction->model[z], enrichment->basis[z]);
}

/* The last level's residual already tells what the new order adds. */
static bool inherit(Solver *solver, const Stage *before, Stage *stage) {
    Pool *pool = pool_new(NULL);
    Enrichment enrichment;
    for (int z = 0; z < solver->geometry.route.zones; z++)
        model_set_basis(stage->reduction.model[z], model_transfer(pool, before->reduction.model[z],
                                                                  stage->reduction.model[z]));
    const bool ok = enrich(pool, &stage->reduction, &before->residual, 0,
                           stage->thrift * BASIS_SHARE * solver->geometry.tolerance, &enrichment,
                           solver->status);
    if (ok)
        adopt(&stage->reduction, &enrichment);
    pool_free(pool);
    return stage->lit = ok;
}

static double largest(const double *value, int count) {
    double most = 0;
    for (int k = 0; k < count; k++)
        most = isnan(value[k]) ? INFINITY : fmax(most, value[k]);
    return most;
}

/* Solves the anchors in the present bases. Each one's outcome so far is in `before`, and gets this
 * sector added in `after`; `change` gets the largest difference from what `after` had. */
static bool take_round(Pool *pool, Solver *solver, const Course *course, Matrix (*load)[2],
                       int round, Stage *stage, Solved *solved, Matrix *latest, double *change) {
    reduction_project(&stage->reduction);
    stage->residual =
        residual_new(pool, &stage->reduction, (uint64_t)(round + ROUND_LIMIT * solver->level));
    *change = round ? 0 : INFINITY;
    for (int k = 0; k < solver->anchors; k++) {
        if (!solve_course(solved[k].pool = pool_new(pool), &stage->reduction, &course[k],
                          solver->probes[k], load[k], true, &solved[k], solver->status))
            return false;
        const Matrix now = terminals_scattering(pool, &solved[k].terminals, &solved[k].cascade);
        if (round)
            *change =
                fmax(*change,
                     largest(scattering_differences(pool, course[k].device, now, latest[k], NULL),
                             now.columns));
        latest[k] = matrix_copy(stage->pool, COMPLEX, now);
        residual_add(&stage->residual, &solved[k].cascade,
                     1 / sqrt(solver->anchors * fmax(solved[k].terminals.feed.rows / 2.0, 1)));
    }
    return true;
}

/* How a stage's rounds are going. */
typedef struct {
    double change;   /* in the last one */
    double least[2]; /* the residual's estimate, up to it and up to the one before */
    int stalls;
} Progress;

/* Sets the stage's error, and returns whether its rounds are over. */
static bool judge(const Solver *solver, int round, double estimate, double change,
                  Progress *progress, Stage *stage) {
    const Stage *before = &solver->stage[0][stage->reduction.sector];
    const double target =
                     BASIS_SHARE * solver->geometry.tolerance * (solver->level ? 1 : FIRST_LEVEL),
                 trust = clamp(CHANGES * fmax(change, progress->change) / estimate, 1 / DOUBT, 1);
    stage->trust = solver->level && round < 2 ? before->trust : trust;
    stage->error = stage->trust * estimate;
    if (estimate > PROGRESS * progress->least[1]) {
        progress->stalls += stage->thrift <= LEAST_THRIFT;
        stage->thrift = fmax(stage->thrift / THRIFT_STEP, LEAST_THRIFT);
    }
    *progress = (Progress){
        change, {fmin(estimate, progress->least[0]), progress->least[0]}, progress->stalls};
    return (stage->error < target && (round || solver->level)) || round + 1 == ROUND_LIMIT ||
           progress->stalls == STALL_LIMIT || most_fields(&stage->reduction) > FIELD_COUNT_LIMIT;
}

/* Adds the anchors' last solutions to their outcomes. */
static bool finish(Solver *solver, Stage *stage, const Solved *solved) {
    reduction_finish(&stage->reduction);
    if (stage->lit && solver->level && solver->geometry.route.enclosure.lossy)
        models_project(stage->reduction.model, solver->geometry.route.zones, INTEGRAND_INSIDE);
    for (int k = 0; k < solver->anchors && stage->lit; k++) {
        const int own = solver->anchor[k];
        if (!outcome_add(&solver->outcome[1][own], &solved[k].cascade, &solved[k].terminals,
                         stage->error, solver->level ? &solver->outcome[0][own] : NULL,
                         solver->status))
            return false;
        pool_free(solved[k].pool);
    }
    return true;
}

static bool converge(Solver *solver, const Course *course, int sector) {
    Stage *stage = &solver->stage[1][sector];
    Pool *pool = pool_new(solver->pool), *round_pool = NULL;
    *stage = (Stage){
        .pool = pool,
        .reduction = reduction_new(pool, &solver->geometry, sector, FIRST_ORDER + solver->level),
        .thrift = solver->level ? solver->stage[0][sector].thrift : 1};
    Matrix load[COUNT_OF(solver->anchor)][2], latest[COUNT_OF(solver->anchor)];
    Solved solved[COUNT_OF(solver->anchor)];
    for (int k = 0; k < solver->anchors; k++)
        load_ends(pool, &stage->reduction, &course[k], solver->probes[k], load[k]);
    if (solver->level ? !inherit(solver, &solver->stage[0][sector], stage)
                      : !seed(solver, course, load, stage))
        return false;
    Progress progress = {INFINITY, {INFINITY, INFINITY}, 0};
    for (int round = 0; stage->lit; round++) {
        Enrichment enrichment;
        double change = 0;
        pool_free(round_pool);
        round_pool = pool_new(pool);
        if (!take_round(round_pool, solver, course, load, round, stage, solved, latest, &change) ||
            !enrich(round_pool, &stage->reduction, &stage->residual, round + 1,
                    stage->thrift * BASIS_SHARE * solver->geometry.tolerance, &enrichment,
                    solver->status))
            return false;
        status_trace(solver->status,
                     "order %d, symmetry %d, round %d: %d fields, error %.1e, change %.1e",
                     FIRST_ORDER + solver->level, sector, round, most_fields(&stage->reduction),
                     enrichment.error, change);
        if (judge(solver, round, enrichment.error, change, &progress, stage))
            break;
        adopt(&stage->reduction, &enrichment);
    }
    return finish(solver, stage, solved);
}

static double estimate(const Device *device, const Outcome *before, Outcome *outcome) {
    const int sources = outcome->scattering.columns;
    const double *difference = scattering_differences(outcome->pool, device, outcome->scattering,
                                                      before->scattering, outcome->phase_error);
    for (int j = 0; j < sources; j++) {
        outcome->error[j] = REMAINDER * difference[j] + outcome->basis_error[j];
        outcome->phase_error[j] = REMAINDER * outcome->phase_error[j] + outcome->error[j];
    }
    for (int m = 0; m < outcome->bloch.count && outcome->bloch.count == before->bloch.count; m++)
        outcome->bloch.item[m].error =
            REMAINDER * cabs(outcome->bloch.item[m].index - before->bloch.item[m].index) +
            outcome->basis_error[outcome->bloch.item[m].terminal] * device->wavelength /
                (2 * PI * device_length(device));
    return largest(outcome->error, sources);
}

/* Sets the largest error of the anchors. */
static bool take_level(Solver *solver, double *error) {
    Pool *pool = pool_new(solver->pool);
    Course course[COUNT_OF(solver->anchor)];
    for (int d = 0; d < solver->devices; d++) {
        pool_free(solver->outcome[0][d].pool);
        solver->outcome[0][d] = solver->outcome[1][d];
        solver->outcome[1][d] = (Outcome){0};
    }
    for (int k = 0; k < solver->anchors; k++) {
        const Device *device = &solver->device[solver->anchor[k]];
        if (!course_new(pool, &solver->geometry, device, solver->level, &course[k], solver->status))
            return false;
        if (!solver->probes[k]->mesh)
            probe_ends(solver->pool, &course[k], solver->probes[k]);
        solver->outcome[1][solver->anchor[k]] = outcome_new(solver->pool, device);
    }
    for (int sector = 0; sector < SECTORS; sector++) {
        pool_free(solver->stage[0][sector].pool);
        solver->stage[0][sector] = solver->stage[1][sector];
        solver->stage[1][sector] = (Stage){0};
        if ((solver->level ? solver->stage[0][sector].lit
                           : enclosure_has_sector(&solver->geometry.route.enclosure, sector)) &&
            !converge(solver, course, sector))
            return false;
    }
    *error = solver->level ? 0 : INFINITY;
    for (int k = 0; k < solver->anchors; k++) {
        const int own = solver->anchor[k];
        outcome_normalise(&solver->device[own], &solver->outcome[1][own]);
        if (solver->level)
            *error = fmax(*error, estimate(&solver->device[own], &solver->outcome[0][own],
                                           &solver->outcome[1][own]));
    }
    pool_free(pool);
    return true;
}

/* One of the other devices, at the last two levels. */
typedef struct {
    Pool *pool;
    Solver *solver;
    int number;
    bool shared, ok;
    Course course[2];
    Status status;
} Follower;

static void follow(void *context, int index, int thread) {
    Follower *own = (Follower *)context + index;
    Solver *solver = own->solver;
    Probes probes[2];
    (void)thread;
    probe_ends(own->pool, own->course, probes);
    for (int k = 0; k < 2 && own->ok; k++) {
        Outcome *outcome = &solver->outcome[k][own->number];
        const bool known = outcome->mixture.data != NULL;
        for (const Stage *stage = solver->stage[k];
             !known && own->ok && stage < solver->stage[k] + SECTORS; stage++) {
            Pool *pool = pool_new(NULL);
            Matrix load[2];
            Solved solved;
            if (stage->lit) {
                load_ends(pool, &stage->reduction, &own->course[k], probes, load);
                own->ok = solve_course(pool, &stage->reduction, &own->course[k], probes, load,
                                       own->shared, &solved, &own->status) &&
                          outcome_add(outcome, &solved.cascade, &solved.terminals, stage->error,
                                      k ? &solver->outcome[0][own->number] : NULL, &own->status);
            }
            pool_free(pool);
        }
        if (!known)
            outcome_normalise(own->course->device, outcome);
    }
}

/* Solves the devices that are no anchors. The worst becomes one if it misses the tolerance. */
static bool take_others(Solver *solver, double *error) {
    enum { BATCH = 2 * THREAD_LIMIT };
    const int batch = smaller(4 * parallel_threads(), BATCH);
    bool together = solver->devices - solver->anchors > 1, ok = true;
    for (int z = 0; z < solver->geometry.route.zones; z++)
        together &= !solver->geometry.zone[z].graded;
    for (int d = 0; d < solver->devices; d++)
        together &= !solver->device[d].keeps_light || !solver->geometry.changing_media;
    int worst = -1;
    for (int next = 0; ok && next < solver->devices;) {
        Follower follower[BATCH];
        int count = 0;
        for (; ok && count < batch && next < solver->devices; next++) {
            if (solver->outcome[1][next].pool)
                continue;
            Follower *own = &follower[count++];
            *own = (Follower){pool_new(solver->pool), solver, next, !together, true, {{0}},
                              {{0}, NULL, NULL}};
            for (int k = 0; ok && k < 2; k++) {
                ok = course_new(own->pool, &solver->geometry, &solver->device[next],
                                solver->level - 1 + k, &own->course[k], solver->status);
                if (!solver->outcome[k][next].pool)
                    solver->outcome[k][next] = outcome_new(solver->pool, &solver->device[next]);
            }
        }
        parallel_for(ok ? count : 0, together, follow, follower);
        for (const Follower *own = follower; ok && own < follower + count; own++) {
            const int d = own->number;
            ok = own->ok || FAIL(solver->status, "%s", own->status.error);
            const double its =
                ok ? estimate(&solver->device[d], &solver->outcome[0][d], &solver->outcome[1][d])
                   : 0;
            worst = its > *error ? d : worst;
            *error = fmax(*error, its);
            pool_free(own->pool);
        }
        if (count)
            status_trace(solver->status, "%d of %d cases", next, solver->devices);
    }
    if (worst >= 0 && *error > solver->geometry.tolerance)
        solver->anchor[solver->anchors++] = worst;
    return ok;
}

static void add_anchor(Solver *solver, const double *value, double wanted) {
    int best = 0;
    for (int d = 0; d < solver->devices; d++)
        best = fabs(value[d] - wanted) < fabs(value[best] - wanted) ? d : best;
    for (int k = 0; k < solver->anchors; k++)
        if (solver->anchor[k] == best)
            return;
    if (solver->anchors < ANCHOR_LIMIT)
        solver->anchor[solver->anchors++] = best;
}

/* They span the wavelengths, and the lengths. */
static void choose_anchors(Solver *solver) {
    double *value = NEW(solver->pool, double, solver->devices);
    for (int lengths = 0; lengths < 2; lengths++) {
        double low = INFINITY, high = -INFINITY;
        for (int d = 0; d < solver->devices; d++) {
            const Device *device = &solver->device[d];
            value[d] =
                lengths ? log(device_length(device) + device->wavelength / 4) / log(ANCHOR_LENGTHS)
                        : log(device->wavelength) / ANCHOR_BAND;
            low = fmin(low, value[d]);
            high = fmax(high, value[d]);
        }
        const int count = high - low < 1e-9 ? !lengths : (int)fmin(2 + ceil(high - low - 0.2), 5);
        for (int k = 0; k < count && !(lengths && solver->anchors > 1 &&
                                       device_length(solver->device) ==
                                           device_length(solver->device + solver->devices - 1) &&
                                       high - low < 0.2);
             k++)
            add_anchor(solver, value,
                       count > 1 ? low + (high - low) * (1 - cos(PI * k / (count - 1))) / 2 : low);
    }
}

static bool solve_alike(Pool *pool, const Device *device, int devices, double tolerance,
                        Outcome *outcome, Status *status) {
    Pool *own = pool_new(NULL);
    Solver *solver = NEW(own, Solver, 1);
    *solver = (Solver){.pool = own,
                       .device = device,
                       .devices = devices,
                       .outcome = {NEW(own, Outcome, devices), NEW(own, Outcome, devices)},
                       .status = status};
    bool ok = geometry_new(own, device, devices, tolerance, &solver->geometry, status);
    choose_anchors(solver);
    for (double error = INFINITY; ok && error > tolerance && solver->level < LEVEL_LIMIT;
         solver->level++) {
        ok = take_level(solver, &error);
        bool stuck = solver->level + 1 == LEVEL_LIMIT;
        for (int sector = 0; sector < SECTORS; sector++)
            stuck |= solver->level && solver->stage[1][sector].error > tolerance;
        if (ok && (error <= tolerance || stuck))
            ok = take_others(solver, &error);
        if (solver->level)
            status_trace(status, "order %d: error %.1e", FIRST_ORDER + solver->level, error);
        if (stuck)
            break;
    }
    for (int d = 0; ok && d < devices; d++) {
        outcome[d] = solver->outcome[1][d];
        pool_move(outcome[d].pool, pool);
        outcome[d].stair_area = solver->geometry.route.stair_area;
        for (int z = 0; z < solver->geometry.route.zones; z++)
            outcome[d].mispainted =
                fmax(outcome[d].mispainted, solver->geometry.zone[z].mispainted);
    }
    pool_free(own);
    return ok;
}

bool full_solve(Pool *pool, const Device *device, int devices, double tolerance, Outcome *outcome,
                Status *status) {
    Pool *scratch = pool_new(NULL);
    Device *alike = NEW(scratch, Device, devices);
    Outcome *found = NEW(scratch, Outcome, devices);
    int *number = NEW(scratch, int, devices);
    bool *done = NEW(scratch, bool, devices), ok = true;
    for (int first = 0; ok && first < devices; first++) {
        int count = 0;
        for (int d = first; d < devices && (d > first || !done[d]); d++)
            if (!done[d] && (d == first || devices_are_alike(&device[first], &device[d]))) {
                alike[count] = device[d];
                done[number[count++] = d] = true;
            }
        ok = !count || solve_alike(pool, alike, count, tolerance, found, status);
        for (int k = 0; ok && k < count; k++)
            outcome[number[k]] = found[k];
    }
    pool_free(scratch);
    return ok;
}
