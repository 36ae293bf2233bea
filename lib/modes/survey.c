#include "modes/survey.h"

#include "modes/measure.h"

bool survey_can_count(const Pencil *pencil, const Spectrum *spectrum) {
    return pencil->width == REAL && pencil->symmetric && !spectrum->metal;
}

static bool take(Pool *pool, Pencil *pencil, EigenEnd end, int total, Eigenpairs *pairs,
                 Status *status) {
    if (total > MODE_LIMIT + 1)
        return FAIL(status,
                    "there are %d modes, more than the limit of %d; ask for some with -n or --near",
                    total, MODE_LIMIT);
    if (total > pairs->count &&
        !pencil_converge(pool, pencil, end, total - pairs->count, pairs, status))
        return false;
    eigenpairs_sort(*pairs);
    return pairs->count >= total || pencil->quadratic ||
           FAIL(status, "the eigenvalue iteration found only %d of %d modes", pairs->count, total);
}

/* The continuum crowds just below the cut-off, so shifts step down towards it geometrically, and
 * each takes the new modes above it. A closed guide's modes, or a crowd of them, are taken from the
 * top. */
bool survey_by_counting(Pool *pool, Pencil *pencil, const Spectrum *spectrum, Search search,
                        Eigenpairs *pairs, Status *status) {
    int total = search.count + 1, above = 0;
    *pairs = (Eigenpairs){0};
    if (search.low >= search.high)
        return true;
    if (!search.count && !pencil_shift(pencil, search.low, &total, status))
        return false;
    if (spectrum->closed)
        return total <= 0 || (pencil_shift(pencil, search.high, NULL, status) &&
                              take(pool, pencil, EIGEN_LARGEST, total, pairs, status));
    for (double shift = search.high;
         pairs->count < (search.count ? search.count : total) && shift > search.low;) {
        shift = fmax(spectrum->cutoff + (shift - spectrum->cutoff) / 12, search.low);
        if (!pencil_shift(pencil, shift, &above, status))
            return false;
        const bool crowd = !pairs->count && above > smaller(total + 2, 20);
        if (crowd && !pencil_shift(pencil, search.high, NULL, status))
            return false;
        if (!take(pool, pencil, crowd ? EIGEN_LARGEST : EIGEN_MOST_NEGATIVE,
                  crowd ? smaller(above, total) : above, pairs, status))
            return false;
    }
    return true;
}

typedef struct {
    Pool *pool;
    Pencil *pencil;
    const Spectrum *spectrum;
    Search search;
    Eigenpairs *pairs;
    double frontier[2], step[2]; /* of the covered range, downwards and upwards */
    double island[2]
                 [2]; /* the near and far ends of a disc that did not reach back to each frontier */
    double
        yield; /* the last disc's radius, as a share of its distance from the branch point ahead */
    double branch[SIDES + 1]; /* where a continuum meets the real axis */
    double nearest, hop; /* how near to a branch point the search goes, and how far beneath one it
                            starts again */
} Scan;

/* One start vector finds only one mode of a degenerate set, so it goes on with new ones until
 * nothing is added. */
static bool explore(Scan *scan, double shift, double *radius, Status *status) {
    bool ok = pencil_shift(scan->pencil, shift, NULL, status);
    for (int seed = 1, before = -1; ok && scan->pairs->count > before && seed < 8; seed++) {
        Pool *scratch = pool_new(NULL);
        Eigenpairs found = {0}, fresh = {0};
        before = scan->pairs->count;
        ok = pencil_explore(scratch, scan->pencil, (uint64_t)seed, &found, radius, status);
        for (int m = 0; m < found.count; m++)
            if (creal(found.item[m].value) > scan->search.low &&
                eigenpair_is_new(scan->pairs, &found.item[m]))
                APPEND(scratch, fresh.item, fresh.count, found.item[m]);
        const bool *confined = scan->spectrum->closed
                                   ? NULL
                                   : pairs_confined(scratch, scan->pencil, scan->spectrum, fresh);
        for (int m = 0; m < fresh.count; m++)
            if ((!confined || confined[m]) && eigenpair_is_new(scan->pairs, &fresh.item[m]))
                APPEND(scan->pool, scan->pairs->item, scan->pairs->count,
                       (Eigenpair){.value = fresh.item[m].value,
                                   .right = matrix_copy(scan->pool, COMPLEX, fresh.item[m].right)});
        pool_free(scratch);
    }
    status_trace(status, "scanned %.6g +- %.2g: %d modes", shift, ok ? *radius : 0,
                 scan->pairs->count);
    return ok;
}

/* A disc reaches only part of the way to the nearest branch point, so steps shrink towards one and
 * grow away from it. */
static bool advance(Scan *scan, int up, Status *status) {
    const double sign = side_sign(up);
    double *frontier = &scan->frontier[up],
           ahead = sign * ((up ? scan->search.high : scan->search.low) - *frontier),
           behind = INFINITY, radius = 0;
    for (int k = 0; k < COUNT_OF(scan->branch); k++) {
        const double distance = sign * (scan->branch[k] - *frontier);
        if (distance >= 0)
            ahead = fmin(ahead, distance);
        else if (distance < 0)
            behind = fmin(behind, -distance);
    }
    if (ahead < (up ? scan->hop : scan->nearest)) {
        *frontier += sign * (ahead + (up ? scan->nearest : scan->hop));
        scan->step[up] = INFINITY;
        return true;
    }
    const double most = 0.95 * ahead * scan->yield / (1 + scan->yield),
                 step = fmin(fmin(most, 3 * behind), scan->step[up]);
    if (!explore(scan, *frontier + sign * step, &radius, status))
        return false;
    const bool covered = radius >= step || step <= scan->nearest;
    double *island = scan->island[up];
    if (step == most)
        scan->yield = clamp(radius / (ahead - step), 0.3, 1.5);
    if (covered) {
        *frontier += sign * (step + fmax(radius, step));
        if (sign * (*frontier - island[0]) >= 0 && sign * (island[1] - *frontier) > 0)
            *frontier = island[1];
    } else {
        island[0] = *frontier + sign * (step - radius);
        island[1] = *frontier + sign * (step + radius);
    }
    scan->step[up] = covered ? 3 * fmax(radius, step)
                             : fmax(fmin((step - radius) * 0.6, 0.8 * radius), step / 8);
    return true;
}

static bool has_enough(const Scan *scan) {
    const Search *search = &scan->search;
    const double focus = sqrt(search->focus),
                 down = scan->frontier[0] > search->low ? focus - sqrt(fmax(scan->frontier[0], 0))
                                                        : INFINITY,
                 up = scan->frontier[1] < search->high ? sqrt(scan->frontier[1]) - focus : INFINITY;
    int count = 0;
    for (int m = 0; m < scan->pairs->count; m++)
        count += fabs(creal(csqrt(scan->pairs->item[m].value)) - focus) <= fmin(down, up) ||
                 creal(scan->pairs->item[m].value) > search->high;
    return search->count ? count >= search->count : count > 0 && scan->frontier[0] < search->enough;
}

bool survey_by_scanning(Pool *pool, Pencil *pencil, const Spectrum *spectrum, Search search,
                        Eigenpairs *pairs, Status *status) {
    enum { PATIENCE = 5, LONG_PATIENCE = 24, SHIFT_LIMIT = 400 };
    const bool absorbing = mesh_has_absorber(pencil->space->mesh);
    const double quantum =
        1 / square(pencil->guide->wavenumber * box_size(pencil->guide->mesh->box) / 2);
    Scan scan = {pool,
                 pencil,
                 spectrum,
                 search,
                 pairs,
                 {search.focus, search.focus},
                 {INFINITY, INFINITY},
                 {{NAN, NAN}, {NAN, NAN}},
                 absorbing ? 0.65 : 0.9,
                 {0},
                 absorbing ? 0.03 * quantum : 1e-6,
                 absorbing ? quantum : 1e-6};
    for (int side = 0; side < SIDES; side++)
        scan.branch[side] = spectrum->side[side];
    scan.branch[SIDES] = absorbing ? spectrum->cladding : -INFINITY;
    *pairs = (Eigenpairs){0};
    if (search.focus < search.high && search.focus > search.low) {
        double radius = 0;
        if (!explore(&scan, search.focus * (1 + 1e-7), &radius, status))
            return false;
        for (int up = 0; up < 2; up++) {
            scan.frontier[up] += side_sign(up) * radius;
            scan.step[up] = fmax(2 * radius, scan.nearest);
        }
    }
    for (int up = 0; up < 2; up++)
        scan.frontier[up] = clamp(scan.frontier[up], search.low, search.high);
    for (int shifts = 0, idle = 0; !has_enough(&scan); shifts++) {
        if (idle >= (!pairs->count && scan.frontier[0] > search.hope ? LONG_PATIENCE : PATIENCE)) {
            if (!pairs->count && absorbing && search.hope < search.enough)
                status_warn(status,
                            "leaky modes were sought only down to neff = %.6g; --near looks lower, "
                            "as in a hollow core",
                            sqrt(fmax(scan.frontier[0], 0)));
            break;
        }
        const bool down = scan.frontier[0] > search.low, up = scan.frontier[1] < search.high;
        const int before = pairs->count;
        if (!down && !up)
            break;
        if (shifts == SHIFT_LIMIT) {
            status_warn(
                status,
                "the search for modes was cut short at neff = %.6g; narrow it with -n or --near",
                sqrt(fmax(scan.frontier[0], 0)));
            break;
        }
        const bool upwards =
            up && (!down || scan.frontier[1] - search.focus < search.focus - scan.frontier[0]);
        if (!advance(&scan, upwards, status))
            return false;
        idle = pairs->count > before ? 0 : idle + (!upwards && scan.frontier[0] < search.enough);
    }
    eigenpairs_sort(*pairs);
    return true;
}
