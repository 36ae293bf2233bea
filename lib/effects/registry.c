/* The effects that there are, and the tool of each. */
#include "effects/effect.h"

const Effect *const EFFECTS[] = {&CARRIERS, &ELECTROSTATICS, &CONDUCTION, &ELASTICITY, NULL};

int effect_slot(const char *tool) {
    return words_find((Words){(const char *[]){EFFECT_TOOLS}, FIELD_TOOLS}, tool);
}

const Effect *effect_of_tool(int slot, const Section *section) {
    const Effect *found = NULL;
    for (const Effect *const *effect = EFFECTS; *effect; effect++)
        if (effect_slot((*effect)->tool) == slot && !(found && section && found->wanted(section)))
            found = *effect;
    return found;
}
