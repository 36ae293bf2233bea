#include "base/parallel.h"
#include "common/filter.h"
#include "common/whole_devices.h"
#include "common/workers.h"
#include "device/join.h"
#include "full/problem.h"
#include "record/assembly.h"
#include "record/device_part.h"
#include "record/port_part.h"

typedef struct {
    const char *method; /* NULL for the default */
    DeviceOptions options;
    JunctionCache *cache;
    WholeDevices full;
} Job;

static bool is_full(const Job *job, Records records) {
    return job->method ? text_equal(job->method, "full") : records_want_full(records);
}

static bool gather(void *context, Records records) {
    Job *job = context;
    return is_full(job, records) && whole_devices_gather(&job->full, records);
}

/* Only the full method has ports to launch from. */
static void check_launch(Pool *pool, const char *launch, bool full) {
    Matrix unused;
    Status status = {0};
    if (launch && !(full && launch_names_port(launch)) &&
        !launch_parse(pool, launch, NULL, &unused, &status))
        tool_misused("%s", status.error);
}

static bool solve_modal(Pool *pool, const Job *job, Records records, Status *status) {
    if (records_use_z(records))
        return FAIL(status,
                    "a file that uses z has records only for its ports, and needs --method full; "
                    "wg-mesh --taper z=0:LENGTH:COUNT cuts it into slices for the modal method");
    Part *part = records_load_parts(pool, records, status);
    Evolution evolution;
    if (!part || !records_get_junctions(pool, records, part, status) ||
        !parts_join(pool, part, records.count, JUNCTION_LSBR, 0, job->cache, status) ||
        !eme_solve(pool, part, records.count, &job->options,
                   job->full.launch ? job->full.launch : "TE", job->cache, &evolution, status))
        return false;
    records_put_junctions(records, part, NULL);
    for (int s = 0; s < records.count; s++)
        record_begin(records.item[s], FILTER_EVOLVE, job->full.command);
    records_put_evolution(records, part, &evolution);
    return true;
}

/* A chain of full junctions that the full method cannot take is still chained mode by mode. */
static bool process(Pool *pool, Records records, void *context, Status *status) {
    Job *job = context;
    check_launch(pool, job->full.launch, is_full(job, records));
    if (!is_full(job, records))
        return solve_modal(pool, job, records, status);
    if (whole_devices_solve(pool, &job->full, records, status))
        return true;
    if (job->method || records_use_z(records))
        return false;
    const Status failure = *status;
    if (!solve_modal(pool, job, records, status))
        return false;
    status_warn(status, "%s; the modal method was used", failure.error);
    return true;
}

int main(int argc, char **argv) {
    Job job = {0};
    Words lengths = {0}, repeats = {0}, ports = {0};
    int cores = 0;
    const Option options[] = {
        {0, "method", "METHOD",
         "full, with all radiation, or modal, in the listed modes\n(default: full for a file that "
         "uses z, and after\nwg-lsbr --method full)",
         .text = &job.method, .choices = "full|modal"},
        {0, "tol", "T", "the error wanted in each amplitude, by the full\nmethod (default: 1e-3)",
         .number = &job.full.tolerance, .least = 1e-7, .most = 0.1},
        {0, "launch", "LIGHT",
         "TE (the default), TM, a mode's number, PORT[:MODE],\namplitudes such as 1,0.5i, or\n"
         "gauss:waist=W[,x=,y=,pol=,...]",
         .text = &job.full.launch},
        {0, "length", "SECTION=L",
         "a section's length: a number, beat, A,B,... or\nFROM:TO:COUNT; SECTION may be "
         "FIRST:LAST, all or\ntaper (default: the length statement, else 0)",
         .list = &lengths},
        {0, "repeat", "FIRST:LAST=TIMES", "pass through these sections TIMES over",
         .list = &repeats},
        {0, "port", "NAME=X0:X1[,Y0:Y1]", "add the power that passes through this box",
         .list = &ports},
        {0, "fields", NULL, "keep the full method's light in a long spectrum too",
         .flag = &job.full.fields},
        {0, "no-fields", NULL, "leave that light out", .flag = &job.full.no_fields},
        workers_option(&cores),
        filter_keep_going(),
    };
    const Usage usage = {"wg-evolve",
                         "[RECORDS]...",
                         "Find the S-parameters of a device, and follow light through it.",
                         "wg-mesh taper.wg | wg-modes -n 3 | wg-evolve | wg-table --view ports",
                         options,
                         COUNT_OF(options),
                         false};
    Tool tool = tool_start(&usage, argc, argv);
    if (!device_options_parse(tool.pool, lengths, repeats, ports, &job.options, &tool.status))
        tool_misused("%s", tool.status.error);
    check_launch(tool.pool, job.full.launch, !text_equal(job.method, "modal"));
    if (job.full.fields && job.full.no_fields)
        tool_misused("--fields and --no-fields do not go together");
    if (job.full.tolerance > 0 && text_equal(job.method, "modal"))
        tool_misused("--tol goes only with --method full");
    if (job.full.tolerance > 0)
        job.method = "full";
    else
        job.full.tolerance = 1e-3;
    parallel_set_threads(cores);
    job.cache = junction_cache_new(tool.pool);
    job.full.pool = tool.pool;
    job.full.command = tool.command;
    job.full.options = &job.options;
    return tool_finish(&tool, filter_run_gathering(&tool, gather, process, &job));
}
