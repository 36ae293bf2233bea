/* A junction with no modal truncation. The field in its plane solves (Y1 + Y2) e = 2 h, where h is
 * Ht of the incoming mode. */
#include "device/admittance.h"
#include "device/junction.h"
#include "modes/discretise.h"

enum { STEP_LIMIT = 120, UNKNOWN_LIMIT = 150000 };
/* The change of an amplitude that ends the iteration, and the share of a field that counts as new.
 */
static const double SETTLED = 1e-4, NEW_SHARE = 1e-4;

/* The two guides on one mesh whose regions are the pairs of theirs. */
static bool pair_guides(Pool *pool, const Face *const face[2], Guide guide[2], Status *status) {
    const Mesh *own[2] = {face[0]->guide->mesh, face[1]->guide->mesh};
    Mesh *mesh = mesh_copy(pool, own[0]);
    for (int t = 0; t < mesh->triangles && mesh->triangles == own[1]->triangles; t++)
        mesh->triangle[t].region = own[1]->triangle[t].region;
    if (mesh_fingerprint(mesh) != mesh_fingerprint(own[1]))
        return FAIL(status, "--method full needs the sections on one mesh; run wg-mesh --common");
    int(*pair)[2] = pool_take(pool, (size_t)mesh->triangles, sizeof *pair), pairs = 0;
    for (int t = 0; t < mesh->triangles; t++) {
        int k = 0;
        while (k < pairs && (pair[k][0] != own[0]->triangle[t].region ||
                             pair[k][1] != own[1]->triangle[t].region))
            k++;
        pairs = larger(pairs, k + 1);
        for (int side = 0; side < 2; side++)
            pair[k][side] = own[side]->triangle[t].region;
        mesh->triangle[t].region = k;
    }
    for (int side = 0; side < 2; side++) {
        guide[side] = *face[side]->guide;
        guide[side].mesh = mesh;
        guide[side].regions = pairs;
        guide[side].medium = NEW(pool, Medium, pairs);
        for (int k = 0; k < pairs; k++)
            guide[side].medium[k] = face[side]->guide->medium[pair[k][side]];
    }
    return true;
}

/* It absorbs on all open sides. A junction scatters little light to angles far wider than those in
 * its own modes, so waves are resolved up to twice their transverse wavenumber, and at least up to
 * 30 degrees. */
static Mesh *mesh_for_both(Pool *pool, const Face *const face[2], const Guide guide[2],
                           Spectrum *both, Status *status) {
    const Spectrum spectrum[2] = {guide_spectrum(&guide[0], WAVES_BOTH),
                                  guide_spectrum(&guide[1], WAVES_BOTH)};
    Plan plan = {.reach = 6 * guide->section->wavelength};
    *both = spectrum[0];
    both->highest = fmax(both->highest, spectrum[1].highest);
    both->cladding = fmax(both->cladding, spectrum[1].cladding);
    both->metal |= spectrum[1].metal;
    for (int side = 0; side < SIDES; side++) {
        both->side[side] = fmax(both->side[side], spectrum[1].side[side]);
        both->excess[side] = fmax(both->excess[side], spectrum[1].excess[side]);
        plan.absorbing[side] = true;
    }
    double transverse = both->highest / 4;
    for (int side = 0; side < 2; side++)
        for (int m = 0; m < modes_confined(&face[side]->modes); m++) {
            const Mode *mode = &face[side]->modes.mode[m];
            transverse = fmax(transverse, 4 * (both->highest - square(mode->neff)));
            if (mode->kind == MODE_GUIDED && square(mode->neff) > spectrum[side].cutoff)
                plan.reach =
                    fmax(plan.reach, 6 / (guide->wavenumber *
                                          sqrt(square(mode->neff) - spectrum[side].cutoff)));
        }
    plan.floor = fmax(both->highest - transverse, 0);
    Guide joint = guide[0];
    joint.beside = &guide[1];
    return discretise(pool, &joint, both, &plan, status);
}

static double total_permittivity(const Guide *guide) {
    double sum = 0;
    for (int t = 0; t < guide->mesh->triangles; t++)
        sum += mesh_triangle_area(guide->mesh, t) * guide_highest_in(guide, guide->mesh, t);
    return sum;
}

/* The eigenpairs of this mesh around a face's modes. The given fields cannot stand in for them:
 * they are of another mesh, with no tails in this one's PML, and the admittance magnifies whatever
 * of a source is not a mode of its own pencil. They only fix the mixture, size and phase. */
static bool find_again(Pool *pool, Pencil *pencil, const Modes *modes, Eigenpairs *pairs,
                       Status *status) {
    double radius = 0;
    Complex centre = 0;
    for (int m = 0; m < modes->count; m++) {
        const Complex value = mode_index(&modes->mode[m]) * mode_index(&modes->mode[m]);
        const bool twin = m > 0 && fabs(modes->mode[m].neff - modes->mode[m - 1].neff) < 1e-6;
        Eigenpairs found = {0};
        if (cabs(value - centre) < 0.8 * radius && !twin)
            continue;
        centre = value + 1e-4;
        if (!pencil_shift(pencil, centre, NULL, status) ||
            !pencil_explore(pool, pencil, (uint64_t)m + 1, &found, &radius, status))
            return false;
        for (int k = 0; k < found.count; k++) {
            bool near = false;
            for (int i = 0; i < modes->count; i++)
                near |= cabs(csqrt(found.item[k].value) - mode_index(&modes->mode[i])) < 0.02;
            if (near && eigenpair_is_new(pairs, &found.item[k]))
                APPEND(pool, pairs->item, pairs->count, found.item[k]);
        }
    }
    return true;
}

/* Writes each of the face's modes as a sum of those eigenvectors. Gives its Ht as a linear form,
 * and that form's value on the mode. */
static bool express_modes(Pool *pool, Pencil *pencil, const Modes *modes, Matrix magnetic,
                          Complex *reaction, Status *status) {
    Eigenpairs pairs = {0};
    if (!find_again(pool, pencil, modes, &pairs, status))
        return false;
    const Field field = pencil_fields(pool, pencil, pairs, false);
    const unsigned wanted = 1U << PRODUCT_ELECTRIC;
    const Box shared = modes->field.mesh->absorber;
    const Matrix gram = modes_products(pool, &field, &field, shared, wanted).of[PRODUCT_ELECTRIC],
                 across = modes_products(pool, &field, &modes->field, shared, wanted)
                              .of[PRODUCT_ELECTRIC];
    const Matrix own = modes_products(pool, &modes->field, &modes->field, field.mesh->absorber,
                                      wanted)
                           .of[PRODUCT_ELECTRIC],
                 mixture = matrix_copy(pool, COMPLEX, across);
    matrix_solve_by_svd(gram, mixture, 1e-12);
    const Matrix fitted = matrix_product(pool, "CN", across, mixture),
                 vectors = eigenpairs_matrix(pool, pairs, COMPLEX, false),
                 forms = matrix_new(pool, COMPLEX, magnetic.rows, pairs.count);
    for (int m = 0; m < modes->count; m++) {
        const double missed = 1 - creal(matrix_get(fitted, m, m) / matrix_get(own, m, m));
        if (!(missed < 0.5))
            return FAIL(
                status,
                "mode %d cannot be found on the junction's mesh; leave it out with wg-modes -n",
                modes->mode[m].label);
        if (missed > 0.01)
            status_warn(status,
                        "the junction's mesh holds mode %d only roughly: %.1f %% of it is missing",
                        modes->mode[m].label, 100 * missed);
        for (int k = 0; k < pairs.count; k++)
            matrix_set(mixture, k, m, conj(matrix_get(mixture, k, m)));
    }
    if (!modes->count)
        return true;
    const Terms terms = {pencil->guide, pencil->formulation, {0, 0, 1}};
    const Form mass = terms_mass(&terms);
    product_add(product_new(pool, pencil->space, COMPLEX, &mass, 1), 1, vectors, forms);
    for (int k = 0; k < pairs.count; k++)
        matrix_scale(matrix_columns(forms, k, 1), csqrt(pairs.item[k].value));
    matrix_multiply("NN", 1, forms, mixture, 0, magnetic);
    const Matrix electric = matrix_product(pool, "NN", vectors, mixture);
    for (int m = 0; m < modes->count; m++)
        reaction[m] = matrix_dot(matrix_columns(magnetic, m, 1), matrix_columns(electric, m, 1));
    return true;
}

/* A block Krylov space of Y2 Y1^-1, and the Galerkin matrix of Y1 + Y2 on it. The system is complex
 * symmetric, so the amplitudes' error is the square of the field's. */
typedef struct {
    int size;
    Matrix forms, fields; /* orthonormal q, and v = Y1^-1 q */
    Matrix galerkin;      /* v' (Y1 + Y2) v */
} Krylov;

/* Appends what is new in a block; returns how many columns that gave, and the largest share of a
 * column that was new. */
static int extend(Pool *pool, const Krylov *krylov, Matrix block, double *share) {
    int added = 0;
    *share = 0;
    double *norm = NEW(pool, double, block.columns);
    for (int j = 0; j < block.columns; j++)
        norm[j] = matrix_norm(matrix_columns(block, j, 1));
    const Matrix old = matrix_columns(krylov->forms, 0, krylov->size);
    for (int pass = 0; pass < 2; pass++)
        matrix_multiply("NN", -1, old, matrix_product(pool, "CN", old, block), 1, block);
    for (int j = 0; j < block.columns && krylov->size + added < krylov->forms.columns; j++) {
        const Matrix column = matrix_columns(block, j, 1),
                     recent = matrix_columns(krylov->forms, krylov->size, added);
        for (int pass = 0; pass < 2; pass++)
            matrix_multiply("NN", -1, recent, matrix_product(pool, "CN", recent, column), 1,
                            column);
        *share = fmax(*share, matrix_norm(column) / norm[j]);
        if (matrix_norm(column) > NEW_SHARE * norm[j])
            matrix_add(matrix_columns(krylov->forms, krylov->size + added++, 1),
                       1 / matrix_norm(column), column);
    }
    return added;
}

/* Sets `coupling` to h' (Y1 + Y2)^-1 h on the present space. */
static void project(Pool *pool, const Krylov *krylov, Matrix sources, Matrix coupling) {
    const Matrix projected = matrix_product(
                     pool, "TN", matrix_columns(krylov->fields, 0, krylov->size), sources),
                 solution = matrix_copy(pool, COMPLEX, projected);
    matrix_solve(matrix_copy(pool, COMPLEX,
                             matrix_block(krylov->galerkin, 0, 0, krylov->size, krylov->size)),
                 solution);
    matrix_multiply("TN", 1, projected, solution, 0, coupling);
}

static bool iterate(Pool *pool, Admittance *const admittance[2], Matrix sources,
                    const Complex *reaction, Matrix result, double *change, Status *status) {
    const int ports = sources.columns, limit = smaller(STEP_LIMIT * ports, 1500);
    Krylov krylov = {0, matrix_new(pool, COMPLEX, sources.rows, limit),
                     matrix_new(pool, COMPLEX, sources.rows, limit),
                     matrix_new(pool, COMPLEX, limit, limit)};
    Matrix block = matrix_copy(pool, COMPLEX, sources);
    for (int calm = 0; calm < 2 && krylov.size < limit;) {
        double share = 0;
        const int added = extend(pool, &krylov, block, &share);
        if (!added) { /* the space holds the solution, but for that share */
            *change = share;
            break;
        }
        const Matrix forms = matrix_columns(krylov.forms, krylov.size, added),
                     fields = matrix_columns(krylov.fields, krylov.size, added);
        block.columns = added;
        if (!admittance_invert(admittance[0], forms, fields, status) ||
            !admittance_apply(admittance[1], fields, block, status))
            return false;
        Pool *scratch = pool_new(NULL);
        const Matrix image = matrix_copy(scratch, COMPLEX, block),
                     before = matrix_copy(scratch, COMPLEX, result);
        matrix_add(image, 1, forms);
        const Matrix all = matrix_columns(krylov.fields, 0, krylov.size + added);
        matrix_multiply("TN", 1, all, image, 0,
                        matrix_block(krylov.galerkin, 0, krylov.size, all.columns, added));
        matrix_multiply("TN", 1, image, all, 0,
                        matrix_block(krylov.galerkin, krylov.size, 0, added, all.columns));
        krylov.size += added;
        project(scratch, &krylov, sources, result);
        *change = 0;
        for (int i = 0; i < ports; i++)
            for (int j = 0; j < ports; j++) {
                matrix_set(result, i, j, 2 * matrix_get(result, i, j) / reaction[i] - (i == j));
                *change = fmax(*change, cabs(matrix_get(result, i, j) - matrix_get(before, i, j)));
            }
        calm = *change < SETTLED ? calm + 1 : 0;
        status_trace(status, "%d unknowns, %d fields: amplitudes moved by %.1e", sources.rows,
                     krylov.size, *change);
        pool_free(scratch);
    }
    return isfinite(matrix_norm(result)) || FAIL(status, "the junction's iteration broke down");
}

static bool solve(Pool *pool, const Face *const face[2], Junction *junction, Status *status) {
    Guide guide[2];
    Spectrum both;
    const Mesh *mesh = pair_guides(pool, face, guide, status)
                           ? mesh_for_both(pool, face, guide, &both, status)
                           : NULL;
    if (!mesh)
        return false;
    Pencil *pencil[2] = {pencil_new(pool, &guide[0], &EDGE_FORMULATION, mesh),
                         pencil_new(pool, &guide[1], &EDGE_FORMULATION, mesh)};
    const int count[2] = {modes_confined(&face[0]->modes), modes_confined(&face[1]->modes)},
              ports = count[0] + count[1], unknowns = pencil[0]->space->unknowns;
    if (!pencil[0]->symmetric || !pencil[1]->symmetric || pencil[0]->quadratic ||
        pencil[1]->quadratic)
        return FAIL(status, "--method full needs reciprocal media without xz and yz terms");
    if (unknowns > UNKNOWN_LIMIT)
        return FAIL(status, "--method full would need %d unknowns, more than its limit of %d",
                    unknowns, UNKNOWN_LIMIT);
    const Matrix sources = matrix_new(pool, COMPLEX, unknowns, ports);
    const Scattering confined = scattering_new(pool, count[0], count[1]);
    Complex *reaction = NEW(pool, Complex, ports), *exact = NEW(pool, Complex, ports);
    for (int side = 0, at = 0; side < 2; at += count[side++]) {
        Pool *scratch = pool_new(pool);
        const Modes modes = modes_select(scratch, &face[side]->modes, NULL, count[side]);
        if (!express_modes(scratch, pencil_new(scratch, &guide[side], &EDGE_FORMULATION, mesh),
                           &modes, matrix_columns(sources, at, count[side]), reaction + at, status))
            return false;
        for (int m = 0; m < count[side]; m++)
            exact[at + m] = mode_index(&modes.mode[m]) * mode_index(&modes.mode[m]);
        pool_free(scratch);
    }
    const InverseRoot root = inverse_root(both.highest / 4, exact, ports);
    Admittance *admittance[2] = {NULL, NULL};
    double change = 0;
    /* With the denser side as Y1 the iteration takes several times fewer steps. */
    const int denser = total_permittivity(&guide[1]) > total_permittivity(&guide[0]);
    for (int side = 0; ports && side < 2; side++) {
        admittance[side] = admittance_new(pool, pencil[side ^ denser], &root, status);
        if (!admittance[side])
            return false;
    }
    if (ports && !iterate(pool, admittance, sources, reaction, confined.matrix, &change, status))
        return false;
    if (change > 10 * SETTLED)
        status_warn(status,
                    "the junction's iteration did not settle: its amplitudes still move by %.1e",
                    change);
    for (int out = 0; out < 2; out++)
        for (int in = 0; in < 2; in++)
            matrix_assign(scattering_block(junction->scattering, out, in),
                          scattering_block(confined, out, in));
    for (int i = 0; i < junction->scattering.matrix.rows; i++)
        junction->residual[i] = change;
    return true;
}

bool junction_full(Pool *pool, const Face *left, const Face *right, Junction *junction,
                   Status *status) {
    Pool *scratch = pool_new(NULL);
    *junction =
        (Junction){JUNCTION_FULL, scattering_new(pool, left->modes.count, right->modes.count),
                   NEW(pool, double, left->modes.count + right->modes.count), 0};
    const bool ok = solve(scratch, (const Face *const[]){left, right}, junction, status);
    pool_free(scratch);
    return ok;
}
