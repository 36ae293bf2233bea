#include "modes/survey.h"

#include "modes/measure.h"

/* An unconverged Ritz pair that lives in the home is a lead, if its residual is small enough for a
 * shift to find it again. */
static const double LEAD_RESIDUAL = 0.3;

/* A mode that leaks fast is told from the absorber's by this share of its power in the home. */
static const double RESONANT_SHARE = 0.3;

/* A shift is far from the first modes at this many times their expected spread. */
static const double FAR_OFF = 5;

/* A lead is nearly a mode if its doubt and its loss are under this share of its depth beneath the
 * top of the spectrum. */
static const double SURE_LEAD = 0.01;

/* The yield of a disc is its radius as a share of its distance from the branch point ahead. It is
 * guessed at first, lower where a PML turns the continuum towards the line, and then measured
 * within bounds that keep one odd disc from setting the pace. */
static const double FIRST_YIELD = 0.9, PML_YIELD = 0.65, LEAST_YIELD = 0.3, MOST_YIELD = 1.5;

/* A step is this share of that whose disc should just reach back, so that discs overlap. After a
 * success the next may be this many times longer. */
static const double OVERLAP = 0.95, GROWTH = 3;

/* After a disc that fell short, the next step is these shares of the gap and of the radius at most,
 * and shrinks by this factor at most. */
static const double RETRY_GAP = 0.6, RETRY_RADIUS = 0.8, RETRY_SHRINK = 8;

/* A shift a little past the middle of a gap covers it with one disc. */
static const double CLOSING_STEP = 0.7;

/* How near a branch point the search goes, in n^2. With a PML it is a share of the quantum
 * 1 / (k0 a)^2 of a box of half-width a, which is about the spacing of the PML's modes. */
static const double LEAST_GAP = 1e-6, NEAREST_QUANTA = 0.03;

/* The first shift is this share off the focus, which may be an eigenvalue to the last digit. */
static const double OFF_FOCUS = 1e-7;

/* A rough mesh splits a degenerate pair by less than this share of its way from the highest index,
 * plus this much neff. */
static const double TWIN_SHARE = 0.02, TWIN_GAP = 1e-7;

/* Shifts that find nothing before the search ends: as a rule, and while it still hopes for a first
 * mode. And the shifts of a whole search. */
enum { PATIENCE = 5, LONG_PATIENCE = 24, SHIFT_LIMIT = 400 };

/* The steps of a short run of Arnoldi's iteration. It is trusted for modes
 * within this share of its radius. */
enum { GLANCE_STEPS = 9 };
static const double GLANCE_DEPTH = 0.1;

enum { LEAD_LIMIT = 4 };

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

    int shifts;
    Eigenpairs resonances; /* modes of the home that leak too fast to be called confined */
    double height;         /* the imaginary part of the line that it runs along */
    Eigenpairs leads;      /* only their values, and their doubts as errors */
} Scan;

/* Keeps the converged pairs that are wanted. */
static void keep_modes(Pool *scratch, Scan *scan, Eigenpairs found, const Presence *presence) {
    const bool named = scan->search.home && scan->search.home->region;
    Eigenpairs fresh = {0};
    double *share = NEW(scratch, double, found.count);
    for (int m = 0; m < found.count; m++) {
        const Eigenpair *pair = &found.item[m];
        if (pair->error < RITZ_CONVERGED && creal(pair->value) > scan->search.low &&
            (!presence || presence[m].lives || (!named && presence[m].share > SUSPECT_SHARE)) &&
            eigenpair_is_new(scan->pairs, pair)) {
            share[fresh.count] = presence ? presence[m].share : 0;
            APPEND(scratch, fresh.item, fresh.count, *pair);
        }
    }
    const Confinement *confinement =
        scan->spectrum->closed ? NULL
                               : pairs_confinement(scratch, scan->pencil, scan->spectrum, fresh);
    for (int m = 0; m < fresh.count; m++)
        if (!confinement || confinement[m] == CONFINED)
            eigenpairs_keep(scan->pool, &fresh.item[m], scan->pairs);
        else if (confinement[m] == RESONANT && share[m] > RESONANT_SHARE)
            eigenpairs_keep(scan->pool, &fresh.item[m],
                            scan->search.lenient ? scan->pairs : &scan->resonances);
}

/* The distance from the shift within which no wanted mode is missing. At the edge of a cluster an
 * unconverged pair lies beyond the first eigenvalue, by up to its residual. */
static double clear_radius(Scan *scan, Eigenpairs found, const Presence *presence) {
    double farthest = 0, radius = INFINITY;
    for (int m = 0; m < found.count; m++) {
        const Eigenpair *pair = &found.item[m];
        const double distance = cabs(pair->value - scan->pencil->shift);
        farthest = fmax(farthest, distance);
        if (pair->error < RITZ_CONVERGED ||
            (presence && !presence[m].lives && presence[m].share < SUSPECT_SHARE))
            continue;
        radius = fmin(radius, distance / (1 + fmin(pair->error, LEAD_RESIDUAL)));
        if (presence && presence[m].share > RESONANT_SHARE && pair->error < LEAD_RESIDUAL &&
            creal(pair->value) > scan->search.low)
            APPEND(scan->pool, scan->leads.item, scan->leads.count,
                   (Eigenpair){.value = pair->value, .error = pair->error * distance});
    }
    return fmin(radius, farthest);
}

/* One run of Arnoldi's iteration at the pencil's shift. `again` gets how many of the known modes
 * converged in it. */
static bool excite(Scan *scan, int seed, int steps, double *radius, int *again, Status *status) {
    const Home *home = scan->search.home;
    Pool *scratch = pool_new(NULL);
    Eigenpairs found = {0};
    const bool *source =
        home ? home_source(scratch, home, scan->pencil->space->mesh, creal(scan->pencil->shift))
             : NULL;
    const bool ok =
        pencil_excite(scratch, scan->pencil, source, (uint64_t)seed, steps, &found, status);
    const Presence *presence = home ? home_presence(scratch, home, scan->pencil, found) : NULL;
    keep_modes(scratch, scan, found, presence);
    *radius = clear_radius(scan, found, presence);
    *again = 0;
    for (int m = 0; m < found.count; m++)
        *again +=
            found.item[m].error < RITZ_CONVERGED && !eigenpair_is_new(scan->pairs, &found.item[m]);
    pool_free(scratch);
    return ok;
}

/* Whether two short runs both converge the same modes, as many as are wanted, and these lie so deep
 * within the discs that nothing nearer can be missing. So it goes when --near is a good guess. */
static bool glance(Scan *scan, double *radius, Status *status) {
    const Scan before = *scan;
    Eigenpairs found = {0};
    bool sure = true;
    scan->pairs = &found;
    *radius = INFINITY;
    for (int seed = 1; sure && seed <= 2; seed++) {
        const int known = found.count;
        double own = 0;
        int again = 0;
        sure = excite(scan, seed, GLANCE_STEPS, &own, &again, status) && again == found.count &&
               (seed == 1 ? found.count >= scan->search.count : found.count == known);
        *radius = fmin(*radius, own);
        for (int m = 0; m < found.count; m++)
            sure &= cabs(found.item[m].value - scan->pencil->shift) < GLANCE_DEPTH * *radius;
    }
    *scan = before;
    if (sure)
        *scan->pairs = found;
    return sure;
}

/* One start vector finds only one mode of a degenerate set, so it goes on with new ones until
 * nothing is added. */
static bool explore(Scan *scan, Complex shift, double *radius, Status *status) {
    const Search *search = &scan->search;
    bool ok = pencil_shift(scan->pencil, shift, NULL, status);
    const bool glanced = ok && !scan->shifts++ && !scan->pairs->count && search->count == 1 &&
                         search->focus < search->high && glance(scan, radius, status);
    for (int seed = 1, before = -1, again = 0;
         ok && !glanced && scan->pairs->count + scan->resonances.count > before &&
         seed < SEED_LIMIT;
         seed++) {
        before = scan->pairs->count + scan->resonances.count;
        ok = excite(scan, seed, FULL_STEPS, radius, &again, status);
    }
    status_trace(status, "scanned %.7g%+.2gi +- %.2g: %d modes", creal(shift), cimag(shift),
                 ok ? *radius : 0, scan->pairs->count);
    return ok;
}

/* From the top, modes rank by the real part of n^2: heavy loss can lift neff itself above it. */
static double distance_from_focus(const Scan *scan, const Eigenpair *pair) {
    const Complex value = scan->search.focus < scan->search.high ? pair->value : creal(pair->value);
    return fabs(creal(csqrt(value)) - sqrt(scan->search.focus));
}

/* Whether a lead is none of the known modes, and would rank among the wanted ones. */
static bool is_promising(const Scan *scan, const Eigenpair *lead) {
    int nearer = 0;
    for (const Eigenpair *own = scan->pairs->item; own < scan->pairs->item + scan->pairs->count;
         own++) {
        if (cabs(own->value - lead->value) < 2 * lead->error)
            return false;
        nearer += distance_from_focus(scan, own) < distance_from_focus(scan, lead);
    }
    return isfinite(lead->error) && nearer < larger(scan->search.count, 1);
}

/* A mode that leaks fast lies off the real axis, beyond the discs. Shifts go to the best leads. */
static bool follow_leads(Scan *scan, Status *status) {
    scan->search.lenient = true;
    for (int m = 0; m < scan->resonances.count; m++)
        eigenpairs_keep(scan->pool, &scan->resonances.item[m], scan->pairs);
    for (int k = 0; k < LEAD_LIMIT; k++) {
        const Eigenpair *best = NULL;
        for (const Eigenpair *lead = scan->leads.item; lead < scan->leads.item + scan->leads.count;
             lead++)
            if (cimag(lead->value) < 0 && is_promising(scan, lead) &&
                (!best || lead->error < best->error))
                best = lead;
        if (!best)
            break;
        const Complex shift = best->value;
        double radius = 0;
        if (!explore(scan, shift, &radius, status))
            return false;
        for (int m = 0; m < scan->leads.count; m++)
            if (cabs(scan->leads.item[m].value - shift) <= radius)
                scan->leads.item[m].error = INFINITY;
    }
    return true;
}

/* A step goes no farther than a lead, or than where the first mode is expected, and once enough
 * modes are known it need only close the gap to them. */
static double useful_step(const Scan *scan, int up) {
    const Search *search = &scan->search;
    const Eigenpairs pairs = *scan->pairs;
    const double frontier = scan->frontier[up];
    double enough = INFINITY;
    for (int m = 0; m < pairs.count && search->count; m++) {
        int nearer = 0;
        for (int k = 0; k < pairs.count; k++)
            nearer += distance_from_focus(scan, &pairs.item[k]) <=
                      distance_from_focus(scan, &pairs.item[m]);
        if (nearer >= search->count)
            enough = fmin(enough, distance_from_focus(scan, &pairs.item[m]));
    }
    if (isfinite(enough))
        return fmax(CLOSING_STEP *
                        fabs(square(sqrt(search->focus) + side_sign(up) * enough) - frontier),
                    scan->nearest);
    double step =
        up || frontier < search->guess[0] - scan->nearest ? INFINITY : frontier - search->guess[1];
    for (const Eigenpair *lead = scan->leads.item; lead < scan->leads.item + scan->leads.count;
         lead++) {
        const double ahead = side_sign(up) * (creal(lead->value) - frontier);
        if (ahead > 0 &&
            lead->error + fabs(cimag(lead->value)) <
                SURE_LEAD * fabs(search->guess[0] - creal(lead->value)) &&
            is_promising(scan, lead))
            step = fmin(step, ahead + lead->error);
    }
    return fmax(step, scan->nearest);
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
    const double most = OVERLAP * ahead * scan->yield / (1 + scan->yield),
                 step = fmin(fmin(most, GROWTH * fmax(behind, GROWTH * scan->hop)),
                             fmin(scan->step[up], useful_step(scan, up)));
    if (!explore(scan, *frontier + sign * step + I * scan->height, &radius, status))
        return false;
    /* From afar a crowd of modes looks like one, somewhat beneath its first. */
    const double shift = *frontier + sign * step, crowd = scan->search.guess[0];
    if (!up && shift - crowd > FAR_OFF * (crowd - scan->search.guess[1]))
        radius = fmin(radius, shift - crowd);
    const bool covered = radius >= step || step <= scan->nearest;
    double *island = scan->island[up];
    if (step == most)
        scan->yield = clamp(radius / (ahead - step), LEAST_YIELD, MOST_YIELD);
    if (covered) {
        *frontier += sign * (step + fmax(radius, step));
        if (sign * (*frontier - island[0]) >= 0 && sign * (island[1] - *frontier) > 0)
            *frontier = island[1];
    } else {
        island[0] = *frontier + sign * (step - radius);
        island[1] = *frontier + sign * (step + radius);
    }
    scan->step[up] = covered ? GROWTH * fmax(radius, step)
                             : fmax(fmin((step - radius) * RETRY_GAP, RETRY_RADIUS * radius),
                                    step / RETRY_SHRINK);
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
        count += distance_from_focus(scan, &scan->pairs->item[m]) <= fmin(down, up) ||
                 creal(scan->pairs->item[m].value) > search->high;
    return search->count ? count >= search->count : count > 0 && scan->frontier[0] < search->enough;
}

/* Once it has enough, stray finds beyond the covered range would only cost time. Those just beyond
 * the last wanted one stay, as they may be its twins. */
static void drop_beyond_frontiers(Scan *scan) {

    Eigenpairs *pairs = scan->pairs;
    const int count = pairs->count, wanted = scan->search.count;
    if (!wanted || count <= wanted)
        return;
    double *distance = NEW(scan->pool, double, count), limit = INFINITY;
    for (int m = 0; m < count; m++)
        distance[m] = creal(pairs->item[m].value) > scan->search.high
                          ? 0
                          : distance_from_focus(scan, &pairs->item[m]);
    for (int m = 0; m < count; m++) {
        int nearer = 0;
        for (int k = 0; k < count; k++)
            nearer += distance[k] <= distance[m];
        const double index = creal(csqrt(pairs->item[m].value));
        if (nearer >= wanted)
            limit = fmin(limit, distance[m] +
                                    TWIN_SHARE * fabs(sqrt(fabs(scan->search.guess[0])) - index) +
                                    TWIN_GAP);
    }
    pairs->count = 0;
    for (int m = 0; m < count; m++)
        if (distance[m] <= limit)
            pairs->item[pairs->count++] = pairs->item[m];
}

static bool scan_line(Pool *pool, Pencil *pencil, const Spectrum *spectrum, Search search,
                      double height, Eigenpairs *pairs, Status *status) {

    const bool absorbing = mesh_has_absorber(pencil->space->mesh);
    const double quantum =
        1 / square(pencil->guide->wavenumber *
                   box_size(search.home && search.home->hollow ? search.home->bounds
                                                               : pencil->guide->mesh->box) /
                   2);
    Scan scan = {.pool = pool,
                 .pencil = pencil,
                 .spectrum = spectrum,
                 .search = search,
                 .pairs = pairs,
                 .height = height,
                 .frontier = {search.focus, search.focus},
                 .step = {INFINITY, INFINITY},
                 .island = {{NAN, NAN}, {NAN, NAN}},
                 .yield = absorbing ? PML_YIELD : FIRST_YIELD,
                 .nearest = absorbing ? NEAREST_QUANTA * quantum : LEAST_GAP,
                 .hop = absorbing ? quantum : LEAST_GAP};
    for (int side = 0; side < SIDES; side++)
        scan.branch[side] = spectrum->side[side];
    scan.branch[SIDES] = absorbing ? spectrum->cladding : -INFINITY;
    if (search.focus < search.high && search.focus > search.low) {
        double radius = 0;
        if (!explore(&scan, search.focus * (1 + OFF_FOCUS) + I * height, &radius, status))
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
                status_warn(
                    status,
                    "leaky modes were sought only down to neff = %.6g; --near or --in looks "
                    "lower, as in a hollow core",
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
    if (absorbing && (search.lenient || (search.last_resort && !pairs->count)) &&
        !follow_leads(&scan, status))
        return false;
    drop_beyond_frontiers(&scan);
    eigenpairs_sort(*pairs);
    return true;
}

/* The modes of a medium that absorbs or amplifies by more than the spacing of the modes lie outside
 * the discs on the real axis, and get a line of their own. */
bool survey_by_scanning(Pool *pool, Pencil *pencil, const Spectrum *spectrum, Search search,
                        Eigenpairs *pairs, Status *status) {
    *pairs = (Eigenpairs){0};
    if (!scan_line(pool, pencil, spectrum, search, 0, pairs, status))
        return false;
    const bool room_above = !search.count || pairs->count < search.count ||
                            creal(search.lossiest) > creal(pairs->item[pairs->count - 1].value);
    if (!room_above || creal(search.lossiest) < search.low ||
        fabs(cimag(search.lossiest)) <= search.guess[0] - search.guess[1])
        return true;
    return scan_line(pool, pencil, spectrum, search, cimag(search.lossiest), pairs, status);
}
