#include "modes/trim.h"

#include "mesh/annuli.h"
#include "mesh/clip.h"
#include "mesh/locate.h"
#include "modes/corners.h"
#include "modes/media.h"

/* What lies behind this many wavelengths of unchanging layers is far. It moves neff by under
 * d exp(-2 k0 L sqrt(2 n d)) for a mode that lies d above the cut-off: 4e-7 at worst. */
static const double FAR_WAVELENGTHS = 60;

/* So is what lies behind this many radians of a medium as dense as the core: 15 um of silicon. */
static const double FAR_PHASE = 200;

/* Beside a wafer, which disturbs any long tail far more, so is what lies behind this many
 * wavelengths, and twice as far off as the wafer. */
static const double FAR_BESIDE_WAFER = 10;

/* And what lies behind this many radians of the jacket of a hollow core: 17 um of silica. */
static const double JACKET_PHASE = 100;

/* The room that is left beyond the near parts, as a share of their size. Imposed fields are held at
 * the edge of the box, so there the light must have died. A wafer needs only its face. */
static const double MARGIN = 0.3, IMPOSED_MARGIN = 1.5, WAFER_MARGIN = 0.1;

/* A cut may shift nodes by this share of that room, which keeps it off the near parts. */
static const double CLIP_SLACK = 0.9;

/* A wafer has this share of the core's permittivity or more: doping or heat may lower it a little.
 */
static const double AS_DENSE = 0.99;

/* An edge of less slope runs along the axis, but for rounding. */
static const double LEAST_SLOPE = 1e-9;

/* What lies outwards from the home on one side. */
typedef struct {
    double near, width; /* where the near parts end, and the unchanging stretch beyond them */
    bool far, wafer;    /* whether far parts lie behind that, and whether it is dense */
} Gap;

/* The bounds of the interfaces that do not run along an axis. */
static Box *crosswise_interfaces(Pool *pool, const Mesh *mesh, int axis, int *count) {
    const Topology topology = mesh_topology(pool, mesh);
    Box *bounds = NULL;
    *count = 0;
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
        const int *beside = edge->triangle;
        if (beside[1] < 0 || mesh->triangle[beside[0]].region == mesh->triangle[beside[1]].region)
            continue;
        const Box ends = box_including(box_including(box_empty(), mesh->node[edge->node[0]]),
                                       mesh->node[edge->node[1]]);
        if (edge->arc != STRAIGHT)
            APPEND(pool, bounds, *count, mesh_triangle_bounds(mesh, beside[0]));
        else if (box_extent(ends, !axis) > LEAST_SLOPE * box_size(ends))
            APPEND(pool, bounds, *count, ends);
    }
    return bounds;
}

/* The least permittivity at a coordinate, straight outwards from the seed. */
static double rarest_at(const Guide *guide, const Mesh *mesh, Box seed, int axis, double along) {
    double rarest = INFINITY;
    seed.edge[2 * axis] = seed.edge[2 * axis + 1] = along;
    for (int t = 0; t < mesh->triangles; t++) {
        const Box shared = box_intersection(mesh_triangle_bounds(mesh, t), seed);
        if (box_extent(shared, 0) >= 0 && box_extent(shared, 1) >= 0)
            rarest = fmin(rarest, media_highest(guide, mesh, t));
    }
    return rarest;
}

/* Without a named home any thick layer might be the guide, unless a barrier parts it from the seed.
 */
static Gap find_gap(const Home *home, const Mesh *mesh, Box seed, double densest, double far,
                    int side) {
    Pool *pool = pool_new(NULL);
    const Guide *guide = home->guide;
    const double sign = side_sign(side);
    int count = 0;
    const Box *interface = crosswise_interfaces(pool, mesh, side / 2, &count);
    Gap gap = {.near = seed.edge[side]};
    for (;;) {
        const Box *next = NULL;
        for (const Box *own = interface; own < interface + count; own++)
            if (sign * (own->edge[side] - gap.near) > 0 &&
                (!next || sign * (own->edge[side ^ 1] - next->edge[side ^ 1]) < 0))
                next = own;
        gap.width = sign * ((next ? next->edge[side ^ 1] : mesh->box.edge[side]) - gap.near);
        const double phase = guide->wavenumber * gap.width;
        if (phase > 2 * PI && gap.near != seed.edge[side]) {
            const double rarest =
                rarest_at(guide, mesh, seed, side / 2, gap.near + sign * gap.width / 2);
            gap.wafer = rarest > AS_DENSE * densest && phase * sqrt(rarest) > FAR_PHASE;
        }
        gap.far = next && (gap.wafer || (home->region && gap.width > far));
        if (gap.far || !next)
            break;
        gap.near = next->edge[side];
    }
    pool_free(pool);
    return gap;
}

/* A named home, or else all the corners and curves. */
static Box seed_of(Pool *pool, const Home *home, const Mesh *mesh) {
    if (home->region)
        return home->bounds;
    const double *strength = corner_strengths(pool, home->guide, mesh);
    Box seed = box_empty();
    for (const Triangle *own = mesh->triangle; own < mesh->triangle + mesh->triangles; own++)
        for (int k = 0; k < 3; k++) {
            if (strength[own->node[k]] > 0)
                seed = box_including(seed, mesh->node[own->node[k]]);
            if (own->arc[k] != STRAIGHT)
                seed = box_union(seed, mesh_triangle_bounds(mesh, (int)(own - mesh->triangle)));
        }
    return seed;
}

static double densest_in(const Guide *guide, const Mesh *mesh, Box box) {
    double densest = 0;
    for (int t = 0; t < mesh->triangles; t++)
        if (box_contains(box, mesh_centroid(mesh, t)))
            densest = fmax(densest, media_highest(guide, mesh, t));
    return densest;
}

static const Guide *with_mesh(Pool *pool, const Guide *guide, const Mesh *mesh) {
    Guide *copy = COPY(pool, guide, 1);
    copy->mesh = mesh;
    return copy;
}

/* Lets the first thick jacket round a hollow core run on for ever. */
static bool extend_jacket(Pool *pool, const Home *home, Mesh *mesh) {
    const Guide *guide = home->guide;
    const Annuli annuli = mesh_annuli(pool, mesh, home_triangles(pool, home, mesh));
    for (const Annulus *own = annuli.annulus; own + 1 < annuli.annulus + annuli.count; own++) {
        const Point centre = mesh->ellipse[annuli.circle].centre;
        const double eps = guide_highest(guide, own->region, centre);
        if (!(eps > home->highest &&
              guide->wavenumber * sqrt(eps) * (own[1].radius - own->radius) > JACKET_PHASE))
            continue;
        for (Triangle *triangle = mesh->triangle; triangle < mesh->triangle + mesh->triangles;
             triangle++)
            for (int k = 0; k < 3; k++)
                if (point_distance(mesh->node[triangle->node[k]], centre) >
                    own[1].radius * (1 + ON_ELLIPSE))
                    triangle->region = own->region;
        return true;
    }
    return false;
}

const Guide *trim_far_parts(Pool *pool, const Home *home, int kept_side) {
    const Guide *guide = home->guide;
    double margin = MARGIN;
    for (int r = 0; r < guide->regions; r++) {
        if (guide->medium[r].material[1]->graded) /* a profile has no interfaces to go by */
            return guide;
        margin = guide->medium[r].varies ? IMPOSED_MARGIN : margin;
    }
    Mesh *mesh = mesh_cropped(pool, guide->mesh, guide->mesh->box);
    if (home->region && home->hollow && extend_jacket(pool, home, mesh))
        return with_mesh(pool, guide, mesh);
    const Box seed = seed_of(pool, home, mesh);
    if (!box_has_area(seed))
        return guide;
    const double densest = home->region ? home->highest : densest_in(guide, mesh, seed);
    const double wavelength = guide->section->wavelength;
    double far = FAR_WAVELENGTHS * wavelength;
    for (int side = 0; side < SIDES; side++) {
        const Gap first = find_gap(home, mesh, seed, densest, far, side);
        if (first.wafer && mesh->border[side] == BORDER_OPEN)
            far = clamp(2 * fabs(first.near - seed.edge[side]), FAR_BESIDE_WAFER * wavelength, far);
    }
    Gap gap[SIDES];
    Box near;
    bool any = false;
    for (int side = 0; side < SIDES; side++) {
        gap[side] = find_gap(home, mesh, seed, densest, far, side);
        near.edge[side] = gap[side].near;
        if (mesh->border[side] != BORDER_OPEN || side == kept_side)
            gap[side] = (Gap){0};
        any |= gap[side].far;
    }
    if (!any)
        return guide;
    for (int side = 0; side < SIDES; side++) {
        const double room = fmin((gap[side].wafer ? WAFER_MARGIN : margin) * box_size(near),
                                 gap[side].far ? gap[side].width / 2 : INFINITY);
        Mesh *clipped =
            2 * room <= gap[side].width
                ? mesh_clipped(pool, mesh, side, near.edge[side] + side_sign(side) * room,
                               CLIP_SLACK * room)
                : NULL;
        mesh = clipped ? clipped : mesh;
    }
    return with_mesh(pool, guide, mesh);
}

const Guide *trim_round_home(Pool *pool, const Home *home, double room) {
    const Guide *guide = home->guide;
    const Box near = box_grown(home->bounds, room);
    const Mesh *mesh = mesh_cropped(pool, guide->mesh, guide->mesh->box);
    for (int r = 0; r < guide->regions; r++)
        if (guide->medium[r].varies)
            return NULL;
    for (int side = 0; mesh && side < SIDES; side++)
        if (mesh->border[side] == BORDER_OPEN &&
            side_sign(side) * (mesh->box.edge[side] - near.edge[side]) > room * MARGIN)
            mesh = mesh_clipped(pool, mesh, side, near.edge[side], room * MARGIN);
    return mesh ? with_mesh(pool, guide, mesh) : NULL;
}
