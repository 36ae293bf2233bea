#include "modes/solution.h"

#include "modes/degenerate.h"
#include "modes/measure.h"
#include "modes/stage.h"

/* A wave whose doubt in n^2 is over this share of its depth in the spectrum is no mode. */
static const double TRAPPED_ERROR = 0.05;

/* A finer mesh may reorder two modes whose indices are within so many of their errors, plus
 * rounding. */
static const double REORDER_ERRORS = 2, REORDER_GAP = 1e-9;

/* How well a pair of the survey is known on its own mesh, for finding its adjoint there. */
static const double SURVEY_DOUBT = 1e-7;

/* With more of its derivatives than this in the divergence, a mode of the H formulation is false.
 */
static const double FALSE_DIVERGENCE = 0.5;

/* A te_fraction of exactly a half counts as TE. */
static const double HALF_ROUNDING = 1e-16;

/* A coarse mesh cannot tell the polarization of a mode whose te_fraction is this near to a half. */
static const double HYBRID_MARGIN = 0.02;

int request_count(const Request *request) {
    return request->count ? request->count : !isnan(request->near);
}

double request_distance(const Request *request, Complex value) {
    return isnan(request->near) ? -creal(value) : fabs(creal(csqrt(value)) - request->near);
}

void request_keep_wanted(const Request *request, Eigenpairs *pairs) {
    const int wanted = request_count(request);
    Eigenpair *item = pairs->item;
    if (!wanted || pairs->count <= wanted)
        return;
    for (int m = 0; m < pairs->count; m++)
        for (int k = m + 1; k < pairs->count; k++)
            if (request_distance(request, item[k].value) <
                request_distance(request, item[m].value)) {
                const Eigenpair held = item[m];
                item[m] = item[k];
                item[k] = held;
            }
    int count = 0;
    for (int found = 0; count < pairs->count && found < wanted; count++)
        found += !item[count].spare;
    int kept = count;
    for (int k = count; k < pairs->count; k++)
        for (int m = 0; m < count; m++)
            if (fabs(creal(csqrt(item[k].value) - csqrt(item[m].value))) <
                REORDER_GAP + REORDER_ERRORS * (item[k].error + item[m].error)) {
                item[kept++] = item[k];
                break;
            }
    pairs->count = kept;
    eigenpairs_sort(*pairs);
}

/* Gives the stage these of its pairs, which are in their present order. */
static void keep_pairs(ModeStage *stage, Eigenpairs kept) {
    for (int m = 0, from = 0; m < kept.count && from < stage->pairs.count; from++) {
        if (stage->pairs.item[from].right.data != kept.item[m].right.data)
            continue;
        if (from > m) {
            matrix_assign(matrix_columns(stage->indicators.index, m, 1),
                          matrix_columns(stage->indicators.index, from, 1));
            matrix_assign(matrix_columns(stage->indicators.loss, m, 1),
                          matrix_columns(stage->indicators.loss, from, 1));
        }
        m++;
    }
    stage->pairs = kept;
    stage->indicators.index.columns = stage->indicators.loss.columns = kept.count;
}

static void drop_unwanted(Solution *solution) {
    ModeStage *stage = &solution->stage;
    Eigenpairs kept = {COPY(stage->pool, stage->pairs.item, stage->pairs.count),
                       stage->pairs.count};
    request_keep_wanted(solution->request, &kept);
    keep_pairs(stage, kept);
}

/* A wave in a dense medium that is too short for the coarse cells around it is trapped by them, and
 * looks confined. Its estimated error is of the size of the spectrum itself. */
static bool is_trapped(const Solution *solution, const Eigenpair *pair) {
    const Spectrum *spectrum = &solution->spectrum;
    return creal(pair->value) < spectrum->cutoff &&
           2 * sqrt(cabs(pair->value)) * pair->error >
               TRAPPED_ERROR * (spectrum->highest - fmin(creal(pair->value), spectrum->cladding));
}

/* Returns how many it dropped. */
static int drop_trapped(Solution *solution, Status *status) {
    ModeStage *stage = &solution->stage;
    const int found = stage->pairs.count;
    Eigenpairs kept = {0};
    for (int m = 0; m < found; m++)
        if (!is_trapped(solution, &stage->pairs.item[m]))
            APPEND(stage->pool, kept.item, kept.count, stage->pairs.item[m]);
    keep_pairs(stage, kept);
    if (kept.count < found)
        status_trace(status, "rejected %d waves that the mesh had trapped", found - kept.count);
    return found - kept.count;
}

/* Positive if the mode has the wanted polarization. */
static double polarization_margin(const Request *request, const Mode *mode) {
    return request->polarization == POLARIZATION_ANY  ? 1
           : request->polarization == POLARIZATION_TE ? mode->te_fraction - (0.5 - HALF_ROUNDING)
                                                      : 0.5 - mode->te_fraction;
}

/* Those that may yet mix with a wanted mode, or turn into one, stay as spares. */
static void drop_other_polarization(Solution *solution) {
    ModeStage *stage = &solution->stage;
    if (solution->request->polarization == POLARIZATION_ANY || !stage->pairs.count)
        return;
    Pool *pool = pool_new(NULL);
    const Eigenpair *item = stage->pairs.item;
    const Modes modes =
        modes_measure(pool, stage->pencil, &solution->spectrum, stage->pairs, false);
    Eigenpairs kept = {0};
    for (int first = 0, end = 0; first < modes.count; first = end) {
        end = unresolved_end(stage->pairs, first);
        double best = polarization_margin(solution->request, &modes.mode[first]);
        for (int m = first + 1; m < end; m++)
            best = fmax(best, polarization_margin(solution->request, &modes.mode[m]));
        for (int m = first; m < end && best > -HYBRID_MARGIN; m++) {
            APPEND(stage->pool, kept.item, kept.count, item[m]);
            kept.item[kept.count - 1].spare =
                polarization_margin(solution->request, &modes.mode[m]) < HYBRID_MARGIN;
        }
    }
    solution->passed += modes.count - kept.count;
    keep_pairs(stage, kept);
    pool_free(pool);
}

static void drop_strangers(Solution *solution) {
    ModeStage *stage = &solution->stage;
    const Presence *presence =
        home_presence(stage->pool, &solution->home, stage->pencil, stage->pairs);
    const int found = stage->pairs.count;
    stage->pairs.count = 0;
    for (int m = 0; m < found; m++)
        if (presence[m].lives)
            stage->pairs.item[stage->pairs.count++] = stage->pairs.item[m];
    solution->passed += found - stage->pairs.count;
}

/* Returns how many it dropped. */
static int drop_divergent(ModeStage *stage, Status *status) {
    const int found = stage->pairs.count;
    stage->pairs.count = 0;
    for (int m = 0; m < found; m++)
        if (!(pencil_divergence(stage->pencil, &stage->pairs.item[m]) > FALSE_DIVERGENCE))
            stage->pairs.item[stage->pairs.count++] = stage->pairs.item[m];
    if (stage->pairs.count < found)
        status_trace(status, "rejected %d spurious modes by their divergence",
                     found - stage->pairs.count);
    return found - stage->pairs.count;
}

bool solution_survey(Solution *solution, Search search, Status *status) {
    if (solution->stage.pencil->space->unknowns > UNKNOWN_LIMIT)
        return FAIL(status, "the mesh has %d unknowns, more than the limit of %d",
                    solution->stage.pencil->space->unknowns, UNKNOWN_LIMIT);
    ModeStage *stage = &solution->stage;
    const bool counting = survey_can_count(stage->pencil, &solution->spectrum) &&
                          isnan(solution->request->near) && !solution->home.crowded &&
                          search.low >= solution->spectrum.cutoff;
    const int wanted = search.count;
    stage->mirrors = 0;
    if (solution->request->polarization != POLARIZATION_ANY)
        search.count = smaller(2 * search.count, MODE_LIMIT);
    for (;; search.count *= 2) {
        if (!(counting ? survey_by_counting : survey_by_scanning)(
                stage->pool, stage->pencil, &solution->spectrum, search, &stage->pairs, status))
            return false;
        const int found = stage->pairs.count;
        solution->false_modes = drop_divergent(stage, status);
        solution->passed = 0;
        if (counting && solution->home.region)
            drop_strangers(solution);
        for (int m = 0; m < stage->pairs.count; m++)
            stage->pairs.item[m].error = SURVEY_DOUBT;
        const Spectrum spectrum = spectrum_to_follow(solution);
        if (!follow_adjoints(stage->pool, stage->pencil, &spectrum, stage->pairs, status))
            return false;
        stage->indicators =
            estimate_modes(stage->pool, stage->pencil, stage->pairs, solution->spectrum.cutoff);
        drop_trapped(solution, status);
        drop_other_polarization(solution);
        if (eigenpairs_wanted(stage->pairs) >= smaller(found, wanted) || found < search.count ||
            2 * search.count > MODE_LIMIT)
            break;
    }
    drop_unwanted(solution);
    return true;
}

bool solution_move(Pool *pool, Solution *solution, const Mesh *mesh, bool exact, Status *status) {
    ModeStage next;
    pencil_release(solution->stage.pencil);
    if (!stage_next(pool, solution, mesh, exact, &next, status))
        return false;
    pool_free(solution->stage.pool);
    solution->stage = next;
    if (solution->request->polarization == POLARIZATION_ANY)
        drop_unwanted(solution);
    return true;
}

static bool ranks_before(const Request *request, const Mode *a, const Mode *b) {
    if (a->kind != b->kind && (a->kind == MODE_RADIATION || b->kind == MODE_RADIATION))
        return b->kind == MODE_RADIATION;
    return !isnan(request->near) && fabs(a->neff - request->near) < fabs(b->neff - request->near);
}

int request_choose(const Request *request, const Modes *modes, int *position) {
    int count = 0;
    for (int confined = 1; confined >= 0; confined--)
        for (int m = 0; m < modes->count; m++) {
            const Mode *mode = &modes->mode[m];
            int rank = 0; /* without a count, equals share their rank */
            for (int k = 0; k < modes->count; k++)
                rank +=
                    polarization_margin(request, &modes->mode[k]) > 0 &&
                    (ranks_before(request, &modes->mode[k], mode) ||
                     (request->count && k < m && !ranks_before(request, mode, &modes->mode[k])));
            if (polarization_margin(request, mode) > 0 &&
                (mode->kind != MODE_RADIATION) == confined &&
                (request_count(request) ? rank < request_count(request) : confined))
                position[count++] = m;
        }
    return count;
}
