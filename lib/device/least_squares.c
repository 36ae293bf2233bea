/* Junctions by least squares.
 *
 * With incoming amplitudes i and outgoing ones c, over the modes of both sides, the mismatch in the
 * plane is dE = U (c + i) and dH = V (i - c), where U holds (E1, -E2) and V holds (H1, H2). With
 * their Gram matrices, (GE + GH) c = (GH - GE) i. */
#include "device/junction.h"

static const double SINGULAR_CUTOFF = 1e-11;

/* The Hermitian matrix of conj(a_i) . a_j over both sides' modes, with the right side's taken
 * `sign` times. */
static Matrix gram(Pool *pool, const Face *left, const Face *right, const Products *across,
                   ProductKind kind, double sign) {
    const Scattering blocks = scattering_new(pool, left->modes.count, right->modes.count);
    const int split = blocks.count[0];
    for (int i = 0; i < blocks.matrix.rows; i++)
        for (int j = i; j < blocks.matrix.rows; j++) {
            const Complex product = j < split ? matrix_get(left->own.of[kind], i, j)
                                    : i < split
                                        ? sign * matrix_get(across->of[kind], i, j - split)
                                        : matrix_get(right->own.of[kind], i - split, j - split);
            matrix_set(blocks.matrix, i, j, conj(product));
            matrix_set(blocks.matrix, j, i, product);
        }
    return blocks.matrix;
}

static bool minimise(Pool *pool, Pool *scratch, Matrix electric, Matrix magnetic,
                     Junction *junction, Status *status) {
    const Matrix sum = matrix_copy(scratch, COMPLEX, magnetic),
                 result = junction->scattering.matrix;
    matrix_add(sum, 1, electric);
    matrix_assign(result, magnetic);
    matrix_add(result, -1, electric);
    junction->residual = NEW(pool, double, result.rows);
    /* Evanescent modes differ widely in size, so each equation is scaled by its own. */
    double *scale = NEW(scratch, double, sum.rows);
    for (int i = 0; i < sum.rows; i++)
        scale[i] = 1 / sqrt(creal(matrix_get(sum, i, i)));
    for (int i = 0; i < sum.rows; i++) {
        matrix_scale(matrix_rows(sum, i, 1), scale[i]);
        matrix_scale(matrix_columns(sum, i, 1), scale[i]);
        matrix_scale(matrix_rows(result, i, 1), scale[i]);
    }
    if (!isfinite(matrix_norm(sum)) || !matrix_solve_by_svd(sum, result, SINGULAR_CUTOFF))
        return FAIL(status, "the least-squares problem has no solution");
    for (int i = 0; i < sum.rows; i++)
        matrix_scale(matrix_rows(result, i, 1), scale[i]);
    return true;
}

/* Adds to each residual the Hermitian form of the mismatch c + sign i, over the incoming mode's
 * own. */
static void add_mismatch(Pool *pool, const Junction *junction, Matrix form, double sign,
                         double *own) {
    const Matrix mismatch = matrix_identity(pool, COMPLEX, form.rows);
    matrix_add(mismatch, sign, junction->scattering.matrix);
    const Matrix left =
        matrix_product(pool, "CN", mismatch, matrix_product(pool, "NN", form, mismatch));
    for (int i = 0; i < form.rows; i++) {
        junction->residual[i] += fmax(creal(matrix_get(left, i, i)), 0);
        own[i] += creal(matrix_get(form, i, i));
    }
}

/* `electric` may be absent. */
static void set_residuals(Pool *pool, const Junction *junction, Matrix electric, Matrix magnetic) {
    double *own = NEW(pool, double, magnetic.rows);
    if (electric.data)
        add_mismatch(pool, junction, electric, 1, own);
    add_mismatch(pool, junction, magnetic, -1, own);
    for (int i = 0; i < magnetic.rows; i++)
        junction->residual[i] /= own[i];
}

static double leading_index(const Face *face, const Face *other) {
    const Modes *modes = face->modes.count ? &face->modes : &other->modes;
    return modes->count ? fmax(cabs(mode_index(modes->mode)), 0.1) : 1;
}

bool junction_lsbr(Pool *pool, const Face *left, const Face *right, double alpha,
                   Junction *junction, Status *status) {
    Pool *scratch = pool_new(NULL);
    const Products across =
        modes_products(scratch, &left->modes.field, &right->modes.field, box_everything(),
                       1U << PRODUCT_ELECTRIC | 1U << PRODUCT_MAGNETIC);
    const Matrix electric = gram(scratch, left, right, &across, PRODUCT_ELECTRIC, -1),
                 magnetic = gram(scratch, left, right, &across, PRODUCT_MAGNETIC, 1);
    matrix_scale(magnetic, alpha == 0
                               ? 1 / (leading_index(left, right) * leading_index(right, left))
                               : alpha);
    *junction = (Junction){
        JUNCTION_LSBR, scattering_new(pool, left->modes.count, right->modes.count), NULL, alpha};
    const bool ok = minimise(pool, scratch, electric, magnetic, junction, status);
    if (ok)
        set_residuals(scratch, junction, electric, magnetic);
    pool_free(scratch);
    return ok;
}

bool junction_smooth(Pool *pool, const Face *left, const Face *right, Junction *junction,
                     Status *status) {
    Pool *scratch = pool_new(NULL);
    const Products across =
        modes_products(scratch, &left->modes.field, &right->modes.field, box_everything(),
                       1U << PRODUCT_FLUX | 1U << PRODUCT_FLUX_BACK | 1U << PRODUCT_MAGNETIC);
    /* E_i x H_j* between all the modes. */
    const Scattering flux = scattering_new(scratch, left->modes.count, right->modes.count);
    const int count = flux.matrix.rows, split = flux.count[0];
    matrix_assign(scattering_block(flux, 0, 0), left->own.of[PRODUCT_FLUX]);
    matrix_assign(scattering_block(flux, 1, 1), right->own.of[PRODUCT_FLUX]);
    matrix_assign(scattering_block(flux, 0, 1), across.of[PRODUCT_FLUX]);
    for (int i = 0; i < split; i++)
        for (int j = split; j < count; j++)
            matrix_set(flux.matrix, j, i,
                       conj(matrix_get(across.of[PRODUCT_FLUX_BACK], i, j - split)));
    const Matrix on_electric = matrix_new(scratch, COMPLEX, count, count),
                 on_magnetic = matrix_new(scratch, COMPLEX, count, count);
    for (int k = 0; k < count; k++)
        for (int i = 0; i < count; i++) {
            matrix_set(on_electric, k, i, (i < split ? 1 : -1) * matrix_get(flux.matrix, i, k));
            matrix_set(on_magnetic, k, i, conj(matrix_get(flux.matrix, k, i)));
        }
    *junction =
        (Junction){JUNCTION_SMOOTH, scattering_new(pool, flux.count[0], flux.count[1]), NULL, 0};
    const bool ok =
        minimise(pool, scratch, matrix_product(scratch, "CN", on_electric, on_electric),
                 matrix_product(scratch, "CN", on_magnetic, on_magnetic), junction, status);
    if (ok) /* H is continuous, so its mismatch is a fair measure of the step */
        set_residuals(scratch, junction, (Matrix){0},
                      gram(scratch, left, right, &across, PRODUCT_MAGNETIC, 1));
    pool_free(scratch);
    return ok;
}
