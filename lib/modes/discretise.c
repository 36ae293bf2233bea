#include "modes/discretise.h"

#include "mesh/chains.h"
#include "mesh/chart.h"
#include "mesh/refine.h"
#include "modes/corners.h"
#include "modes/exterior.h"
#include "modes/media.h"

enum { TRIANGLE_LIMIT = 200000, DIM_ORDER = 2, SHORTENING_PASSES = 16 };

/* In decay lengths: the thickness of the triangles that line an interface, and the depth of the
 * second layer in a conductor, beneath which 1e-6 of the loss is left. */
static const double SKIN_DEPTHS = 2.5, DEEP_SKIN_DEPTHS = 10;

/* Corners get their first rings only where the light has died by less than this. */
static const double RINGED_DEPTH = 3;

/* A corner of more strength, as silicon's in oxide, starts with one ring more. */
static const double STRONG_CORNER = 0.4;

/* Each order beyond the lowest resolves this many more radians across a triangle. */
static const double PHASE_PER_ORDER = 2.5;

/* The light of a hollow core crosses its walls nearly squarely, so triangles there may be this many
 * times longer than a wave would allow. */
static const double WALL_LENGTH = 4;

/* The radians of the shortest transverse wave across each triangle; 0 where the light is dim. */
static double *phases_of(Pool *pool, const Guide *guide, const Plan *plan, const Mesh *mesh) {
    const bool *own =
        plan->home && plan->home->hollow ? home_triangles(pool, plan->home, mesh) : NULL;
    double *phase = plan_exposure(pool, plan, guide, mesh);
    for (int t = 0; t < mesh->triangles; t++) {
        const double longest = mesh_longest_edge(mesh, t),
                     height = 2 * mesh_triangle_area(mesh, t) / longest;
        const bool wall =
            own && !own[t] &&
            guide_highest_in(guide, mesh, t) > plan->home->highest * (1 + SAME_MEDIUM);
        const double wave = plan_wave(plan, guide, mesh, t),
                     slab = stretches_threshold(plan->envelope.stretches, mesh, t) -
                            plan->envelope.squared,
                     along = fmin(wall ? wave / WALL_LENGTH : wave,
                                  guide->wavenumber * sqrt(fabs(slab)));
        phase[t] = plan_is_dim(plan, phase[t]) ? 0 : fmax(wave * height, along * longest);
    }
    return phase;
}

static Mesh *resolve_waves(Pool *pool, const Guide *guide, const Plan *plan, Mesh *mesh,
                           Status *status) {
    for (int pass = 0; pass < SHORTENING_PASSES; pass++) {
        const double *phase = phases_of(pool, guide, plan, mesh);
        bool *marked = NEW(pool, bool, mesh->triangles);
        int count = 0;
        for (int t = 0; t < mesh->triangles; t++) {
            marked[t] = phase[t] > WIDEST_PHASE;
            count += marked[t];
        }
        if (mesh->triangles + 3 * count > TRIANGLE_LIMIT) {
            status_set(status, "the structure %s: it needs over %d triangles%s",
                       count ? "spans too many wavelengths" : "has too much detail", TRIANGLE_LIMIT,
                       count && plan->home && !plan->home->region
                           ? "; --in REGION meshes only what the light of that region reaches"
                           : "");
            return NULL;
        }
        if (!count)
            break;
        mesh = mesh_shortened(pool, mesh, marked);
    }
    return mesh;
}

/* The current at a conductor's corner is singular down to the skin depth, where rings start anew.
 */
static Mesh *grade_corners(Pool *pool, const Guide *guide, const Plan *plan, const Mesh *mesh) {
    const double *strength = corner_strengths(pool, guide, mesh),
                 *depth = plan_exposure(pool, plan, guide, mesh);
    int *rings = NEW(pool, int, mesh->nodes), *skin = NEW(pool, int, mesh->nodes);
    double *dim = NEW(pool, double, mesh->nodes), *metal = NEW(pool, double, mesh->nodes),
           *size = NEW(pool, double, mesh->nodes);
    for (int t = 0; t < mesh->triangles; t++)
        for (int k = 0; k < 3; k++) {
            const int *node = mesh->triangle[t].node;
            const Point here = mesh->node[node[k]],
                        a = point_minus(mesh->node[node[(k + 1) % 3]], here),
                        b = point_minus(mesh->node[node[(k + 2) % 3]], here);
            dim[node[k]] = fmax(dim[node[k]], depth[t]);
            size[node[k]] = fmax(size[node[k]], mesh_longest_edge(mesh, t));
            if (strength[node[k]] == 0 || media_conductor(guide, mesh, t) == 0)
                continue;
            metal[node[k]] += atan2(fabs(point_cross(a, b)), point_dot(a, b));
            skin[node[k]] =
                (int)fmax(log(size[node[k]] * media_decay(guide, mesh, t, 0) / DEEP_SKIN_DEPTHS) /
                              -log(RING_RATIO),
                          0);
        }
    for (int i = 0; i < mesh->nodes; i++)
        if (strength[i] > WEAK_CORNER && dim[i] < RINGED_DEPTH)
            rings[i] = metal[i] > PI && skin[i]
                           ? 0
                           : larger(plan->order - 1, 1) + (strength[i] > STRONG_CORNER) + skin[i];
    return corners_ringed(pool, guide, mesh, rings, plan->order ? plan->order : LOW_ORDER);
}

static Mesh *line_interfaces(Pool *pool, const Guide *guide, const Spectrum *spectrum,
                             const Plan *plan, const Mesh *mesh) {
    const double top = plan->home        ? plan->home->highest
                       : spectrum->metal ? spectrum->peak.permittivity
                                         : spectrum->highest;
    double *decay = plan_exposure(pool, plan, guide, mesh);
    for (int t = 0; t < mesh->triangles; t++)
        decay[t] = plan_is_dim(plan, decay[t]) || media_conductor(guide, mesh, t) != 0
                       ? -1
                       : media_decay(guide, mesh, t, top);
    return mesh_skinned(pool, mesh, decay, SKIN_DEPTHS);
}

static Mesh *line_conductors(Pool *pool, const Guide *guide, const Plan *plan, Mesh *mesh) {
    for (int pass = 0; pass < 3; pass++) {
        double *decay = plan_exposure(pool, plan, guide, mesh);
        for (int t = 0; t < mesh->triangles; t++)
            decay[t] = media_conductor(guide, mesh, t) == 0 ? 0
                       : plan_is_dark(plan, decay[t])       ? -1
                                                      : media_decay(guide, mesh, t, plan->floor);
        mesh = mesh_lined(pool, mesh, decay, pass == 1 ? DEEP_SKIN_DEPTHS : SKIN_DEPTHS, pass == 0);
    }
    return mesh;
}

static void find_lit_sides(Pool *pool, const Guide *guide, const Plan *plan, const Mesh *mesh,
                           bool lit[SIDES]) {
    const double *depth = plan_exposure(pool, plan, guide, mesh);
    for (int side = 0; side < SIDES; side++) {
        lit[side] = false;
        for (int t = 0; t < mesh->triangles; t++)
            for (int k = 0; k < 3; k++)
                lit[side] |= !plan_is_dark(plan, depth[t]) &&
                             point_coordinate(mesh->node[mesh->triangle[t].node[k]], side / 2) ==
                                 mesh->box.edge[side];
    }
}

/* `near` holds the layers that still see much of the light. */
static void choose_orders(Pool *pool, const Guide *guide, const Plan *plan, Box near, Mesh *mesh) {
    const Box room = plan_box(plan, mesh);
    const double *phase = phases_of(pool, guide, plan, mesh),
                 *depth = plan_exposure(pool, plan, guide, mesh);
    for (int t = 0; t < mesh->triangles; t++) {
        const Point centre = mesh_centroid(mesh, t);
        int *order = &mesh->triangle[t].order;
        if (plan->order)
            *order = plan->order;
        else if (plan_is_dark(plan, depth[t]))
            *order = 1;
        else if (plan_is_dim(plan, depth[t]))
            *order = DIM_ORDER;
        else if (box_contains(room, centre) || mesh->round_absorber.radius.x > 0)
            *order = LOW_ORDER + plan->extra_order +
                     (int)(fmin(phase[t], WIDEST_PHASE) / PHASE_PER_ORDER);
        else
            *order = box_contains(near, centre) ? LOW_ORDER : LOW_ORDER - 1;
        if (plan->pilot && !plan->order)
            *order = larger(*order - 1, DIM_ORDER);
        if (!box_contains(mesh->columns, centre))
            *order = smaller(*order + 1, ORDER_LIMIT);
    }
    mesh_level_chains(mesh);
    mesh_level_columns(mesh);
}

static Mesh *refine_features(Pool *pool, const Guide *guide, const Spectrum *spectrum,
                             const Plan *plan, const Mesh *coarse) {
    Mesh *mesh =
        line_interfaces(pool, guide, spectrum, plan, grade_corners(pool, guide, plan, coarse));
    return spectrum->metal ? line_conductors(pool, guide, plan, mesh) : mesh;
}

static Mesh *discretise_round(Pool *pool, const Guide *guide, const Spectrum *spectrum,
                              const Plan *plan, Mesh *mesh, Annuli annuli, Status *status) {
    bool *inner = NEW(pool, bool, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++)
        inner[t] = mesh_within(mesh, t, annuli.circle);
    mesh = resolve_waves(pool, guide, plan, mesh_part(pool, mesh, inner), status);
    if (!mesh || !exterior_add_round(guide, plan, annuli, mesh, status))
        return NULL;
    mesh = refine_features(pool, guide, spectrum, plan, mesh);
    choose_orders(pool, guide, plan, mesh->box, mesh);
    return mesh;
}

static Mesh *discretise_box(Pool *pool, const Guide *guide, const Spectrum *spectrum,
                            const Plan *plan, Mesh *mesh, Status *status) {
    Band band[SIDES];
    Box inner = mesh->box, near;
    for (int side = 0; side < SIDES; side++) {
        band[side] = band_find(pool, guide, plan, mesh, side);
        inner.edge[side] = band[side].wave > 0 ? band[side].start : inner.edge[side];
    }
    mesh = resolve_waves(pool, guide, plan, mesh_cropped(pool, mesh, inner), status);
    if (!mesh)
        return NULL;
    mesh = refine_features(pool, guide, spectrum, plan, mesh);
    for (int side = 0; side < SIDES; side++)
        if (band[side].wave > 0)
            band_lay(plan, mesh, side, band[side]);
    bool lit[SIDES];
    find_lit_sides(pool, guide, plan, mesh, lit);
    exterior_add(guide, spectrum, plan, lit, mesh, &near);
    choose_orders(pool, guide, plan, near, mesh);
    return mesh;
}

Mesh *discretise(Pool *pool, const Guide *guide, const Spectrum *spectrum, const Plan *plan,
                 Status *status) {
    Pool *scratch = pool_new(NULL);
    Mesh *mesh = mesh_cropped(scratch, guide->mesh, guide->mesh->box);
    const Annuli annuli = exterior_annuli(scratch, guide, plan, mesh);
    mesh = annuli.count ? discretise_round(scratch, guide, spectrum, plan, mesh, annuli, status)
                        : discretise_box(scratch, guide, spectrum, plan, mesh, status);
    mesh = mesh ? mesh_copy(pool, mesh) : NULL;
    pool_free(scratch);
    return mesh;
}
