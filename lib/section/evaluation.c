/* What the readers of statements share: names, materials, regions and painting. */
#include "section/evaluation.h"

#include <string.h>

enum { SHAPE_LIMIT = 2000, CORNER_TOTAL_LIMIT = 20000, NAME_LIMIT = 64 };

bool evaluation_check_name(const char *name, Status *status) {
    return (text_is_name(name) && strlen(name) <= NAME_LIMIT) ||
           FAIL(status,
                "'%.80s' is not a name: use up to %d letters, digits and underscores, and start "
                "with "
                "a letter",
                name, NAME_LIMIT);
}

double evaluation_define(Evaluation *evaluation, const char *name, double own) {
    const double value = values_get(evaluation->given, name, own);
    if (words_find(evaluation->given.names, name) >= 0)
        values_set(evaluation->pool, &evaluation->section->given, name, value);
    scope_define(evaluation->scope, name, value);
    return value;
}

int section_find_material(const Section *section, const char *name) {
    for (int i = 0; i < section->materials; i++)
        if (text_equal(section->material[i].name, name))
            return i;
    return -1;
}

static int require_material(Pool *pool, const Section *section, const char *name, Status *status) {
    const int material = section_find_material(section, name);
    Words names = {0};
    for (int i = 0; material < 0 && i < section->materials; i++)
        words_add(pool, &names, section->material[i].name);
    if (material < 0)
        status_set(status, "no material '%.80s' is declared%s", name,
                   words_suggest(pool, names, name));
    return material;
}

static int add_region(Pool *pool, Section *section, const char *name, const char *material_name,
                      Status *status) {
    const int material = require_material(pool, section, material_name, status);
    if (material < 0 || !evaluation_check_name(name, status))
        return -1;
    for (int i = 0; i < section->regions; i++)
        if (text_equal(section->region[i].name, name) && section->region[i].material == material)
            return i;
    APPEND(pool, section->region, section->regions, (Region){name, material});
    return section->regions - 1;
}

int section_material_region(Pool *pool, Section *section, const char *material, Status *status) {
    return add_region(pool, section, material, material, status);
}

bool evaluation_background(Evaluation *evaluation, const Statement *statement, Status *status) {
    Region *background = &evaluation->section->region[0];
    if (!statement_expect(statement, 1, "name", status))
        return false;
    const char *material = statement->operands.item[0],
               *name = statement_setting(statement, "name");
    *background =
        (Region){name ? name : material,
                 require_material(evaluation->pool, evaluation->section, material, status)};
    return background->material >= 0 && evaluation_check_name(background->name, status);
}

bool evaluation_paint(Evaluation *evaluation, const Statement *statement, const Shape *shape,
                      Status *status) {
    Section *section = evaluation->section;
    const char *material = statement->operands.item[0],
               *name = statement_setting(statement, "name");
    const int region =
        add_region(evaluation->pool, section, name ? name : material, material, status);
    if (region < 0 || !shape)
        return region >= 0;
    if (section->shapes == SHAPE_LIMIT)
        return FAIL(status, "more than the limit of %d shapes", SHAPE_LIMIT);
    evaluation->corners += shape->corners;
    if (evaluation->corners > CORNER_TOTAL_LIMIT)
        return FAIL(status, "more than the limit of %d corners in all", CORNER_TOTAL_LIMIT);
    APPEND(evaluation->pool, section->shape, section->shapes, *shape);
    section->shape[section->shapes - 1].region = region;
    return true;
}
