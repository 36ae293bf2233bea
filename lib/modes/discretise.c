#include "modes/discretise.h"

#include "mesh/chains.h"
#include "mesh/refine.h"
#include "modes/corners.h"

enum { TRIANGLE_LIMIT = 200000, LAYER_LIMIT = 256, LOW_ORDER = 3 };

static const double WIDEST_PHASE = 6; /* radians of a transverse wave across a triangle */
static const double SKIN_DEPTHS = 2.5;

static double phase_across(const Guide *guide, const Mesh *mesh, int triangle, double floor) {
    return guide->wavenumber * sqrt(fmax(guide_highest_in(guide, mesh, triangle) - floor, 0)) *
           mesh_longest_edge(mesh, triangle);
}

static Mesh *resolve_waves(Pool *pool, const Guide *guide, Mesh *mesh, double floor,
                           Status *status) {
    for (int pass = 0; pass < 12; pass++) {
        bool *marked = NEW(pool, bool, mesh->triangles);
        int count = 0;
        for (int t = 0; t < mesh->triangles; t++) {
            marked[t] = phase_across(guide, mesh, t, floor) > WIDEST_PHASE;
            count += marked[t];
        }
        if (!count)
            break;
        if (mesh->triangles + 3 * count > TRIANGLE_LIMIT) {
            status_set(status,
                       "the structure spans too many wavelengths: it needs over %d triangles",
                       TRIANGLE_LIMIT);
            return NULL;
        }
        mesh = mesh_quartered(pool, mesh, marked);
    }
    return mesh;
}

static Mesh *grade_corners(Pool *pool, const Guide *guide, const Mesh *mesh, int order) {
    const double *strength = corner_strengths(pool, guide, mesh);
    int *rings = NEW(pool, int, mesh->nodes);
    for (int i = 0; i < mesh->nodes; i++)
        if (strength[i] > 0.02)
            rings[i] = larger(order - 1, 1) + (strength[i] > 0.4);
    return corners_ringed(pool, mesh, rings, order ? order : LOW_ORDER, guide->wavenumber);
}

static Mesh *line_interfaces(Pool *pool, const Guide *guide, const Spectrum *spectrum, Mesh *mesh) {
    const double top = spectrum->metal ? spectrum->highest / 3 : spectrum->highest;
    double *decay = NEW(pool, double, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++)
        decay[t] = guide->wavenumber * sqrt(fmax(top - guide_highest_in(guide, mesh, t), 0));
    return mesh_skinned(pool, mesh, decay, SKIN_DEPTHS);
}

/* A dense half-space at a side holds only waves that run nearly straight out, which rows of flat
 * cells resolve far better than small triangles. */
typedef struct {
    int region;
    double start, wave; /* its interface, and its transverse wavenumber: 0 for no such band */
} Band;

static Band find_band(Pool *pool, const Guide *guide, const Mesh *mesh, int side, double floor) {
    const double sign = side_sign(side), rim = mesh->box.edge[side],
                 *strength = corner_strengths(pool, guide, mesh);
    Band band = {0};
    band.start = mesh_half_space(mesh, side, &band.region);
    if (mesh->border[side] != BORDER_OPEN || !isfinite(band.start) || band.start == rim ||
        guide->medium[band.region].varies || guide->beside)
        return (Band){0};
    bool coarse = false;
    for (int t = 0; t < mesh->triangles; t++) {
        bool before = false, beyond = false, corner = false;
        for (int k = 0; k < 3; k++) {
            const int node = mesh->triangle[t].node[k];
            const double depth = sign * (point_coordinate(mesh->node[node], side / 2) - band.start);
            before |= depth < 0;
            beyond |= depth > 0;
            corner |= strength[node] > 0 || mesh->triangle[t].arc[k] != STRAIGHT;
        }
        if (!beyond)
            continue;
        if (before || corner)
            return (Band){0};

        coarse |= phase_across(guide, mesh, t, floor) > WIDEST_PHASE;
        band.wave =
            fmax(band.wave, phase_across(guide, mesh, t, floor) / mesh_longest_edge(mesh, t));
    }
    return coarse ? band : (Band){0};
}

static void lay_band(Mesh *mesh, int side, Band band) {
    const double depth = mesh->box.edge[side] - band.start;
    const int first = mesh->triangles,
              rows =
                  (int)clamp(ceil(fabs(depth) * band.wave / (0.7 * WIDEST_PHASE)), 1, LAYER_LIMIT);
    double coordinates[LAYER_LIMIT];
    for (int k = 0; k < rows; k++)
        coordinates[k] = mesh->box.edge[side] - depth * (rows - 1 - k) / rows;
    mesh_extend(mesh, side, coordinates, rows);
    for (int t = first; t < mesh->triangles; t++)
        mesh->triangle[t].region = band.region;
}

Box plan_box(const Plan *plan, const Mesh *mesh) {
    Box box = mesh->box;
    for (int side = 0; side < SIDES; side++)
        box.edge[side] +=
            mesh->border[side] == BORDER_OPEN ? side_sign(side) * plan->room[side] : 0;
    return box;
}

/* The layers' outer coordinates: through the room no thicker than the waves there allow, and then
 * ever thicker. */
static int plan_layers(const Guide *guide, const Spectrum *spectrum, const Plan *plan, int side,
                       double *coordinates) {
    const Box box = guide->mesh->box;
    const Bend bend = guide->section->bend;
    const double threshold =
        isfinite(spectrum->side[side]) ? spectrum->side[side] : spectrum->cladding;
    const double wave = guide->wavenumber * sqrt(fmax(threshold - plan->floor, 1e-12)),
                 decay = guide->wavenumber * sqrt(fmax(spectrum->highest - threshold, 1e-12));
    const double first =
        fmin(fmax(2 / decay, 0.05 * box_size(box)), fmin(2 / wave, 0.3 * box_size(box)));
    double room = plan->room[side], reach = room + fmax(plan->reach, 10 * box_size(box)),
           distance = 0, step = first;
    if (plan->tail > 0 && plan->lowest > spectrum->side[side] && !plan->absorbing[side])
        reach = fmin(reach, room + plan->tail / (guide->wavenumber *
                                                 sqrt(plan->lowest - spectrum->side[side])));
    if (side / 2 == 0 && side_sign(side) * bend.curvature < 0) {
        reach = fmin(reach, 0.95 * fabs(bend.origin - 1 / bend.curvature - box.edge[side]));
        room = fmin(room, reach / 2);
    }
    int count = 0;
    while (distance < room) {
        distance = distance + 1.3 * step >= room ? room : distance + step;
        coordinates[count++] = box.edge[side] + side_sign(side) * distance;
        step = fmax(fmin(2 * step, 0.7 * WIDEST_PHASE / wave), 2 * room / LAYER_LIMIT);
    }
    step = room > 0 ? fmin(step, 2 / wave) : first;
    /* Far layers hold only the tails of modes near cut-off, and may grow faster. */
    for (int k = 0; distance < reach && count < LAYER_LIMIT; k++) {
        distance = distance + 1.3 * step >= reach ? reach : distance + step;
        coordinates[count++] = box.edge[side] + side_sign(side) * distance;
        step *= plan->absorbing[side] ? 2.5 : fmin(2.3 * pow(1.16, k), 5);
    }
    return count;
}

static void add_exterior(const Guide *guide, const Spectrum *spectrum, const Plan *plan,
                         Mesh *mesh) {
    Box near = mesh->box;
    for (int side = 0; side < SIDES; side++) {
        double coordinates[LAYER_LIMIT];
        const int count = mesh->border[side] == BORDER_OPEN
                              ? plan_layers(guide, spectrum, plan, side, coordinates)
                              : 0;
        int inside = 0;
        while (inside < count - 1 &&
               fabs(coordinates[inside] - mesh->box.edge[side]) < plan->room[side] * (1 + 1e-9))
            inside++;
        mesh_extend(mesh, side, coordinates, count);
        if (count && plan->absorbing[side])
            mesh->absorber.edge[side] = inside ? coordinates[inside - 1] : mesh->box.edge[side];
        for (int k = count - 1; k >= 0; k--) {
            const double start = k ? coordinates[k - 1] : mesh->box.edge[side];
            if (guide->wavenumber * sqrt(spectrum->excess[side]) * fabs(coordinates[k] - start) >
                0.6 * WIDEST_PHASE)
                mesh->columns.edge[side] = start;
        }
        if (count)
            near.edge[side] =
                coordinates[smaller(inside + (plan->absorbing[side] ? 2 : 1), count - 1)];
    }
    const Box room = plan_box(plan, mesh);
    for (int t = 0; t < mesh->triangles; t++) {
        const Point centre = mesh_centroid(mesh, t);
        int *order = &mesh->triangle[t].order;
        if (!plan->order && box_contains(room, centre))
            *order = LOW_ORDER + plan->extra_order +
                     (int)(fmin(phase_across(guide, mesh, t, plan->floor), WIDEST_PHASE) / 2.5);
        else if (!plan->order)
            *order = box_contains(near, centre) ? LOW_ORDER : LOW_ORDER - 1;
        if (!box_contains(mesh->columns, centre))
            *order = smaller(*order + 1, ORDER_LIMIT);
    }
    mesh_level_chains(mesh);
    mesh_level_columns(mesh);
}

Mesh *discretise(Pool *pool, const Guide *guide, const Spectrum *spectrum, const Plan *plan,
                 Status *status) {
    Pool *scratch = pool_new(NULL);
    Mesh *mesh = mesh_cropped(scratch, guide->mesh, guide->mesh->box);
    for (int t = 0; t < mesh->triangles; t++)
        mesh->triangle[t].order = plan->order ? plan->order : LOW_ORDER;
    Band band[SIDES];
    Box inner = mesh->box;
    for (int side = 0; side < SIDES; side++) {
        band[side] = find_band(scratch, guide, mesh, side, plan->floor);
        inner.edge[side] = band[side].wave > 0 ? band[side].start : inner.edge[side];
    }
    mesh = resolve_waves(scratch, guide, mesh_cropped(scratch, mesh, inner), plan->floor, status);
    if (mesh) {
        mesh = line_interfaces(scratch, guide, spectrum,
                               grade_corners(scratch, guide, mesh, plan->order));
        for (int side = 0; side < SIDES; side++)
            if (band[side].wave > 0)
                lay_band(mesh, side, band[side]);
        add_exterior(guide, spectrum, plan, mesh);
        mesh = mesh_copy(pool, mesh);
    }
    pool_free(scratch);
    return mesh;
}
