/* A problem's outcomes as an Evolution, and the doubts about them. */
#include "full/problem.h"

/* A device gains, or misses reciprocity, if it does so by this many times its error. */
static const double DEFECT_ERRORS = 4;

/* In square wavelengths: walls that are misplaced by a smaller area do not matter. */
static const double MISPAINTED_AREA = 1e-5;

/* Stairs that misplace so many square wavelengths for unit tolerance take about half of it, if they
 * lie on the wall of a silicon wire. */
static const double STAIR_AREA = 0.08;

enum { PROFILE_SAMPLES = 201 };

static double largest_error(const Outcome *outcome) {
    double error = 0;
    for (int j = 0; j < outcome->scattering.columns; j++)
        error = isnan(outcome->error[j]) ? INFINITY : fmax(error, outcome->error[j]);
    return error;
}

static Passage passage_of(Pool *pool, const Device *device, const Outcome *outcome) {
    const int count = device_terminals(device);
    return (Passage){{{end_modes(device->end[0]), end_modes(device->end[1])},
                      matrix_columns(outcome->scattering, 0, count)},
                     device_length(device),
                     outcome->visits,
                     outcome->visit,
                     device->beam
                         ? matrix_columns(outcome->scattering, count, 1)
                         : matrix_product(pool, "NN", outcome->scattering, device->launch)};
}

/* The summary looks from the end by which the light enters. A beam counts as its nearest modes. */
static Passage as_launched(Pool *pool, const Problem *problem, const Device *device,
                           Passage passage) {
    const int end = problem->launch_end, *count = passage.whole.count;
    const Face *face = &problem->end[end].face;
    const Matrix launch = matrix_new(pool, COMPLEX, face->modes.count, 1),
                 leaving = matrix_new(pool, COMPLEX, passage.leaving.rows, 1);
    matrix_assign(matrix_rows(launch, 0, count[end]),
                  matrix_rows(device->launch, end * count[0], count[end]));
    for (int k = 0; k < 2; k++)
        matrix_assign(matrix_rows(leaving, k * count[end], count[k ^ end]),
                      matrix_rows(passage.leaving, (k ^ end) * count[0], count[k ^ end]));
    passage.visit = COPY(pool, &((Visit){.amplitudes = {launch}}), 1);
    passage.leaving = leaving;
    passage.whole = end ? scattering_mirrored(pool, passage.whole) : passage.whole;
    return passage;
}

static double summary_value(const Table *summary, const char *column) {
    return table_cell(summary, summary->rows - 1, words_find(summary->columns, column)).number;
}

static void add_balance(Table *summary, const Outcome *outcome) {
    const double radiated = 1 - summary_value(summary, "transmitted") -
                            summary_value(summary, "reflected") - outcome->absorbed;
    table_set(summary, "radiated", radiated);
    table_set(summary, "absorbed", outcome->absorbed);
    table_set(summary, "unlisted", outcome->unlisted);
    table_set(summary, "s_err", largest_error(outcome));
}

/* The net power along a file that uses z. */
static void add_profile(Table *table, const Outcome *outcome, double start, double length) {
    for (int k = 0, at = 0; k < PROFILE_SAMPLES; k++) {
        const double z = start + length * k / (PROFILE_SAMPLES - 1);
        const Point *point = outcome->profile;
        while (at + 2 < outcome->profile_points && point[at + 1].x < z)
            at++;
        table_add_row(table);
        table_set(table, "z", z);
        table_set(
            table, "power",
            outcome->profile_points < 2
                ? NAN
                : point_between(point[at], point[at + 1],
                                clamp((z - point[at].x) / (point[at + 1].x - point[at].x), 0, 1))
                      .y);
    }
}

/* In the sizes of the amplitudes, which do not depend on the phases that the modes were given. */
static double asymmetry(const Outcome *outcome) {
    double most = 0;
    for (int i = 0; outcome->symmetric && i < outcome->scattering.rows; i++)
        for (int j = 0; j < i; j++)
            most = fmax(most, fabs(cabs(matrix_get(outcome->scattering, i, j)) -
                                   cabs(matrix_get(outcome->scattering, j, i))));
    return most;
}

static void flag_doubts(const Problem *problem, const Outcome *outcome, const Table *summary,
                        double tolerance, const Status *status) {
    double error = 0, gain = 0, skew = 0, mispainted = 0, missing = 1, stairs = 0;
    const int passivity = words_find(summary->columns, "passivity");
    for (int run = 0; run < problem->runs.runs; run++) {
        const double own = largest_error(&outcome[run]),
                     excess = table_cell(summary, run, passivity).number;
        error = fmax(error, own);
        gain = excess > DEFECT_ERRORS * fmax(own, tolerance) && !(outcome[run].absorbed < 0)
                   ? fmax(gain, excess)
                   : gain;
        if (asymmetry(&outcome[run]) > DEFECT_ERRORS * fmax(own, tolerance))
            skew = fmax(skew, asymmetry(&outcome[run]));
        mispainted = fmax(mispainted, outcome[run].mispainted);
        stairs = fmax(stairs, outcome[run].stair_area);
        missing = fmin(missing, outcome[run].least_found);
    }
    if (error > tolerance)
        status_warn(
            status,
            "s_err is %.1e, over the tolerance of %g: the full method has reached its limits",
            error, tolerance);
    if (gain > 0)
        status_warn(
            status,
            "some light gains %.2g of its power; unless a medium has gain, the result is wrong",
            gain);
    if (skew > 0)
        status_warn(status,
                    "the media are reciprocal, but an amplitude differs by %.2g from its reverse; "
                    "the result is wrong",
                    skew);
    if (missing < 0.5)
        status_warn(
            status,
            "a port's mode is only %.0f %% guided in the whole cross-section at its end, so its "
            "amplitudes are doubtful; check the ports with wg-plot",
            100 * missing);
    if (stairs > STAIR_AREA * tolerance * square(problem->device->wavelength))
        status_warn(status,
                    "walls that run nearly across z were cut into stairs, which misplace %.1g "
                    "um^2; s_err does not "
                    "include that, but a smaller --tol makes them finer",
                    stairs);
    if (mispainted > MISPAINTED_AREA * square(problem->device->wavelength))
        status_warn(
            status,
            "a slanted or round wall moves past a corner of another shape, and is misplaced "
            "by up to %.1g um^2 of the cross-section; s_err does not include that",
            mispainted);
}

Evolution problem_evolution(Pool *pool, const Problem *problem, const Outcome *outcome,
                            double tolerance, const Status *status) {
    const int runs = problem->runs.runs, end = problem->launch_end;
    Evolution evolution = {.runs = problem->runs,
                           .passage = NEW(pool, Passage, runs),
                           .summary = table_new(pool),
                           .end = {&problem->end[0].face, &problem->end[1].face}};
    const Part ends[2] = {problem->end[end], problem->end[!end]};
    const PowerMeter *meter = power_meters_new(pool, ends, 2, problem->options);
    for (int run = 0; run < runs; run++) {
        const Device *device = &problem->device[run];
        evolution.passage[run] = passage_of(pool, device, &outcome[run]);
        const Passage launched = as_launched(pool, problem, device, evolution.passage[run]);
        evolution_add_summary(&evolution, meter, 2, problem->options, &launched,
                              device->beam ? device->beam->angle : NAN);
        add_balance(evolution.summary, &outcome[run]);
    }
    evolution_sample(pool, power_meters_new(pool, problem->part, problem->parts, problem->options),
                     problem->parts, problem->options, &evolution);
    for (int s = 0; s < problem->parts; s++)
        if (problem->port[s].count)
            evolution.along[s] = table_new(pool);
    for (int run = 0; run < runs; run++)
        for (const Visit *visit = outcome[run].visit;
             visit < outcome[run].visit + outcome[run].visits; visit++)
            if (problem->port[visit->section].count)
                add_profile(evolution.along[visit->section], &outcome[run], visit->z,
                            problem->part[visit->section].measures.length);
    flag_doubts(problem, outcome, evolution.summary, tolerance, status);
    return evolution;
}
