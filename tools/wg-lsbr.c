#include "base/parallel.h"
#include "common/filter.h"
#include "common/workers.h"
#include "device/join.h"
#include "record/assembly.h"
#include "record/port_part.h"

typedef struct {
    const char *command;
    JunctionMethod method;
    double alpha;
    JunctionCache *cache;
} Job;

static bool process(Pool *pool, Records records, void *context, Status *status) {
    const Job *job = context;
    for (int s = 0; s < records.count; s++)
        if (record_ports(records.item[s]) > 0)
            return FAIL(status,
                        "%s: a file that uses z is a whole device, with no junctions to find; give "
                        "its records to wg-evolve",
                        records.item[s]->origin);
    if (!record_require(records.item[0], FILTER_MODES, status))
        return false;
    if (records.count < 2)
        return FAIL(status, "a junction needs two sections; give wg-mesh several files, or wg-lsbr "
                            "several operands");
    Part *part = records_load_parts(pool, records, status);
    if (!part ||
        !parts_join(pool, part, records.count, job->method, job->alpha, job->cache, status))
        return false;
    records_put_junctions(records, part, job->command);
    return true;
}

int main(int argc, char **argv) {
    double alpha = 0;
    int cores;
    const char *method = "lsbr";
    const Option options[] = {
        {0, "alpha", "A", "weight of H in the least squares\n(default: 1 / (neff1 neff2))",
         .number = &alpha, .least = 1e-9, .most = 1e9},
        {0, "method", "METHOD",
         "lsbr (the default); full, with all radiation;\nor smooth, for the slices of a taper",
         .text = &method, .choices = "lsbr|smooth|full"},
        workers_option(&cores),
        filter_keep_going(),
    };
    const Usage usage = {"wg-lsbr",
                         "[RECORDS]...",
                         "Find the scattering matrix of each junction between a device's sections.",
                         "wg-mesh rotator.wg:A=90 rotator.wg | wg-modes | wg-lsbr | wg-table",
                         options,
                         COUNT_OF(options),
                         false};
    Tool tool = tool_start(&usage, argc, argv);
    if (alpha > 0 && !text_equal(method, "lsbr"))
        tool_misused("--alpha goes only with --method lsbr");
    parallel_set_threads(cores);
    const Words methods = {(const char **)JUNCTION_METHOD_NAMES, JUNCTION_METHODS};
    Job job = {tool.command, (JunctionMethod)words_find(methods, method), alpha,
               junction_cache_new(tool.pool)};
    return tool_finish(&tool, filter_run(&tool, EACH_DEVICE, process, &job));
}
