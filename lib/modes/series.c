#include "modes/series.h"

#include "base/cache.h"
#include "mesh/morph.h"

/* Enough for the sections of a device that repeats a few. */
enum { REMEMBERED = 8 };
static const size_t REMEMBERED_BYTES = (size_t)256 << 20;

/* A track goes on into a mode that takes at least this share of its power. */
static const double LEAST_OVERLAP = 0.15;

/* A track that has left the modes asked for is sought among so many more. */
enum { SPARE_MODES = 4 };

/* An overlap is taken as real if its real part is this share of it, a phase within 45 degrees. */
static const double REAL_SHARE = 0.7;

typedef struct {
    Pool *pool;
    Modes modes;
    int labels; /* given out so far */
} Track;

struct ModeSeries {
    Pool *pool;
    Cache *solved;
    bool tracking;
    int tracks;
    Track *track;
    CaseSolver solver;
    void *context;
};

ModeSeries *mode_series_new(Pool *pool, bool track) {
    ModeSeries *series = NEW(pool, ModeSeries, 1);
    series->pool = pool;
    series->solved = cache_new(pool, REMEMBERED, REMEMBERED_BYTES);
    series->tracking = track;
    return series;
}

void mode_series_delegate(ModeSeries *series, CaseSolver solver, void *context) {
    series->solver = solver;
    series->context = context;
}

uint64_t mode_problem(const Guide *guide, const Request *request) {
    return fingerprint(guide_fingerprint(guide), &request->count, sizeof(int));
}

bool mode_series_knows(const ModeSeries *series, uint64_t problem) {
    return cache_has(series->solved, problem);
}

static bool solve_once(Pool *pool, ModeSeries *series, const Guide *guide, const Request *request,
                       Modes *modes, Status *status) {
    const uint64_t problem = mode_problem(guide, request);
    Modes *known = cache_find(series->solved, problem);
    if (!known) {
        Pool *own = pool_new(pool);
        known = NEW(own, Modes, 1);
        if (!series->solver(series->context, own, guide, request, known, status))
            return false;
        const Matrix values = known->field.values;
        cache_add(series->solved, problem, own, known,
                  (size_t)values.rows * (size_t)values.columns * sizeof(Complex));
    }
    *modes = series->tracking ? modes_select(pool, known, NULL, known->count) : *known;
    return true;
}

/* A field whose mesh has only been moved goes with it, which spares cutting one mesh by the other.
 */
static Field moved_along(const Field *field, const Mesh *mesh) {
    bool same = mesh_connectivity(field->mesh) == mesh_connectivity(mesh);
    for (int t = 0; same && t < mesh->triangles; t++)
        same = field->mesh->triangle[t].order == mesh->triangle[t].order;
    return same ? (Field){mesh, field->first, field->values} : *field;
}

/* Pairs each old confined mode with the new one that overlaps it most, best pairs first, and turns
 * that one to its phase. `source` gets each new mode's old one, or -1. Returns how many old ones
 * are left over. */
static int match(Pool *pool, const Modes *old, const Modes *modes, int *source) {
    const Field before = moved_along(&old->field, modes->field.mesh);
    const Products products = modes_products(pool, &modes->field, &before, box_everything(),
                                             1U << PRODUCT_FLUX | 1U << PRODUCT_FLUX_BACK);
    const Matrix forth = products.of[PRODUCT_FLUX], back = products.of[PRODUCT_FLUX_BACK];
    bool *taken = NEW(pool, bool, old->count);
    for (int m = 0; m < modes->count; m++)
        source[m] = -1;
    for (int left = old->count;; left--) {
        int best[2] = {-1, -1};
        double highest = LEAST_OVERLAP;
        for (int m = 0; m < modes->count; m++)
            for (int k = 0; k < old->count && source[m] < 0 && mode_is_confined(&modes->mode[m]);
                 k++) {
                const double overlap = cabs(matrix_get(forth, m, k) * matrix_get(back, m, k));
                if (!taken[k] && overlap > highest) {
                    highest = overlap;
                    best[0] = m;
                    best[1] = k;
                }
            }
        if (best[0] < 0)
            return left;
        source[best[0]] = best[1];
        taken[best[1]] = true;
        const Complex overlap = matrix_get(forth, best[0], best[1]) * (modes->backward ? -1 : 1);
        /* Only the sign is free in a mode whose phase makes E x H real. */
        field_scale_mode(&modes->field, best[0],
                         fabs(creal(overlap)) > REAL_SHARE * cabs(overlap)
                             ? copysign(1, creal(overlap))
                             : conj(overlap) / cabs(overlap));
    }
}

/* Orders the modes by their tracks, and gives new ones the next labels, up to `limit` confined
 * modes in all. */
static Modes relabel(Pool *pool, Pool *keeper, Track *track, const Modes *modes, const int *source,
                     int limit) {
    int *position = NEW(pool, int, modes->count), count = 0;
    for (int k = 0; k < track->modes.count; k++)
        for (int m = 0; m < modes->count; m++)
            if (source[m] == k) {
                modes->mode[m].label = track->modes.mode[k].label;
                position[count++] = m;
            }
    for (int m = 0; m < modes->count; m++)
        if (source[m] < 0 && mode_is_confined(&modes->mode[m]) && (!limit || count < limit)) {
            modes->mode[m].label = track->labels++;
            position[count++] = m;
        }
    const int confined = count;
    for (int m = 0; m < modes->count; m++)
        if (!mode_is_confined(&modes->mode[m])) {
            modes->mode[m].label = track->labels + count - confined;
            position[count++] = m;
        }
    const Modes ordered = modes_select(pool, modes, position, count);
    Pool *next = pool_new(keeper);
    pool_free(track->pool);
    track->pool = next;
    track->modes = modes_select(next, &ordered, NULL, confined);
    return ordered;
}

bool mode_series_solve(Pool *pool, ModeSeries *series, const Guide *guide, int section,
                       const Request *request, Modes *modes, Status *status) {
    if (!solve_once(pool, series, guide, request, modes, status))
        return false;
    if (!series->tracking)
        return true;
    while (series->tracks <= section)
        APPEND(series->pool, series->track, series->tracks, (Track){0});
    Track *track = &series->track[section];
    Request wider = *request;
    wider.count += SPARE_MODES;
    int *source = NEW(pool, int, modes->count + SPARE_MODES);
    for (int m = 0; m < modes->count; m++)
        source[m] = -1;
    if (track->modes.count && match(pool, &track->modes, modes, source) > 0 && request->count &&
        modes->count - request->radiation >= request->count) {
        Status quiet = {.on_trace = status->on_trace};
        Modes more;
        if (solve_once(pool, series, guide, &wider, &more, &quiet)) {
            *modes = more;
            match(pool, &track->modes, modes, source);
        }
    }
    *modes = relabel(pool, series->pool, track, modes, source, request->count);
    return true;
}
