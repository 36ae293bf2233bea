#include "full/enrich.h"

#include "fem/system.h"
#include "linalg/hermitian.h"
#include "linalg/symmetric.h"

/* Shares of the target: what all the fields that are dropped from a zone may hold, and what a new
 * one must hold. A new one must also hold a share of the zone's present error, since a rough
 * solution asks for fields that the true one does not need. */
static const double DROPPED = 0.2, LEAST_NEW = 1e-2, SHARE_NEW = 2e-3;

/* The energy of an error is a bound, which adds up parts of both signs and every phase. Amplitudes
 * change by 0.02 to 0.14 of it. */
static const double EFFECT = 0.1;

/* A cut absorbs what a side lacks. Amplitudes change by 0.1 to 0.3 of the power that it takes from
 * two inputs. */
static const double CUT_EFFECT = 0.3;

/* A listed mode has a wave in a sector if this share of it lies there; a beam, if any does. */
static const double MODE_SHARE = 0.01, BEAM_SHARE = 1e-9;

/* Seeds are kept down to this share of their energy, and those from across a cut to that. */
static const double SEED_SHARE = 1e-8, CROSSING_SHARE = 1e-5;

/* The guided waves of a uniform stretch of this many radians are refined one by one, up to a
 * number. A rough basis may give such a wave this much keff. */
static const double LONG_LEAF = 500, FALSE_LOSS = 0.01;
enum { REFINED_LIMIT = 40 };

/* Complex fields as rows, in the unknowns of INTEGRAND_SHIFTED. They come in batches, each with its
 * shift and the energy that its new part stands for, or NaN for the energy that it has. */
typedef struct {
    Matrix of[FAMILIES];
    Complex shift;
    double energy;
} Batch;

static Matrix norm_loads(Pool *pool, const Model *model, Family family, Matrix fields) {
    return local_sum_apply(pool, &model->norm[family], false, fields);
}

/* Replaces real or complex loads by the fields that a real form of one family gives them. */
static bool solve_alone(const Model *model, Family family, Form form, Matrix *loads, Pool *pool,
                        Status *status) {
    Pool *scratch = pool_new(NULL);
    System *system = system_new(scratch, model->alone[family], REAL, true);
    const Matrix columns = matrix_transposed(scratch, matrix_as_real(*loads));
    const bool ok = !loads->columns || (system_factorize(system, &form, NULL, status) &&
                                        system_solve(system, columns, status));
    loads->data = matrix_transposed(pool, columns).data;
    loads->stride = larger(loads->rows, 1);
    pool_free(scratch);
    return ok;
}

static Matrix rows_joined(Pool *pool, Matrix first, Matrix second) {
    const Matrix both = matrix_raw(pool, REAL, first.rows + second.rows, first.columns);
    matrix_assign(matrix_rows(both, 0, first.rows), first);
    matrix_assign(matrix_rows(both, first.rows, second.rows), second);
    return both;
}

/* The real candidates of some batches: the solenoidal part of u = w + grad chi, and the scalars chi
 * and chi - phi, whose gradients are in u and in Et. `owner` gets each solenoidal one's batch; the
 * scalars are two such lists. */
static bool split(Pool *pool, const Model *model, const Batch *batch, int batches,
                  Matrix candidate[FAMILIES], int **owner, Status *status) {
    int rows = 0;
    for (int b = 0; b < batches; b++)
        for (int k = 0; k < 2 * batch[b].of[VECTOR].rows; k++)
            APPEND(pool, *owner, rows, b);
    const Matrix u = candidate[VECTOR] =
        matrix_raw(pool, REAL, rows, model_unknowns(model, VECTOR));
    candidate[SCALAR] = matrix_new(pool, REAL, 2 * rows, model_unknowns(model, SCALAR));
    for (int b = 0, first = 0; b < batches; first += 2 * batch[b++].of[VECTOR].rows)
        matrix_assign(matrix_rows(u, first, 2 * batch[b].of[VECTOR].rows),
                      matrix_as_real(batch[b].of[VECTOR]));
    Matrix chi = model_divergences(pool, model, norm_loads(pool, model, VECTOR, u));
    if (!solve_alone(model, SCALAR, model_norm_form(model, SCALAR), &chi, pool, status))
        return false;
    matrix_add(u, -1, model_gradients(pool, model, chi));
    matrix_assign(matrix_rows(candidate[SCALAR], rows, rows), chi);
    for (int b = 0, first = 0; b < batches; first += 2 * batch[b++].of[VECTOR].rows) {
        const int count = 2 * batch[b].of[VECTOR].rows;
        matrix_add(matrix_rows(candidate[SCALAR], first, count),
                   sqrt(cabs(batch[b].shift) / model->enclosure->guided),
                   matrix_rows(chi, first, count));
        if (batch[b].of[SCALAR].rows)
            matrix_add(matrix_rows(candidate[SCALAR], rows + first, count), -1,
                       matrix_as_real(batch[b].of[SCALAR]));
    }
    return true;
}

/* Extends a basis by the principal directions of what the batches have outside it, down to an
 * energy and to a share of their whole energy, which it sets. */
static bool extend(Pool *pool, const Model *model, const Batch *batch, int batches, double least,
                   double share, ReducedBasis *basis, double *energy, Status *status) {
    Pool *scratch = pool_new(NULL);
    Matrix candidate[FAMILIES], gram[FAMILIES];
    int *owner = NULL;
    double *own = NEW(scratch, double, batches);
    const bool ok = split(scratch, model, batch, batches, candidate, &owner, status);
    const int rows = ok && owner ? candidate[VECTOR].rows : 0;
    *energy = 0;
    for (Family family = 0; rows && family < FAMILIES; family++) {
        const Matrix old = basis->of[family], fresh = candidate[family];
        matrix_multiply(
            "NN", -1, matrix_product(scratch, "NT", norm_loads(scratch, model, family, fresh), old),
            old, 1, fresh);
        gram[family] = matrix_raw(scratch, REAL, fresh.rows, fresh.rows);
        symmetric_multiply(true, "NT", 1, norm_loads(scratch, model, family, fresh), fresh, 0,
                           gram[family]);
        for (int i = 0; i < fresh.rows; i++)
            own[owner[i % rows]] += *matrix_entry(gram[family], i, i);
    }
    for (int b = 0; b < batches; b++) {
        *energy += isnan(batch[b].energy) ? own[b] : batch[b].energy;
        own[b] = isnan(batch[b].energy) || !(own[b] > 0) ? 1 : sqrt(batch[b].energy / own[b]);
    }
    for (Family family = 0; rows && family < FAMILIES; family++) {
        const Matrix vectors = gram[family];
        for (int i = 0; i < vectors.rows; i++) {
            matrix_scale(matrix_rows(vectors, i, 1), own[owner[i % rows]]);
            matrix_scale(matrix_columns(vectors, i, 1), own[owner[i % rows]]);
        }
        const double *value = hermitian_eigenvectors(scratch, vectors);
        int first = vectors.rows;
        while (first > 0 && value[first - 1] > fmax(least, share * *energy) &&
               vectors.rows - first + basis->of[family].rows < candidate[family].columns) {
            first--;
            for (int i = 0; i < vectors.rows; i++)
                *matrix_entry(vectors, i, first) *= own[owner[i % rows]] / sqrt(value[first]);
        }
        basis->of[family] = rows_joined(
            pool, basis->of[family],
            matrix_product(scratch, "TN", matrix_columns(vectors, first, vectors.rows - first),
                           candidate[family]));
    }
    pool_free(scratch);
    return ok;
}

static bool extend_model(Model *model, const Batch *batch, int batches, double least,
                         Status *status) {
    Pool *pool = pool_new(NULL);
    ReducedBasis basis = model->basis;
    double energy = 0;
    const bool ok =
        !batches || extend(pool, model, batch, batches, least, 0, &basis, &energy, status);
    if (ok && batches)
        model_set_basis(model, basis);
    pool_free(pool);
    return ok;
}

static void normalise(Pool *pool, const Model *model, Batch *batch) {
    const Matrix u = matrix_as_real(batch->of[VECTOR]);
    const Matrix gram = matrix_product(pool, "NT", norm_loads(pool, model, VECTOR, u), u);
    for (Family family = 0; family < FAMILIES; family++)
        matrix_scale(batch->of[family],
                     1 / sqrt(*matrix_entry(gram, 0, 0) + *matrix_entry(gram, 1, 1)));
}

/* Inverse iteration, a little off the listed index. */
static bool find_wave(Pool *pool, const Model *model, System *system, const CrossSection *lead,
                      Complex index, Matrix load, Batch *batch, Status *status) {
    enum { ITERATIONS = 3 };
    *batch = (Batch){.shift = square(lead->kappa) * index * index * (1 + 1e-6 * I), .energy = NAN};
    const Integrand shifted = {INTEGRAND_SHIFTED, lead, UU, batch->shift},
                    flux = {INTEGRAND_BLOCK, lead, UU, 0};
    const Form form = integrand_form(&shifted);
    const LocalSum mass = model_assemble(pool, model, &flux);
    if (!system_factorize(system, &form, NULL, status))
        return false;
    for (int k = 0; k < ITERATIONS; k++) {
        if (k)
            load = local_sum_apply(pool, &mass, false, batch->of[VECTOR]);
        const Matrix divergence = model_divergences(pool, model, load);
        matrix_scale(divergence, -1);
        const Matrix column =
            model_columns(pool, model, (Matrix[]){[VECTOR] = load, [SCALAR] = divergence});
        if (!system_solve(system, column, status))
            return false;
        model_rows(pool, model, column, batch->of);
        normalise(pool, model, batch);
    }
    return true;
}

static bool is_seed(const Probes *probes, const double *share, int m) {
    return share[m] > (isnan(creal(probes->index[m])) ? BEAM_SHARE : MODE_SHARE);
}

bool end_excites(const Probes *probes, int sector) {
    Pool *pool = pool_new(NULL);
    const double *share = probes_shares(pool, probes, sector);
    bool any = false;
    for (int m = 0; m < probes->count; m++)
        any |= is_seed(probes, share, m);
    pool_free(pool);
    return any;
}

bool enrich_from_end(Model *model, const CrossSection *lead, const Probes *probes, Matrix loads,
                     int sector, Status *status) {
    Pool *pool = pool_new(NULL);
    const double *share = probes_shares(pool, probes, sector);
    System *system = system_new(pool, model->space, COMPLEX, true);
    Batch *batch = NEW(pool, Batch, probes->count);
    int batches = 0;
    bool ok = true;
    for (int m = 0; ok && m < probes->count; m++) {
        const bool beam = isnan(creal(probes->index[m]));
        Matrix load = matrix_copy(pool, COMPLEX, matrix_rows(loads, m, 1));
        if (!is_seed(probes, share, m))
            continue;
        if (beam) {
            const Integrand mass = {INTEGRAND_MASS, lead, TT, 0};
            ok = solve_alone(model, VECTOR, integrand_form(&mass), &load, pool, status);
            batch[batches] =
                (Batch){.of[VECTOR] = load, .of[SCALAR].width = COMPLEX, .energy = NAN};
            normalise(pool, model, &batch[batches++]);
        } else
            ok = find_wave(pool, model, system, lead, probes->index[m], load, &batch[batches++],
                           status);
    }
    ok = ok && extend_model(model, batch, batches, SEED_SHARE, status);
    pool_free(pool);
    return ok;
}

/* Fills a batch for each guided wave of a leaf that some input excites. */
static bool refine_leaf(Pool *pool, const Cascade *cascade, int link, double least, Batch *batch,
                        int *batches, Status *status) {
    const Course *course = cascade->course;
    const Leaf *leaf = cascade->link[link]->leaf;
    const Model *model = cascade->reduction->model[leaf->stretch->zone];
    const WaveSet *waves = &cascade->waves[leaf->number];
    System *system = system_new(pool, model->space, COMPLEX, true);
    CrossSection at;
    Matrix amplitude[2];
    if (!zone_cross_section(pool, &course->geometry->route, model->zone, leaf->stretch,
                            course->device, &at, status))
        return false;
    const LocalSum mass = model_assemble(pool, model, &(Integrand){INTEGRAND_BLOCK, &at, UU, 0});
    waves_amplitudes(pool, waves, leaf->length, &cascade->a[link], amplitude);
    for (int k = 0; k < amplitude->rows && *batches < REFINED_LIMIT; k++) {
        const Complex rate = waves->rate[0][k];
        const double energy = leaf->length * (square(matrix_norm(matrix_rows(amplitude[0], k, 1))) +
                                              square(matrix_norm(matrix_rows(amplitude[1], k, 1))));
        if (fabs(creal(rate)) > FALSE_LOSS || energy < least ||
            square(cimag(rate)) < model->enclosure->cladding * square(course->kappa))
            continue;
        const Matrix u =
            fields_combined(pool, model->transverse, matrix_columns(waves->q[0], k, 1));
        Batch *own = &batch[(*batches)++];
        if (!find_wave(pool, model, system, &at, rate / (I * course->kappa),
                       local_sum_apply(pool, &mass, false, u), own, status))
            return false;
        for (Family family = 0; family < FAMILIES; family++)
            matrix_scale(own->of[family], sqrt(energy));
    }
    return true;
}

bool enrich_long_leaves(Pool *pool, const Cascade *cascade, double target, Enrichment *enrichment,
                        Status *status) {
    bool ok = true;
    for (int k = 0; ok && k < cascade->links; k++) {
        const Leaf *leaf = cascade->link[k]->leaf;
        if (!leaf || leaf->kind != LEAF_UNIFORM || leaf->length < LONG_LEAF ||
            !cascade->waves[leaf->number].even)
            continue;
        Pool *scratch = pool_new(NULL);
        Batch batch[REFINED_LIMIT];
        int batches = 0;
        double energy = 0;
        ok = refine_leaf(scratch, cascade, k, target, batch, &batches, status) &&
             (!batches || extend(pool, cascade->reduction->model[leaf->stretch->zone], batch,
                                 batches, LEAST_NEW * target, 0,
                                 &enrichment->basis[leaf->stretch->zone], &energy, status));
        pool_free(scratch);
    }
    return ok;
}

typedef struct {
    Form norm, mass;
    double guided;
} CutNorm;

/* The mean of the basis's norm and the true one, which is far larger in a strip that has closed. */
static void cut_norm_kernel(const void *context, const Site *site, Coefficients *coefficients) {
    const CutNorm *forms = context;
    Coefficients mass = {0};
    forms->norm.kernel(forms->norm.context, site, coefficients);
    forms->mass.kernel(forms->mass.context, site, &mass);
    for (int k = 1; k < JET; k++)
        coefficients->at[k][k] = (coefficients->at[k][k] + forms->guided * mass.at[k][k]) / 2;
}

/* What a side lacks of some waves that cross a cut: their projection in that norm. */
static bool cut_batch(Pool *pool, const Reduction *reduction, int number, int side, Matrix sent,
                      Matrix taken, Batch *batch, Status *status) {
    const Mortar *mortar = &reduction->mortar[number];
    const Model *model = mortar->model[side];
    Matrix load = matrix_copy(pool, COMPLEX, local_sum_apply(pool, &mortar->overlap, side, sent));
    if (taken.rows)
        matrix_add(load, -1, local_sum_apply(pool, &mortar->mass[side], false, taken));
    matrix_scale(load, pow(model->enclosure->guided, 0.25) / 2);
    const Integrand mass = {INTEGRAND_MASS, &reduction->geometry->cut[number].side[side], TT, 0};
    const CutNorm forms = {model_norm_form(model, VECTOR), integrand_form(&mass),
                           model->enclosure->guided};
    const bool ok = solve_alone(model, VECTOR, (Form){cut_norm_kernel, NULL, &forms, true}, &load,
                                pool, status);
    matrix_scale(load, taken.rows ? sqrt(CUT_EFFECT) : 1);
    *batch = (Batch){.of[VECTOR] = load, .energy = NAN};
    return ok;
}

bool enrich_across(const Reduction *reduction, int cut, int side, Status *status) {
    Pool *pool = pool_new(NULL);
    const Stretch *const *stretch = reduction->geometry->cut[cut].stretch;
    Batch batch;
    const bool ok =
        cut_batch(pool, reduction, cut, side, reduction->model[stretch[!side]->zone]->transverse,
                  (Matrix){0}, &batch, status) &&
        extend_model(reduction->model[stretch[side]->zone], &batch, 1, CROSSING_SHARE, status);
    pool_free(pool);
    return ok;
}

/* The share of the spectrum along z that a shift's test functions cover is their rate of
 * forgetting, and half of that if they have no carrier. */
static bool shifted_batches(Pool *pool, const Model *model, const Residual *residual, int zone,
                            int round, Batch batch[SHIFTS], Status *status) {
    Pool *scratch = pool_new(NULL);
    const Matrix loads = residual_loads(scratch, residual, model, zone);
    System *system = system_new(scratch, model->space, COMPLEX, true);
    bool ok = true;
    const int samples = SAMPLES / residual->shifts;
    for (int j = 0; ok && j < residual->shifts; j++) {
        const Matrix load = matrix_columns(loads, j * samples, samples),
                     error = matrix_copy(scratch, COMPLEX, load);
        const Complex index = csqrt(residual->shift[j]);
        const Integrand shifted = {INTEGRAND_SHIFTED,
                                   &model->zone->middle[(round + j) % model->zone->stretches], UU,
                                   residual->shift[j]};
        const Form form = integrand_form(&shifted);
        ok = system_factorize(system, &form, NULL, status) && system_solve(system, error, status);
        batch[j] = (Batch){.shift = residual->shift[j]};
        model_rows(pool, model, error, batch[j].of);
        const Matrix energies = matrix_product(scratch, "CN", load, error);
        for (int s = 0; s < samples; s++)
            batch[j].energy += EFFECT * cabs(matrix_get(energies, s, s)) * cimag(index) /
                               (creal(index) > cimag(index) ? 2 : 4) / samples;
    }
    pool_free(scratch);
    return ok;
}

static ReducedBasis pruned(Pool *pool, Pool *scratch, const Model *model,
                           const Matrix usage[FAMILIES], double dropped) {
    ReducedBasis basis;
    for (Family family = 0; family < FAMILIES; family++) {
        const Matrix vectors = matrix_copy(pool, REAL, usage[family]);
        const double *value = hermitian_eigenvectors(pool, vectors);
        int first = 0;
        for (double sum = 0; first < vectors.rows - 1 && (sum += value[first] / 2) < dropped / 2;)
            first++;
        basis.descent[family] = matrix_columns(vectors, first, vectors.rows - first);
        basis.of[family] =
            matrix_product(scratch, "TN", basis.descent[family], model->basis.of[family]);
    }
    return basis;
}

bool enrich(Pool *pool, const Reduction *reduction, const Residual *residual, int round,
            double target, Enrichment *enrichment, Status *status) {
    const Geometry *geometry = reduction->geometry;
    const int zones = geometry->route.zones;
    *enrichment = (Enrichment){0, NEW(pool, ReducedBasis, zones)};
    bool ok = true;
    for (int z = 0; ok && z < zones; z++) {
        Pool *scratch = pool_new(NULL);
        const Model *model = reduction->model[z];
        Batch *batch = NEW(scratch, Batch, SHIFTS + 2 * geometry->cuts);
        int batches = residual->shifts;
        double energy = 0;
        ok = shifted_batches(scratch, model, residual, z, round, batch, status);
        for (int k = 0; ok && k < 2 * geometry->cuts; k++) {
            const Stretch *const *stretch = geometry->cut[k / 2].stretch;
            if (stretch[k % 2]->zone == z)
                ok = cut_batch(
                    scratch, reduction, k / 2, k % 2,
                    fields_combined(scratch, reduction->model[stretch[!(k % 2)]->zone]->transverse,
                                    residual->sent[k / 2][k % 2]),
                    fields_combined(scratch, model->transverse, residual->taken[k / 2][k % 2]),
                    &batch[batches++], status);
        }
        enrichment->basis[z] =
            pruned(pool, scratch, model, residual->usage[z], DROPPED * target / zones);
        ok = ok && extend(pool, model, batch, batches, LEAST_NEW * target / zones, SHARE_NEW,
                          &enrichment->basis[z], &energy, status);
        enrichment->error += energy;
        pool_free(scratch);
    }
    return ok;
}
