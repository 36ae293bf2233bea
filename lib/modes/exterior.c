#include "modes/exterior.h"

#include "modes/corners.h"
#include "modes/media.h"

/* The decay lengths through which a conductor at a side, or a round absorber, is carried on. */
static const double OPAQUE_DEPTHS = 16;

/* A round absorber pays where the waves have this many radians along the radius of the core. */
static const double ROUND_PHASE = 15;

/* The radians of a dense half-space that lie before its absorber. */
static const double BAND_PHASE = 1.5;

/* The first layer spans this many radians or nepers, within these shares of the box's size, so that
 * it is neither a sliver nor a jump from the triangles beside it. */
static const double FIRST_PHASE = 2, THINNEST_FIRST = 0.05, THICKEST_FIRST = 0.3;

/* Each layer of a PML is this many times thicker than the last. For a tail the ratio starts lower,
 * and itself grows up to a bound, as ever less of the light is left. */
static const double PML_GROWTH = 2.5, TAIL_GROWTH = 2.3, TAIL_QUICKENING = 1.16, MOST_GROWTH = 5;

/* The last layer stretches by up to this factor rather than leave a sliver. */
static const double LAST_STRETCH = 1.3;

/* An open side reaches this many sizes of the box unless the tails are known to end sooner. Inside
 * a bend it ends this share of the way to the axis, where the metric vanishes. */
static const double LEAST_REACH = 10, NEAREST_AXIS = 0.95;

/* A layer is a column, of one order throughout, if a slab's wave has this many radians across it.
 */
static const double COLUMN_PHASE = 0.6 * WIDEST_PHASE;

/* The least difference of n^2, which keeps lengths finite; and a length's relative rounding. */
static const double LEAST_HEIGHT = 1e-12, ROUNDING = 1e-9;

Band band_find(Pool *pool, const Guide *guide, const Plan *plan, const Mesh *mesh, int side) {
    const double sign = side_sign(side), rim = mesh->box.edge[side];
    Band band = {0};
    band.start = mesh_half_space(mesh, side, &band.region);
    if (mesh->border[side] != BORDER_OPEN || !isfinite(band.start) || band.start == rim ||
        guide->medium[band.region].material[1]->graded || guide->beside)
        return (Band){0};
    const double *strength = corner_strengths(pool, guide, mesh),
                 *depth = plan_exposure(pool, plan, guide, mesh);
    bool coarse = false;
    for (int t = 0; t < mesh->triangles; t++) {
        bool before = false, beyond = false, corner = false;
        for (int k = 0; k < 3; k++) {
            const int node = mesh->triangle[t].node[k];
            const double past = sign * (point_coordinate(mesh->node[node], side / 2) - band.start);
            before |= past < 0;
            beyond |= past > 0;
            corner |= strength[node] > 0 || mesh->triangle[t].arc[k] != STRAIGHT;
        }
        if (!beyond)
            continue;
        if (before || corner)
            return (Band){0};
        band.wave = fmax(band.wave, plan_wave(plan, guide, mesh, t));
        coarse |=
            band.wave * mesh_longest_edge(mesh, t) > WIDEST_PHASE && !plan_is_dark(plan, depth[t]);
    }
    return coarse ? band : (Band){0};
}

void band_lay(const Plan *plan, Mesh *mesh, int side, Band band) {
    /* Long cells that carry a real wave resonate, and fool the error estimate. */
    if (plan->absorbing[side] && plan->room[side] == 0 &&
        fabs(mesh->box.edge[side] - band.start) * band.wave > BAND_PHASE)
        mesh->box.edge[side] = band.start + side_sign(side) * BAND_PHASE / band.wave;
    const double depth = mesh->box.edge[side] - band.start;
    const int first = mesh->triangles,
              rows = (int)clamp(ceil(fabs(depth) * band.wave / LAYER_PHASE), 1, LAYER_LIMIT);
    double coordinates[LAYER_LIMIT];
    for (int k = 0; k < rows; k++)
        coordinates[k] = mesh->box.edge[side] - depth * (rows - 1 - k) / rows;
    mesh_extend(mesh, side, coordinates, rows);
    for (int t = first; t < mesh->triangles; t++)
        mesh->triangle[t].region = band.region;
}

/* The layers' outer coordinates: through the room no thicker than the waves there allow, and then
 * ever thicker. */
static int plan_layers(const Guide *guide, const Spectrum *spectrum, const Plan *plan, Box box,
                       int side, double *coordinates) {
    const Bend bend = guide->section->bend;
    double threshold = isfinite(spectrum->side[side]) ? spectrum->side[side] : spectrum->cladding;
    /* What a known mode leaks into a substrate runs nearly straight down. Only a search needs its
     * sideways waves resolved, lest the cells trap them. */
    if (side / 2 == 0 && plan->dim > 0 && !plan->pilot)
        threshold = fmin(threshold, spectrum->straight[side]);
    const double wave = guide->wavenumber * sqrt(fmax(threshold - plan->floor, LEAST_HEIGHT)),
                 decay =
                     guide->wavenumber * sqrt(fmax(spectrum->highest - threshold, LEAST_HEIGHT));
    const double first = spectrum->opaque[side] > 0
                             ? FIRST_PHASE / spectrum->opaque[side]
                             : fmin(fmax(FIRST_PHASE / decay, THINNEST_FIRST * box_size(box)),
                                    fmin(FIRST_PHASE / wave, THICKEST_FIRST * box_size(box)));
    double room = plan->room[side], reach = room + fmax(plan->reach, LEAST_REACH * box_size(box)),
           distance = 0, step = first;
    if (plan->tail > 0 && plan->lowest > spectrum->side[side] && spectrum->opaque[side] == 0 &&
        !plan->absorbing[side])
        reach = fmin(reach, room + plan->tail / (guide->wavenumber *
                                                 sqrt(plan->lowest - spectrum->side[side])));
    if (spectrum->opaque[side] > 0)
        reach = room + OPAQUE_DEPTHS / spectrum->opaque[side];
    if (side / 2 == 0 && side_sign(side) * bend.curvature < 0) {
        reach = fmin(reach, NEAREST_AXIS * fabs(bend.origin - 1 / bend.curvature - box.edge[side]));
        room = fmin(room, reach / 2);
    }
    int count = 0;
    while (distance < room) {
        distance = distance + LAST_STRETCH * step >= room ? room : distance + step;
        coordinates[count++] = box.edge[side] + side_sign(side) * distance;
        step = fmax(fmin(2 * step, LAYER_PHASE / wave), 2 * room / LAYER_LIMIT);
    }
    step = room > 0 ? fmin(step, FIRST_PHASE / wave) : first;
    /* Far layers hold only the tails of modes near cut-off, and may grow faster. */
    for (int k = 0; distance < reach && count < LAYER_LIMIT; k++) {
        distance = distance + LAST_STRETCH * step >= reach ? reach : distance + step;
        coordinates[count++] = box.edge[side] + side_sign(side) * distance;
        step *= plan->absorbing[side] ? PML_GROWTH
                                      : fmin(TAIL_GROWTH * pow(TAIL_QUICKENING, k), MOST_GROWTH);
    }
    return count;
}

void exterior_add(const Guide *guide, const Spectrum *spectrum, const Plan *plan,
                  const bool lit[SIDES], Mesh *mesh, Box *near) {
    *near = mesh->box;
    for (int side = 0; side < SIDES; side++) {
        double coordinates[LAYER_LIMIT] = {0};
        const int count = mesh->border[side] == BORDER_OPEN && lit[side]
                              ? plan_layers(guide, spectrum, plan, mesh->box, side, coordinates)
                              : 0;
        int inside = 0;
        while (inside < count - 1 &&
               fabs(coordinates[inside] - mesh->box.edge[side]) < plan->room[side] * (1 + ROUNDING))
            inside++;
        mesh_extend(mesh, side, coordinates, count);
        if (count && plan->absorbing[side] && spectrum->opaque[side] == 0)
            mesh->absorber.edge[side] = inside ? coordinates[inside - 1] : mesh->box.edge[side];
        for (int k = count - 1; k >= 0; k--) {
            const double start = k ? coordinates[k - 1] : mesh->box.edge[side];
            if (guide->wavenumber * sqrt(spectrum->excess[side]) * fabs(coordinates[k] - start) >
                COLUMN_PHASE)
                mesh->columns.edge[side] = start;
        }
        if (count)
            near->edge[side] =
                coordinates[smaller(inside + (plan->absorbing[side] ? 2 : 1), count - 1)];
    }
}

static double annulus_permittivity(const Guide *guide, Annulus annulus) {
    return guide_highest(guide, annulus.region, box_centre(guide->mesh->box));
}

static double annulus_wave(const Guide *guide, Annulus annulus, double squared) {
    return guide->wavenumber * sqrt(fmax(annulus_permittivity(guide, annulus) - squared, 0));
}

Annuli exterior_annuli(Pool *pool, const Guide *guide, const Plan *plan, const Mesh *mesh) {
    bool absorbing = false, wavy = false;
    for (int side = 0; side < SIDES; side++)
        absorbing |= plan->absorbing[side];
    if (!plan->home || !absorbing || guide->section->bend.curvature != 0 || plan->extra_order)
        return (Annuli){0};
    const Annuli annuli = mesh_annuli(pool, mesh, home_triangles(pool, plan->home, mesh));
    for (const Annulus *own = annuli.annulus; own < annuli.annulus + annuli.count; own++) {
        const Medium *medium = &guide->medium[own->region];
        if (medium->varies || tensor_conducts(&medium->permittivity))
            return (Annuli){0};
        wavy |= annulus_wave(guide, *own, plan->home->highest) * own->radius > ROUND_PHASE;
    }
    return wavy ? annuli : (Annuli){0};
}

bool exterior_add_round(const Guide *guide, const Plan *plan, Annuli annuli, Mesh *mesh,
                        Status *status) {
    Pool *pool = pool_new(NULL);
    const Annulus last = annuli.annulus[annuli.count - 1];
    Annulus *row = NULL;
    int rows = 0;
    for (const Annulus *own = annuli.annulus; own < annuli.annulus + annuli.count - 1; own++) {
        const double width = own[1].radius - own->radius,
                     decay = guide->wavenumber *
                             sqrt(fmax(plan->home->highest - annulus_permittivity(guide, *own), 0)),
                     phase = width * fmax(annulus_wave(guide, *own, plan->floor), decay),
                     count = ceil(fmax(phase / LAYER_PHASE, log2(own[1].radius / own->radius)));
        for (int k = 1; k <= count && rows <= LAYER_LIMIT; k++)
            APPEND(pool, row, rows, (Annulus){own->radius + width * k / count, own->region});
    }
    const double slowest = annulus_wave(guide, last, plan->home->highest),
                 reach = fmin(OPAQUE_DEPTHS / slowest,
                              fmax(plan->reach, 2 * LEAST_REACH * last.radius));
    double step =
        fmin(FIRST_PHASE / annulus_wave(guide, last, plan->floor), THICKEST_FIRST * last.radius);
    double distance = 0;
    while (distance < reach) {
        distance += step;
        step *= PML_GROWTH;
        APPEND(pool, row, rows, (Annulus){last.radius + distance, last.region});
    }
    if (rows <= LAYER_LIMIT) {
        mesh_extend_round(mesh, annuli.circle, row, rows);
        mesh->round_absorber =
            (Ellipse){mesh->ellipse[annuli.circle].centre, {last.radius, last.radius}};
    }
    pool_free(pool);
    return rows <= LAYER_LIMIT ||
           FAIL(status, "the jacket spans too many wavelengths; make its medium the background");
}
