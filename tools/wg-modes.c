#include "common/filter.h"
#include "common/prefetch.h"
#include "common/workers.h"
#include "line/line.h"
#include "modes/kerr.h"
#include "modes/series.h"
#include "modes/survey.h"
#include "record/extras_part.h"
#include "record/modes_part.h"
#include "record/section_part.h"

static const double DEFAULT_TOLERANCE = 1e-6;

typedef struct {
    const Tool *tool;
    Request request;
    bool backward, no_fields, track;
    double tolerance; /* as given, or 0 */
    ModeSeries *series;
    Prefetch *prefetch;
} Job;

static const Guide *read_guide(Pool *pool, const Record *record, const void *context,
                               Request *request, Status *status) {
    const Job *job = context;
    Guide *guide = record_get_guide(pool, record, status);
    if (!guide)
        return NULL;
    guide->reversed = job->backward;
    *request = job->request;
    if (!request->count && line_endless_side(guide))
        request->count = 1;
    request->in_sweep = record_words(pool, record, "swept").count > 0;
    request->one_of_many =
        request->in_sweep || attribute_integer(&record->dataset->attributes, "slices", 0) > 1;
    request->no_fields =
        job->no_fields && !job->track && !section_has_kerr(guide->section) && !guide_is_line(guide);
    return guide;
}

/* A line has a solver of its own, which the workers do not run. */
static const Guide *read_ahead(Pool *pool, const Record *record, const void *context,
                               Request *request, Status *status) {
    const Guide *guide = read_guide(pool, record, context, request, status);
    return guide && line_takes(guide, request) ? NULL : guide;
}

static bool announce(void *context, const Record *record) {
    return prefetch_add(((Job *)context)->prefetch, record);
}

static void retire(void *context) {
    prefetch_retire(((Job *)context)->prefetch);
}

static bool process(Pool *pool, Records records, void *context, Status *status) {
    const Job *job = context;
    Record *record = records.item[0];
    Request request;
    const Guide *guide = prefetch_guide(job->prefetch, &request, status);
    if (!guide)
        guide = read_guide(pool, record, job, &request, status);
    Modes modes;
    if (!guide || !(line_takes(guide, &request)
                        ? line_solve(pool, guide, &request, job->tolerance, &modes, status)
                        : mode_series_solve(pool, job->series, guide, record->section, &request,
                                            &modes, status)))
        return false;
    guide_flag_omissions(guide, status);
    line_flag_surface_wave(guide, &modes, status);
    record_begin(record, FILTER_MODES, job->tool->command);
    attribute_set_integer(pool, &record->dataset->attributes, "has_dispersion", request.dispersion);
    Modes kept = modes;
    if (job->no_fields)
        kept.field = (Field){0};
    record_put_modes(record, &kept, request.formulation->name);
    record_put_extras(record, guide, &modes);
    return true;
}

int main(int argc, char **argv) {
    Job job = {.request = {.formulation = &EDGE_FORMULATION, .near = NAN}};
    Request *request = &job.request;
    const char *method = "edge", *polarization = NULL;
    int cores;
    const Option options[] = {
        {'n', "count", "COUNT", "find at most COUNT modes (default: all guided)",
         .integer = &request->count, .least = 1, .most = MODE_LIMIT},
        {0, "near", "NEFF", "find the modes nearest to this effective index",
         .number = &request->near, .least = 1e-3, .most = 1e4},
        {0, "in", "REGION", "find the modes that live in this region or material",
         .text = &request->regions},
        {0, "pol", "TE|TM", "find the modes of this polarization", .text = &polarization,
         .choices = "TE|TM|te|tm"},
        {0, "tol", "T", "refine until neff_err is under T (default 1e-6)",
         .number = &request->tolerance, .least = 1e-14, .most = 1},
        {0, "order", "P", "fix the elements' order; refine only with --tol",
         .integer = &request->order, .least = 1, .most = ORDER_LIMIT},
        {0, "radiation", "N", "add N radiation and evanescent modes",
         .integer = &request->radiation, .most = MODE_LIMIT},
        {0, "track", NULL, "keep each mode's number and phase through a sweep", .flag = &job.track},
        {0, "dispersion", NULL, "add the dispersion D, in ps/(nm km)",
         .flag = &request->dispersion},
        {0, "backward", NULL, "find the modes that travel towards -z", .flag = &job.backward},
        {0, "no-fields", NULL, "leave the fields out, for a table or a curve",
         .flag = &job.no_fields},
        {0, "method", "METHOD", "edge (the default), hfield, scalar-te or scalar-tm",
         .text = &method, .choices = "edge|hfield|scalar-te|scalar-tm"},
        {0, "penalty", "S", "hfield's penalty on div H (default: about 1/eps)",
         .number = &request->penalty, .least = 1e-6, .most = 1e6},
        workers_option(&cores),
        filter_keep_going(),
    };
    const Usage usage = {"wg-modes",
                         "[RECORDS]...",
                         "Find the modes of meshed cross-sections.",
                         "wg-mesh strip.wg | wg-modes -n 2 | wg-table",
                         options,
                         COUNT_OF(options),
                         false};
    Tool tool = tool_start(&usage, argc, argv);
    job.tolerance = request->tolerance;
    request->refine = !request->order || request->tolerance > 0;
    request->tolerance = request->tolerance > 0 ? request->tolerance : DEFAULT_TOLERANCE;
    const Formulation *const formulations[] = {&MAGNETIC_FORMULATION, &SCALAR_TE_FORMULATION,
                                               &SCALAR_TM_FORMULATION};
    for (int k = 0; k < COUNT_OF(formulations); k++)
        request->formulation =
            text_equal(formulations[k]->name, method) ? formulations[k] : request->formulation;
    if (polarization)
        request->polarization = text_equal(text_lower(tool.pool, polarization), "te")
                                    ? POLARIZATION_TE
                                    : POLARIZATION_TM;
    if (request->penalty > 0 && request->formulation != &MAGNETIC_FORMULATION)
        tool_misused("--penalty goes only with --method hfield");
    job.tool = &tool;
    job.series = mode_series_new(tool.pool, job.track);
    job.prefetch = prefetch_new(tool.pool, job.series, cores, read_ahead, &job);
    const Lookahead ahead = {prefetch_depth(cores), announce, retire};
    return tool_finish(&tool, filter_run_ahead(&tool, ahead, process, &job));
}
