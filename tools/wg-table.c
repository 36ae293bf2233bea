#include "common/output.h"
#include "common/printer.h"
#include "common/tool.h"
#include "record/stream.h"
int main(int argc, char **argv) {
    const char *columns = NULL;
    const char *vn = NULL;
    const Option options[] = {{'c', "columns", "C", "", .text = &columns},
                              {0, "view", "C", "", .text = &vn}};
    const Usage usage = {"wg-table", "", "", "", options, COUNT_OF(options), false};
    Tool tool = tool_start(&usage, argc, argv);
    Stream *stream = stream_open(tool.pool, tool.operands);
    Printer printer = {.pool = tool.pool, .file = output_open(NULL, &tool.status), .header = true};
    if (columns)
        printer.columns = text_split(tool.pool, columns, ',');
    bool ok = true;
    Records r;
    while (ok && (ok = stream_next_case(tool.pool, stream, &r, &tool.status)) && r.count)
        ok = printer_print_view(&printer, view_default(r.item[0]), r,
                                &(Selection){.mode = -1, .section = -1, .case_number = -1},
                                &tool.status);
    return tool_finish(&tool, ok);
}
