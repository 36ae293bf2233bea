#include "full/zone.h"

#include "full/grid.h"

enum { TERM_LIMIT = 64, TRAINING_DEVICES = 7, LEAST_SAMPLES = 24, MOST_SAMPLES = 400 };

/* Coefficients are matched to this. It is an error in a squared index, so it stays harmless over a
 * million radians. */
static const double MATCH = 2e-9;

/* A probe is the real or imaginary part of one coefficient in the middle of one triangle. The k-th
 * shape is 1 at the k-th pivot, 0 at those before, and the sum of mixture[k][j] times term j. */
struct Interpolation {
    int count;
    int pivot[TERM_LIMIT], term[TERM_LIMIT];
    Matrix shape[TERM_LIMIT];
    double mixture[TERM_LIMIT][TERM_LIMIT];
};

static int group_size(Group group) {
    return GROUP_START[group + 1] - GROUP_START[group];
}

static int probes_of(Block block) {
    return 2 * group_size(BLOCK_GROUPS[block][0]) * group_size(BLOCK_GROUPS[block][1]);
}

static double probe(Complex coefficient[STATE][STATE], Block block, int number) {
    const Group test = BLOCK_GROUPS[block][0], trial = BLOCK_GROUPS[block][1];
    const Complex value = coefficient[GROUP_START[test] + number / 2 % group_size(test)]
                                     [GROUP_START[trial] + number / 2 / group_size(test)];
    return number % 2 ? cimag(value) : creal(value);
}

static void coefficients_in(const Mesh *mesh, int triangle, const CrossSection *at,
                            Complex coefficient[STATE][STATE]) {
    const Chart chart = chart_of(mesh, &mesh->triangle[triangle]);
    const Site site = site_at(mesh, triangle, &chart, (Point){0.31, 0.37});
    cross_section_coefficients(at, &site, coefficient);
}

double *zone_weights(Pool *pool, const Zone *zone, const CrossSection *at) {
    double *weight = NEW(pool, double, zone->terms);
    for (Block block = 0; block < BLOCKS; block++) {
        const Interpolation *own = &zone->interpolation[block];
        double share[TERM_LIMIT];
        for (int k = 0; k < own->count; k++) {
            Complex coefficient[STATE][STATE];
            coefficients_in(zone->mesh, own->pivot[k] / probes_of(block), at, coefficient);
            share[k] = probe(coefficient, block, own->pivot[k] % probes_of(block));
            for (int j = 0; j < k; j++)
                share[k] -= share[j] * own->shape[j].data[own->pivot[k]];
            for (int j = 0; j <= k; j++)
                weight[own->term[j]] += share[k] * own->mixture[k][j];
        }
    }
    return weight;
}

/* Takes shapes from the samples (the columns), worst first, until all are matched. */
static bool interpolate(Pool *pool, Zone *zone, Block block, Matrix samples,
                        const CrossSection *at) {
    Interpolation *own = &zone->interpolation[block];
    Pool *scratch = pool_new(NULL);
    const Matrix taken = matrix_new(scratch, REAL, TERM_LIMIT, samples.columns);
    const double match = fmax(MATCH, 1e-14 * matrix_norm(samples));
    const size_t size = (size_t)samples.rows * (size_t)samples.columns;
    int k = 0;
    for (; k < TERM_LIMIT; k++) {
        if (k == own->count) {
            size_t worst = 0;
            for (size_t i = 1; i < size; i++)
                worst = fabs(samples.data[i]) > fabs(samples.data[worst]) ? i : worst;
            const double miss = samples.data[worst];
            const int column = (int)(worst / (size_t)samples.rows);
            if (!(fabs(miss) > match))
                break;
            own->pivot[k] = (int)(worst % (size_t)samples.rows);
            own->shape[k] = matrix_copy(pool, REAL, matrix_columns(samples, column, 1));
            matrix_scale(own->shape[k], 1 / miss);
            own->mixture[k][k] = 1 / miss;
            for (int j = 0; j < k; j++)
                for (int i = 0; i <= j; i++)
                    own->mixture[k][i] -=
                        *matrix_entry(taken, j, column) * own->mixture[j][i] / miss;
            own->term[own->count++] = zone->terms;
            APPEND(pool, zone->term, zone->terms,
                   (Integrand){INTEGRAND_BLOCK, COPY(pool, &at[column], 1), block, 0});
        }
        for (int j = 0; j < samples.columns; j++)
            matrix_add(matrix_columns(samples, j, 1),
                       -(*matrix_entry(taken, k, j) = *matrix_entry(samples, own->pivot[k], j)),
                       own->shape[k]);
    }
    pool_free(scratch);
    return k < TERM_LIMIT;
}

static bool train(Pool *pool, Zone *zone, const CrossSection *at, int count, Status *status) {
    Pool *scratch = pool_new(NULL);
    const int triangles = zone->mesh->triangles;
    Matrix samples[BLOCKS];
    for (Block block = 0; block < BLOCKS; block++)
        samples[block] = matrix_raw(scratch, REAL, probes_of(block) * triangles, count);
    for (int j = 0; j < count; j++)
        for (int t = 0; t < triangles; t++) {
            Complex coefficient[STATE][STATE];
            coefficients_in(zone->mesh, t, &at[j], coefficient);
            for (Block block = 0; block < BLOCKS; block++)
                for (int k = 0; k < probes_of(block); k++)
                    *matrix_entry(samples[block], t * probes_of(block) + k, j) =
                        probe(coefficient, block, k);
        }
    bool ok = true;
    for (Block block = 0; ok && block < BLOCKS; block++)
        ok = (isfinite(matrix_norm(samples[block])) ||
              FAIL(status, "%s: a medium has no finite index", section_name(at->section))) &&
             (block_is_transposed(zone->enclosure, block) ||
              interpolate(pool, zone, block, samples[block], at) ||
              FAIL(status, "%s: the media vary along z in more than %d independent ways",
                   section_name(at->section), TERM_LIMIT));
    pool_free(scratch);
    return ok;
}

bool zone_cross_section(Pool *pool, const Route *route, const Zone *zone, const Stretch *stretch,
                        const Device *device, CrossSection *at, Status *status) {
    return cross_section_new(pool, route, stretch, device, zone->mesh,
                             zone->middle[stretch - zone->first].region, at, status);
}

static bool train_stretch(Pool *pool, const Route *route, Zone *zone, const Stretch *stretch,
                          const Device *device, Status *status) {
    const Span *span = stretch->span;
    const int count =
        span_is_uniform(span)
            ? 1
            : (int)clamp(2 * span->pieces * (stretch->to - stretch->from) / (span->to - span->from),
                         LEAST_SAMPLES, MOST_SAMPLES);
    CrossSection *at = NEW(pool, CrossSection, count);
    if (!zone_cross_section(pool, route, zone, stretch, device, at, status))
        return false;
    for (int k = count - 1; k >= 0 && count > 1; k--) {
        const double place = (1 - cos(PI * (k + 0.5) / count)) / 2;
        at[k] = at[0];
        if (!cross_section_move(pool, route, stretch,
                                stretch->from + place * (stretch->to - stretch->from), &at[k],
                                status))
            return false;
    }
    if (!train(pool, zone, at, count, status))
        return false;
    for (int k = 0; k < count; k++)
        if (stretch->repeat < 0 || !cross_section_detune(pool, 1 + DETUNING, &at[k], &(Status){0}))
            return true;
    return train(pool, zone, at, count, status);
}

/* A map that is linear between knots may bend a slanted wall that crosses some of them. Returns the
 * area that it then paints wrongly, near an end of the stretch. */
static double mispainted(const Route *route, const Zone *zone, const Stretch *stretch, int end) {
    Pool *pool = pool_new(NULL);
    const Mesh *mesh = zone->mesh;
    const CrossSection *middle = &zone->middle[stretch - zone->first];
    const double fraction = stretch->from + (end ? 0.99 : 0.01) * (stretch->to - stretch->from);
    Status ignored = {0};
    const Section *section = segment_at(pool, middle->segment, fraction, &ignored);
    const WallMap map = stretch_map(pool, route, stretch, fraction, 0);
    const Rule *rule = triangle_rule(8);
    double area = 0;
    for (int t = 0; section && t < mesh->triangles; t++) {
        const Chart chart = chart_of(mesh, &mesh->triangle[t]);
        for (int q = 0; q < rule->count; q++) {
            const Point point = wall_map_apply(&map, chart_map(&chart, rule->point[q]).point).point;
            if (section->region[section_region_beyond(section, point)].material !=
                section->region[middle->region[t]].material)
                area += 2 * rule->weight[q] * mesh_triangle_area(mesh, t);
        }
    }
    pool_free(pool);
    return area;
}

static bool zone_build(Pool *pool, const Route *route, const Device *device, int devices,
                       double tolerance, Zone *zone, Status *status) {
    const Stretch *first = zone->first, *end = first + zone->stretches;
    zone->middle = NEW(pool, CrossSection, zone->stretches);
    zone->interpolation = NEW(pool, Interpolation, BLOCKS);
    for (int pass = 0; pass < 2; pass++) {
        for (int s = 0; s < zone->stretches; s++) {
            if (!cross_section_new(pool, route, first + s, device, zone->mesh, NULL,
                                   &zone->middle[s], status))
                return false;
            zone->graded |= zone->middle[s].graded;
        }
        if (!pass &&
            !(zone->mesh = grid_new(pool, route, first, end, zone->middle, tolerance, status)))
            return false;
    }
    for (const Stretch *own = first; own < end; own++)
        for (int k = 0; k < 2 && own->span->moves && !own->span->knots.rectilinear; k++)
            zone->mispainted = fmax(zone->mispainted, mispainted(route, zone, own, k));
    const int trained = smaller(devices, TRAINING_DEVICES);
    for (int k = 0; k < trained; k++) {
        const int number =
            trained > 1 ? (k % 2 ? trained - 1 - k / 2 : k / 2) * (devices - 1) / (trained - 1) : 0;
        for (const Stretch *own = first; own < end; own++)
            if (!train_stretch(pool, route, zone, own, &device[number], status))
                return false;
    }
    return true;
}

Zone *zones_new(Pool *pool, const Route *route, const Device *device, int devices, double tolerance,
                Status *status) {
    Zone *zone = NEW(pool, Zone, route->zones);
    for (const Stretch *own = route->stretch + route->stretches - 1; own >= route->stretch; own--) {
        zone[own->zone].enclosure = &route->enclosure;
        zone[own->zone].first = own;
        zone[own->zone].stretches++;
    }
    for (int z = 0; z < route->zones; z++)
        if (!zone_build(pool, route, device, devices, tolerance, &zone[z], status))
            return NULL;
    return zone;
}
