/* All of a tool that adds an effect's field to records. */
#ifndef WG_TOOLS_FIELD_TOOL_H
#define WG_TOOLS_FIELD_TOOL_H

#include "effects/effect.h"

typedef struct {
    const char *name, *summary, *example;
    const char *tolerance_help;
} FieldTool;

/* Returns the exit status. */
int field_tool_main(const FieldTool *own, int argc, char **argv);

#endif
