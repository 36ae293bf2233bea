#include "common/filter.h"
#include "record/perturb_part.h"
#include "record/section_part.h"

enum { REMEMBERED = 4 };

/* A sweep of the voltages reuses the unit fields. */
typedef struct {
    const Tool *tool;
    struct {
        Pool *pool;
        uint64_t print;
        Electrostatics statics;
    } memory[REMEMBERED];
    int solved;
} Job;

static bool process(Pool *pool, Records records, void *context, Status *status) {
    Job *job = context;
    Record *record = records.item[0];
    record_forget(record, FILTER_BIAS);
    Guide *guide = record_get_guide(pool, record, status);
    if (!guide)
        return false;
    if (!guide->section->electrodes && (record->section > 0 || !record->ends_case))
        return true;
    const uint64_t print = electrostatics_fingerprint(guide);
    int k = 0;
    while (k < REMEMBERED && (!job->memory[k].pool || job->memory[k].print != print))
        k++;
    if (k == REMEMBERED) {
        k = job->solved++ % REMEMBERED;
        pool_free(job->memory[k].pool);
        job->memory[k].pool = pool_new(job->tool->pool);
        job->memory[k].print = 0;
        if (!electrostatics_solve(job->memory[k].pool, guide, &job->memory[k].statics, status))
            return false;
        job->memory[k].print = print;
    }
    guide_set_bias(pool, guide, job->memory[k].statics.unit);
    record_begin(record, FILTER_BIAS, job->tool->command);
    record_put_bias(record, guide, &job->memory[k].statics);
    return true;
}

int main(int argc, char **argv) {
    const Option options[] = {filter_keep_going()};
    const Usage usage = {
        "wg-bias",
        "[RECORDS]...",
        "Find the electrodes' static field, their capacitance, and the Pockels effect.",
        "wg-mesh controller.wg -D V=10 | wg-bias | wg-modes -n 2 | wg-table",
        options,
        COUNT_OF(options),
        false};
    Tool tool = tool_start(&usage, argc, argv);
    Job job = {.tool = &tool};
    return tool_finish(&tool, filter_run(&tool, EACH_RECORD, process, &job));
}
