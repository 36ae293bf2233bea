#include "modes/guide.h"

/* Relative. A central difference is then good to about 1e-8, and rounding costs 1e-12. */
static const double WAVELENGTH_STEP = 1e-4;

/* A varying medium is sampled up to this share of the way from a centroid to each corner, which
 * stays clear of the jump at an interface. */
static const double SAMPLED_REACH = 0.998;

/* The orders of the rules at whose points a graded medium is checked, and fingerprinted. */
enum { CHECKED_ORDER = 4, PRINTED_ORDER = 2 };

static Tensor slope_at(const Medium *medium, Point point) {
    const Tensor change = tensor_sum(material_permittivity(medium->material[2], point), -1,
                                     material_permittivity(medium->material[0], point));
    return tensor_sum((Tensor){0}, 0.5 / WAVELENGTH_STEP, change);
}

static bool check_graded(const Guide *guide, Status *status) {
    const Mesh *mesh = guide->mesh;
    for (const Triangle *triangle = mesh->triangle; triangle < mesh->triangle + mesh->triangles;
         triangle++) {
        const Material *material = guide->medium[triangle->region].material[1];
        const Chart chart = chart_of(mesh, triangle);
        const Rule *rule = triangle_rule(CHECKED_ORDER);
        for (int q = 0; material->graded && q < rule->count; q++) {
            const Point point = chart_map(&chart, rule->point[q]).point;
            if (!isfinite(cabs(tensor_mean(guide_permittivity(guide, triangle->region, point)))))
                return FAIL(status, "%s:%d: the material '%s' has no finite index at %g,%g",
                            material->file, material->line, material->name, point.x, point.y);
        }
    }
    return true;
}

Guide *guide_new(Pool *pool, const Section *section, const Mesh *mesh, Status *status) {
    const Section *nearby[3] = {NULL, section, NULL};
    Pool *shifted = pool_new(pool); /* only a graded medium needs it later */
    bool graded = false;
    for (int k = 0; k < 3; k += 2) {
        nearby[k] = section_varied(shifted, section, "wavelength",
                                   section->wavelength * (1 + (k - 1) * WAVELENGTH_STEP), status);
        if (!nearby[k])
            return NULL;
    }
    Guide *guide = NEW(pool, Guide, 1);
    *guide = (Guide){.section = section,
                     .mesh = mesh,
                     .wavenumber = 2 * PI / section->wavelength,
                     .regions = section->regions,
                     .medium = NEW(pool, Medium, section->regions)};
    for (int r = 0; r < section->regions; r++) {
        Medium *medium = &guide->medium[r];
        for (int k = 0; k < 3; k++)
            medium->material[k] = &nearby[k]->material[section->region[r].material];
        medium->region = r;
        medium->varies = medium->material[1]->graded;
        medium->permittivity = material_permittivity(medium->material[1], box_centre(mesh->box));
        medium->slope = slope_at(medium, box_centre(mesh->box));
        graded |= medium->varies;
    }
    for (int r = 0; r < section->regions && !graded; r++)
        guide->medium[r].material[0] = guide->medium[r].material[2] = NULL;
    if (!graded)
        pool_free(shifted);
    return check_graded(guide, status) ? guide : NULL;
}

void guide_impose(Guide *guide, const Imposed *imposed) {
    guide->imposed[effect_slot(imposed->effect->tool)] = imposed;
    for (int r = 0; r < guide->regions; r++)
        guide->medium[r].varies |= imposed->region[r].acts;
}

Guide *guide_varied(Pool *pool, const Guide *guide, const char *name, double value,
                    Status *status) {
    Section *section = section_varied(pool, guide->section, name, value, status);
    if (!section)
        return NULL;
    section->regions = guide->section->regions;
    section->region = guide->section->region;
    Guide *varied = guide_new(pool, section, guide->mesh, status);
    for (int r = 0; varied && r < section->regions; r++) {
        varied->reversed = guide->reversed;
        varied->medium[r].edit = guide->medium[r].edit;
        varied->medium[r].permittivity =
            tensor_sum(varied->medium[r].permittivity, 1, guide->medium[r].edit);
    }
    for (int slot = 0; varied && slot < FIELD_TOOLS; slot++)
        if (guide->imposed[slot])
            guide_impose(varied, imposed_on(pool, guide->imposed[slot], section));
    return varied;
}

static Point held(const Guide *guide, Point point) {
    const double *edge = guide->mesh->box.edge;
    return (Point){clamp(point.x, edge[LEFT], edge[RIGHT]),
                   clamp(point.y, edge[BOTTOM], edge[TOP])};
}

static Tensor as_seen(const Guide *guide, Tensor tensor) {
    if (guide->reversed)
        tensor = tensor_mirrored(tensor, 2);
    return guide->transposed ? tensor_transposed(tensor) : tensor;
}

Tensor guide_unbiased(const Guide *guide, int region, Point point) {
    const Medium *medium = &guide->medium[region];
    return medium->material[1]->graded
               ? material_permittivity(medium->material[1], held(guide, point))
               : medium->permittivity;
}

Tensor guide_change(const Guide *guide, int region, Point point, unsigned without) {
    const int own = guide->medium[region].region;
    Tensor change = {0};
    for (int slot = 0; slot < FIELD_TOOLS; slot++) {
        const Imposed *imposed = guide->imposed[slot];
        if (imposed && imposed->region[own].acts && !(without & 1U << slot))
            change = tensor_sum(change, 1, imposed_change(imposed, own, held(guide, point)));
    }
    return change;
}

Tensor guide_permittivity(const Guide *guide, int region, Point point) {
    const Tensor unbiased = guide_unbiased(guide, region, point);
    return as_seen(guide, guide->medium[region].varies
                              ? tensor_sum(unbiased, 1, guide_change(guide, region, point, 0))
                              : unbiased);
}

Tensor guide_energy_permittivity(const Guide *guide, int region, Point point) {
    const Medium *medium = &guide->medium[region];
    return tensor_sum(guide_permittivity(guide, region, point), -1,
                      as_seen(guide, medium->material[1]->graded
                                         ? slope_at(medium, held(guide, point))
                                         : medium->slope));
}

bool guide_varies(const void *guide, int region) {
    const Guide *own = guide;
    return own->medium[region].varies || own->section->bend.curvature != 0;
}

bool guide_is_shareable(const Guide *guide) {
    for (int r = 0; r < guide->regions; r++)
        if (guide->medium[r].varies)
            return false;
    return true;
}

double guide_highest(const Guide *guide, int region, Point point) {
    return tensor_highest(guide_permittivity(guide, region, point)) *
           square(creal(guide_metric(guide, point.x)));
}

double guide_highest_in(const Guide *guide, const Mesh *mesh, int triangle) {
    const Triangle *own = &mesh->triangle[triangle];
    const Point centre = mesh_centroid(mesh, triangle);
    double highest = guide_highest(guide, own->region, centre);
    for (int k = 0; k < 3 && guide_varies(guide, own->region); k++)
        for (int step = 1; step <= 2; step++)
            highest = fmax(highest, guide_highest(guide, own->region,
                                                  point_between(centre, mesh->node[own->node[k]],
                                                                SAMPLED_REACH * step / 2)));
    return guide->beside ? fmax(highest, guide_highest_in(guide->beside, mesh, triangle)) : highest;
}

void guide_flag_omissions(const Guide *guide, const Status *status) {
    const Section *section = guide->section;
    if (section->dopings && section->microwave)
        status_warn(status,
                    "a microwave's mode leaves out the doping: a semiconductor has only the "
                    "conductivity= of its material, and no junction");
    else if (section->dopings && !guide->imposed[effect_slot(CARRIERS.tool)])
        status_warn(status,
                    "the doping is left out, since the record has no carriers; run %s first",
                    CARRIERS.tool);
}

uint64_t guide_fingerprint(const Guide *guide) {
    const Section *section = guide->section;
    uint64_t print =
        fingerprint(mesh_fingerprint(guide->mesh), &section->wavelength, sizeof(double));
    print = fingerprint(fingerprint(print, &section->bend, sizeof section->bend), &section->regions,
                        sizeof section->regions);
    for (int t = 0; t < guide->mesh->triangles; t++)
        for (int q = 0; q < triangle_rule(PRINTED_ORDER)->count; q++) {
            const Chart chart = chart_of(guide->mesh, &guide->mesh->triangle[t]);
            const Point point = chart_map(&chart, triangle_rule(PRINTED_ORDER)->point[q]).point;
            const Tensor both[2] = {
                guide_permittivity(guide, guide->mesh->triangle[t].region, point),
                guide_energy_permittivity(guide, guide->mesh->triangle[t].region, point)};
            print = fingerprint(print, both, sizeof both);
            if (!guide->medium[guide->mesh->triangle[t].region].varies)
                break;
        }
    return print;
}
