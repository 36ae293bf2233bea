#include "device/unlisted.h"

#include "modes/solve.h"
#include "modes/spectrum.h"

/* A share of the power is wanted only to some per cent, and most of it goes to the next modes. */
enum { ROUGH_ORDER = 3, MOST_UNLISTED = 8 };
static const double LISTED_SHARE = 0.75; /* of a rough mode that is a listed one */

typedef struct {
    int guided;
    Modes modes;
} Found;

/* Amplitudes of the modes `onto` in each of the modes `of`: the mean of E x H* and E* x H. */
static Matrix overlaps(Pool *pool, const Modes *onto, const Modes *of) {
    const Products products = modes_products(pool, &onto->field, &of->field, box_everything(),
                                             1U << PRODUCT_FLUX | 1U << PRODUCT_FLUX_BACK);
    const Matrix mean = matrix_new(pool, COMPLEX, onto->count, of->count);
    for (int i = 0; i < onto->count; i++)
        for (int j = 0; j < of->count; j++)
            matrix_set(mean, i, j,
                       conj(matrix_get(products.of[PRODUCT_FLUX], i, j) +
                            matrix_get(products.of[PRODUCT_FLUX_BACK], i, j)) /
                           2);
    return mean;
}

/* Walls on its open sides spare the solver the costly search near the cut-off. */
static const Guide *boxed(Pool *pool, const Guide *guide) {
    Guide *copy = COPY(pool, guide, 1);
    Mesh *mesh = mesh_copy(pool, guide->mesh);
    for (int side = 0; side < SIDES; side++)
        if (mesh->border[side] == BORDER_OPEN)
            mesh->border[side] = BORDER_ELECTRIC;
    copy->mesh = mesh;
    return copy;
}

static Found find(Pool *pool, const Face *face) {
    Found found = {0};
    for (int m = 0; m < face->modes.count; m++)
        if (face->modes.mode[m].kind == MODE_LEAKY)
            return found;
    Pool *scratch = pool_new(NULL);
    const Request request = {.formulation = &EDGE_FORMULATION,
                             .count = modes_confined(&face->modes) + MOST_UNLISTED,
                             .near = NAN,
                             .tolerance = 1,
                             .order = ROUGH_ORDER,
                             .one_of_many = true};
    Status silent = {0};
    Modes all;
    if (modes_solve(scratch, boxed(scratch, face->guide), &request, NULL, NULL, &all, &silent)) {
        const Matrix listed = overlaps(scratch, &face->modes, &all);
        const double cutoff = fmax(guide_spectrum(face->guide, WAVES_BOTH).cutoff, 0);
        int *position = NEW(scratch, int, all.count), count = 0;
        for (int m = 0; m < all.count; m++)
            if (mode_is_confined(&all.mode[m]) && square(all.mode[m].neff) > cutoff) {
                found.guided++;
                if (square(matrix_norm(matrix_columns(listed, m, 1))) < LISTED_SHARE)
                    position[count++] = m;
            }
        found.modes = modes_select(pool, &all, position, count);
    }
    pool_free(scratch);
    return found;
}

/* It is the mismatch that is projected, since rough modes are not quite orthogonal to fine ones. */
Unlisted unlisted_find(Pool *pool, Cache *cache, const Face *from, const Face *to,
                       Matrix transmission) {
    const Found *found = cache_find(cache, to->print);
    if (!found) {
        Pool *own = pool_new(pool);
        const Found fresh = find(own, to);
        found = cache_add(cache, to->print, own, COPY(own, &fresh, 1), 0);
    }
    const Modes *modes = &found->modes;
    const Unlisted unlisted = {found->guided, modes->count, NEW(pool, double, modes->count),
                               matrix_new(pool, REAL, modes->count, from->modes.count)};
    if (!modes->count)
        return unlisted;
    Pool *scratch = pool_new(NULL);
    const Matrix taken = overlaps(scratch, modes, &from->modes);
    matrix_multiply("NN", -1, overlaps(scratch, modes, &to->modes), transmission, 1, taken);
    for (int m = 0; m < modes->count; m++) {
        unlisted.neff[m] = modes->mode[m].neff;
        for (int j = 0; j < from->modes.count; j++)
            matrix_set(unlisted.power, m, j, magnitude_squared(matrix_get(taken, m, j)));
    }
    pool_free(scratch);
    return unlisted;
}
