#include "common/field_tool.h"

int main(int argc, char **argv) {
    const FieldTool tool = {
        "wg-bias",
        "Find the electrodes' static field and capacitance, the carriers, and their effects on "
        "light.",
        "wg-mesh controller.wg -D V=10 | wg-bias | wg-modes -n 2 | wg-table",
        "refine until the relative error is under T (default 1e-4,\nor 1e-3 with doping)"};
    return field_tool_main(&tool, argc, argv);
}
