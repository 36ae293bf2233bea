#include "common/filter.h"
#include "mesher/cases.h"
#include "record/section_part.h"

#include <limits.h>

static bool write_case(Pool *pool, Tool *tool, const Study *study, int number, Sink *sink) {
    Slice *slice = NULL;
    int count = 0;
    if (!study_evaluate(pool, study, number, &slice, &count, &tool->status) ||
        !study_mesh(pool, study, slice, count, &tool->status)) {
        const Status cause = tool->status;
        return study->sweep.cases > 1 &&
               FAIL(&tool->status, "%s (in case %d: %s)", cause.error, number,
                    values_describe(pool, sweep_case(pool, &study->sweep, number)));
    }
    Records records = {NEW(pool, Record *, count), count};
    for (int s = 0; s < count; s++) {
        Record *record = records.item[s] = record_new(pool);
        record->case_number = number;
        record->section = s;
        record->ends_case = s == count - 1;
        record->ends_stream = record->ends_case && number == study->sweep.end - 1;
        record_begin(record, FILTER_MESH, tool->command);
        record_set_words(record, "swept", slice[s].swept);
        record_set_words(record, "fixed", slice[s].fixed);
        attribute_set_integer(pool, &record->dataset->attributes, "slice", slice[s].slice);
        attribute_set_integer(pool, &record->dataset->attributes, "slices", slice[s].slices);
        attribute_set_integer(pool, &record->dataset->attributes, "keeps_mesh",
                              slice[s].keeps_mesh);
        record_put_section(record, slice[s].section, slice[s].mesh);
    }
    return sink_write(sink, records);
}

static bool run(Tool *tool, Study *study) {
    study->operands = tool->operands.count;
    study->operand = NEW(tool->pool, Operand, study->operands);
    for (int k = 0; k < study->operands; k++)
        if (!operand_parse(tool->pool, tool->operands.item[k], &study->operand[k], &tool->status))
            return false;
    Sink sink;
    bool ok = sink_open(tool, &sink);
    for (int number = study->sweep.first; ok && number < study->sweep.end; number++) {
        Pool *pool = pool_new(tool->pool);
        status_trace(&tool->status, "case %d of %d", number, study->sweep.cases);
        ok = write_case(pool, tool, study, number, &sink);
        pool_free(pool);
    }
    return ok && sink_close(&sink);
}

int main(int argc, char **argv) {
    SweepRequest request = {0};
    Study study = {0};
    Words tapers = {0};
    const Option options[] = {
        {'D', "define", "NAME=VALUES",
         "set a parameter or the wavelength to VALUE, to\nA,B,... or to FROM:TO:COUNT; several "
         "make a grid",
         .list = &request.definitions},
        {0, "taper", "NAME=FROM:TO:COUNT", "step a parameter through sections, not cases",
         .list = &tapers},
        {0, "random", "NAME=MEAN,SIGMA", "draw a parameter from a normal distribution",
         .list = &request.normals},
        {0, "samples", "N", "draw N random cases", .integer = &request.samples, .least = 1,
         .most = 1e7},
        {0, "seed", "S", "seed of the random cases (default 0)", .integer = &request.seed,
         .most = INT_MAX},
        {0, "shard", "I/N", "make only part I of N of the cases, from 0", .text = &request.shard,
         .unrecorded = true},
        {0, "common", NULL, "give all the sections of a case one mesh", .flag = &study.common},
    };
    const Usage usage = {"wg-mesh",
                         "[FILE[:NAME=VALUE,...]]...",
                         "Mesh waveguide cross-sections: one record for each section of each case.",
                         "wg-mesh strip.wg -D W=0.3:0.9:25 | wg-modes | wg-table",
                         options,
                         COUNT_OF(options),
                         true};
    Tool tool = tool_start(&usage, argc, argv);
    if (!sweep_parse(tool.pool, request, &study.sweep, &tool.status))
        tool_misused("%s", tool.status.error);
    study.taper = NEW(tool.pool, Series, tapers.count);
    for (; study.tapers < tapers.count; study.tapers++) {
        Series *taper = &study.taper[study.tapers];
        if (!series_parse(tool.pool, tapers.item[study.tapers], taper, &tool.status))
            tool_misused("%s", tool.status.error);
        if (taper->count != study.taper[0].count)
            tool_misused("tapers step together, so they need the same count");
        if (words_find(sweep_case(tool.pool, &study.sweep, 0).names, taper->name) >= 0)
            tool_misused("%s is both tapered and defined", taper->name);
    }
    return tool_finish(&tool, run(&tool, &study));
}
