/* The section language with sweeps. Form feeds part the section, a file named "other", the
 * operands of -D and of --random, and that of --shard. */
#include "fuzz.h"

#include "section/sweep.h"

static void probe(const Section *section) {
    const Point point = {0.1, 0.2};
    Tensor unused;
    const Material *material = section_material(section, section_region_at(section, point));
    material_permittivity(material, point);
    material_static(material, point, &unused);
    material_pockels(material, point, point);
    for (int i = 0; i < section->shapes; i++)
        if (!(shape_area(&section->shape[i]) >= 0))
            abort();
}

static bool try_input(Pool *pool, Bytes bytes, Status *status) {
    const char *text = decoded(pool, bytes, status);
    if (!text)
        return false;
    const Words part = text_split(pool, text, '\f');
    Source source = {.pool = pool, .sealed = true};
    source_add(&source, "main", part.item[0]);
    source_add(&source, "other", part.count > 1 ? part.item[1] : "");
    const SweepRequest request = {
        .definitions = part.count > 2 ? text_split(pool, part.item[2], '\n') : (Words){0},
        .normals = part.count > 3 ? text_split(pool, part.item[3], '\n') : (Words){0},
        .samples = part.count > 3 ? 3 : 0,
        .shard = part.count > 4 ? part.item[4] : NULL};
    Sweep sweep;
    if (!sweep_parse(pool, request, &sweep, status))
        return false;
    const Values values = sweep_case(pool, &sweep, larger(sweep.end - 1, 0));
    Section *section = operand_evaluate(pool, &(Operand){.source = &source}, values, status);
    if (section)
        probe(section);
    return section && sections_declare(pool, &section, 1, values.names, status);
}
