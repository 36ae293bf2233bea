/* Devices that are alike share their meshes, and the bases that a few of them grew. */
#include "full/solve.h"

#include "base/parallel.h"
#include "full/level.h"

/* A band that is this share of its wavelength wide, or lengths that span this factor, need one more
 * anchor. */
static const double ANCHOR_BAND = 0.08, ANCHOR_LENGTHS = 4;

/* One of the other devices, at the last two levels. */
typedef struct {
    Pool *pool;
    Solver *solver;
    int number;
    bool ok;
    Course course[2];
    Status status;
} Follower;

static void follow(void *context, int index, int thread) {
    Follower *own = (Follower *)context + index;
    Solver *solver = own->solver;
    Probes probes[2];
    (void)thread;
    course_probe_ends(own->pool, own->course, probes);
    for (int k = 0; k < 2 && own->ok; k++) {
        Outcome *outcome = &solver->outcome[k][own->number];
        const bool known = outcome->mixture.data != NULL;
        for (const Stage *stage = solver->stage[k];
             !known && own->ok && stage < solver->stage[k] + SECTORS; stage++) {
            Pool *pool = pool_new(NULL);
            Matrix load[2];
            Solved solved;
            if (stage->excited) {
                course_load_ends(pool, &stage->reduction, &own->course[k], probes, load);
                own->ok = course_solve(pool, &stage->reduction, &own->course[k], probes, load,
                                       &solved, &own->status) &&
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
            *own = (Follower){
                .pool = pool_new(solver->pool), .solver = solver, .number = next, .ok = true};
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
            const double its = ok ? estimate_error(&solver->device[d], solver->geometry.tolerance,
                                                   &solver->outcome[0][d], &solver->outcome[1][d])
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
        ok = level_take(solver, &error);
        /* A higher order is no help if the bases have most of the error. */
        bool stuck = solver->level + 1 == LEVEL_LIMIT;
        for (int sector = 0; sector < SECTORS; sector++)
            stuck |= solver->stage[1][sector].error > fmax(tolerance, error / 2);
        if (ok && (error <= tolerance || stuck))
            ok = take_others(solver, &error);
        if (solver->level)
            status_trace(status, "order %d: error %.1e", FIRST_SECTION_ORDER + solver->level,
                         error);
        if (stuck)
            break;
    }
    for (int d = 0; ok && d < devices; d++) {
        outcome[d] = solver->outcome[1][d];
        pool_move(outcome[d].pool, pool);
        outcome[d].symmetric =
            solver->geometry.route.enclosure.reciprocal && !solver->geometry.route.enclosure.lossy;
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
