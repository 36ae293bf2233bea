#include "full/ends.h"

#include "full/projection.h"
#include "full/sampling.h"
#include "linalg/hermitian.h"

enum { RULE = 5 };

/* A wave belongs to a port if it has this share of a listed mode. */
static const double PICKED = 0.02;

/* A mode takes a smaller share of the waves that other modes pick only if their index is within
 * this share of its own excess over the cladding. Else a port's TE0 would depend on whether TE1 is
 * listed.
 */
static const double KINDRED = 0.5;

/* A wave is guided if it loses less than this for each radian in a vacuum. */
static const double GUIDED_LOSS = 1e-5;

/* Waves whose indices are nearer than this are twins. The least false loss mixes those of two
 * distant guides in a way that is not unitary, so their powers do not add. */
static const double TWINS = 1e-3;

static void probe_field(const Probes *probes, const Field *field, const Complex *flux,
                        const Point *point, int first) {
    Pool *pool = pool_new(NULL);
    const Enclosure *enclosure = probes->enclosure;
    const Locator *locator = locator_new(pool, field->mesh);
    const int images = enclosure_images(enclosure), count = field->values.rows / COMPONENTS;
    const double unit = sqrt(images / (2 * VACUUM_IMPEDANCE)) / enclosure->wavenumber / images;
    Complex *value = NEW(pool, Complex, field->values.rows);
    for (int k = 0; k < SECTORS * probes->triangles * RULE * RULE; k++) {
        const int image = k / (probes->triangles * RULE * RULE),
                  q = k % (probes->triangles * RULE * RULE);
        const Point place = image_point(enclosure->box, image, point[q]);
        if (!enclosure_has_sector(enclosure, image) || mesh_absorbs_at(field->mesh, place) ||
            field_probe(field, locator, place, value) < 0)
            continue;
        for (int m = 0; m < count; m++) {
            const Complex *own = value + (size_t)m * COMPONENTS,
                          scale = unit * VACUUM_IMPEDANCE / conj(flux[m]);
            const Complex pattern[PATTERNS][2] = {{scale * own[HY], -scale * own[HX]},
                                                  {unit * own[EX], unit * own[EY]}};
            for (int sector = 0; sector < SECTORS; sector++)
                for (int j = 0; j < 2 * PATTERNS && enclosure_has_sector(enclosure, sector); j++)
                    matrix_increase(probes->value[j / 2][sector], first + m, 2 * q + j % 2,
                                    image_sign(sector, image, j % 2) * pattern[j / 2][j % 2]);
        }
    }
    pool_free(pool);
}

Probes probes_new(Pool *pool, const Zone *zone, const Enclosure *enclosure, const WallMap *map,
                  End faces, const Beam *beam) {
    Pool *scratch = pool_new(NULL);
    const Rule *rule = triangle_rule(RULE);
    Probes probes = {.enclosure = enclosure,
                     .mesh = wall_map_mesh(pool, map, zone->mesh),
                     .count = end_modes(faces) + (beam != NULL),
                     .weight = NEW(pool, double, zone->mesh->triangles * rule->count)};
    Point *point = NEW(scratch, Point, zone->mesh->triangles * rule->count);
    for (int t = 0, k = 0; t < probes.mesh->triangles; t++) {
        if (mesh_absorbs_at(probes.mesh, mesh_centroid(probes.mesh, t)))
            continue;
        const Chart chart = chart_of(probes.mesh, &probes.mesh->triangle[t]);
        for (int q = 0; q < rule->count; q++, k++) {
            const Site site = site_at(probes.mesh, t, &chart, rule->point[q]);
            point[k] = site.point;
            probes.weight[k] = rule->weight[q] * site.area * square(enclosure->wavenumber);
        }
        APPEND(pool, probes.triangle, probes.triangles, t);
    }
    for (int k = 0; k < PATTERNS * SECTORS; k++)
        if (enclosure_has_sector(enclosure, k % SECTORS))
            probes.value[k / SECTORS][k % SECTORS] =
                matrix_new(pool, COMPLEX, probes.count, 2 * probes.triangles * rule->count);
    probes.index = NEW(pool, Complex, probes.count);
    for (int f = 0, first = 0; f < faces.faces; f++) {
        const Face *face = faces.face[f];
        const int count = modes_confined(&face->modes);
        const Field field = field_of_modes(&face->modes.field, 0, count);
        Complex *flux = NEW(scratch, Complex, count);
        for (int m = 0; m < count; m++) {
            probes.index[first + m] = mode_index(&face->modes.mode[m]);
            flux[m] = matrix_get(face->own.of[PRODUCT_FLUX], m, m);
        }
        if (count)
            probe_field(&probes, &field, flux, point, first);
        first += count;
    }
    if (beam) {
        const Field field = beam_field(scratch, beam);
        probes.index[probes.count - 1] = NAN;
        probe_field(&probes, &field, &(Complex){1}, point, probes.count - 1);
    }
    pool_free(scratch);
    return probes;
}

/* Adds the integrals of conj(first) . second for each mode. */
static void add_products(const Probes *probes, Matrix first, Matrix second, Complex *sum) {
    for (int j = 0; j < first.columns; j++)
        for (int m = 0; m < probes->count; m++)
            sum[m] +=
                probes->weight[j / 2] * conj(matrix_get(first, m, j)) * matrix_get(second, m, j);
}

double *probes_shares(Pool *pool, const Probes *probes, int sector) {
    Complex *own = NEW(pool, Complex, probes->count), *all = NEW(pool, Complex, probes->count);
    double *share = NEW(pool, double, probes->count);
    add_products(probes, probes->value[PATTERN_H][sector], probes->value[PATTERN_H][sector], own);
    for (int k = 0; k < SECTORS; k++)
        add_products(probes, probes->value[PATTERN_H][k], probes->value[PATTERN_H][k], all);
    for (int m = 0; m < probes->count; m++)
        share[m] = creal(own[m]) / creal(all[m]);
    return share;
}

Complex *probes_powers(Pool *pool, const Probes *probes) {
    Complex *power = NEW(pool, Complex, probes->count);
    for (int k = 0; k < SECTORS; k++)
        add_products(probes, probes->value[PATTERN_H][k], probes->value[PATTERN_E][k], power);
    return power;
}

Matrix probes_loads(Pool *pool, const Probes *probes, Pattern pattern, const Model *model,
                    int sector) {
    Pool *scratch = pool_new(NULL);
    const Rule *rule = triangle_rule(RULE);
    const Sampler sampler = sampler_new(scratch, model);
    const Matrix load = matrix_new(pool, COMPLEX, probes->count, model_unknowns(model, VECTOR));
    for (int k = 0; k < probes->triangles && probes->count; k++) {
        Pool *own = pool_new(NULL);
        int unknown[FUNCTION_LIMIT];
        const Matrix values = matrix_copy(
            own, COMPLEX,
            matrix_columns(probes->value[pattern][sector], 2 * k * rule->count, 2 * rule->count));
        for (int q = 0; q < rule->count; q++)
            matrix_scale(matrix_columns(values, 2 * q, 2), probes->weight[k * rule->count + q]);
        const Matrix local =
            matrix_product(own, "NT", values,
                           sampler_vectors(own, &sampler, probes->mesh, probes->triangle[k],
                                           rule->point, rule->count));
        model_triangle_unknowns(model, probes->triangle[k], VECTOR, unknown);
        for (int i = 0; i < local.columns; i++)
            if (unknown[i] >= 0)
                matrix_add(matrix_columns(load, unknown[i], 1), 1, matrix_columns(local, i, 1));
        pool_free(own);
    }
    pool_free(scratch);
    return load;
}

static Complex conjugate_dot(Matrix a, Matrix b) {
    Complex sum = 0;
    for (int i = 0; i < a.rows; i++)
        sum += conj(matrix_get(a, i, 0)) * matrix_get(b, i, 0);
    return sum;
}

/* Without conjugation the PML carries a real mode's tail on exactly. With it, the real part is
 * right for a plain exponential tail. */
static double wave_power(const Cascade *cascade, const WaveSet *waves, int way, int k, bool exact) {
    const Enclosure *enclosure = &cascade->course->geometry->route.enclosure;
    const Matrix a = matrix_columns(waves->a[way], k, 1), p = matrix_columns(waves->p[way], k, 1);
    const Complex flux = conjugate_dot(a, p);
    return (!exact                                                      ? cabs(flux)
            : waves->even && enclosure->reciprocal && !enclosure->lossy ? cabs(matrix_dot(a, p))
                                                                        : fabs(cimag(flux))) /
           cascade->course->kappa;
}

static bool are_twins(const WaveSet *waves, int way, const double *root, int k, int l) {
    return k != l && root[k] > 0 && root[l] > 0 &&
           cabs(waves->rate[way][k] - waves->rate[way][l]) < TWINS;
}

/* The sums of waves that have these amounts: those divided by the form of the power. */
static Matrix waves_with(Pool *pool, const Cascade *cascade, int end, int way, const double *root,
                         Matrix amount) {
    const WaveSet *waves = cascade_lead(cascade, end);
    const Matrix sums = matrix_copy(pool, COMPLEX, amount),
                 power = matrix_identity(pool, COMPLEX, amount.rows);
    bool twins = false;
    for (int k = 0; k < amount.rows; k++)
        for (int l = 0; l < amount.rows && root[k] > 0; l++)
            if (are_twins(waves, way, root, k, l)) {
                const Complex half = -side_sign(way) * I *
                                     conjugate_dot(matrix_columns(waves->a[way], k, 1),
                                                   matrix_columns(waves->p[way], l, 1)) /
                                     (2 * cascade->course->kappa * root[k] * root[l]);
                matrix_increase(power, k, l, half);
                matrix_increase(power, l, k, conj(half));
                twins = true;
            }
    if (twins)
        matrix_solve(power, sums);
    return sums;
}

/* The amount of each wave, at unit power, in each listed mode; zero for a wave that none picks. A
 * single guide picks only waves of its own index. In a tilted crystal a backward mode is not the
 * forward one's mirror image, but its conjugate. */
static Matrix pick_waves(Pool *pool, const Cascade *cascade, int end, int way, const Probes *probes,
                         Matrix load, double *root) {
    const WaveSet *waves = cascade_lead(cascade, end);
    const End faces = cascade->course->device->end[end];
    const bool reciprocal = probes->enclosure->reciprocal;
    load = matrix_columns(load, 0, end_modes(faces));
    const Matrix amount = matrix_product(
        pool, "CN", waves->a[way],
        way == BACKWARD && reciprocal && !waves->even ? matrix_conjugated(pool, load) : load);
    double *rough = NEW(pool, double, amount.rows), *off = NEW(pool, double, amount.rows);
    for (int k = 0; k < amount.rows; k++)
        rough[k] = wave_power(cascade, waves, way, k, false);
    for (int m = 0; m < amount.columns; m++) {
        int best = 0;
        for (int k = 0; k < amount.rows; k++) {
            off[k] = cabs(waves->rate[way][k] / (I * cascade->course->kappa) - probes->index[m]);
            if (magnitude_squared(matrix_get(amount, k, m)) * rough[best] >
                magnitude_squared(matrix_get(amount, best, m)) * rough[k])
                best = k;
        }
        for (int k = 0; k < amount.rows; k++)
            if (magnitude_squared(matrix_get(amount, k, m)) > PICKED * rough[k] &&
                (k == best || (faces.faces > 1 || !reciprocal
                                   ? creal(waves->rate[way][k]) <
                                         1e3 * GUIDED_LOSS - 10 * cimag(probes->index[m])
                                   : off[k] < 3 * off[best] + 1e-4)))
                root[k] = sqrt(wave_power(cascade, waves, way, k, true));
        const double reach =
            KINDRED * fabs(creal(probes->index[m]) - sqrt(probes->enclosure->cladding));
        for (int k = 0; k < amount.rows && faces.faces > 1; k++)
            if (off[k] > reach && magnitude_squared(matrix_get(amount, k, m)) <= PICKED * rough[k])
                matrix_set(amount, k, m, 0);
    }
    for (int k = 0; k < amount.rows; k++)
        for (int l = 0; l < amount.rows && root[k] > 0; l++)
            if (are_twins(waves, way, root, k, l))
                root[k] = sqrt(fabs(cimag(conjugate_dot(matrix_columns(waves->a[way], k, 1),
                                                        matrix_columns(waves->p[way], k, 1)))) /
                               cascade->course->kappa);
    for (int k = 0; k < amount.rows; k++)
        matrix_scale(matrix_rows(amount, k, 1), root[k] > 0 ? 1 / root[k] : 0);
    return amount;
}

/* The forward waves whose Et is the beam's. Returns their power. */
static double enter_beam(Pool *pool, const Cascade *cascade, Matrix load, Matrix amplitude) {
    const Course *course = cascade->course;
    const WaveSet *waves = cascade_lead(cascade, 0);
    const Matrix a = matrix_copy(pool, COMPLEX, load);
    matrix_solve(model_project(pool, cascade->reduction->model[0],
                               &(Integrand){INTEGRAND_MASS, &course->lead_section[0], TT, 0}),
                 a);
    matrix_multiply("NN", 1, waves->inverse[0], a, 0, amplitude);
    return -cimag(conjugate_dot(a, matrix_product(pool, "NN", waves->p[0], amplitude))) /
           course->kappa;
}

Terminals terminals_new(Pool *pool, const Cascade *cascade, const Probes probes[2],
                        const Matrix load[2]) {
    const Device *device = cascade->course->device;
    const int count = device_terminals(device), sources = count + (device->beam != NULL);
    Terminals terminals = {.gram = {matrix_new(pool, COMPLEX, sources, sources),
                                    matrix_new(pool, COMPLEX, count, count)}};
    Matrix entering[2], reduced[2];
    double *root[2][2];
    int inputs = device->beam != NULL;
    for (int end = 0; end < 2; end++) {
        const Model *model = cascade->reduction->model[cascade->course->lead[end].stretch->zone];
        const int size = model->transverse.rows, first = end * end_modes(device->end[0]);
        reduced[end] = loads_reduced(pool, model->transverse, load[end]);
        terminals.listed[end] = NEW(pool, bool, size);
        for (int out = 0; out < 2; out++) {
            root[end][out] = NEW(pool, double, size);
            const Matrix amount = pick_waves(pool, cascade, end, end ^ out, &probes[end],
                                             reduced[end], root[end][out]);
            const Matrix sums = waves_with(pool, cascade, end, end ^ out, root[end][out], amount);
            matrix_multiply(
                "CN", 1, amount, sums, 0,
                matrix_block(terminals.gram[out], first, first, amount.columns, amount.columns));
            *(out ? &terminals.pick[end] : &entering[end]) = out ? amount : sums;
        }
        for (int k = 0; k < size; k++) {
            inputs += root[end][0][k] > 0;
            terminals.listed[end][k] = root[end][1][k] > 0;
            matrix_scale(matrix_rows(terminals.pick[end], k, 1), root[end][1][k]);
        }
    }
    terminals.feed = matrix_new(pool, COMPLEX, inputs, sources);
    for (int end = 0, input = 0; end < 2; end++) {
        terminals.incoming[end] = matrix_new(pool, COMPLEX, entering[end].rows, inputs);
        for (int k = 0; k < entering[end].rows; k++)
            if (root[end][0][k] > 0) {
                matrix_set(terminals.incoming[end], k, input, 1 / root[end][0][k]);
                matrix_assign(matrix_block(terminals.feed, input++, end * end_modes(device->end[0]),
                                           1, entering[end].columns),
                              matrix_rows(entering[end], k, 1));
            }
    }
    if (device->beam) {
        matrix_set(terminals.feed, inputs - 1, count, 1);
        matrix_set(terminals.gram[0], count, count,
                   enter_beam(pool, cascade, matrix_columns(reduced[0], probes[0].count - 1, 1),
                              matrix_columns(terminals.incoming[0], inputs - 1, 1)));
    }
    return terminals;
}

Matrix terminals_scattering(Pool *pool, const Terminals *terminals, const Cascade *cascade) {
    const Matrix all = matrix_new(pool, COMPLEX, terminals->gram[1].rows, terminals->feed.columns);
    for (int end = 0; end < 2; end++)
        matrix_multiply(
            "NN", 1, matrix_product(pool, "CN", terminals->pick[end], cascade->outgoing[end]),
            terminals->feed, 0,
            matrix_rows(all, end * terminals->pick[0].columns, terminals->pick[end].columns));
    return all;
}

double terminals_unlisted(const Terminals *terminals, const Cascade *cascade, Matrix mixture) {
    Pool *pool = pool_new(NULL);
    double power = 0;
    for (int end = 0; end < 2; end++) {
        const WaveSet *waves = cascade_lead(cascade, end);
        const Matrix amplitude = matrix_product(pool, "NN", cascade->outgoing[end], mixture);
        for (int k = 0; k < amplitude.rows; k++)
            if (!terminals->listed[end][k] && fabs(creal(waves->rate[!end][k])) < GUIDED_LOSS)
                power += magnitude_squared(matrix_get(amplitude, k, 0)) *
                         wave_power(cascade, waves, !end, k, true);
    }
    pool_free(pool);
    return power;
}
