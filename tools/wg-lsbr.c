#include "base/parallel.h"
#include "common/crew.h"
#include "common/filter.h"
#include "record/assembly.h"
#include "record/port_part.h"

static bool process(Pool *pool, Records records, void *assembly, Status *status) {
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
    return records_assemble(pool, records, assembly, status) != NULL;
}

int main(int argc, char **argv) {
    double alpha = NAN;
    int cores;
    const char *method = "lsbr";
    const Option options[] = {
        {0, "alpha", "A", "weight of H in the least squares\n(default: 1 / (neff1 neff2))",
         .number = &alpha, .least = 1e-9, .most = 1e9},
        {0, "method", "METHOD",
         "lsbr (the default); full, with all radiation;\nor smooth, for the slices of a taper",
         .text = &method, .choices = "lsbr|smooth|full"},
        crew_option(&cores),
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
    if (!isnan(alpha) && !text_equal(method, "lsbr"))
        tool_misused("--alpha goes only with --method lsbr");
    parallel_set_threads(cores);
    Assembly assembly = {
        joiner_new(tool.pool, alpha),
        (JunctionMethod)words_find((Words){(const char **)JUNCTION_METHOD_NAMES, JUNCTION_METHODS},
                                   method),
        false, tool.command};
    return tool_finish(&tool, filter_run(&tool, EACH_DEVICE, process, &assembly));
}
