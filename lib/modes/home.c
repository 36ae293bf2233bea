#include "modes/home.h"

#include "mesh/annuli.h"
#include "mesh/locate.h"
#include "modes/corners.h"
#include "modes/media.h"

/* A mode lives in the home if it has MOST of its power there. So does one that spreads widely or
 * fills more than was named, if the home is nearly as BRIGHT as the mode is on average, and has a
 * FAIR share of the power that is not in evanescent tails. */
static const double MOST = 0.5, BRIGHT = 0.2, FAIR = 0.25;

/* A denser neighbour's field fills a gap that is at most this many decay lengths wide. */
static const double FILLED_GAP = 6;

/* Up to this many modes of other parts are cheaper to find and discard than to avoid. */
static const double FEW_RIVALS = 12;

/* A hollow core is clear of walls for this many wavelengths about its centre. */
static const double HOLLOW_RADIUS = 2;

/* Media within this share of each other are alike: the gas of a core and of its tubes, or a rib and
 * its slab. */
static const double ALIKE = 0.01;

/* A Ritz vector's noise has the square of its residual for power. Weighted as a plasmon's, that
 * may count for this share of the whole at most. */
static const double NOISE_SHARE = 0.01;

static bool *named_regions(Pool *pool, const Section *section, const char *names, Status *status) {
    bool *named = NEW(pool, bool, section->regions);
    Words regions = {0}, all = {0};
    for (int r = 0; r < section->regions; r++) {
        words_add(pool, &regions, section->region[r].name);
        words_add(pool, &all, section->region[r].name);
        words_add(pool, &all, section_material(section, r)->name);
    }
    const Words wanted = text_split(pool, names, ',');
    for (const char **name = wanted.item; name < wanted.item + wanted.count; name++) {
        if (words_find(all, *name) < 0) {
            status_set(status, "--in: there is no region or material '%s'%s", *name,
                       words_suggest(pool, all, *name));
            return NULL;
        }
        for (int r = 0; r < section->regions; r++)
            named[r] |= text_equal(section->region[r].name, *name) ||
                        text_equal(section_material(section, r)->name, *name);
    }
    return named;
}

bool *home_triangles(Pool *pool, const Home *home, const Mesh *mesh) {
    bool *marked = NEW(pool, bool, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++)
        marked[t] = (!home->region || home->region[mesh->triangle[t].region]) &&
                    box_contains(home->within, mesh_centroid(mesh, t)) &&
                    (home->circle < 0 || mesh_within(mesh, t, home->circle));
    return marked;
}

bool *home_source(Pool *pool, const Home *home, const Mesh *mesh, double squared) {
    bool *own = home_triangles(pool, home, mesh), *source = NEW(pool, bool, mesh->triangles),
         any = false;
    for (int t = 0; t < mesh->triangles && !home->region; t++) {
        const double highest = media_highest(home->guide, mesh, t);
        source[t] =
            own[t] && (highest < 0 || highest > fmin(squared, home->highest) * (1 - SAME_MEDIUM));
        any |= source[t];
    }
    return any ? source : own;
}

/* A named layer that runs out through the sides guides only where it has a rib or a load: about its
 * corners, other than those that it makes with electrodes. */
static void narrow_to_rib(Pool *pool, const Mesh *mesh, Home *home) {
    const bool *own = home_triangles(pool, home, mesh);
    double *strength = corner_strengths(pool, home->guide, mesh);
    bool endless = false;
    Box rib = box_empty();
    for (int t = 0; t < mesh->triangles; t++)
        for (int k = 0; k < 3 && !own[t] && media_conductor(home->guide, mesh, t) != 0; k++)
            strength[mesh->triangle[t].node[k]] = 0;
    for (int t = 0; t < mesh->triangles; t++)
        for (int k = 0; k < 3 && own[t] && media_conductor(home->guide, mesh, t) == 0; k++) {
            const int node = mesh->triangle[t].node[k];
            for (int side = LEFT; side <= RIGHT; side++)
                endless |=
                    mesh->border[side] == BORDER_OPEN && mesh->node[node].x == mesh->box.edge[side];
            if (strength[node] > 0)
                rib = box_including(rib, mesh->node[node]);
        }
    for (int side = LEFT; side <= RIGHT && endless && box_extent(rib, 0) > 0; side++)
        if (mesh->border[side] == BORDER_OPEN)
            home->within.edge[side] =
                side_sign(side) * fmin(side_sign(side) * home->within.edge[side],
                                       side_sign(side) * rib.edge[side] + box_extent(rib, 0) / 2);
}

static double ceiling_with_metal(const Spectrum *spectrum, const Home *home) {
    const double own = fmax(HYBRID_FACTOR * home->highest, spectrum->plasmon);
    return home->region ? own : fmax(own, own > spectrum->cutoff ? spectrum->highest : 0);
}

/* Sets what depends on the media that touch a named home. */
static void survey_neighbours(Pool *pool, const Mesh *mesh, const Spectrum *spectrum, Home *home) {
    const Guide *guide = home->guide;
    const bool *own = home_triangles(pool, home, mesh);
    const Topology topology = mesh_topology(pool, mesh);
    double area = 0, perimeter = 0, densest = -INFINITY, rarer = -INFINITY, rivals = 0;
    bool metal = home->highest < 0;
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
        if (edge->triangle[1] < 0 || own[edge->triangle[0]] == own[edge->triangle[1]])
            continue;
        const double beyond = media_highest(guide, mesh, edge->triangle[own[edge->triangle[0]]]);
        perimeter += point_distance(mesh->node[edge->node[0]], mesh->node[edge->node[1]]);
        metal |= beyond < 0;
        densest = fmax(densest, beyond);
        if (beyond > 0 && beyond < home->highest * (1 - SAME_MEDIUM))
            rarer = fmax(rarer, beyond);
    }
    for (int t = 0; t < mesh->triangles; t++) {
        area += own[t] * mesh_triangle_area(mesh, t);
        rivals += own[t] ? 0 : spectrum_count(guide, mesh, t, fmax(spectrum->cutoff, 0));
    }
    if (home->highest < 0 || guide->wavenumber * sqrt(fmax(densest - home->highest, 0)) * 2 * area <
                                 FILLED_GAP * perimeter)
        home->highest = fmax(home->highest, densest);
    home->cladding = fmax(rarer, spectrum->cladding < home->highest ? spectrum->cladding : 0);
    home->ceiling = metal ? ceiling_with_metal(spectrum, home) : home->highest;
    home->crowded = spectrum->metal || rivals > FEW_RIVALS;
}

bool home_new(Pool *pool, const Guide *guide, const Spectrum *spectrum, const char *names,
              Home *home, Status *status) {
    const Mesh *mesh = mesh_cropped(pool, guide->mesh, guide->mesh->box);
    *home = (Home){.guide = guide, .within = mesh->box, .circle = -1, .highest = -INFINITY};
    if (names) {
        home->region = named_regions(pool, guide->section, names, status);
        if (!home->region)
            return false;
        narrow_to_rib(pool, mesh, home);
    } else {
        home->within = spectrum->core;
    }
    /* The outermost medium of a fibre is a half-space too. */
    const Annuli annuli = mesh_annuli(pool, mesh, NULL);
    for (int i = 0; annuli.count && i < mesh->ellipses; i++) {
        const Annulus last = annuli.annulus[annuli.count - 1];
        if (mesh->ellipse[i].radius.x == last.radius && mesh->ellipse[i].radius.y == last.radius &&
            !guide->medium[last.region].varies)
            home->circle = i;
    }
    const bool *own = home_triangles(pool, home, mesh);
    home->mesh = mesh_part(pool, mesh, own);
    if (!home->mesh->triangles && home->circle >= 0) {
        home->circle = -1;
        home->mesh = mesh_part(pool, mesh, home_triangles(pool, home, mesh));
    }
    if (!home->mesh->triangles)
        return FAIL(status, "--in: '%s' has no area in this section", names);
    home->bounds = mesh_bounds(home->mesh);
    bool metal = false;
    for (int t = 0; t < home->mesh->triangles; t++) {
        home->highest = fmax(home->highest, media_highest(guide, home->mesh, t));
        const Tensor eps =
            guide_unbiased(guide, home->mesh->triangle[t].region, mesh_centroid(home->mesh, t));
        const bool conducts = media_conductor(guide, home->mesh, t) != 0;
        if (!conducts && fabs(cimag(tensor_mean(eps))) > fabs(cimag(home->lossiest)))
            home->lossiest = tensor_mean(eps);
        metal |= conducts;
    }
    if (names) {
        survey_neighbours(pool, mesh, spectrum, home);
    } else {
        home->highest = fmax(home->highest, spectrum->lowest);
        home->cladding = spectrum->cladding;
        home->ceiling = spectrum->metal ? ceiling_with_metal(spectrum, home) : home->highest;
    }
    home->hollow = !metal && home->highest <= spectrum->lowest * (1 + SAME_MEDIUM);
    return true;
}

int home_hollow_core(const Home *home, const Spectrum *spectrum, double near) {
    if (home->region || home->hollow ||
        !(isnan(near) ? spectrum->highest <= spectrum->cutoff * (1 + SAME_MEDIUM)
                      : near < spectrum->lowest))
        return -1;
    for (int side = 0; side < SIDES; side++)
        if (!(spectrum->side[side] > spectrum->lowest * (1 + SAME_MEDIUM)))
            return -1;
    const Mesh *mesh = home->mesh;
    const Point centre = box_centre(home->bounds);
    double nearest = INFINITY;
    int core = -1;
    for (int t = 0; t < mesh->triangles; t++) {
        const double distance = box_distance(mesh_triangle_bounds(mesh, t), centre);
        if (fabs(media_highest(home->guide, mesh, t) / spectrum->lowest - 1) > ALIKE) {
            if (distance < HOLLOW_RADIUS * home->guide->section->wavelength)
                return -1;
        } else if (distance < nearest) {
            nearest = distance;
            core = mesh->triangle[t].region;
        }
    }
    return nearest == 0 ? core : -1;
}

/* The mean of a mode's power for unit area, weighted by that power. */
static double brightness(const Mesh *mesh, const double *area, const double *power) {
    double total = 0, weighted = 0;
    for (int t = 0; t < mesh->triangles; t++) {
        total += power[t];
        weighted += square(power[t]) / area[t];
    }
    return weighted / total;
}

static double *areas_of(Pool *pool, const Mesh *mesh) {
    double *area = NEW(pool, double, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++)
        area[t] = mesh_triangle_area(mesh, t);
    return area;
}

/* The highest squared index that is a wave in each triangle of another part. The slab under a rib
 * is no other part: it is close, and of the same medium. */
static double *rival_media(Pool *pool, const Home *home, const Mesh *mesh) {
    const Box close = box_grown(home->bounds, home->hollow ? 0 : box_size(home->bounds) / 2);
    double *highest = NEW(pool, double, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++) {
        highest[t] = media_highest(home->guide, mesh, t);
        if (home->region &&
            fabs(highest[t] - home->highest) < ALIKE * (home->highest - home->cladding) &&
            box_contains(close, mesh_centroid(mesh, t)))
            highest[t] = -INFINITY;
    }
    return highest;
}

Presence *home_presence(Pool *pool, const Home *home, Pencil *pencil, Eigenpairs pairs) {
    Pool *scratch = pool_new(NULL);
    const Mesh *mesh = pencil->space->mesh;
    const Matrix powers = pencil_powers(scratch, pencil, pairs);
    const bool *own = home_triangles(scratch, home, mesh);
    const double *area = areas_of(scratch, mesh), *rival = rival_media(scratch, home, mesh);
    Presence *presence = NEW(pool, Presence, pairs.count);
    for (int m = 0; m < pairs.count; m++) {
        const double *power = matrix_entry(powers, 0, m), squared = creal(pairs.item[m].value);
        /* Beside a dielectric core, the weight must not make a plasmon of a Ritz vector's noise. */
        const double most_weight =
            !home->region && home->highest > home->cladding * (1 + SAME_MEDIUM)
                ? NOISE_SHARE / square(pairs.item[m].error)
                : INFINITY;
        double total = 0, at_home = 0, home_area = 0, elsewhere = 0, in_metal = 0, as_wave = 0;
        for (int t = 0; t < mesh->triangles; t++) {
            total += power[t];
            at_home += own[t] * power[t];
            home_area += own[t] * area[t];
            as_wave += own[t] && rival[t] > squared ? power[t] : 0;
            elsewhere += !own[t] && rival[t] > squared ? power[t] : 0;
            if (own[t] && rival[t] < 0 && isfinite(rival[t]))
                in_metal += power[t] * fmin(plasmon_weight(squared, rival[t]), most_weight);
        }
        presence[m].share = fmin((at_home + in_metal) / total, 1);
        /* The tail of a substrate's wave is no share of a cladding. */
        if (!home->region && elsewhere > 0)
            presence[m].share =
                fmin(presence[m].share, (as_wave + in_metal) / (as_wave + in_metal + elsewhere));
        presence[m].lives = presence[m].share > MOST ||
                            (at_home > FAIR * (at_home + elsewhere) &&
                             at_home > BRIGHT * home_area * brightness(mesh, area, power));
    }
    pool_free(scratch);
    return presence;
}

Box pairs_bright(Pencil *pencil, Eigenpairs pairs) {
    Pool *pool = pool_new(NULL);
    const Mesh *mesh = pencil->space->mesh;
    const Matrix powers = pencil_powers(pool, pencil, pairs);
    const double *area = areas_of(pool, mesh);
    Box box = box_empty();
    for (int m = 0; m < pairs.count; m++) {
        const double *power = matrix_entry(powers, 0, m), mean = brightness(mesh, area, power);
        for (int t = 0; t < mesh->triangles; t++)
            if (power[t] > BRIGHT * mean * area[t])
                box = box_union(box, mesh_triangle_bounds(mesh, t));
    }
    pool_free(pool);
    return box;
}
