#include "effects/imposed.h"

#include <string.h>

Values effect_drives(Pool *pool, const Effect *effect, const Section *section) {
    return values_merged(pool, effect->drives(pool, section),
                         effect->cause ? effect->cause->drives(pool, section) : (Values){0});
}

Words effect_cases(Pool *pool, const Effect *effect, const FieldTask *task) {
    Words names = values_merged(pool, effect->drives(pool, task->section), (Values){0}).names;
    for (int k = 0; task->cause && k < task->cause->drives.count; k++)
        words_add(pool, &names, task->cause->drives.item[k]);
    return names;
}

Section *effect_chip(Pool *pool, const Effect *effect, const Section *section) {
    const unsigned walls = effect->walls(section);
    const Boxes boxes = effect->traced(pool, section);
    Section *chip = COPY(pool, section, 1);
    for (int side = 0; side < SIDES; side++) {
        const bool wall = walls & 1U << side;
        chip->border[side] = wall ? BORDER_MAGNETIC : BORDER_OPEN;
        chip->window.edge[side] = wall ? section->window.edge[side] : side_sign(side) * INFINITY;
    }
    chip->bend = (Bend){0};
    chip->material = COPY(pool, section->material, section->materials);
    for (int m = 0; m < chip->materials; m++)
        chip->material[m].graded = false;
    chip->traced = boxes;
    chip->electrodes = boxes.count;
    chip->electrode = NEW(pool, Electrode, boxes.count);
    for (int i = 0; i < boxes.count; i++)
        chip->electrode[i].box = boxes.item[i];
    return chip;
}

static uint64_t imposed_fingerprint(const Imposed *imposed) {
    const double size = matrix_norm(imposed->unit.values);
    return fingerprint(mesh_fingerprint(imposed->unit.mesh), &size, sizeof size);
}

uint64_t effect_fingerprint(const Effect *effect, const FieldTask *task) {
    Pool *pool = pool_new(NULL);
    const Section *section = task->section;
    const Mesh *base = task->base;
    const Boxes boxes = effect->traced(pool, section);
    const Values drives = effect->drives(pool, section);
    const char *cases = text_join(pool, effect_cases(pool, effect, task), " ");
    uint64_t print =
        fingerprint(mesh_fingerprint(base), boxes.item, (size_t)boxes.count * sizeof(Box));
    print = fingerprint(print, cases, strlen(cases));
    if (effect->nonlinear)
        print = fingerprint(print, drives.value, (size_t)drives.names.count * sizeof(double));
    for (int t = 0; t < base->triangles; t++)
        for (MaterialQuantity k = effect->constants[0]; k <= effect->constants[1]; k++) {
            const double value = material_value(section_material(section, base->triangle[t].region),
                                                k, mesh_centroid(base, t));
            print = fingerprint(print, &value, sizeof value);
        }
    const uint64_t others[2] = {effect->fingerprint ? effect->fingerprint(task) : 0,
                                task->cause ? imposed_fingerprint(task->cause) : 0};
    pool_free(pool);
    return fingerprint(print, others, sizeof others);
}

bool effect_solve(Pool *pool, const Effect *effect, const FieldTask *task, double tolerance,
                  const Level *nearby, bool same_mesh, Adapted *solution, Status *status) {
    const Mesh *mesh = effect->prepare(pool, task, status);
    if (!mesh)
        return false;
    status_trace(status, "solving for the %s", effect->noun);
    double *weight = NEW(pool, double, task->section->regions);
    for (int t = 0; t < mesh->triangles; t++)
        weight[mesh->triangle[t].region] = effect->weight(
            section_material(task->section, mesh->triangle[t].region), mesh_centroid(mesh, t));
    Adaptive problem = effect->problem;
    problem.context = task;
    problem.quantities = effect->measures;
    problem.weight = weight;
    problem.cells = task->base;
    problem.tolerance = tolerance;
    mesh = same_mesh ? adaptive_mesh_of(pool, &nearby->field, -1)
                     : adaptive_first_mesh(pool, &problem, mesh);
    return adaptive_solve(pool, &problem, mesh, nearby, solution, status) &&
           (!effect->verify || effect->verify(pool, task, &solution->level.field, status));
}

double effect_error(const Effect *effect, const Adapted *solution, const double *drive) {
    double error = 0;
    for (int c = 0; c < solution->level.field.values.rows / effect->measures; c++)
        error += fabs(drive[c]) * solution->case_error[c];
    return error;
}

void findings_add(Pool *pool, Findings *findings, const char *name, const char *units,
                  const char *title, double value) {
    APPEND(pool, findings->item, findings->count,
           (Finding){name, units, title, false, COPY(pool, &value, 1)});
}
