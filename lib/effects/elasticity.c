/* The stress from cooling, films and heaters, and the photoelastic effect. */
#include "effects/domain.h"
#include "effects/plane_strain.h"

/* A wafer with no end is a plate 6000 times as thick as the box, if it has no bottom, and nine
 * times as wide as that. Five columns make a plate of given thickness wide enough. */
enum { ORDER = 3, DEEP_LAYERS = 10, WIDE_LAYERS = 12, PLATE_LAYERS = 5 };

static const double MPA_PER_TPA = 1e6;

static Values drives(Pool *pool, const Section *section) {
    Values values = {0};
    if (section->thermal.cool)
        values_set(pool, &values, "_cool", section->thermal.cooling);
    for (const Material *material = section->material;
         material < section->material + section->materials; material++) {
        const Quantity *stress = &material->quantity[MATERIAL_STRESS];
        if (stress->given)
            values_set(pool, &values, text_format(pool, "_film_%s", material->name),
                       stress->profile ? 1 : stress->value);
    }
    return values;
}

static bool wanted(const Section *section) {
    for (int m = 0; m < section->materials; m++)
        if (material_has(&section->material[m], MATERIAL_STRESS))
            return true;
    return section->thermal.cool;
}

/* The solid that runs on through a side, or NULL. `mixed` is set if several do. */
static const Material *solid_beyond(const FieldTask *task, int side, bool *mixed) {
    const Material *found = NULL;
    for (int t = 0; t < task->base->triangles && task->base->border[side] == BORDER_OPEN; t++) {
        const Material *material = section_material(task->section, task->base->triangle[t].region);
        if (domain_is_solid(material, MATERIAL_YOUNG) && domain_reaches(task->base, t, side)) {
            *mixed |= found && found != material;
            found = material;
        }
    }
    return found;
}

/* One solid may fill a half-space or more. Of two that do, the stress hangs on their thicknesses.
 */
static bool choose_layers(const FieldTask *task, int layers[2], Status *status) {
    const Material *beyond[SIDES];
    bool mixed[SIDES] = {false};
    for (int side = 0; side < SIDES; side++)
        beyond[side] = solid_beyond(task, side, &mixed[side]);
    const bool wide = beyond[LEFT] || beyond[RIGHT], deep = beyond[BOTTOM] || beyond[TOP];
    const Material *upper = beyond[TOP] ? beyond[TOP] : beyond[BOTTOM];
    if (wide && upper &&
        (mixed[BOTTOM] || mixed[TOP] || (beyond[BOTTOM] && beyond[BOTTOM] != upper)))
        return FAIL(status,
                    "%s:%d: '%s' and another solid are both infinitely thick, so their stress has "
                    "no value; give the cladding its thickness, with air above it",
                    upper->file, upper->line, upper->name);
    layers[0] = wide && deep ? WIDE_LAYERS : PLATE_LAYERS;
    layers[1] = wide && deep ? DEEP_LAYERS : PLATE_LAYERS;
    return true;
}

static Mesh *prepare(Pool *pool, const FieldTask *task, Status *status) {
    const Section *section = task->section;
    int layers[2], *body;
    if (!wanted(section) && !task->cause) {
        status_set(status,
                   "%s:1: nothing strains the chip; add cool by=K or a film's stress=, or "
                   "run wg-heat first",
                   section_name(section));
        return NULL;
    }
    for (int t = 0; t < task->base->triangles; t++) {
        const Material *material = section_material(section, task->base->triangle[t].region);
        if (domain_is_solid(material, MATERIAL_YOUNG) &&
            !material_require(material, MATERIAL_YOUNG,
                              section->thermal.cool || task->cause ? MATERIAL_EXPANSION
                                                                   : MATERIAL_POISSON,
                              mesh_centroid(task->base, t), status))
            return NULL;
    }
    if (!choose_layers(task, layers, status))
        return NULL;
    const Mesh *mesh = domain_extended(pool, task->base, ORDER, layers);
    if (domain_bodies(pool, mesh, domain_solids(pool, section, mesh, MATERIAL_YOUNG), &body))
        return domain_of_bodies(pool, mesh, body);
    status_set(status, "%s:1: there is nothing but air", section_name(section));
    return NULL;
}

static Boxes no_boxes(Pool *pool, const Section *section) {
    (void)pool, (void)section;
    return (Boxes){0};
}

/* A lone wall at which the drawing ends is a mirror. A pair of walls only bounds the light, and so
 * does a floor within the wafer. */
static unsigned walls(const Section *section) {
    unsigned kept = domain_outer_walls(section, (Boxes){0});
    for (int side = 0; side < SIDES; side++) {
        bool cuts = side >= BOTTOM && domain_is_solid(section_material(section, 0), MATERIAL_YOUNG);
        for (int s = 0; s < section->shapes && side >= BOTTOM; s++)
            cuts |= is_far(shape_bounds(&section->shape[s]).edge[side]);
        if (cuts || section->border[side ^ 1] != BORDER_OPEN)
            kept &= ~(1U << side);
    }
    return kept;
}

/* Which materials the films are, and the profiles of their stresses. */
static uint64_t films(const FieldTask *task) {
    uint64_t print = fingerprint(0, task->base->border, sizeof task->base->border);
    for (int t = 0; t < task->base->triangles; t++) {
        const Material *material = section_material(task->section, task->base->triangle[t].region);
        const double value =
            material->quantity[MATERIAL_STRESS].profile
                ? material_value(material, MATERIAL_STRESS, mesh_centroid(task->base, t))
                : 1;
        if (material_has(material, MATERIAL_STRESS))
            print = fingerprint(fingerprint(print, &t, sizeof t), &value, sizeof value);
    }
    return print;
}

static double compliance(const Material *material, Point point) {
    return 1 / material_value(material, MATERIAL_YOUNG, point);
}

static Findings report(Pool *pool, const FieldTask *task, const Adapted *solution,
                       const double *drive) {
    const Matrix figures = solution->level.figures;
    Findings findings = {0};
    double bow[2] = {0, 0};
    (void)task;
    for (int c = 0; c < figures.columns; c++)
        for (int axis = 0; axis < 2; axis++)
            bow[axis] += drive[c] * creal(matrix_get(figures, axis, c));
    findings_add(pool, &findings, "stress_err", "MPa", "estimated error of the mean stresses",
                 effect_error(&ELASTICITY, solution, drive));
    findings_add(pool, &findings, "bow", "m-1",
                 "curvature of the chip along z, positive if its top is convex", bow[1]);
    findings_add(pool, &findings, "bow_x", "m-1",
                 "curvature of the chip along z, positive if its right side is convex", bow[0]);
    return findings;
}

/* The index for a field along a normal stress falls by c1 times it, and the others by c2. */
static Tensor response(const Material *material, Point point, int measure) {
    double c1 = material_value(material, MATERIAL_C1, point) / MPA_PER_TPA,
           c2 = material_value(material, MATERIAL_C2, point) / MPA_PER_TPA;
    if (material_has(material, MATERIAL_P11) && material_has(material, MATERIAL_YOUNG)) {
        const double p11 = material_value(material, MATERIAL_P11, point),
                     p12 = material_value(material, MATERIAL_P12, point),
                     nu = material_value(material, MATERIAL_POISSON, point),
                     scale = pow(creal(tensor_mean(material_index(material, point))), 3) /
                             (2 * MPA_PER_GPA * material_value(material, MATERIAL_YOUNG, point));
        c1 = scale * (p11 - 2 * nu * p12);
        c2 = scale * (p12 - nu * (p11 + p12));
    }
    if (measure == SXY)
        return (Tensor){{{0, c2 - c1, 0}, {c2 - c1, 0, 0}}};
    Tensor change = tensor_diagonal(-c2, -c2, -c2);
    change.at[measure - SXX][measure - SXX] = -c1;
    return change;
}

static bool is_photoelastic(const Material *material) {
    return material_has(material, MATERIAL_C1) || material_has(material, MATERIAL_P11);
}

#define STRESS(name)                                                                               \
    { name, "stress " name, name, "MPa", "unit_" name, "MPa", .label = "MPa", .averaged = true }

const Effect ELASTICITY = {
    .tool = "wg-stress",
    .view = "stress",
    .noun = "stress",
    .prefix = "stress_",
    .change_variable = "photoelastic",
    .drive = {"a cooling or a film's stress", "stress_source", "stress_sources", "stress_drive",
              "K, MPa or mW mm-1", "cooling, each film's stress, and each heater's power"},
    .measures = STRESSES,
    .measure = {STRESS("sxx"), STRESS("syy"), STRESS("szz"), STRESS("sxy")},
    .wanted = wanted,
    .drives = drives,
    .cause = &CONDUCTION,
    .constants = {MATERIAL_YOUNG, MATERIAL_EXPANSION},
    .traced = no_boxes,
    .ill_conditioned = true,
    .fingerprint = films,
    .walls = walls,
    .prepare = prepare,
    .problem = {.solve = plane_strain_solve,
                .energetic = (1U << STRESSES) - 1,
                .watched = (1U << STRESSES) - 1,
                .local = true,
                .highest_order = 6,
                .tolerance = 3e-4},
    .weight = compliance,
    .report = report,
    .response = response,
    .of_index = true,
    .acts_on = is_photoelastic,
};
