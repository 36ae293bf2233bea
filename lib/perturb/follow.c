#include "perturb/follow.h"

FieldTask imposed_task(const Guide *guide, const Imposed *imposed) {
    const Effect *cause = imposed->effect->cause;
    return (FieldTask){guide->section, imposed->base,
                       imposed_has_cause(imposed) ? guide->imposed[effect_slot(cause->tool)]
                                                  : NULL};
}

static Mesh *carried(Pool *pool, const Field *field, const Motion *motion, int way) {
    Mesh *mesh = adaptive_mesh_of(pool, field, 0);
    for (int i = 0; i < mesh->nodes; i++) {
        const Flow flow = motion_at(motion, motion_locate(motion, mesh->node[i]));
        mesh->node[i] = flow_carry(&flow, mesh->node[i], side_sign(way) * motion->step);
    }
    mesh->box = motion->still->box;
    mesh->ellipse = motion->moved[way]->ellipse;
    return mesh;
}

static bool solve_moved(Pool *pool, const Imposed *imposed, const Motion *motion, int way,
                        Guide *varied, Status *status) {
    Pool *scratch = pool_new(NULL);
    const Effect *effect = imposed->effect;
    FieldTask task = imposed_task(varied, imposed);
    Level level;
    task.base = motion->moved[way];
    const bool ok =
        effect->problem.solve(scratch, &task, carried(scratch, &imposed->unit, motion, way), 0,
                              &(Level){.field = imposed->unit}, &level, status);
    if (ok)
        guide_impose(varied, imposed_new(pool, effect, varied->section, task.base, imposed->drives,
                                         field_kept(pool, &level.field)));
    pool_free(scratch);
    return ok;
}

static uint64_t print_in(const Guide *guide, const Imposed *imposed) {
    const FieldTask task = imposed_task(guide, imposed);
    return effect_fingerprint(imposed->effect, &task);
}

/* A parameter that drives a field which the record lacks would seem to do nothing. */
static void flag_absent(Pool *pool, const Effect *effect, const char *name,
                        const Section *const sections[2], const Status *status) {
    const Values back = effect->drives(pool, sections[0]),
                 forth = effect->drives(pool, sections[1]);
    for (int k = 0; k < smaller(back.names.count, forth.names.count); k++)
        if (back.value[k] != forth.value[k]) {
            status_warn(status, "%s sets %s, but the record has no %s; run %s before wg-modes",
                        name, effect->drive.noun, effect->noun, effect->tool);
            return;
        }
}

bool fields_follow(Pool *pool, const Guide *guide, const char *name, Guide *const varied[2],
                   Variation *variation, Status *status) {
    const Section *const sections[2] = {varied[0]->section, varied[1]->section};
    for (int slot = 0; slot < FIELD_TOOLS; slot++) {
        const Imposed *imposed = guide->imposed[slot];
        if (!imposed) {
            flag_absent(pool, effect_of_tool(slot, guide->section), name, sections, status);
            continue;
        }
        const Effect *effect = imposed->effect;
        if (!imposed_is_live(imposed))
            continue;
        Guide based = *guide;
        based.mesh = imposed->base;
        const Motion motion =
            motion_between(pool, &based, sections, variation->motion.step, effect);
        if (!motion.any && print_in(varied[0], imposed) == print_in(varied[1], imposed))
            continue;
        if (motion.kinked || motion.slips || motion.opens) {
            status_warn(status,
                        "%s parts an electrode, a sink or a boundary from what it now touches, so "
                        "its derivative leaves out the change of the %s",
                        name, effect->noun);
            variation->frozen |= 1U << slot;
            continue;
        }
        variation->solves_again = true;
        variation->followed[slot] = COPY(pool, &motion, 1);
        for (int way = 0; way < 2; way++)
            if (!solve_moved(pool, imposed, &motion, way, varied[way], status))
                return false;
    }
    return true;
}
