#include "perturb/parameter.h"

#include "perturb/follow.h"

/* A step should change the guide by about AIM: far above rounding, and far below curvature. */
static const double AIM = 1e-5, FAINT = 1e-11;
static const double LONG_STEP = 50; /* times that, for a field that is ill-conditioned */

/* Of its drives, and of the constants that its solution depends on. */
static double effect_on_field(const Effect *effect, const Guide *guide, const Section *other) {
    Pool *pool = pool_new(NULL);
    const Section *section = guide->section;
    const Values own = effect->drives(pool, section), drives = effect->drives(pool, other);
    const Imposed *imposed = guide->imposed[effect_slot(effect->tool)];
    double largest = 0;
    for (int k = 0; k < smaller(own.names.count, drives.names.count); k++)
        largest = fmax(largest, fabs(drives.value[k] - own.value[k]) / (1 + fabs(own.value[k])));
    for (int t = 0; imposed && t < imposed->base->triangles; t++) {
        const int region = imposed->base->triangle[t].region;
        largest = fmax(largest, material_distance(section_material(section, region),
                                                  section_material(other, region),
                                                  mesh_centroid(imposed->base, t)));
    }
    if (imposed && effect->distance)
        largest =
            fmax(largest, effect->distance(&(FieldTask){section, imposed->base, NULL}, other));
    pool_free(pool);
    return largest;
}

/* The largest change, in micrometres or as a share. */
static double effect_of(const Guide *guide, const Guide *varied) {
    const Section *section = guide->section, *other = varied->section;
    double effect = fmax(sections_displacement(section, other),
                         fabs(other->wavelength / section->wavelength - 1));
    effect = fmax(effect, fabs(other->bend.curvature - section->bend.curvature));
    for (int slot = 0; slot < FIELD_TOOLS; slot++)
        effect = fmax(effect, effect_on_field(effect_of_tool(slot, section), guide, other));
    for (int t = 0; t < guide->mesh->triangles; t++) {
        const int region = guide->mesh->triangle[t].region;
        const Point centre = mesh_centroid(guide->mesh, t);
        const Tensor eps = guide_unbiased(guide, region, centre);
        effect = fmax(effect, tensor_distance(eps, guide_unbiased(varied, region, centre)) /
                                  (1 + cabs(tensor_mean(eps))));
    }
    return effect;
}

/* A side that the section does not allow is NULL. Returns the effect, infinite if both are. */
static double try_step(Pool *pool, const Guide *guide, const char *name, double step,
                       Guide *varied[2], Status *status) {
    double effect = -1;
    for (int k = 0; k < 2; k++) {
        varied[k] = guide_varied(pool, guide, name,
                                 section_value(guide->section, name) + side_sign(k) * step, status);
        effect = varied[k] ? fmax(effect, effect_of(guide, varied[k])) : effect;
    }
    return effect < 0 ? INFINITY : effect;
}

/* A parameter at 0 gives no hint of its unit: it may be a density of 1e18 or a strain of 1e-6.
 * Returns the effect of the step that it chose. */
static double find_step(Pool *pool, const Guide *guide, const char *name, double *step,
                        Guide *varied[2], Status *status) {
    const double value = section_value(guide->section, name);
    *step = AIM * fmax(fabs(value), 0.1);
    double effect = try_step(pool, guide, name, *step, varied, status);
    for (double larger = 1e5 * *step; effect < FAINT && fabs(value) < 0.1 && larger < 1e25;) {
        Guide *further[2];
        const double found = try_step(pool, guide, name, larger, further, status);
        if (found > 10 * AIM)
            break;
        if (found >= FAINT) {
            *step = larger;
            effect = try_step(pool, guide, name, larger, varied, status);
        }
        larger *= 1e5;
    }
    for (int round = 0; round < 8 && effect > 4 * AIM && *step > 1e-9 * fabs(value); round++) {
        *step *= fmax(AIM / effect, 1e-3);
        effect = try_step(pool, guide, name, *step, varied, status);
    }
    return effect;
}

static void lengthen_step(Pool *pool, const Guide *guide, const char *name, double effect,
                          double *step, Guide *varied[2]) {
    const double longer = *step * LONG_STEP * fmin(AIM / effect, 10);
    bool needed = false;
    Guide *further[2];
    Status ignored = {0};
    for (int slot = 0; slot < FIELD_TOOLS; slot++)
        needed |= guide->imposed[slot] && guide->imposed[slot]->effect->ill_conditioned &&
                  imposed_is_live(guide->imposed[slot]);
    if (needed && effect <= 4 * AIM && !text_equal(name, "wavelength") &&
        try_step(pool, guide, name, longer, further, &ignored) < 2 * LONG_STEP * AIM &&
        further[0] && further[1]) {
        *step = longer;
        varied[0] = further[0];
        varied[1] = further[1];
    }
}

static void find_lagging(Pool *pool, const Guide *guide, Variation *variation) {
    variation->lagging = -1;
    if (variation->motion.any || variation->solves_again || variation->frozen)
        return;
    for (int slot = 0; slot < FIELD_TOOLS; slot++) {
        const Imposed *imposed = guide->imposed[slot];
        if (!imposed || !imposed->effect->lag)
            continue;
        const double *back = imposed_drive_values(pool, variation->varied[0]->imposed[slot]);
        double *slope = imposed_drive_values(pool, variation->varied[1]->imposed[slot]);
        for (int k = 0; k < imposed->drives.count; k++) {
            slope[k] = (slope[k] - back[k]) / (2 * variation->motion.step);
            if (slope[k] != 0) {
                variation->lagging = slot;
                variation->drive_slope = slope;
            }
        }
    }
}

bool variation_of_parameter(Pool *pool, const Guide *guide, const char *name, Variation *variation,
                            Status *status) {
    Guide *varied[2];
    double step = 0;
    if (!isfinite(section_value(guide->section, name)))
        return FAIL(status, "%s is not finite, so it has no derivative", name);
    const double effect = find_step(pool, guide, name, &step, varied, status);
    lengthen_step(pool, guide, name, effect, &step, varied);
    /* At the end of its range, a parameter of the media has a derivative on one side. */
    const bool both = varied[0] && varied[1];
    Guide *other = varied[1] ? varied[1] : varied[0];
    if (!other)
        return FAIL_AT(status, "%s cannot be varied", name);
    if (!(effect <= 4 * AIM))
        return FAIL(status, "the section jumps at %s=%g, so it has no derivative there", name,
                    section_value(guide->section, name));
    Guide *const ends[2] = {
        both ? varied[0]
             : guide_varied(pool, guide, name, section_value(guide->section, name), status),
        other};
    if (!ends[0])
        return false;
    const Section *const sections[2] = {ends[0]->section, other->section};
    step = varied[1] ? step : -step;
    *variation =
        (Variation){.varied = {ends[0], other},
                    .motion = motion_between(pool, guide, sections, both ? step : step / 2, NULL)};
    for (int k = 0; k < guide->section->conductors.names.count; k++)
        variation->voltage |= sections[0]->conductors.value[k] != sections[1]->conductors.value[k];
    if (variation->motion.opens)
        return FAIL(status,
                    "%s opens a layer or a shape that now has no area; give it some, such as "
                    "0.001 um, to find the derivative",
                    name);
    if (!both && sections_displacement(guide->section, other->section) > 0)
        return FAIL_AT(status, "%s cannot be varied both ways", name);
    if (variation->motion.kinked)
        status_warn(status,
                    "%s parts boundaries that now coincide, so its derivative is only a mean of "
                    "the two directions",
                    name);
    if (!fields_follow(pool, guide, name, ends, variation, status))
        return false;
    find_lagging(pool, guide, variation);
    return true;
}

double heating_power(const Section *section, const double *step) {
    const int heaters = section->thermal.powers.names.count;
    double power = 0;
    for (int k = 0; k < heaters + section->thermal.rises.names.count; k++)
        power += k < heaters || step[k] == 0 ? fabs(step[k]) : NAN;
    return power;
}
