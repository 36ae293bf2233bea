#include "common/filter.h"
#include "device/join.h"
#include "device/launch.h"
#include "record/assembly.h"
#include "record/device_part.h"

typedef struct {
    const char *command, *launch;
    DeviceOptions options;
    JunctionCache *cache;
} Job;

static bool process(Pool *pool, Records records, void *context, Status *status) {
    const Job *job = context;
    Part *part = records_load_parts(pool, records, status);
    Evolution evolution;
    if (!part || !records_get_junctions(pool, records, part, status) ||
        !parts_join(pool, part, records.count, JUNCTION_LSBR, 0, job->cache, status) ||
        !eme_solve(pool, part, records.count, &job->options, job->launch, job->cache, &evolution,
                   status))
        return false;
    records_put_junctions(records, part, NULL);
    for (int s = 0; s < records.count; s++)
        record_begin(records.item[s], FILTER_EVOLVE, job->command);
    records_put_evolution(records, part, &evolution);
    return true;
}

int main(int argc, char **argv) {
    Job job = {.launch = "TE"};
    Words lengths = {0}, repeats = {0}, ports = {0};
    const Option options[] = {
        {0, "launch", "LIGHT",
         "TE (the default), TM, a mode's number, amplitudes\nsuch as 1,0.5i, or "
         "gauss:waist=W[,x=,y=,pol=,...]",
         .text = &job.launch},
        {0, "length", "SECTION=L",
         "a section's length: a number, beat, A,B,... or\nFROM:TO:COUNT; SECTION may be "
         "FIRST:LAST, all or\ntaper (default: the length statement, else 0)",
         .list = &lengths},
        {0, "repeat", "FIRST:LAST=TIMES", "pass through these sections TIMES over",
         .list = &repeats},
        {0, "port", "NAME=X0:X1[,Y0:Y1]", "add the power that passes through this box",
         .list = &ports},
        filter_keep_going(),
    };
    const Usage usage = {"wg-evolve",
                         "[RECORDS]...",
                         "Follow light through a chain of sections, with all its reflections.",
                         "wg-evolve --length 1=beat junctions.nc | wg-table --view device",
                         options,
                         COUNT_OF(options),
                         false};
    Tool tool = tool_start(&usage, argc, argv);
    Matrix unused;
    if (!device_options_parse(tool.pool, lengths, repeats, ports, &job.options, &tool.status) ||
        !launch_parse(tool.pool, job.launch, NULL, &unused, &tool.status))
        tool_misused("%s", tool.status.error);
    job.command = tool.command;
    job.cache = junction_cache_new(tool.pool);
    return tool_finish(&tool, filter_run(&tool, EACH_DEVICE, process, &job));
}
