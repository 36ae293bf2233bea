#include "modes/stage.h"

#include "modes/symmetry.h"

/* Values are good to the square of a vector's residual. That is held to this share of the root of
 * the tolerance, within what rounding allows and what the fields need. */
static const double RESIDUAL_SHARE = 3e-3, LEAST_RESIDUAL = 1e-10, MOST_RESIDUAL = 3e-6;

/* A mode within this many errors of the threshold may sink beneath it without a warning. */
static const double SINKING_ERRORS = 20;

Spectrum spectrum_to_follow(const Solution *solution) {
    Spectrum spectrum = solution->spectrum;
    if (solution->home.crowded || solution->passed)
        spectrum.cutoff = INFINITY;
    return spectrum;
}

bool solution_follow(Pool *pool, const Solution *solution, Pencil *pencil, KnownModes prior,
                     Eigenpairs *pairs, Status *status) {
    const Spectrum spectrum = spectrum_to_follow(solution);
    prior.home =
        solution->home.crowded || mesh_has_absorber(pencil->space->mesh) ? &solution->home : NULL;
    return follow_modes(pool, pencil, &spectrum, prior, pairs, status);
}

/* `known` are some of the present pairs. `found` gets how many were found again. */
static bool follow_on(const Solution *solution, Eigenpairs known, const Mesh *mesh, ModeStage *next,
                      int *found, Status *status) {
    Pool *scratch = pool_new(next->pool);
    next->pencil = pencil_new(next->pool, solution->guide, solution->request->formulation, mesh);
    const KnownModes prior = {
        known,
        known.count && known.item->right.data
            ? space_transfer(scratch, solution->stage.pencil->space,
                             eigenpairs_matrix(scratch, known, COMPLEX, false), next->pencil->space)
            : (Matrix){0},
        clamp(RESIDUAL_SHARE * sqrt(solution->request->tolerance), LEAST_RESIDUAL, MOST_RESIDUAL),
        NULL};
    if (!solution_follow(next->pool, solution, next->pencil, prior, &next->pairs, status))
        return false;
    pool_free(scratch);
    *found += next->pairs.count;
    while (next->pairs.count &&
           creal(next->pairs.item[next->pairs.count - 1].value) <= solution->threshold)
        next->pairs.count--;
    next->indicators =
        estimate_modes(next->pool, next->pencil, next->pairs, solution->spectrum.cutoff);
    return true;
}

/* A pair of a sector, with its indicators there. */
typedef struct {
    const double *vector, *index, *loss;
} Share;

static void spread_indicators(ModeStage *next, const Share *share, int triangles) {
    const int all = next->pencil->space->mesh->triangles;
    const double part = (double)triangles / all;
    next->indicators = (Indicators){matrix_new(next->pool, REAL, all, next->pairs.count),
                                    matrix_new(next->pool, REAL, all, next->pairs.count)};
    for (int m = 0; m < next->pairs.count; m++) {
        const Share *own = share;
        while (own->vector != next->pairs.item[m].right.data)
            own++;
        for (int t = 0; t < all; t++) {
            *matrix_entry(next->indicators.index, t, m) = part * own->index[t % triangles];
            *matrix_entry(next->indicators.loss, t, m) = part * own->loss[t % triangles];
        }
    }
}

static bool follow_sectors(const Solution *solution, Eigenpairs known, const Mesh *part,
                           ModeStage *next, int *found, Status *status) {
    next->pencil = pencil_new(next->pool, solution->guide, solution->request->formulation,
                              mesh_unfolded(next->pool, part, next->mirrors));
    Share *share = NEW(next->pool, Share, known.count);
    for (unsigned sector = 0; sector < MODE_SECTORS; sector++) {
        ModeStage own = {.pool = pool_new(next->pool)};
        Eigenpairs chosen = {0};
        for (int m = 0; m < known.count; m++)
            if (known.item[m].sector == sector)
                APPEND(own.pool, chosen.item, chosen.count, known.item[m]);
        if (chosen.count &&
            !follow_on(solution, chosen, sector_mesh(own.pool, part, next->mirrors, sector), &own,
                       found, status))
            return false;
        for (int m = 0; m < own.pairs.count; m++) {
            Eigenpair pair = own.pairs.item[m];
            pair.sector = sector;
            pair.right = sector_unfolded(next->pool, own.pencil->space, pair.right, next->mirrors,
                                         sector, next->pencil->space);
            share[next->pairs.count] =
                (Share){pair.right.data,
                        COPY(next->pool, matrix_entry(own.indicators.index, 0, m), part->triangles),
                        COPY(next->pool, matrix_entry(own.indicators.loss, 0, m), part->triangles)};
            APPEND(next->pool, next->pairs.item, next->pairs.count, pair);
        }
        pool_free(own.pool);
    }
    eigenpairs_sort(next->pairs);
    spread_indicators(next, share, part->triangles);
    return true;
}

/* The part of the mesh to solve in, or NULL for the whole. Sets the pairs' sectors. */
static const Mesh *fold(const Solution *solution, Eigenpairs known, const Mesh *mesh, bool exact,
                        ModeStage *next) {
    const ModeStage *stage = &solution->stage;
    const Point centre = solution->centre;
    unsigned mirrors = known.count && stage->pencil->symmetric && !stage->pencil->quadratic
                           ? solution->mirrors
                           : 0;
    if (mirrors && stage->mirrors)
        mirrors = stage->mirrors;
    else if (mirrors)
        mirrors = pairs_sectors(next->pool, stage->pencil, known, mirrors, centre);
    const Mesh *part = mirrors && (!exact || mesh_mirrors(mesh) == mirrors)
                           ? mesh_folded(next->pool, mesh, mirrors, centre)
                           : NULL;
    next->mirrors = part ? mirrors : 0;
    return part;
}

bool stage_next(Pool *pool, const Solution *solution, const Mesh *mesh, bool exact, ModeStage *next,
                Status *status) {
    *next = (ModeStage){.pool = pool_new(pool)};
    const Eigenpairs known = {
        COPY(next->pool, solution->stage.pairs.item, solution->stage.pairs.count),
        solution->stage.pairs.count};
    const Mesh *part = fold(solution, known, mesh, exact, next);
    int found = 0;
    if (!(part ? follow_sectors(solution, known, part, next, &found, status)
               : follow_on(solution, known, mesh_copy(next->pool, mesh), next, &found, status)))
        return false;
    if (found < known.count && creal(known.item[known.count - 1].value) - solution->threshold >
                                   SINKING_ERRORS * known.item[known.count - 1].error)
        status_warn(status, "%d of %d modes did not converge on the finer mesh, and are left out",
                    known.count - found, known.count);
    return true;
}
