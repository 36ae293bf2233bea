#include "common/field_tool.h"

int main(int argc, char **argv) {
    const FieldTool tool = {
        "wg-heat", "Find the rise of temperature under heaters, and the thermo-optic effect.",
        "wg-mesh heater.wg -D P=10 | wg-heat | wg-table -c rise_core",
        "refine until the relative error is under T (default 1e-4)"};
    return field_tool_main(&tool, argc, argv);
}
