#include "common/field_tool.h"

#include "base/cache.h"
#include "base/parallel.h"
#include "common/filter.h"
#include "common/workers.h"
#include "mesher/mesher.h"
#include "record/imposed_part.h"
#include "record/port_part.h"
#include "record/section_part.h"

/* Enough for the sections of a device that repeats a few. */
enum { REMEMBERED = 4 };

/* A sweep of the drives reuses the unit fields; a nonlinear one starts from the case before. */
typedef struct {
    const Tool *tool;
    const FieldTool *own;
    double tolerance;
    Cache *solved;
    uint64_t last_print, last_base; /* of the latest solve, and of its effect and first mesh */
    Mesh *chip;                     /* the last one that was meshed, in a pool of its own */
    uint64_t chip_print;
} Job;

static const Adapted *solve(Job *job, const Effect *effect, const FieldTask *task, double tolerance,
                            Status *status) {
    const uint64_t kind = (uintptr_t)effect,
                   print = fingerprint(effect_fingerprint(effect, task), &kind, sizeof kind),
                   base = fingerprint(mesh_fingerprint(task->base), &kind, sizeof kind);
    Adapted *solution = cache_find(job->solved, print);
    if (solution)
        return solution;
    const Adapted *last = effect->nonlinear && job->last_base == base
                              ? cache_find(job->solved, job->last_print)
                              : NULL;
    Pool *pool = pool_new(job->tool->pool);
    solution = NEW(pool, Adapted, 1);
    if (!effect_solve(pool, effect, task, tolerance, last ? &last->level : NULL, last != NULL,
                      solution, status)) {
        pool_free(pool);
        return NULL;
    }
    job->last_print = print;
    job->last_base = base;
    return cache_add(job->solved, print, pool, solution, 0);
}

static const Mesh *chip_mesh(Pool *pool, Job *job, const Guide *guide, Section *chip,
                             Status *status) {
    const uint64_t print = section_geometry(chip);
    Mesh *mesh;
    if (print == section_geometry(guide->section) && guide->section->bend.curvature == 0 &&
        box_size(guide->mesh->box) == box_size(mesh_bounds(guide->mesh)))
        return guide->mesh;
    if (job->chip && job->chip_print == print)
        return job->chip;
    if (!mesh_sections(pool, &chip, 1, &mesh, status))
        return NULL;
    pool_free(job->chip ? job->chip->pool : NULL);
    job->chip = mesh_copy(pool_new(job->tool->pool), mesh);
    job->chip_print = print;
    return job->chip;
}

static void flag_order(const Guide *guide, const Effect *effect, const Status *status) {
    for (int slot = 0; slot < FIELD_TOOLS; slot++) {
        const Imposed *other = guide->imposed[slot];
        if (other && other->effect->cause == effect && !imposed_has_cause(other))
            status_warn(
                status,
                "the %s was found first, so it leaves out what the %s adds to it; for that, "
                "run %s after %s",
                other->effect->noun, effect->noun, other->effect->tool, effect->tool);
    }
}

static bool process(Pool *pool, Records records, void *context, Status *status) {
    Job *job = context;
    Record *record = records.item[0];
    const int slot = effect_slot(job->own->name);
    if (record_ports(record))
        return FAIL(status,
                    "%s does not take a file that uses z; give it one cross-section, by "
                    "wg-mesh -z",
                    job->own->name);
    record_forget(record, FILTER_FIELD + slot);
    Guide *guide = record_get_guide(pool, record, status);
    if (!guide)
        return false;
    const Section *section = guide->section;
    const Effect *effect = effect_of_tool(slot, section);
    FieldTask task = {section, guide->mesh,
                      effect->cause ? guide->imposed[effect_slot(effect->cause->tool)] : NULL};
    if (!effect->wanted(section) && !task.cause && (record->section > 0 || !record->ends_case))
        return true;
    if (effect->walls && !section->mesh)
        task.base = chip_mesh(pool, job, guide, effect_chip(pool, effect, section), status);
    const double tolerance = job->tolerance > 0 ? job->tolerance : effect->problem.tolerance;
    const Adapted *solution = task.base ? solve(job, effect, &task, tolerance, status) : NULL;
    if (!solution)
        return false;
    if (solution->error > tolerance)
        status_warn(status, "the %s is rough: its error is about %.2g of it, where %g was wanted",
                    effect->noun, solution->error, tolerance);
    flag_order(guide, effect, status);
    const Imposed *imposed = imposed_new(pool, effect, section, task.base,
                                         effect_cases(pool, effect, &task), solution->level.field);
    record_begin(record, FILTER_FIELD + slot, job->tool->command);
    record_put_imposed(record, guide, imposed,
                       effect->report(pool, &task, solution, imposed_drive_values(pool, imposed)));
    return true;
}

int field_tool_main(const FieldTool *own, int argc, char **argv) {
    Job job = {.own = own};
    int cores = 0;
    const Option options[] = {
        {0, "tol", "T", own->tolerance_help, .number = &job.tolerance, .least = 1e-10, .most = 1},
        workers_option(&cores),
        filter_keep_going(),
    };
    const Usage usage = {own->name, "[RECORDS]...",    own->summary, own->example,
                         options,   COUNT_OF(options), false};
    Tool tool = tool_start(&usage, argc, argv);
    parallel_set_threads(cores);
    job.tool = &tool;
    job.solved = cache_new(tool.pool, REMEMBERED, SIZE_MAX);
    return tool_finish(&tool, filter_run(&tool, EACH_RECORD, process, &job));
}
