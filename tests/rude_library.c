/* rude_library [--stop]: a tool that writes one line, while its libraries complain on standard
 * output and, with --stop, end the process as Fortran's STOP does. */
#include "common/output.h"
#include "common/tool.h"

#include <cblas.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    bool stop = false;
    const Option options[] = {{0, "stop", NULL, "end with status 0", .flag = &stop}};
    const Usage usage = {"rude_library", "-", "", "", options, COUNT_OF(options), false};
    Tool tool = tool_start(&usage, argc, argv);
    FILE *file = output_open(tool.output, &tool.status);
    if (!file)
        return tool_finish(&tool, false);
    fputs("result\n", file);
    if (stop)
        exit(EXIT_SUCCESS);
    double value = 0;
    cblas_dger(CblasColMajor, -1, 1, 1, &value, 1, &value, 1, &value, 1);
    return tool_finish(&tool, output_close(&tool.status));
}
