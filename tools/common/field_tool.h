/* All of a tool that adds an effect's field to records. */
#ifndef WG_TOOLS_FIELD_TOOL_H
#define WG_TOOLS_FIELD_TOOL_H

#include "effects/effect.h"

typedef struct {
    const char *name, *summary, *example;
    const char *tolerance_help;
    /* mesh_sections, for a field that fills the chip. It is given here so that the other tools do
     * not load the mesher. */
    bool (*mesher)(Pool *pool, Section *const *sections, int count, Mesh **meshes, Status *status);
} FieldTool;

/* Returns the exit status. */
int field_tool_main(const FieldTool *own, int argc, char **argv);

#endif
