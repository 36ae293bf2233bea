#include "common/filter.h"
#include "common/output.h"
#include "common/printer.h"
#include "layout/cells.h"
#include "mesher/cases.h"
#include "record/port_part.h"
#include "record/section_part.h"
#include "section/extrude.h"
#include "section/scale.h"

#include <limits.h>

static bool mesh_case(Pool *pool, const Study *study, Templates *templates, int number,
                      Slice **slice, int *count, Status *status) {
    bool ok = study_evaluate(pool, study, number, slice, count, status);
    for (int s = 0; ok && s < *count; s++)
        ok = section_check_large((*slice)[s].section, number == study->sweep.first && s == 0,
                                 status);
    if (ok && study_mesh(pool, study, templates, number, *slice, *count, status))
        return true;
    const Status cause = *status;
    return study->sweep.cases > 1 &&
           FAIL(status, "%s (in case %d: %s)", cause.error, number,
                values_describe(pool, sweep_case(pool, &study->sweep, number)));
}

static Records make_records(Pool *pool, const Tool *tool, int number, const Slice *slice,
                            int count) {
    Records records = {NEW(pool, Record *, count), count};
    for (int s = 0; s < count; s++) {
        Record *record = records.item[s] = record_new(pool);
        record->case_number = number;
        record->section = s;
        record->ends_case = s == count - 1;
        record_begin(record, FILTER_MESH, tool->command);
        record_set_words(record, "swept", slice[s].swept);
        record_set_words(record, "fixed", slice[s].fixed);
        attribute_set_integer(pool, &record->dataset->attributes, "slice", slice[s].slice);
        attribute_set_integer(pool, &record->dataset->attributes, "slices", slice[s].slices);
        record_put_section(record, slice[s].section, slice[s].mesh);
        if (slice[s].port)
            record_put_port(record, slice[s].port, slice[s].port_number, slice[s].ports);
    }
    return records;
}

static bool write_cases(Tool *tool, const Study *study, bool keep_going, Sink *sink) {
    Templates *templates = templates_new(tool->pool);
    for (int number = study->sweep.first; number < study->sweep.end; number++) {
        Pool *pool = pool_new(tool->pool);
        Slice *slice = NULL;
        int count = 0;
        status_trace(&tool->status, "case %d of %d", number, study->sweep.cases);
        if (mesh_case(pool, study, templates, number, &slice, &count, &tool->status)) {
            if (!sink_hold(sink, pool, make_records(pool, tool, number, slice, count)))
                return false;
        } else if (keep_going) {
            tool_complain(tool->status.error);
            pool_free(pool);
        } else {
            sink_hold(sink, NULL, (Records){0}); /* the cases before it, as a stream cut short */
            return false;
        }
    }
    return sink->held.count || study->sweep.first == study->sweep.end ||
           FAIL(&tool->status, "every case failed");
}

static bool list_cells(Tool *tool, LayoutName name) {
    const GdsLibrary *library = gds_load(tool->pool, name.path, &tool->status);
    const Table *table = library ? cells_list(tool->pool, library, name.cell, &tool->status) : NULL;
    Printer printer = {.pool = tool->pool, .header = true};
    printer.file = table ? output_open(tool->output, &tool->status) : NULL;
    return printer.file && printer_print(&printer, table, &tool->status) &&
           output_close(&tool->status);
}

static bool run(Tool *tool, Study *study, const char *layout, bool keep_going) {
    study->operands = tool->operands.count;
    study->operand = NEW(tool->pool, Operand, study->operands);
    for (int k = 0; k < study->operands; k++)
        if (!operand_parse(tool->pool, tool->operands.item[k], &study->operand[k], &tool->status))
            return false;
    if (layout && !operands_set_layout(tool->pool, study->operand, study->operands,
                                       layout_name_parse(tool->pool, layout), &tool->status))
        return false;
    if (study->sweep.first == study->sweep.end)
        status_warn(&tool->status,
                    "this shard is empty, since there are more shards than the %d cases",
                    study->sweep.cases);
    Sink sink;
    return sink_open(tool, &sink) && write_cases(tool, study, keep_going, &sink) &&
           sink_close(&sink);
}

int main(int argc, char **argv) {
    SweepRequest request = {0};
    Study study = {0};
    Words tapers = {0};
    const char *z = NULL, *layout = NULL;
    bool list = false;
    const Option keep_going = filter_keep_going();
    const Option options[] = {
        {'D', "define", "NAME=VALUES",
         "set a parameter or the wavelength to VALUE, to\nA,B,... or to FROM:TO:COUNT; several "
         "make a grid",
         .list = &request.definitions},
        {'z', "z", "VALUES", "a device's plain cross-section at each z, as cases", .text = &z},
        {0, "layout", "FILE[:CELL]", "the GDSII layout that the files extrude", .text = &layout},
        {0, "list", NULL, "only list the layout's cells, layers and extents", .flag = &list},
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
        keep_going,
    };
    const Usage usage = {"wg-mesh",
                         "[FILE[:NAME=VALUE,...]]...",
                         "Mesh waveguide cross-sections: one record for each section of each case.",
                         "wg-mesh strip.wg -D W=0.3:0.9:25 | wg-modes | wg-table",
                         options,
                         COUNT_OF(options),
                         true};
    Tool tool = tool_start(&usage, argc, argv);
    if (list && !layout)
        tool_misused("--list needs --layout FILE");
    if (list)
        return tool_finish(&tool, list_cells(&tool, layout_name_parse(tool.pool, layout)));
    if (z)
        APPEND(tool.pool, request.definitions.item, request.definitions.count,
               text_format(tool.pool, "z=%s", z));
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
        for (int k = 0; k < study.tapers; k++)
            if (text_equal(study.taper[k].name, taper->name))
                tool_misused("%s is tapered twice", taper->name);
    }
    return tool_finish(&tool, run(&tool, &study, layout, *keep_going.flag));
}
