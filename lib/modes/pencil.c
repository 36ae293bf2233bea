#include "modes/pencil.h"

#include "linalg/krylov.h"

#include <stdlib.h>

/* Pairs whose values lie within the first of each other may be one mode. A vector is new if the
 * second share of it lies outside their span. */
static const double SAME_VALUE = 1e-4, NEW_SHARE = 1e-2;

/* Coefficients that differ by less than this are equal but for rounding. */
static const double ASYMMETRY = 1e-14;

/* A quadratic pencil has a null space at n = 0. Its shifts in n^2, and its modes in n, stay above
 * this. */
static const double NULL_CLEARANCE = 1e-2;

/* An imaginary part under this share of a real pencil's eigenvalue is rounding. */
static const double SPLIT = 1e-7;

static int by_falling_value(const void *a, const void *b) {
    const Complex first = ((const Eigenpair *)a)->value, second = ((const Eigenpair *)b)->value;
    if (creal(first) != creal(second))
        return creal(first) < creal(second) ? 1 : -1;
    return (cimag(first) > cimag(second)) - (cimag(first) < cimag(second));
}

void eigenpairs_sort(Eigenpairs pairs) {
    if (pairs.count)
        qsort(pairs.item, (size_t)pairs.count, sizeof *pairs.item, by_falling_value);
}

int eigenpairs_wanted(Eigenpairs pairs) {
    int count = 0;
    for (int m = 0; m < pairs.count; m++)
        count += !pairs.item[m].spare;
    return count;
}

Matrix eigenpairs_matrix(Pool *pool, Eigenpairs pairs, Width width, bool left) {
    const Matrix all =
        matrix_new(pool, width, pairs.count ? pairs.item->right.rows : 0, pairs.count);
    for (int m = 0; m < pairs.count; m++)
        matrix_assign(matrix_columns(all, m, 1), left ? pairs.item[m].left : pairs.item[m].right);
    return all;
}

bool eigenpair_is_new(const Eigenpairs *known, const Eigenpair *pair) {
    Pool *pool = pool_new(NULL);
    Eigenpairs near = {0};
    for (int m = 0; m < known->count; m++)
        if (cabs(known->item[m].value - pair->value) < SAME_VALUE)
            APPEND(pool, near.item, near.count, known->item[m]);
    const Matrix span = eigenpairs_matrix(pool, near, COMPLEX, false),
                 rest = matrix_copy(pool, COMPLEX, pair->right);
    if (near.count) {
        const Matrix weights = matrix_product(pool, "CN", span, rest);
        matrix_solve(matrix_product(pool, "CN", span, span), weights);
        matrix_multiply("NN", -1, span, weights, 1, rest);
    }
    const bool fresh = matrix_norm(rest) > NEW_SHARE * matrix_norm(pair->right);
    pool_free(pool);
    return fresh;
}

/* The curl's term grows as 1 / area, and its rounding would swamp the rest of the form in a
 * triangle of under LEAST_AREA square radians. A larger mu_zz holds the term there, and moves n^2
 * by about that area. */
static double slack_at(const Guide *guide, const Site *site) {
    static const double LEAST_AREA = 1e-12;
    return site->area > 0 ? fmax(LEAST_AREA / (square(guide->wavenumber) * site->area) - 1, 0) : 0;
}

static Optics optics_at(const Guide *guide, const Formulation *formulation, const Site *site) {
    return (Optics){
        guide_permittivity(guide, site->region, site->point), guide_metric(guide, site->x),
        formulation->penalty[!box_contains(guide->mesh->box, site->point)], slack_at(guide, site)};
}

Optics terms_optics(const Terms *terms, const Site *site) {
    return optics_at(terms->guide, terms->formulation, site);
}

static void terms_kernel(const void *context, const Site *site, Coefficients *coefficients) {
    const Terms *terms = context;
    const Optics optics = terms_optics(terms, site);
    terms->formulation->terms(&optics, terms->weight, coefficients);
}

static void mass_kernel(const void *context, const Site *site, Coefficients *coefficients) {
    const Terms *terms = context;
    const Optics optics = {.metric = guide_metric(terms->guide, site->x)};
    terms->formulation->mass(&optics, coefficients);
}

static bool terms_vary(const void *context, int region) {
    return guide_varies(((const Terms *)context)->guide, region);
}

static bool mass_varies(const void *context, int region) {
    (void)region;
    return ((const Terms *)context)->guide->section->bend.curvature != 0;
}

Form terms_form(const Terms *terms) {
    return (Form){terms_kernel, terms_vary, terms, guide_is_shareable(terms->guide)};
}

Form terms_mass(const Terms *terms) {
    return (Form){mass_kernel, mass_varies, terms, true};
}

static bool fixed_at_border(const void *formulation, const Mesh *mesh, const Edge *edge,
                            int field) {
    if (edge->triangle[1] >= 0)
        return false;
    const Side side = mesh_edge_side(mesh, edge);
    return ((const Formulation *)formulation)->fixed(mesh->border[side], side, field);
}

/* Reads off the coefficients whether the pencil is real, symmetric and linear. */
static void classify(Pencil *pencil, const Mesh *mesh) {
    bool *seen = NEW(pencil->pool, bool, pencil->guide->regions);
    for (int t = 0; t < mesh->triangles; t++) {
        const Point centre = mesh_centroid(mesh, t);
        const Site site = {
            .triangle = t, .region = mesh->triangle[t].region, .point = centre, .x = centre.x};
        for (int k = 0; k < 3 && !seen[site.region]; k++) {
            const Terms terms = {pencil->guide, pencil->formulation, {k == 0, k == 1, k == 2}};
            Coefficients coefficients = {0};
            terms_kernel(&terms, &site, &coefficients);
            for (int i = 0; i < JETS; i++)
                for (int j = 0; j < JETS; j++) {
                    const Complex entry = coefficients.at[i][j];
                    pencil->width = cimag(entry) != 0 ? COMPLEX : pencil->width;
                    pencil->symmetric &=
                        magnitude_squared(entry - coefficients.at[j][i]) < square(ASYMMETRY);
                    pencil->quadratic |= k == 1 && entry != 0;
                }
        }
        seen[site.region] = !pencil->guide->medium[site.region].varies;
    }
}

Pencil *pencil_new(Pool *pool, const Guide *guide, const Formulation *formulation,
                   const Mesh *mesh) {
    Layout layout = {.fields = formulation->fields,
                     .fixed = fixed_at_border,
                     .context = formulation,
                     .scale = guide->wavenumber};
    for (int f = 0; f < formulation->fields; f++)
        layout.family[f] = formulation->family[f];
    Pencil *pencil = NEW(pool, Pencil, 1);
    *pencil = (Pencil){.pool = pool,
                       .matrices = pool_new(pool),
                       .guide = guide,
                       .formulation = formulation,
                       .space = space_new(pool, mesh, layout, 0),
                       .width = mesh_has_absorber(mesh) ? COMPLEX : REAL,
                       .symmetric = true};
    classify(pencil, mesh);
    return pencil;
}

static Guide adjoint_guide(Guide guide) {
    guide.reversed = !guide.reversed;
    guide.transposed = !guide.transposed;
    return guide;
}

Pencil *pencil_adjoint(Pool *pool, const Pencil *pencil) {
    const Guide guide = adjoint_guide(*pencil->guide);
    return pencil_new(pool, COPY(pool, &guide, 1), pencil->formulation, pencil->space->mesh);
}

void pencil_release(Pencil *pencil) {
    pool_free(pencil->matrices);
    pencil->matrices = pool_new(pencil->pool);
    pencil->system = NULL;
    pencil->mass = pencil->linear = NULL;
}

Terms pencil_terms(const Pencil *pencil) {
    return (Terms){pencil->guide,
                   pencil->formulation,
                   {1, pencil->quadratic ? csqrt(pencil->shift) : 0, pencil->shift}};
}

bool pencil_shift(Pencil *pencil, Complex shift, int *above, Status *status) {
    pencil->shift = pencil->width == REAL ? creal(shift) : shift;
    if (pencil->quadratic && pencil->width == REAL)
        pencil->shift = fmax(creal(shift), NULL_CLEARANCE);
    const Terms terms = pencil_terms(pencil);
    const Form form = terms_form(&terms);
    if (!pencil->system)
        pencil->system =
            system_new(pencil->matrices, pencil->space, pencil->width, pencil->symmetric);
    if (!system_factorize(pencil->system, &form, above, status))
        return false;
    if (above && pencil->formulation->negative_field >= 0)
        *above -= pencil->space->field_unknowns[pencil->formulation->negative_field];
    return true;
}

/* A linear pencil's operator is K^-1 T2, with eigenvalues 1 / (shift - n^2). A quadratic one acts
 * on (x, n x), and has the eigenvalues 1 / (s - n), where s^2 is the shift. */
static bool apply(void *context, Matrix in, Matrix out, Status *status) {
    Pencil *pencil = context;
    const int size = pencil->space->unknowns;
    if (!pencil->quadratic)
        return system_solve_product(pencil->system, pencil->mass, in, out, status);
    matrix_scale(out, 0);
    const Complex root = csqrt(pencil->shift);
    const Matrix x = matrix_rows(in, 0, size), first = matrix_rows(out, 0, size),
                 second = matrix_rows(out, size, size);
    matrix_assign(second, matrix_rows(in, size, size));
    matrix_add(second, root, x);
    product_add(pencil->mass, 1, second, first);
    product_add(pencil->linear, 1, x, first);
    const bool ok = system_solve(pencil->system, first, status);
    matrix_scale(second, 0);
    matrix_add(second, root, first);
    matrix_add(second, -1, x);
    return ok;
}

static Operator shifted_operator(Pencil *pencil) {
    const Formulation *formulation = pencil->formulation;
    if (!pencil->mass) {
        const Terms second = {pencil->guide, formulation, {0, 0, 1}},
                    first = {pencil->guide, formulation, {0, 1, 0}};
        const bool special = formulation->mass && !pencil->quadratic;
        const Form mass = special ? terms_mass(&second) : terms_form(&second),
                   linear = terms_form(&first);
        pencil->mass = product_new(pencil->matrices, pencil->space, pencil->width, &mass,
                                   special ? 1 : FIELD_LIMIT);
        if (pencil->quadratic)
            pencil->linear =
                product_new(pencil->matrices, pencil->space, pencil->width, &linear, FIELD_LIMIT);
    }
    return (Operator){pencil->space->unknowns * (pencil->quadratic ? 2 : 1), pencil->width, apply,
                      pencil, NULL};
}

/* NaN for a quadratic pencil's backward modes and null space. */
static Complex eigenvalue(const Pencil *pencil, Complex inverted) {
    if (!pencil->quadratic)
        return pencil->shift - 1 / inverted;
    const Complex index = csqrt(pencil->shift) - 1 / inverted;
    return creal(index) > NULL_CLEARANCE ? index * index : NAN;
}

static void append_pair(Pool *pool, const Pencil *pencil, const RitzPairs *ritz, int k,
                        Eigenpairs *pairs) {
    const Complex value = eigenvalue(pencil, ritz->value[k]);
    if (isfinite(creal(value)))
        APPEND(pool, pairs->item, pairs->count,
               (Eigenpair){.value = value,
                           .right = matrix_copy(
                               pool, COMPLEX,
                               matrix_block(ritz->vectors, 0, k, pencil->space->unknowns, 1))});
}

/* Rounding can split a real pencil's double eigenvalue into a conjugate pair; the real and
 * imaginary parts span the same plane. */
static void keep_real(RitzPairs *ritz) {
    for (int k = 0; k < ritz->count; k++) {
        const double imaginary = cimag(ritz->value[k]);
        if (imaginary == 0 || fabs(imaginary) > SPLIT * cabs(ritz->value[k]))
            continue;
        ritz->value[k] = creal(ritz->value[k]);
        for (int i = 0; i < ritz->vectors.rows; i++) {
            const Complex entry = matrix_get(ritz->vectors, i, k);
            matrix_set(ritz->vectors, i, k, imaginary > 0 ? creal(entry) : cimag(entry));
        }
    }
}

bool pencil_converge(Pool *pool, Pencil *pencil, EigenEnd end, int count, Eigenpairs *pairs,
                     Status *status) {
    Pool *scratch = pool_new(NULL);
    const Operator shifted = shifted_operator(pencil);
    RitzPairs ritz = {0};
    const bool ok = eigen_converge(scratch, &shifted, end, count, 1, &ritz, status);
    if (ok && pencil->width == REAL)
        keep_real(&ritz);
    for (int k = 0; ok && k < ritz.count; k++)
        append_pair(pool, pencil, &ritz, k, pairs);
    pool_free(scratch);
    return ok;
}

/* Rayleigh-Ritz in the pencil's own product, on X and its image Z: Z' T2 Z y = value X' T2 Z y. */
static RitzPairs project(Pool *pool, const Pencil *pencil, Matrix vectors, Matrix images) {
    const int count = vectors.columns;
    const Matrix weighted = matrix_new(pool, pencil->width, vectors.rows, count),
                 mixture = matrix_new(pool, pencil->width, count, count);
    product_add(pencil->mass, 1, images, weighted);
    const Matrix reduced = matrix_product(pool, "TN", images, weighted);
    RitzPairs ritz = {.value = NEW(pool, Complex, count)};
    if (!matrix_solve(matrix_product(pool, "TN", vectors, weighted), reduced) ||
        !matrix_eigenvectors(reduced, ritz.value, mixture))
        return ritz;
    for (int k = 0; k < count && pencil->width == REAL; k++) {
        if (fabs(cimag(ritz.value[k])) > SPLIT * cabs(ritz.value[k]))
            return ritz;
        ritz.value[k] = creal(ritz.value[k]);
    }
    ritz.count = count;
    ritz.vectors = matrix_product(pool, "NN", images, mixture);
    return ritz;
}

bool pencil_improve(Pool *pool, Pencil *pencil, Matrix start, double tolerance, Eigenpairs *pairs,
                    Status *status) {
    Pool *scratch = pool_new(NULL);
    const Operator shifted = shifted_operator(pencil);
    const Matrix vectors = matrix_copy(scratch, pencil->width, start),
                 images = matrix_raw(scratch, pencil->width, start.rows, start.columns);
    bool settled = false;
    const bool ok = krylov_improve(&shifted, tolerance, vectors, images, &settled, status);
    const RitzPairs ritz = settled ? project(scratch, pencil, vectors, images) : (RitzPairs){0};
    for (int k = 0; k < ritz.count; k++)
        append_pair(pool, pencil, &ritz, k, pairs);
    pool_free(scratch);
    return ok;
}

static const bool *unknowns_outside(Pool *pool, const Space *space, int size, const bool *source) {
    bool *outside = NEW(pool, bool, size);
    for (int i = 0; i < size; i++)
        outside[i] = true;
    for (int t = 0; t < space->mesh->triangles; t++)
        for (int i = 0; source[t] && i < space->element[t].count; i++)
            outside[space->element[t].slot[i].unknown] = false;
    return outside;
}

bool pencil_excite(Pool *pool, Pencil *pencil, const bool *source, uint64_t seed, int steps,
                   Eigenpairs *pairs, Status *status) {
    Pool *scratch = pool_new(NULL);
    Operator shifted = shifted_operator(pencil);
    shifted.quiet = source ? unknowns_outside(scratch, pencil->space, shifted.size, source) : NULL;
    RitzPairs ritz = {0};
    const bool ok = eigen_explore(scratch, &shifted, steps, seed, &ritz, status);
    if (ok && pencil->width == REAL)
        keep_real(&ritz);
    for (int k = 0; ok && k < ritz.count; k++) {
        const int before = pairs->count;
        append_pair(pool, pencil, &ritz, k, pairs);
        if (pairs->count > before)
            pairs->item[before].error = ritz.residual[k];
    }
    pool_free(scratch);
    return ok;
}

bool pencil_explore(Pool *pool, Pencil *pencil, uint64_t seed, Eigenpairs *pairs, double *radius,
                    Status *status) {
    Pool *scratch = pool_new(NULL);
    Eigenpairs found = {0};
    const bool ok = pencil_excite(scratch, pencil, NULL, seed, FULL_STEPS, &found, status);
    double farthest = 0;
    *radius = INFINITY;
    for (const Eigenpair *pair = found.item; pair < found.item + found.count; pair++) {
        const double distance = cabs(pair->value - pencil->shift);
        farthest = fmax(farthest, distance);
        if (pair->error < RITZ_CONVERGED)
            APPEND(pool, pairs->item, pairs->count,
                   (Eigenpair){.value = pair->value,
                               .right = matrix_copy(pool, COMPLEX, pair->right)});
        else
            *radius = fmin(*radius, distance);
    }
    *radius = fmin(*radius, farthest);
    pool_free(scratch);
    return ok;
}

Matrix pencil_powers(Pool *pool, Pencil *pencil, Eigenpairs pairs) {
    Pool *scratch = pool_new(NULL);
    shifted_operator(pencil);
    const Matrix powers =
        product_energies(pool, pencil->mass, eigenpairs_matrix(scratch, pairs, COMPLEX, false));
    pool_free(scratch);
    return powers;
}

typedef struct {
    Guide guide; /* first, so that this is a context for guide_varies too */
    const Formulation *formulation;
    const Complex *index;
} Sampling;

static void convert(const void *context, const Site *site, int solution, const Complex jets[JETS],
                    Complex *values) {
    const Sampling *sampling = context;
    Optics optics = {.metric = guide_metric(&sampling->guide, site->x),
                     .slack = slack_at(&sampling->guide, site)};
    if (sampling->formulation->family[0] !=
        VECTOR) /* edge elements need no medium for their fields */
        optics = optics_at(&sampling->guide, sampling->formulation, site);
    sampling->formulation->components(&optics, sampling->index[solution], jets, values);
    for (int c = HX; c <= HZ; c++)
        values[c] /= VACUUM_IMPEDANCE;
}

Field pencil_fields(Pool *pool, const Pencil *pencil, Eigenpairs pairs, bool left) {
    Pool *scratch = pool_new(NULL);
    Complex *index = NEW(scratch, Complex, pairs.count);
    for (int m = 0; m < pairs.count; m++)
        index[m] = csqrt(pairs.item[m].value);
    const Sampling sampling = {left ? adjoint_guide(*pencil->guide) : *pencil->guide,
                               pencil->formulation, index};
    const Conversion conversion = {COMPONENTS, convert, guide_varies, &sampling,
                                   guide_is_shareable(pencil->guide)};
    const Field field = field_from_solutions(
        pool, pencil->space, eigenpairs_matrix(scratch, pairs, COMPLEX, left), &conversion);
    pool_free(scratch);
    return field;
}

static void differentiate(const void *context, const Site *site, int solution,
                          const Complex jets[JETS], Complex *values) {
    const Sampling *sampling = context;
    (void)site;
    sampling->formulation->derivatives(sampling->index[solution], jets, values);
}

double pencil_divergence(const Pencil *pencil, const Eigenpair *pair) {
    if (!pencil->formulation->derivatives)
        return NAN;
    Pool *pool = pool_new(NULL);
    const Sampling sampling = {*pencil->guide, pencil->formulation, &(Complex){csqrt(pair->value)}};
    const Field field = field_from_solutions(
        pool, pencil->space, pair->right, &(Conversion){4, differentiate, NULL, &sampling, true});
    double sum[2] = {0, 0};
    for (GaussPoints gauss = gauss_points_of(pool, &field); gauss_points_next(&gauss);)
        for (int k = 0; k < 4; k++)
            sum[k / 3] += gauss.weight * gauss.site.area * magnitude_squared(gauss.values[k]);
    pool_free(pool);
    return sqrt(sum[1] / (sum[0] + sum[1]));
}
