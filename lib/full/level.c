#include "full/level.h"

#include "full/elimination.h"
#include "full/enrich.h"
#include "full/projection.h"

/* Inverse iteration has found the waves of long stretches after so many rounds. */
enum { REFINING_ROUNDS = 3 };

enum { ROUND_LIMIT = 14, FIELD_COUNT_LIMIT = 900 };

/* The bases are grown towards the first share of the tolerance. Their rounds end at the second,
 * whose square leaves half for the elements; or at the third, at the level that only serves for
 * comparison. */
static const double BASIS_SHARE = 0.4, LAST_SHARE = 0.7, FIRST_LEVEL_SHARE = 0.8;

/* The residual may overstate the error by the factor DOUBT. How far it does shows in what each of
 * the last two rounds changed, beside the estimate before it; that ratio is taken CHANGES times. An
 * estimate counts as at most FALL times the next, since some are mere spikes. */
static const double DOUBT = 8, CHANGES = 2, FALL = 3;

/* A round whose estimate is this many times the least so far has met a false wave. It mends the
 * basis, but is neither judged nor compared with. */
static const double SPIKE = 10;

/* Beside a field with this estimate, rounding would hide the ports' modes from the next basis. */
static const double RUNAWAY = 1e15;

/* Two rounds should cut the error to the share PROGRESS. If they do not, fields are kept that hold
 * THRIFT_STEP times less, down to a limit; after STALL_LIMIT more such rounds the stage gives up.
 */
static const double PROGRESS = 0.6, THRIFT_STEP = 3, LEAST_THRIFT = 0.03;
enum { STALL_LIMIT = 2 };

/* The error that is left at a level, for unit difference from the level before. That of smooth
 * fields falls fast. That of the edges falls as a power of the order, so more is left than the last
 * step took; but the mesh is graded to keep it under the share EDGES of the tolerance. */
static const double REMAINDER = 0.25, EDGE_REMAINDER = 2, EDGES = 0.2;

void course_probe_ends(Pool *pool, const Course *course, Probes probes[2]) {
    const Geometry *geometry = course->geometry;
    for (int end = 0; end < 2; end++)
        probes[end] = probes_new(pool, &geometry->zone[course->lead[end].stretch->zone],
                                 &geometry->route.enclosure, &course->lead_section[end].map,
                                 course->device->end[end], end ? NULL : course->device->beam);
}

void course_load_ends(Pool *pool, const Reduction *reduction, const Course *course,
                      const Probes probes[2], Matrix load[2]) {
    for (int end = 0; end < 2; end++)
        load[end] =
            probes_loads(pool, &probes[end], PATTERN_H,
                         reduction->model[course->lead[end].stretch->zone], reduction->sector);
}

bool course_solve(Pool *pool, const Reduction *reduction, const Course *course,
                  const Probes probes[2], const Matrix load[2], Solved *solved, Status *status) {
    if (!cascade_new(pool, reduction, course, &solved->cascade, status))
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
    stage->excited = reduction->model[0]->transverse.rows > 0;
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
    return stage->excited = ok;
}

static double largest(const double *value, int count) {
    double most = 0;
    for (int k = 0; k < count; k++)
        most = isnan(value[k]) ? INFINITY : fmax(most, value[k]);
    return most;
}

/* Solves the anchors in the present bases, and gathers their residual. `change` gets the largest
 * difference from the amplitudes of an earlier round. */
static bool take_round(Pool *pool, Solver *solver, const Course *course, Matrix (*load)[2],
                       int round, Stage *stage, Solved *solved, const Matrix *latest,
                       double *change) {
    reduction_project(&stage->reduction);
    stage->residual =
        residual_new(pool, &stage->reduction, (uint64_t)(round + ROUND_LIMIT * solver->level));
    *change = round ? 0 : INFINITY;
    for (int k = 0; k < solver->anchors; k++) {
        if (!course_solve(solved[k].pool = pool_new(pool), &stage->reduction, &course[k],
                          solver->probes[k], load[k], &solved[k], solver->status))
            return false;
        const Matrix now = terminals_scattering(pool, &solved[k].terminals, &solved[k].cascade);
        if (round)
            *change =
                fmax(*change,
                     largest(scattering_differences(pool, course[k].device, now, latest[k], NULL),
                             now.columns));
        residual_add(&stage->residual, &solved[k].cascade,
                     1 / sqrt(solver->anchors * fmax(solved[k].terminals.feed.rows / 2.0, 1)));
    }
    return true;
}

/* How a stage's rounds are going. */
typedef struct {
    double estimate, effect; /* of the last one, and its change for unit estimate before it */
    double least[2];         /* the residual's estimate, up to it and up to the one before */
    int stalls;
} Progress;

/* Sets the stage's error, and returns whether its rounds are over. */
static bool judge(const Solver *solver, int round, double estimate, double change,
                  Progress *progress, Stage *stage) {
    const Stage *before = &solver->stage[0][stage->reduction.sector];
    const double target =
                     (solver->level ? LAST_SHARE : FIRST_LEVEL_SHARE) * solver->geometry.tolerance,
                 effect = change / fmin(progress->estimate, FALL * estimate),
                 trust = clamp(CHANGES * fmax(effect, progress->effect), 1 / DOUBT, 1);
    stage->trust = solver->level && round < 2 ? before->trust : trust;
    stage->error = stage->trust * estimate;
    if (estimate > PROGRESS * progress->least[1]) {
        progress->stalls += stage->thrift <= LEAST_THRIFT;
        stage->thrift = fmax(stage->thrift / THRIFT_STEP, LEAST_THRIFT);
    }
    *progress = (Progress){estimate,
                           effect,
                           {fmin(estimate, progress->least[0]), progress->least[0]},
                           progress->stalls};
    return (stage->error < target && (round || solver->level)) || round + 1 == ROUND_LIMIT ||
           progress->stalls == STALL_LIMIT || most_fields(&stage->reduction) > FIELD_COUNT_LIMIT;
}

/* Adds the anchors' last solutions to their outcomes. */
static bool finish(Solver *solver, Stage *stage, const Solved *solved) {
    reduction_finish(&stage->reduction);
    if (stage->excited && solver->level && solver->geometry.route.enclosure.lossy)
        models_project(stage->reduction.model, solver->geometry.route.zones, INTEGRAND_INSIDE);
    for (int k = 0; k < solver->anchors && stage->excited; k++) {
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
    *stage = (Stage){.pool = pool,
                     .reduction = reduction_new(pool, &solver->geometry, sector,
                                                FIRST_SECTION_ORDER + solver->level),
                     .thrift = solver->level ? solver->stage[0][sector].thrift : 1};
    Matrix load[COUNT_OF(solver->anchor)][2] = {{{0}}},
           *latest = NEW(pool, Matrix, solver->anchors);
    Solved solved[COUNT_OF(solver->anchor)];
    for (int k = 0; k < solver->anchors; k++)
        course_load_ends(pool, &stage->reduction, &course[k], solver->probes[k], load[k]);
    if (solver->level ? !inherit(solver, &solver->stage[0][sector], stage)
                      : !seed(solver, course, load, stage))
        return false;
    Progress progress = {1, INFINITY, {INFINITY, INFINITY}, 0};
    for (int round = 0; stage->excited; round++) {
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
                     FIRST_SECTION_ORDER + solver->level, sector, round,
                     most_fields(&stage->reduction), enrichment.error, change);
        if (!(enrichment.error < RUNAWAY))
            return FAIL(solver->status, "the device's equations are too near to singular");
        const bool spike = enrichment.error > SPIKE * progress.least[0] && round + 1 < ROUND_LIMIT;
        if (!spike && judge(solver, round, enrichment.error, change, &progress, stage))
            break;
        for (int k = 0; !spike && k < solver->anchors; k++)
            latest[k] = terminals_scattering(pool, &solved[k].terminals, &solved[k].cascade);
        for (int k = 0; k < solver->anchors &&
                        (solver->level ? round == 0 : round > 0 && round <= REFINING_ROUNDS);
             k++)
            if (!enrich_long_leaves(round_pool, &solved[k].cascade,
                                    BASIS_SHARE * solver->geometry.tolerance, &enrichment,
                                    solver->status))
                return false;
        adopt(&stage->reduction, &enrichment);
    }
    return finish(solver, stage, solved);
}

static double remainder_of(double difference, double edges) {
    return REMAINDER * difference + fmin(EDGE_REMAINDER * difference, edges);
}

double estimate_error(const Device *device, double tolerance, const Outcome *before,
                      Outcome *outcome) {
    const int sources = outcome->scattering.columns;
    const double *difference = scattering_differences(outcome->pool, device, outcome->scattering,
                                                      before->scattering, outcome->phase_error);
    for (int j = 0; j < sources; j++) {
        outcome->error[j] =
            hypot(remainder_of(difference[j], EDGES * tolerance), outcome->basis_error[j]);
        outcome->phase_error[j] =
            remainder_of(outcome->phase_error[j], tolerance) + outcome->error[j];
    }
    const double per_radian = device->wavelength / (2 * PI * device_length(device));
    for (int m = 0; m < outcome->bloch.count && outcome->bloch.count == before->bloch.count; m++)
        outcome->bloch.item[m].error =
            remainder_of(cabs(outcome->bloch.item[m].index - before->bloch.item[m].index),
                         tolerance * per_radian) +
            outcome->basis_error[outcome->bloch.item[m].terminal] * per_radian;
    return largest(outcome->error, sources);
}

static bool is_excited(const Solver *solver, int sector) {
    if (solver->level)
        return solver->stage[0][sector].excited;
    for (int k = 0; k < 2 * solver->anchors; k++)
        if (enclosure_has_sector(&solver->geometry.route.enclosure, sector) &&
            end_excites(&solver->probes[k / 2][k % 2], sector))
            return true;
    return false;
}

bool level_take(Solver *solver, double *error) {
    Pool *pool = pool_new(solver->pool);
    Course *course = NEW(pool, Course, solver->anchors);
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
            course_probe_ends(solver->pool, &course[k], solver->probes[k]);
        solver->outcome[1][solver->anchor[k]] = outcome_new(solver->pool, device);
    }
    for (int sector = 0; sector < SECTORS; sector++) {
        pool_free(solver->stage[0][sector].pool);
        solver->stage[0][sector] = solver->stage[1][sector];
        solver->stage[1][sector] = (Stage){0};
        if (is_excited(solver, sector) && !converge(solver, course, sector))
            return false;
    }
    *error = solver->level ? 0 : INFINITY;
    for (int k = 0; k < solver->anchors; k++) {
        const int own = solver->anchor[k];
        outcome_normalise(&solver->device[own], &solver->outcome[1][own]);
        if (solver->level)
            *error =
                fmax(*error, estimate_error(&solver->device[own], solver->geometry.tolerance,
                                            &solver->outcome[0][own], &solver->outcome[1][own]));
    }
    pool_free(pool);
    return true;
}
