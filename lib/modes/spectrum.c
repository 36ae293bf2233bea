#include "modes/spectrum.h"

#include "modes/media.h"

/* Permittivities that differ by this share are those of different parts; by this, of one tensor. */
static const double DISTINCT = 1e-3, ROUNDING = 1e-14;

/* No mode of an open core has a Weyl count under this above it. The bound by the densest medium is
 * this much higher in n^2, so that no shift meets a plane wave. */
static const double WEYL_ABOVE_ALL = 0.25, HEADROOM = 1e-6;

/* A slice's n^2 is good to this share. Only some slices are tried, so their bound is raised by this
 * share of the way to Weyl's. */
static const double SLAB_ERROR = 1e-8, SLICE_MARGIN = 0.02;

/* Bisection over any n^2 that a guide can have, down to about 1e-12. */
static const double LOWEST_FLOOR = -1e12, HIGHEST_FLOOR = 1e9;
enum { BISECTIONS = 80 };

static void survey_media(const Guide *guide, const Mesh *mesh, Spectrum *spectrum) {
    for (int t = 0; t < mesh->triangles; t++) {
        const Tensor eps =
            guide_permittivity(guide, mesh->triangle[t].region, mesh_centroid(mesh, t));
        const double least =
            tensor_conducts(&eps)
                ? 0
                : fmin(fmin(creal(eps.at[0][0]), creal(eps.at[1][1])), creal(eps.at[2][2]));
        const double highest = media_highest(guide, mesh, t);
        if (highest > spectrum->peak.permittivity)
            spectrum->peak = (Peak){mesh_centroid(mesh, t), highest};
        spectrum->metal |= least <= 0;
        if (least > 0)
            spectrum->lowest = fmin(spectrum->lowest, least);
        spectrum->lossless &= tensor_is_hermitian(&eps);
        spectrum->reciprocal &= tensor_distance(eps, tensor_transposed(eps)) < ROUNDING;
    }
    spectrum->highest = spectrum->peak.permittivity;
}

static int inner_side(const Guide *guide) {
    const double curvature = guide->section->bend.curvature;
    return curvature > 0 ? LEFT : curvature < 0 ? RIGHT : -1;
}

/* What lies between the half-spaces at the open sides, which confine nothing unless they are the
 * densest part of a bend, and on its inside. */
static Box core_of(Pool *pool, const Guide *guide, const Mesh *mesh, double densest) {
    Box inner = mesh->box;
    for (int side = 0, region = -1; side < SIDES; side++) {
        const double start = mesh_half_space(mesh, side, &region);
        if (mesh->border[side] == BORDER_OPEN && isfinite(start) &&
            !(side == inner_side(guide) &&
              guide_highest(guide, region, (Point){start, 0}) >= densest) &&
            !guide->medium[region].material[1]->graded)
            inner.edge[side] = start;
    }
    return mesh_cropped(pool, mesh, inner)->triangles ? inner : mesh->box;
}

/* The first mode of a core has a Weyl count near 3 above it, and less only if it lies low or walls
 * cut the core. */
static void survey_core(const Guide *guide, const Mesh *core, Spectrum *spectrum) {
    const double top = spectrum_floor(guide, core, 0) + HEADROOM;
    double area = 0;
    bool open = true;
    for (int side = 0; side < SIDES; side++)
        open &= core->border[side] == BORDER_OPEN;
    for (int t = 0; t < core->triangles; t++) {
        area += mesh_triangle_area(core, t);
        spectrum->mean += mesh_triangle_area(core, t) * fmax(media_highest(guide, core, t), 0);
    }
    spectrum->mean /= area;
    spectrum->confined =
        spectrum->metal ? spectrum->highest
        : open && top > spectrum->cladding
            ? fmax(spectrum_floor(guide, core, WEYL_ABOVE_ALL), (top + spectrum->cladding) / 2)
            : fmax(top, spectrum->cladding);
}

/* Thin films defeat that count. But no mode lies above the highest slab mode of the vertical
 * slices, of which those through the denser triangles are tried. */
static double highest_slice(const Guide *guide, const Mesh *mesh, const Mesh *core, Peak peak,
                            double cladding) {
    enum { SLICES = 24 };
    Pool *pool = pool_new(NULL);
    double *x = NULL, highest = cladding;
    int count = 0;
    for (int t = 0; t < core->triangles; t++)
        if (media_highest(guide, core, t) > cladding)
            APPEND(pool, x, count, mesh_centroid(core, t).x);
    for (int k = 0; k < count; k += (count + SLICES - 1) / SLICES)
        highest =
            fmax(highest, slice_threshold(slice_peeled(slice_at_x(pool, guide, mesh, x[k]), peak),
                                          WAVES_BOTH) *
                              square(creal(guide_metric(guide, x[k]))));
    pool_free(pool);
    return highest;
}

double spectrum_confined(const Guide *guide, const Spectrum *spectrum) {
    if (spectrum->metal || guide->mesh->ellipses)
        return spectrum->confined;
    Pool *pool = pool_new(NULL);
    const Mesh *mesh = mesh_cropped(pool, guide->mesh, guide->mesh->box);
    const double slices = highest_slice(guide, mesh, mesh_cropped(pool, mesh, spectrum->core),
                                        spectrum->peak, spectrum->cladding);
    pool_free(pool);
    if (slices < spectrum->cladding * (1 + SLAB_ERROR) &&
        spectrum->cladding < (1 - DISTINCT) * spectrum->cutoff &&
        guide->mesh->border[LEFT] == BORDER_OPEN && guide->mesh->border[RIGHT] == BORDER_OPEN &&
        isfinite(spectrum->cutoff))
        return -INFINITY;
    return fmin(spectrum->confined, slices + SLICE_MARGIN * fmax(spectrum->confined - slices, 0));
}

static double densest_on_metal(const Guide *guide, const Mesh *mesh, const Topology *topology) {
    double densest = 0;
    for (const Edge *edge = topology->edge; edge < topology->edge + topology->edges; edge++)
        for (int k = 0; k < 2 && edge->triangle[1] >= 0; k++)
            if (media_conductor(guide, mesh, edge->triangle[k]) != 0)
                densest = fmax(densest, media_highest(guide, mesh, edge->triangle[!k]));
    return densest;
}

Spectrum guide_spectrum(const Guide *guide, Waves waves) {
    Pool *pool = pool_new(NULL);
    const Mesh *mesh = mesh_cropped(pool, guide->mesh, guide->mesh->box);
    const Topology topology = mesh_topology(pool, mesh);
    const double curvature = guide->section->bend.curvature;
    const int outside = curvature > 0 ? RIGHT : LEFT;
    Spectrum spectrum = {.lowest = INFINITY,
                         .cutoff = -INFINITY,
                         .closed = true,
                         .lossless = true,
                         .reciprocal = true};
    survey_media(guide, mesh, &spectrum);
    double *cladding = spectrum.straight;
    for (int side = 0; side < SIDES; side++) {
        const LayerSlice slice = slice_at_side(pool, guide, mesh, &topology, side),
                         peeled = slice_peeled(slice, spectrum.peak);
        spectrum.opaque[side] = slice_opacity(&slice);
        const bool open = mesh->border[side] == BORDER_OPEN && spectrum.opaque[side] == 0,
                   same = peeled.layers == slice.layers && slice.end[0] == BORDER_OPEN &&
                          slice.end[1] == BORDER_OPEN;
        const double own = open ? slice_threshold(slice, waves) : -INFINITY;
        for (int i = 0; open && i < slice.layers; i++)
            spectrum.excess[side] = fmax(spectrum.excess[side], slice_highest(&slice, i) - own);
        cladding[side] = open && same ? own : slice_threshold(peeled, waves);
        spectrum.side[side] =
            own * square(creal(guide_metric(guide, mesh->box.edge[side / 2 ? outside : side])));
        if (open && side == outside && curvature != 0 && own > 0)
            spectrum.side[side] = INFINITY;
        spectrum.cutoff = fmax(spectrum.cutoff, spectrum.side[side]);
        spectrum.closed &= !open;
    }
    spectrum.cladding =
        fmax(fmin(cladding[LEFT], cladding[RIGHT]), fmin(cladding[BOTTOM], cladding[TOP]));
    if (spectrum.metal) {
        spectrum.plasmon = PLASMON_FACTOR * densest_on_metal(guide, mesh, &topology);
        spectrum.highest = fmax(fmax(HYBRID_FACTOR * spectrum.highest, spectrum.plasmon),
                                isfinite(spectrum.cutoff) ? HYBRID_FACTOR * spectrum.cutoff : 0);
    }
    spectrum.core = core_of(pool, guide, mesh, spectrum.peak.permittivity * (1 - DISTINCT));
    survey_core(guide, mesh_cropped(pool, mesh, spectrum.core), &spectrum);
    pool_free(pool);
    return spectrum;
}

/* Both polarizations together have k0^2 / (2 pi) modes for each unit of area and of eps - n^2. */
static double mode_density(const Guide *guide, const Mesh *mesh, int triangle) {
    return media_conductor(guide, mesh, triangle) != 0
               ? 0
               : mesh_triangle_area(mesh, triangle) * square(guide->wavenumber) / (2 * PI);
}

double spectrum_count(const Guide *guide, const Mesh *mesh, int triangle, double squared) {
    return mode_density(guide, mesh, triangle) *
           fmax(media_highest(guide, mesh, triangle) - squared, 0);
}

double spectrum_floor(const Guide *guide, const Mesh *mesh, double count) {
    Pool *pool = pool_new(NULL);
    double *area = NEW(pool, double, mesh->triangles),
           *highest = NEW(pool, double, mesh->triangles), low = LOWEST_FLOOR, high = HIGHEST_FLOOR;
    for (int t = 0; t < mesh->triangles; t++) {
        area[t] = mode_density(guide, mesh, t);
        highest[t] = media_highest(guide, mesh, t);
    }
    for (int step = 0; step < BISECTIONS; step++) {
        const double middle = (low + high) / 2;
        double modes = 0;
        for (int t = 0; t < mesh->triangles; t++)
            modes += area[t] * fmax(highest[t] - middle, 0);
        *(modes > count ? &low : &high) = middle;
    }
    pool_free(pool);
    return low;
}
