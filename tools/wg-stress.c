#include "common/field_tool.h"

int main(int argc, char **argv) {
    const FieldTool tool = {
        "wg-stress",
        "Find the stress from cooling, films and heaters, and the photoelastic effect.",
        "wg-mesh stressed.wg | wg-stress | wg-modes --in core -n 2 | wg-table",
        "refine until the relative error is under T (default 3e-4)"};
    return field_tool_main(&tool, argc, argv);
}
