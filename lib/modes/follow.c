#include "modes/follow.h"

#include "modes/survey.h"

/* So many modes share a shift by choice, and twice as many start from their last fields. A search
 * that may rank them wrongly asks for some spare ones. */
enum { RUN_LIMIT = 16, SPARE_PAIRS = 4 };

/* Two modes might trade places within this many of their doubts, plus rounding in n^2. */
static const double TRADING_DOUBTS = 4, TRADING_GAP = 1e-8;

/* A run is flat if its spread in loss is under the first share of its radius, and clear of the
 * continuum if its radius is under the second share of its height above the cut-off. */
static const double FLAT_SHARE = 0.1, CLEAR_SHARE = 0.85;

/* A shift lies off a run's centre by an odd share of its radius, by a share of its doubt up to a
 * limit, and by a least amount, in n^2. */
static const double OFF_RADIUS = 0.013, OFF_DOUBT = 0.3, MOST_OFF_DOUBT = 1e-4, LEAST_OFFSET = 1e-9;

/* A shift is made real if that moves it by fewer offsets than this. */
static const double REAL_OFFSETS = 3;

/* A run is wide enough to balance a shift in at this many doubts. The shift keeps the second share
 * of its span away from each value. */
static const double WIDE_DOUBTS = 30, CLEARANCE_SHARE = 0.01;

/* A mode has settled where it was if it moved by fewer doubts than this, plus this much of n^2. */
static const double SETTLED_DOUBTS = 5, SETTLED_GAP = 1e-6;

typedef struct {
    Complex centre;
    double radius, height, doubt;
} Disc;

static double doubt_of(const Eigenpair *pair) {
    return 2 * sqrt(cabs(pair->value)) * pair->error;
}

static Disc disc_around(Eigenpairs run) {
    Box box = box_empty();
    double doubt = 0;
    for (int m = 0; m < run.count; m++) {
        box = box_including(box, (Point){creal(run.item[m].value), cimag(run.item[m].value)});
        doubt = fmax(doubt, doubt_of(&run.item[m]));
    }
    return (Disc){box_centre(box).x + I * box_centre(box).y,
                  hypot(box_extent(box, 0), box_extent(box, 1)) / 2, box_extent(box, 1) / 2, doubt};
}

static bool among_false_modes(const Pencil *pencil, const Eigenpair *pair) {
    return pencil->formulation->derivatives &&
           creal(pair->value) * pencil->formulation->penalty[0] < 1;
}

/* Modes share a shift if they might trade places, or if they are clearly the nearest to it. Among
 * the absorber's modes that is never clear. */
static bool can_share(const Pencil *pencil, const Spectrum *spectrum, Eigenpairs run) {
    const Eigenpair *last = &run.item[run.count - 1];
    if (creal(last[-1].value - last->value) <=
        TRADING_DOUBTS * (doubt_of(last) + doubt_of(last - 1)) + TRADING_GAP)
        return true;
    const Disc disc = disc_around(run);
    return run.count <= RUN_LIMIT && !among_false_modes(pencil, last) &&
           (pencil->width == REAL || disc.height < FLAT_SHARE * disc.radius) &&
           disc.radius + disc.doubt < CLEAR_SHARE * (creal(disc.centre) - spectrum->cutoff);
}

/* Keeps the pairs that are nearest to the run's own. */
static void claim(Pool *pool, Eigenpairs run, Eigenpairs found, Eigenpairs *pairs) {
    for (int m = 0; m < run.count && found.count; m++) {
        int best = 0;
        for (int k = 1; k < found.count; k++)
            if (cabs(found.item[k].value - run.item[m].value) <
                cabs(found.item[best].value - run.item[m].value))
                best = k;
        found.item[best].spare = run.item[m].spare;
        if (eigenpair_is_new(pairs, &found.item[best]))
            APPEND(pool, pairs->item, pairs->count, found.item[best]);
        found.item[best] = found.item[--found.count];
    }
}

/* Off the eigenvalues themselves, and upwards: the modes that are not wanted lie below. */
static double offset_of(Disc disc) {
    return OFF_RADIUS * disc.radius + fmin(OFF_DOUBT * disc.doubt, MOST_OFF_DOUBT) + LEAST_OFFSET;
}

static bool find_afresh(Pool *pool, Pencil *pencil, const Home *home, Eigenpairs run,
                        Eigenpairs *found, Status *status) {
    const Disc disc = disc_around(run);
    if (home)
        return survey_around(pool, pencil, home, disc.centre + offset_of(disc), run.count, found,
                             status);
    /* Nearness to the shift may rank complex eigenvalues wrongly, so those get some spare ones to
     * choose from. */
    const int spare = among_false_modes(pencil, run.item + run.count - 1) ||
                              (disc.height > FLAT_SHARE * disc.radius && disc.height > disc.doubt)
                          ? SPARE_PAIRS
                          : 0;
    return pencil_shift(pencil, disc.centre + offset_of(disc), NULL, status) &&
           pencil_converge(pool, pencil, EIGEN_LARGEST, run.count + spare, found, status);
}

/* For a run that spans D, with a gap g to the modes beneath it, a shift sqrt(g (g + D)) - g above
 * its lowest makes both its ends converge equally fast. It is kept away from the run's own values.
 */
static Complex balanced_shift(const Spectrum *spectrum, Eigenpairs run) {
    const Disc disc = disc_around(run);
    const double lowest = creal(run.item[run.count - 1].value),
                 span = creal(run.item[0].value) - lowest,
                 gap = fmin(lowest - spectrum->cutoff, span / (run.count - 1));
    /* A real shift leaves most triangles real, which halves their assembly. */
    if (run.count == 1 || !(gap > 0) || span < WIDE_DOUBTS * disc.doubt)
        return (fabs(cimag(disc.centre)) < REAL_OFFSETS * offset_of(disc) ? creal(disc.centre)
                                                                          : disc.centre) +
               offset_of(disc);
    double shift = lowest + sqrt(gap * (gap + span)) - gap;
    for (int m = run.count - 1; m >= 0; m--)
        if (fabs(creal(run.item[m].value) - shift) < CLEARANCE_SHARE * span)
            shift = creal(run.item[m].value) + CLEARANCE_SHARE * span;
    return shift + I * cimag(disc.centre);
}

/* Leaves `found` empty unless all the run's modes settle near where they were. */
static bool find_from(Pool *pool, Pencil *pencil, const Spectrum *spectrum, KnownModes run,
                      Eigenpairs *found, Status *status) {
    if (!pencil_shift(pencil, balanced_shift(spectrum, run.pairs), NULL, status) ||
        !pencil_improve(pool, pencil, run.vectors, run.tolerance, found, status))
        return false;
    eigenpairs_sort(*found);
    const double doubt = disc_around(run.pairs).doubt;
    for (int m = 0; m < found->count; m++)
        if (!(fabs(creal(found->item[m].value - run.pairs.item[m].value)) <
              SETTLED_DOUBTS * doubt + SETTLED_GAP))
            found->count = 0;
    return true;
}

static bool follow_right(Pool *pool, Pencil *pencil, const Spectrum *spectrum, KnownModes prior,
                         Eigenpairs *pairs, Status *status) {
    const Eigenpairs known = prior.pairs;
    *pairs = (Eigenpairs){0};
    for (int first = 0, end = 1; first < known.count; first = end++) {
        while (end < known.count &&
               can_share(pencil, spectrum, (Eigenpairs){known.item + first, end + 1 - first}))
            end++;
        const Eigenpairs run = {known.item + first, end - first};
        const bool warm = prior.vectors.data && pencil->symmetric && !pencil->quadratic &&
                          run.count <= 2 * RUN_LIMIT &&
                          !among_false_modes(pencil, run.item + run.count - 1);
        Eigenpairs found = {0};
        if (warm && !find_from(pool, pencil, spectrum,
                               (KnownModes){run, matrix_columns(prior.vectors, first, run.count),
                                            prior.tolerance, prior.home},
                               &found, status))
            return false;
        if (warm && !found.count)
            status_trace(status,
                         "%d modes did not settle from their last fields, and are sought afresh",
                         run.count);
        if (!found.count && !find_afresh(pool, pencil, prior.home, run, &found, status))
            return false;
        claim(pool, run, found, pairs);
    }
    eigenpairs_sort(*pairs);
    return true;
}

bool follow_adjoints(Pool *pool, const Pencil *pencil, const Spectrum *spectrum, Eigenpairs pairs,
                     Status *status) {
    if (pencil->symmetric || !pairs.count)
        return true;
    Pool *scratch = pool_new(NULL);
    Eigenpairs adjoints = {0};
    const bool ok =
        follow_right(scratch, pencil_adjoint(scratch, pencil), spectrum,
                     (KnownModes){.pairs = pairs}, &adjoints, status) &&
        (adjoints.count == pairs.count || FAIL(status, "an adjoint mode did not converge"));
    for (int m = 0; ok && m < pairs.count; m++)
        pairs.item[m].left = matrix_copy(pool, COMPLEX, adjoints.item[m].right);
    pool_free(scratch);
    return ok;
}

bool follow_modes(Pool *pool, Pencil *pencil, const Spectrum *spectrum, KnownModes prior,
                  Eigenpairs *pairs, Status *status) {
    return follow_right(pool, pencil, spectrum, prior, pairs, status) &&
           follow_adjoints(pool, pencil, spectrum, *pairs, status);
}
