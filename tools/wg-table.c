#include "common/filter.h"
#include "common/output.h"
#include "record/stream.h"
#include "view/export.h"

#include <limits.h>

typedef struct {
    const View *view;
    Selection selection;
    Printer printer;
    Touchstone *touchstone;
    bool vtk;
    int matches;
} Job;

static bool take_case(Job *job, Records records, Status *status) {
    job->matches++;
    if (job->touchstone)
        return touchstone_add(job->touchstone, records, status);
    if (job->vtk)
        return job->matches == 1 ? vtk_write(records, &job->selection, job->printer.file, status)
                                 : FAIL(status, "a VTK file holds one case; choose it with --case");
    if (!job->view)
        job->view = view_for_columns(records, &job->selection, job->printer.columns);
    return printer_print_view(&job->printer, job->view, records, &job->selection, status);
}

static bool run(Tool *tool, Job *job, bool keep_going) {
    int done = 0;
    Stream *stream = stream_open(tool->pool, tool->operands);
    job->printer.file = output_open(tool->output, &tool->status);
    bool ok = job->printer.file != NULL;
    for (Records records = {NULL, 1}; ok && records.count;) {
        Pool *pool = pool_new(tool->pool);
        const bool read = stream_next_case(pool, stream, &records, &tool->status),
                   chosen = read && selection_has_any(&job->selection, records);
        ok = read && (!chosen || take_case(job, records, &tool->status));
        done += chosen && ok;
        if (!ok && keep_going && (read || done)) {
            tool_complain(tool->status.error);
            ok = output_flush(&tool->status);
            records.count *= read;
        }
        pool_free(pool);
    }
    if (ok && !done)
        return FAIL(&tool->status,
                    job->matches ? "every case failed" : "no record has that case and section");
    return ok &&
           (!job->touchstone ||
            touchstone_write(job->touchstone, tool->output, job->printer.file, &tool->status)) &&
           output_close(&tool->status);
}

int main(int argc, char **argv) {
    Job job = {.selection = {.mode = -1, .section = -1, .case_number = -1}};
    const char *view = NULL, *columns = NULL, *place[3] = {NULL, NULL, NULL};
    bool bare = false, touchstone = false;
    const Option keep_going = filter_keep_going();
    const Option options[] = {
        {0, "view", "VIEW",
         "mesh, static, heat, stress, modes, field, shifts,\ncouplings, sensitivity, step, "
         "response, "
         "junctions,\npower, device or scattering (default: that of the\nlast filter)",
         .text = &view},
        {'c', "columns", "COL,COL", "print only these columns", .text = &columns},
        {'H', "no-header", NULL, "leave out the line of names", .flag = &bare},
        {0, "csv", NULL, "part the columns by commas, not tabs", .flag = &job.printer.csv},
        {0, "case", "N", "only this case", .integer = &job.selection.case_number, .most = INT_MAX},
        {0, "section", "N", "only this section", .integer = &job.selection.section,
         .most = INT_MAX},
        {0, "mode", "N", "only this mode", .integer = &job.selection.mode, .most = INT_MAX},
        {'x', "x", "VALUES", "the field's x: a value, A,B,... or FROM:TO:COUNT", .text = &place[0]},
        {'y', "y", "VALUES", "the field's y", .text = &place[1]},
        {'z', "z", "VALUES", "show a device's light at this z, not the modes", .text = &place[2]},
        {0, "vtk", NULL, "write the mesh and fields as a VTK file", .flag = &job.vtk},
        {0, "touchstone", NULL, "write a wavelength sweep as a Touchstone file",
         .flag = &touchstone},
        keep_going,
    };
    const Usage usage = {"wg-table",
                         "[RECORDS]...",
                         "Print records as a table, or export them.",
                         "wg-mesh strip.wg | wg-modes | wg-table -c mode,neff,neff_err",
                         options,
                         COUNT_OF(options),
                         false};
    Tool tool = tool_start(&usage, argc, argv);
    Series *series[3] = {&job.selection.x, &job.selection.y, &job.selection.z};
    for (int k = 0; k < 3; k++) {
        if (place[k] && !series_parse_values(tool.pool, place[k], series[k], &tool.status))
            tool_misused("-%c: %s", "xyz"[k], tool.status.error);
        view = place[k] && !view ? "field" : view;
    }
    job.view = view ? view_named(tool.pool, view, &tool.status) : NULL;
    if (view && !job.view)
        tool_misused("%s", tool.status.error);
    if (job.vtk + touchstone + (columns || bare || job.printer.csv) > 1)
        tool_misused("choose one of a table, --vtk and --touchstone");
    job.printer.pool = tool.pool;
    job.printer.header = !bare;
    job.printer.columns = columns ? text_split(tool.pool, columns, ',') : (Words){0};
    job.touchstone = touchstone ? touchstone_new(tool.pool) : NULL;
    return tool_finish(&tool, run(&tool, &job, *keep_going.flag));
}
