#include "device/doubts.h"

#include "device/dropped.h"
#include "device/polarization.h"

/* As shares of the power. A result that may be 0.1 dB out deserves a warning. A gain is surely an
 * error, so less of it does, if it is the launched light's. */
static const double LARGE_DOUBT = 0.023, LAUNCH_GAIN = 1e-3, ANY_GAIN = 0.01;

static const char *const FULL =
    "wg-evolve --method full, after wg-mesh --common, solves the device with all its light";

/* "at length_1=5, and in 3 more of the 20 sets of lengths, " */
static const char *name_runs(Pool *pool, const Runs *runs, int worst, int count) {
    Words settings = {0};
    for (int k = 0; k < runs->names.count; k++)
        APPEND(pool, settings.item, settings.count,
               text_format(pool, "%s=%.6g", runs->names.item[k],
                           runs->setting[k * runs->runs + worst]));
    return !settings.count ? ""
           : count == 1
               ? text_format(pool, "at %s, ", text_join(pool, settings, " "))
               : text_format(pool, "at %s, and less so in %d more of the %d sets of lengths, ",
                             text_join(pool, settings, " "), count - 1, runs->runs);
}

static void warn_of(Pool *pool, DoubtKind kind, Doubt doubt, const char *when,
                    const Status *status) {
    const char *where = doubt.first == doubt.last
                            ? text_format(pool, "section %d", doubt.first)
                            : text_format(pool, "sections %d to %d", doubt.first, doubt.last),
               *size = doubt.size < 0.5 ? text_format(pool, "some %.1g", doubt.size) : "most",
               *more = text_format(pool, "ask wg-modes for more modes (-n %d); or ", doubt.modes);
    const char *const text[DOUBTS][3] = {
        [DOUBT_RETURNS] = {"light that the junctions drop could come back into the guide after ",
                           "", ""},
        [DOUBT_UNLISTED] = {"light passes through ", " in guided modes that are not listed", more},
        [DOUBT_TAPER_RADIATES] = {"the taper of ", " is so short that it radiates", ""},
        [DOUBT_TAPER_UNLISTED] = {"the taper of ", " feeds guided modes that are not listed", more},
        [DOUBT_TAPER_STEPS] = {"the taper of ", " is a coarse staircase",
                               "give it more slices; or "}};
    status_warn(status, "%s%s%s%s, so %s of the power may be misplaced; %s%s", when, text[kind][0],
                where, text[kind][1], size, text[kind][2], FULL);
}

static void flag_dropped(Pool *pool, const Part *part, const Chain *chain, const Junction *closing,
                         const Evolution *evolution, const Status *status) {
    const Runs *runs = &evolution->runs;
    PowerBudget *budget = power_budget_new(pool, part, chain->sections, chain->repeat, closing,
                                           chain->repeats, LARGE_DOUBT);
    Doubt worst[DOUBTS] = {{0}};
    int worst_run[DOUBTS] = {0}, count[DOUBTS] = {0};
    for (int run = 0; run < runs->runs; run++) {
        Doubt doubt[DOUBTS];
        power_budget_doubts(budget, &evolution->passage[run],
                            runs->length + (size_t)run * (size_t)chain->sections, doubt);
        for (int kind = 0; kind < DOUBTS; kind++) {
            count[kind] += doubt[kind].size > LARGE_DOUBT;
            if (doubt[kind].size > worst[kind].size) {
                worst[kind] = doubt[kind];
                worst_run[kind] = run;
            }
        }
    }
    /* What a taper's steps lose to a missing mode is no fault of theirs. */
    count[DOUBT_TAPER_STEPS] *= !count[DOUBT_TAPER_UNLISTED];
    static const char *const names[DOUBTS] = {
        "returning", "in unlisted modes", "radiated by tapers", "fed by tapers to unlisted modes",
        "at tapers' steps"};
    for (DoubtKind kind = 0; kind < DOUBTS; kind++) {
        status_trace(status, "dropped light, %s: %.2g", names[kind], worst[kind].size);
        if (count[kind])
            warn_of(pool, kind, worst[kind], name_runs(pool, runs, worst_run[kind], count[kind]),
                    status);
    }
}

/* Light cannot cross a section that has no modes, nor one whose junctions feed none of them. */
static bool flag_gap(const Part *part, int parts, const Status *status) {
    for (int s = 1; s < parts - 1; s++)
        if (!part[s].face.modes.count ||
            (!modes_confined(&part[s].face.modes) && part[s].junction.method == JUNCTION_FULL)) {
            status_warn(
                status,
                "section %d has no guided mode, so the light that crosses it is dropped; %s", s,
                FULL);
            return true;
        }
    return false;
}

/* The fastest rate at which the power of any wave grows, for each micrometre. */
static double fastest_growth(const Part *part, int parts) {
    double rate = 0;
    for (const Part *each = part; each < part + parts; each++)
        for (int k = 0; k < 2 * each->travel.count; k++)
            rate =
                fmax(rate, 2 * each->travel.wavenumber * cimag(each->travel.index[k % 2][k / 2]));
    return rate;
}

static double summary_value(const Evolution *evolution, int run, const char *column) {
    return table_cell(evolution->summary, run, words_find(evolution->summary->columns, column))
        .number;
}

static void flag_gain(Pool *pool, const Part *part, int parts, const Evolution *evolution,
                      const Status *status) {
    double most = 0;
    int worst = 0, count = 0;
    const double growth = fastest_growth(part, parts);
    for (int run = 0; run < evolution->runs.runs; run++) {
        const Passage *passage = &evolution->passage[run];
        if (growth * passage->length > LAUNCH_GAIN / 100) /* which a resonance may multiply */
            continue;
        const Matrix flux = part->face.own.of[PRODUCT_FLUX],
                     launch = passage->visit->amplitudes[FORWARD],
                     back = matrix_new(pool, COMPLEX, launch.rows, 1);
        matrix_assign(matrix_rows(back, 0, passage->whole.count[0]),
                      matrix_rows(passage->leaving, 0, passage->whole.count[0]));
        const double own = summary_value(evolution, run, "transmitted") -
                           power_of(flux, launch, back),
                     any = summary_value(evolution, run, "passivity"),
                     gain = own > LAUNCH_GAIN ? own
                            : any > ANY_GAIN  ? any
                                              : 0;
        count += gain > 0;
        worst = gain > most ? run : worst;
        most = fmax(most, gain);
    }
    if (count)
        status_warn(status,
                    "%sthe device gains %.2g of the power, though none of its modes does: the "
                    "junctions are too rough; %s",
                    name_runs(pool, &evolution->runs, worst, count), most, FULL);
}

void evolution_flag_doubts(const Part *part, const Chain *chain, const Junction *closing,
                           const Evolution *evolution, const Status *status) {
    Pool *pool = pool_new(NULL);
    if (!flag_gap(part, chain->sections, status))
        flag_dropped(pool, part, chain, closing, evolution, status);
    flag_gain(pool, part, chain->sections, evolution, status);
    pool_free(pool);
}
