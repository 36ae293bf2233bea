#include "modes/survey.h"

/* Each shift is this many times nearer the cut-off than the last, which keeps the modes above it
 * well apart from the continuum. */
static const double SHIFT_RATIO = 12;

/* More modes than this above a shift converge sooner from the top of the spectrum. */
enum { CROWD = 20 };

bool survey_can_count(const Pencil *pencil, const Spectrum *spectrum) {
    return pencil->width == REAL && pencil->symmetric && !spectrum->metal;
}

static bool take(Pool *pool, Pencil *pencil, EigenEnd end, int total, Eigenpairs *pairs,
                 Status *status) {
    if (total > MODE_LIMIT + 1)
        return FAIL(
            status,
            "there are %d modes, more than the limit of %d; ask for some with -n, --near or --in",
            total, MODE_LIMIT);
    if (total > pairs->count &&
        !pencil_converge(pool, pencil, end, total - pairs->count, pairs, status))
        return false;
    eigenpairs_sort(*pairs);
    return pairs->count >= total || pencil->quadratic ||
           FAIL(status,
                "the eigenvalue iteration found only %d of %d modes; if a large part holds a crowd "
                "of them, name the core with --in",
                pairs->count, total);
}

/* The continuum crowds just below the cut-off, so shifts step down towards it geometrically, and
 * each takes the new modes above it. A closed guide's modes, or a crowd of them, are taken from the
 * top. */
bool survey_by_counting(Pool *pool, Pencil *pencil, const Spectrum *spectrum, Search search,
                        Eigenpairs *pairs, Status *status) {
    int total = search.count + 1, above = 0;
    *pairs = (Eigenpairs){0};
    if (search.low >= search.high)
        return true;
    if (!search.count && !pencil_shift(pencil, search.low, &total, status))
        return false;
    if (spectrum->closed)
        return total <= 0 || (pencil_shift(pencil, search.high, NULL, status) &&
                              take(pool, pencil, EIGEN_LARGEST, total, pairs, status));
    for (double shift = search.high;
         pairs->count < (search.count ? search.count : total) && shift > search.low;) {
        shift = fmax(spectrum->cutoff + (shift - spectrum->cutoff) / SHIFT_RATIO, search.low);
        if (!pencil_shift(pencil, shift, &above, status))
            return false;
        const bool crowd = !pairs->count && above > smaller(total + 2, CROWD);
        if (crowd && !pencil_shift(pencil, search.high, NULL, status))
            return false;
        if (!take(pool, pencil, crowd ? EIGEN_LARGEST : EIGEN_MOST_NEGATIVE,
                  crowd ? smaller(above, total) : above, pairs, status))
            return false;
    }
    return true;
}

void eigenpairs_keep(Pool *pool, const Eigenpair *pair, Eigenpairs *pairs) {
    if (eigenpair_is_new(pairs, pair))
        APPEND(pool, pairs->item, pairs->count,
               (Eigenpair){.value = pair->value, .right = matrix_copy(pool, COMPLEX, pair->right)});
}

bool survey_around(Pool *pool, Pencil *pencil, const Home *home, Complex shift, int count,
                   Eigenpairs *pairs, Status *status) {
    const bool *source = home_triangles(pool, home, pencil->space->mesh);
    bool ok = pencil_shift(pencil, shift, NULL, status);
    for (int seed = 1; ok && seed <= smaller(count, SEED_LIMIT); seed++) {
        Pool *scratch = pool_new(NULL);
        Eigenpairs found = {0};
        ok = pencil_excite(scratch, pencil, source, (uint64_t)seed, FULL_STEPS, &found, status);
        const Presence *presence = home_presence(scratch, home, pencil, found);
        for (int m = 0; m < found.count; m++)
            if (found.item[m].error < RITZ_CONVERGED &&
                (presence[m].lives || presence[m].share > SUSPECT_SHARE))
                eigenpairs_keep(pool, &found.item[m], pairs);
        pool_free(scratch);
    }
    return ok;
}
