#include "modes/spectrum.h"

#include <stdlib.h>

/* The layers that meet one side of the box are a slab. With p the side's normal, s the coordinate
 * along it, and z the direction of travel, its modes make Ep'^2 + (n^2 - eps_pp + eps_ps^2 /
 * eps_ss) Ep^2 + Hp'^2 / eps_zz + (n^2 / eps_ss - 1) Hp^2 + 2 n (eps_ps / eps_ss) Ep Hp stationary,
 * and the form gains a negative eigenvalue as n falls past each of them. */
enum { SLAB_ORDER = 5, STRIDE = 2 * SLAB_ORDER, BAND = STRIDE + 2 };

typedef struct {
    double from, to;
    int region;
} Layer;

typedef struct {
    Pool *pool;
    const Guide *guide;
    int side;
    Waves waves;
    int layers;
    Layer *layer;
    Border end[2];
    int size;
    double (
        *term)[3][BAND]; /* for each unknown, its column of the lower band for each power of n */
} Slab;

static int by_start(const void *a, const void *b) {
    const Layer *first = a, *second = b;
    return (first->from > second->from) - (first->from < second->from);
}

static Tensor slab_permittivity(const Slab *slab, int region, double along) {
    const double rim = slab->guide->mesh->box.edge[slab->side];
    return guide_permittivity(slab->guide, region,
                              slab->side / 2 ? (Point){along, rim} : (Point){rim, along});
}

static double layer_highest(const Slab *slab, int layer) {
    const Layer *own = &slab->layer[layer];
    return tensor_highest(slab_permittivity(slab, own->region, (own->from + own->to) / 2));
}

static Slab slab_at_side(Pool *pool, const Guide *guide, const Mesh *mesh, const Topology *topology,
                         int side, Waves waves) {
    const int along = 1 - side / 2;
    Slab slab = {.pool = pool,
                 .guide = guide,
                 .side = side,
                 .waves = waves,
                 .end = {mesh->border[along ? BOTTOM : LEFT], mesh->border[along ? TOP : RIGHT]}};
    for (const Edge *edge = topology->edge; edge < topology->edge + topology->edges; edge++)
        if (edge->triangle[1] < 0 && (int)mesh_edge_side(mesh, edge) == side) {
            const double a = point_coordinate(mesh->node[edge->node[0]], along),
                         b = point_coordinate(mesh->node[edge->node[1]], along);
            APPEND(pool, slab.layer, slab.layers,
                   (Layer){fmin(a, b), fmax(a, b), mesh->triangle[edge->triangle[0]].region});
        }
    /* A scalar equation keeps its component, whose walls are the other way round along x. */
    for (int end = 0; end < 2 && waves != WAVES_BOTH && !along; end++)
        if (slab.end[end] != BORDER_OPEN)
            slab.end[end] = slab.end[end] == BORDER_ELECTRIC ? BORDER_MAGNETIC : BORDER_ELECTRIC;
    if (slab.layers)
        qsort(slab.layer, (size_t)slab.layers, sizeof(Layer), by_start);
    return slab;
}

static void add_element(Slab *slab, int region, double from, double to) {
    const Rule *rule = interval_rule(SLAB_ORDER + 2);
    const int first = larger(slab->size - 2, 0), p = slab->side / 2, s = 1 - p;
    const double length = (to - from) * slab->guide->wavenumber;
    for (; slab->size < first + BAND; slab->size++) {
        slab->term = pool_grow(slab->pool, slab->term, (size_t)slab->size, sizeof *slab->term);
        matrix_scale(matrix_over(slab->term[slab->size], REAL, 3 * BAND, 1), 0);
    }
    for (int q = 0; q < rule->count; q++) {
        const Tensor eps = slab_permittivity(slab, region, from + (to - from) * rule->point[q].x);
        const double across = creal(eps.at[s][s]),
                     mixed = cabs(eps.at[p][s] + conj(eps.at[s][p])) / 2;
        const double stiffness[2] = {1, 1 / creal(eps.at[2][2])},
                     constant[2] = {square(mixed) / across - creal(eps.at[p][p]), -1},
                     quadratic[2] = {1, 1 / across};
        double value[SLAB_ORDER + 1], slope[SLAB_ORDER + 1];
        basis_on_interval(SLAB_ORDER, rule->point[q].x, value, slope);
        for (int j = 0; j < BAND; j++)
            for (int i = j; i < BAND; i++) {
                /* The unknowns run from one end through the bubbles to the other, Ep and Hp in
                 * turn. */
                const int a = i < 2         ? 0
                              : i >= STRIDE ? 1
                                            : i / 2 + 1,
                          b = j < 2         ? 0
                              : j >= STRIDE ? 1
                                            : j / 2 + 1;
                const double mass = rule->weight[q] * length * value[a] * value[b];
                double(*column)[BAND] = slab->term[first + j];
                if (i % 2 != j % 2) {
                    column[1][i - j] += mass * mixed / across;
                    continue;
                }
                column[0][i - j] +=
                    rule->weight[q] / length * slope[a] * slope[b] * stiffness[i % 2] +
                    mass * constant[i % 2];
                column[2][i - j] += mass * quadratic[i % 2];
            }
    }
}

/* Elements that double in length, from an open end out to where nothing of a mode is left. */
static void add_half_space(Slab *slab, int end, double step) {
    enum { STEPS = 16 };
    const Layer *layer = &slab->layer[end ? slab->layers - 1 : 0];
    for (int k = 0; k < STEPS && slab->end[end] == BORDER_OPEN; k++)
        if (end)
            add_element(slab, layer->region, layer->to + step * (exp2(k) - 1),
                        layer->to + step * (exp2(k + 1) - 1));
        else
            add_element(slab, layer->region, layer->from - step * (exp2(STEPS - k) - 1),
                        layer->from - step * (exp2(STEPS - k - 1) - 1));
}

/* The signs of the pivots of L D L'. A wall holds Ep or Hp at zero, by a huge pivot. */
static int count_negatives(const Slab *slab, double squared, double (*band)[BAND]) {
    const double index = sqrt(squared);
    int count = 0;
    for (int j = 0; j < slab->size; j++)
        for (int i = 0; i < BAND; i++)
            band[j][i] =
                slab->term[j][0][i] + index * slab->term[j][1][i] + squared * slab->term[j][2][i];
    for (int end = 0; end < 2; end++)
        if (slab->end[end] != BORDER_OPEN)
            band[end * (slab->size - 2) + (slab->end[end] == BORDER_MAGNETIC)][0] = 1e100;
    for (int j = slab->waves == WAVES_TE; slab->waves != WAVES_BOTH && j < slab->size; j += 2)
        band[j][0] = 1e100;
    for (int j = 0; j < slab->size; j++) {
        count += band[j][0] < 0;
        for (int k = 1; k < BAND && j + k < slab->size; k++) {
            const double factor = band[j][k] / band[j][0];
            for (int i = k; factor != 0 && i < BAND; i++)
                band[j + k][i - k] -= factor * band[j][i];
        }
    }
    return count;
}

static double slab_threshold(Slab slab) {
    double low = 0, high = 0, least = INFINITY;
    if (!slab.layer)
        return 0;
    for (int i = 0; i < slab.layers; i++) {
        const Layer *layer = &slab.layer[i];
        for (int k = 0; k <= 4; k++) {
            const double highest = tensor_highest(slab_permittivity(
                &slab, layer->region, layer->from + (layer->to - layer->from) * k / 4));
            high = fmax(high, highest);
            least = fmin(least, highest);
            if ((i == 0 && k == 0 && slab.end[0] == BORDER_OPEN) ||
                (i == slab.layers - 1 && k == 4 && slab.end[1] == BORDER_OPEN))
                low = fmax(low, highest);
        }
    }
    if (high == 0 || (least > 0 && (high <= low || (high == least && slab.end[0] == slab.end[1] &&
                                                    slab.waves == WAVES_BOTH))))
        return high;
    high *= least > 0 ? 1.001 : 16;
    const double step = 2 / (slab.guide->wavenumber * sqrt(high - fmin(least, low)));
    add_half_space(&slab, 0, step);
    for (const Layer *layer = slab.layer; layer < slab.layer + slab.layers; layer++) {
        const int pieces = (int)clamp(ceil((layer->to - layer->from) / step), 1, 200);
        for (int k = 0; k < pieces; k++)
            add_element(&slab, layer->region, layer->from + (layer->to - layer->from) * k / pieces,
                        layer->from + (layer->to - layer->from) * (k + 1) / pieces);
    }
    add_half_space(&slab, 1, step);
    double(*band)[BAND] = pool_take(slab.pool, (size_t)slab.size, sizeof *band);
    const int above = count_negatives(&slab, high, band);
    if (count_negatives(&slab, low + 1e-10, band) <= above)
        return low;
    while (high - low > 1e-10 * (1 + high)) {
        const double middle = (low + high) / 2;
        *(count_negatives(&slab, middle, band) > above ? &low : &high) = middle;
    }
    return high;
}

/* The densest place in the section. */
typedef struct {
    Point point;
    double permittivity;
} Peak;

/* Opens the walls, and replaces a half-space by the medium in front of it if that is less dense,
 * unless the core is buried in that half-space. */
static Slab slab_peeled(Slab slab, Peak peak) {
    const double place = point_coordinate(peak.point, 1 - slab.side / 2);
    slab.end[0] = slab.end[1] = BORDER_OPEN;
    for (int end = 0; end < 2; end++) {
        const int step = end ? -1 : 1, first = end ? slab.layers - 1 : 0;
        int count = 1;
        while (count < slab.layers &&
               slab.layer[first + step * count].region == slab.layer[first].region)
            count++;
        if (count >= slab.layers ||
            layer_highest(&slab, first + step * count) >= layer_highest(&slab, first) ||
            layer_highest(&slab, first + step * count) <= 0)
            continue;
        const Layer *front = &slab.layer[first + step * count];
        if (peak.permittivity > layer_highest(&slab, first) * (1 + 1e-9) &&
            (end ? place > front->to : place < front->from))
            continue;
        slab.layer += end ? 0 : count;
        slab.layers -= count;
    }
    return slab;
}

static Peak survey_media(const Guide *guide, const Mesh *mesh, Spectrum *spectrum) {
    Peak peak = {{0, 0}, 0};
    for (int t = 0; t < mesh->triangles; t++) {
        const Tensor eps =
            guide_permittivity(guide, mesh->triangle[t].region, mesh_centroid(mesh, t));
        const double least =
            fmin(fmin(creal(eps.at[0][0]), creal(eps.at[1][1])), creal(eps.at[2][2]));
        const double highest = guide_highest_in(guide, mesh, t);
        if (highest > peak.permittivity)
            peak = (Peak){mesh_centroid(mesh, t), highest};
        spectrum->metal |= least <= 0;
        if (least > 0)
            spectrum->lowest = fmin(spectrum->lowest, least);
        spectrum->lossless &= tensor_is_hermitian(&eps);
        spectrum->reciprocal &= tensor_distance(eps, tensor_transposed(eps)) < 1e-14;
    }
    spectrum->highest = peak.permittivity;
    return peak;
}

/* What lies between the half-spaces at the open sides, which confine nothing. */
static const Mesh *core_of(Pool *pool, const Guide *guide, const Mesh *mesh) {
    Box inner = mesh->box;
    for (int side = 0, region = -1; side < SIDES; side++) {
        const double start = mesh_half_space(mesh, side, &region);
        if (mesh->border[side] == BORDER_OPEN && isfinite(start) && !guide->medium[region].varies)
            inner.edge[side] = start;
    }
    const Mesh *core = mesh_cropped(pool, mesh, inner);
    return core->triangles ? core : mesh;
}

/* The first mode of a core has a Weyl count near 3 above it, and less only if it lies low or walls
 * cut the core. */
static void survey_core(const Guide *guide, const Mesh *core, Spectrum *spectrum) {
    const double top = spectrum_floor(guide, core, 0) + 1e-6;
    double area = 0;
    bool open = true;
    for (int side = 0; side < SIDES; side++)
        open &= core->border[side] == BORDER_OPEN;
    for (int t = 0; t < core->triangles; t++) {
        area += mesh_triangle_area(core, t);
        spectrum->mean += mesh_triangle_area(core, t) * fmax(guide_highest_in(guide, core, t), 0);
    }
    spectrum->mean /= area;
    spectrum->confined =
        spectrum->metal ? spectrum->highest
        : open && top > spectrum->cladding
            ? fmax(spectrum_floor(guide, core, 0.25), (top + spectrum->cladding) / 2)
            : fmax(top, spectrum->cladding);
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
    const Peak peak = survey_media(guide, mesh, &spectrum);
    double *cladding = spectrum.straight;
    for (int side = 0; side < SIDES; side++) {
        const Slab slab = slab_at_side(pool, guide, mesh, &topology, side, waves),
                   peeled = slab_peeled(slab, peak);
        const bool open = mesh->border[side] == BORDER_OPEN, same = peeled.layers == slab.layers &&
                                                                    slab.end[0] == BORDER_OPEN &&
                                                                    slab.end[1] == BORDER_OPEN;
        const double own = open ? slab_threshold(slab) : -INFINITY;
        for (int i = 0; open && i < slab.layers; i++)
            spectrum.excess[side] = fmax(spectrum.excess[side], layer_highest(&slab, i) - own);
        cladding[side] = open && same ? own : slab_threshold(peeled);
        spectrum.side[side] =
            own * square(creal(guide_metric(guide, mesh->box.edge[side / 2 ? outside : side])));
        if (open && side == outside && curvature != 0 && own > 0)
            spectrum.side[side] = INFINITY;
        spectrum.cutoff = fmax(spectrum.cutoff, spectrum.side[side]);
        spectrum.closed &= !open;
    }
    spectrum.cladding =
        fmax(fmin(cladding[LEFT], cladding[RIGHT]), fmin(cladding[BOTTOM], cladding[TOP]));
    if (spectrum.metal)
        spectrum.highest =
            fmax(4 * spectrum.highest, isfinite(spectrum.cutoff) ? 2 * spectrum.cutoff : 0);
    survey_core(guide, core_of(pool, guide, mesh), &spectrum);
    pool_free(pool);
    return spectrum;
}

/* Both polarizations together have k0^2 / (2 pi) modes for each unit of area and of eps - n^2. */
double spectrum_floor(const Guide *guide, const Mesh *mesh, double count) {
    Pool *pool = pool_new(NULL);
    double *area = NEW(pool, double, mesh->triangles),
           *highest = NEW(pool, double, mesh->triangles), low = -1e12, high = 1e9;
    for (int t = 0; t < mesh->triangles; t++) {
        area[t] = mesh_triangle_area(mesh, t) * square(guide->wavenumber) / (2 * PI);
        highest[t] = guide_highest_in(guide, mesh, t);
    }
    for (int step = 0; step < 70; step++) {
        const double middle = (low + high) / 2;
        double modes = 0;
        for (int t = 0; t < mesh->triangles; t++)
            modes += area[t] * fmax(highest[t] - middle, 0);
        *(modes > count ? &low : &high) = middle;
    }
    pool_free(pool);
    return low;
}
