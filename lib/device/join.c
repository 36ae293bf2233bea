#include "device/join.h"

#include "device/unlisted.h"

/* Beyond these a junction's figures deserve a warning; the sum is of many small residuals. */
static const double ROUGH_RESIDUAL = 0.02, ROUGH_SUM = 0.05, LARGE_ASYMMETRY = 0.05,
                    LARGE_GAIN = 0.01;
static const double ROUNDING = 1e-13; /* in a permittivity that has been turned */

/* Tensors with xz or yz terms have backward modes that are not the forward ones' mirror images. */
static bool is_lopsided(const Guide *guide) {
    const Mesh *mesh = guide->mesh;
    for (int t = 0; t < mesh->triangles; t++) {
        const Tensor eps =
            guide_permittivity(guide, mesh->triangle[t].region, mesh_centroid(mesh, t));
        if (tensor_distance(eps, tensor_mirrored(eps, 2)) > ROUNDING)
            return true;
    }
    return false;
}

/* The number of modes to ask for, if those that are not listed take most of what a junction misses
 * of one mode; else 0. */
static int modes_wanted(const Part *left, const Part *right, int mode) {
    Pool *pool = pool_new(NULL);
    const Junction *junction = &right->junction;
    const Matrix onward = scattering_block(junction->scattering, 1, 0);
    const Unlisted unlisted =
        unlisted_find(pool, cache_new(pool, 1, SIZE_MAX), &left->face, &right->face, onward);
    const double missed =
        1 - square(matrix_norm(matrix_columns(junction->scattering.matrix, mode, 1)));
    double taken = 0;
    int wanted = 0;
    while (wanted < unlisted.count && taken < missed / 2)
        taken += matrix_get(unlisted.power, wanted++, mode);
    pool_free(pool);
    return wanted && taken >= missed / 2 ? modes_confined(&right->face.modes) + wanted : 0;
}

static void flag_rough(const Part *part, int parts, const Status *status) {
    int rough = -1, mode = 0, odd = -1, lopsided = -1;
    double highest = ROUGH_RESIDUAL, small_steps = 0;
    Defects defects = {0, 0};
    for (int s = 1; s < parts; s++) {
        const Junction *junction = &part[s].junction;
        if (part[s].given)
            continue;
        /* Light mostly arrives in the first two modes. */
        for (int m = 0; m < smaller(2, modes_confined(&part[s - 1].face.modes)) &&
                        junction->method != JUNCTION_FULL;
             m++) {
            small_steps +=
                junction->method == JUNCTION_LSBR && junction->residual[m] < ROUGH_RESIDUAL
                    ? junction->residual[m]
                    : 0;
            if (junction->residual[m] > highest) {
                rough = s;
                mode = m;
            }
            highest = fmax(highest, junction->residual[m]);
        }
        if (odd < 0) {
            defects = scattering_defects(junction->scattering, &part[s - 1].face, &part[s].face);
            odd = defects.reciprocity > LARGE_ASYMMETRY || defects.passivity > LARGE_GAIN ? s : -1;
        }
        lopsided =
            is_lopsided(part[s].face.guide) || is_lopsided(part[s - 1].face.guide) ? s : lopsided;
    }
    const bool smooth = rough >= 0 && part[rough].junction.method == JUNCTION_SMOOTH;
    const int label = rough >= 0 ? part[rough - 1].face.modes.mode[mode].label : 0,
              wanted = smooth ? modes_wanted(&part[rough - 1], &part[rough], mode) : 0;
    if (wanted)
        status_warn(status,
                    "junction %d has a residual of %.2g for mode %d from the left, which passes "
                    "into a guided mode that is not listed: the taper needs more modes, at least "
                    "wg-modes -n %d",
                    rough - 1, highest, label, wanted);
    else if (smooth && mode >= modes_confined(&part[rough].face.modes))
        status_warn(status,
                    "mode %d is cut off at junction %d, so what light it carries is dropped", label,
                    rough - 1);
    else if (smooth)
        status_warn(status, "junction %d has a residual of %.2g: the taper needs more slices",
                    rough - 1, highest);
    else if (rough >= 0)
        status_warn(
            status,
            "junction %d has a residual of %.2g for mode %d from the left, so least squares is "
            "rough for it, above all in "
            "reflection; wg-mesh --common with wg-lsbr --method full includes all radiation",
            rough - 1, highest, label);
    else if (small_steps > ROUGH_SUM)
        status_warn(status,
                    "the residuals of many small steps add up to %.2g; if they stand for a smooth "
                    "taper, use wg-lsbr --method smooth",
                    small_steps);
    if (odd >= 0)
        status_warn(status, "junction %d misses reciprocity by %.2g and passivity by %.2g", odd - 1,
                    defects.reciprocity, defects.passivity);
    if (lopsided >= 0)
        status_warn(status,
                    "junction %d has media with xz or yz terms, so its reflections and backward "
                    "waves are approximate",
                    lopsided - 1);
}

static bool join(Pool *pool, const Part *left, const Part *right, JunctionCache *cache,
                 Junction *junction, Status *status) {
    if (junction->method == JUNCTION_LSBR && parts_are_slices(left, right))
        junction->method = JUNCTION_SMOOTH;
    return junction_cache_solve(pool, cache, &left->face, &right->face, junction, status);
}

bool parts_join(Pool *pool, Part *part, int parts, JunctionMethod method, double alpha,
                JunctionCache *cache, Status *status) {
    for (int s = 1; s < parts; s++)
        if (part[s].given) {
            junction_cache_remember(cache, &part[s - 1].face, &part[s].face, &part[s].junction);
            alpha = alpha > 0 ? alpha : part[s].junction.alpha;
        }
    for (int s = 1; s < parts; s++) {
        if (part[s].given)
            continue;
        part[s].junction = (Junction){.method = method, .alpha = alpha};
        if (!join(pool, &part[s - 1], &part[s], cache, &part[s].junction, status))
            return false;
    }
    flag_rough(part, parts, status);
    return true;
}

/* The nearest junction that is not within a taper shows what was asked of wg-lsbr. */
static const Junction *nearest_step(const Part *part, int parts, int section) {
    for (int k = 0; k < 2 * parts; k++) {
        const int s = k % 2 ? section + 1 + k / 2 : section - k / 2;
        if (s > 0 && s < parts &&
            (part[s].junction.method == JUNCTION_FULL || !parts_are_slices(&part[s - 1], &part[s])))
            return &part[s].junction;
    }
    return NULL;
}

bool parts_close_repeat(Pool *pool, const Part *part, int parts, const Repeat *repeat,
                        JunctionCache *cache, Junction *junction, Status *status) {
    const Part *first = &part[repeat->first], *last = &part[repeat->last];
    const Junction *model =
        first->face.print == last->face.print ? NULL : nearest_step(part, parts, repeat->last);
    *junction = (Junction){.method = model ? model->method : JUNCTION_LSBR,
                           .alpha = model ? model->alpha : 0};
    return join(pool, last, first, cache, junction, status);
}
