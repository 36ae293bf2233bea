#include "modes/piece.h"

/* The least degree that is trusted, once the next has confirmed it; and the highest that is tried.
 */
enum { LEAST_DEGREE = 2, DEGREE_MOST = 24 };

/* With fewer cases than this the nodes would be nearly all of them. */
enum { LEAST_CASES = 9 };

/* How often a piece starts again on a finer mesh before it is parted. */
enum { MOST_ADOPTIONS = 2 };

/* A polynomial is given up when it looks like needing more nodes than this share of the cases. */
static const double MOST_NODES = 0.6;

Piece *piece_new(Pool *keeper, Piece *after, Member **member, int count) {
    Piece *piece = NEW(keeper, Piece, 1);
    *piece = (Piece){.pool = pool_new(keeper),
                     .keeper = keeper,
                     .count = count,
                     .member = COPY(keeper, member, count)};
    if (after) {
        piece->status = after->status;
        piece->family = after->family;
        piece->parameters = after->parameters;
        piece->mesh = after->mesh;
        piece->next = after->next;
        after->next = piece;
    }
    return piece;
}

bool piece_may_interpolate(const Piece *piece) {
    return piece->count >= LEAST_CASES;
}

static void finish(Piece *piece) {
    piece->done = true;
    piece->wanted = 0;
    pool_free(piece->pool);
}

void piece_give_up(Piece *piece) {
    for (int p = 0; p < piece->count; p++) {
        const Member *member = piece->member[p];
        member->own->recipe = (Recipe){.answer = member->answer, .mesh = piece->mesh};
    }
    finish(piece);
}

static void find_range(const Piece *piece, int parameter, double range[2]) {
    range[0] = INFINITY;
    range[1] = -INFINITY;
    for (int p = 0; p < piece->count; p++) {
        range[0] = fmin(range[0], piece->member[p]->place[parameter]);
        range[1] = fmax(range[1], piece->member[p]->place[parameter]);
    }
}

/* The parameters that vary in it, from -1 to 1. */
static Matrix scaled_places(const Piece *piece) {
    Matrix place = matrix_new(piece->pool, REAL, piece->count, piece->parameters);
    place.columns = 0;
    for (int k = 0; k < piece->parameters; k++) {
        double range[2];
        find_range(piece, k, range);
        for (int p = 0; p < piece->count && range[1] > range[0]; p++)
            *matrix_entry(place, p, place.columns) =
                2 * (piece->member[p]->place[k] - range[0]) / (range[1] - range[0]) - 1;
        place.columns += range[1] > range[0];
    }
    return place;
}

static void hand_on(Piece *piece, const bool *chosen, bool which) {
    Member **member = NEW(piece->pool, Member *, piece->count);
    int count = 0;
    for (int p = 0; p < piece->count; p++)
        if (chosen[p] == which)
            member[count++] = piece->member[p];
    if (count)
        piece_new(piece->keeper, piece, member, count);
}

/* Across the parameter of which it has the widest share. */
static void halve(Piece *piece, const char *reason) {
    status_trace(piece->status, "%d cases are parted: %s", piece->count, reason);
    int widest = 0;
    double range[2], best[2] = {0, 0};
    for (int k = 0; k < piece->parameters; k++) {
        find_range(piece, k, range);
        if (range[1] - range[0] > best[1] - best[0]) {
            widest = k;
            best[0] = range[0];
            best[1] = range[1];
        }
    }
    if (best[1] == best[0]) {
        piece_give_up(piece);
        return;
    }
    bool *upper = NEW(piece->pool, bool, piece->count);
    for (int p = 0; p < piece->count; p++) {
        const double place = piece->member[p]->place[widest];
        upper[p] = place > (best[0] + best[1]) / 2 || place == best[1];
        piece->member[p]->stranded = false;
    }
    hand_on(piece, upper, true);
    hand_on(piece, upper, false);
    finish(piece);
}

static bool is_solved(const Piece *piece, int p) {
    return piece->mesh && piece->member[p]->mesh == piece->mesh;
}

static void want(Piece *piece, int p) {
    for (int k = 0; k < piece->wanted; k++)
        if (piece->want[k] == p)
            return;
    if (!is_solved(piece, p))
        APPEND(piece->pool, piece->want, piece->wanted, p);
}

static double distance(Matrix place, int p, int q) {
    double sum = 0;
    for (int k = 0; k < place.columns; k++)
        sum += square(*matrix_entry(place, p, k) - (q < 0 ? 0 : *matrix_entry(place, q, k)));
    return sum;
}

static int middle_of(const Piece *piece) {
    const Matrix place = scaled_places(piece);
    int middle = 0;
    for (int p = 0; p < piece->count; p++)
        middle = distance(place, p, -1) < distance(place, middle, -1) ? p : middle;
    return middle;
}

static void adopt_mesh(Piece *piece, Member *member) {
    SharedMesh *mesh = NEW(piece->keeper, SharedMesh, 1);
    *mesh = (SharedMesh){piece->family, member->answer->report.mesh,
                         mesh_copy(piece->keeper, member->own->guide->mesh)};
    piece->mesh = member->mesh = mesh;
    piece->leja = (Leja){0};
}

/* Along one parameter two degrees come at once: a function may be nearly even or odd, and there are
 * two cores to fill. */
static int degree_step(const Piece *piece) {
    return piece->leja.place.columns == 1 ? 2 : 1;
}

static void raise_degree(Piece *piece, int steps) {
    bool *solved = NEW(piece->pool, bool, piece->count);
    for (int p = 0; p < piece->count; p++)
        solved[p] = is_solved(piece, p);
    piece->checked = piece->leja.weights;
    for (int step = 0; step < steps; step++)
        leja_raise(&piece->leja, solved);
    for (int j = piece->checked.rows; j < piece->leja.nodes; j++)
        want(piece, piece->leja.node[j]);
}

/* The nodes, and then the other members that are solved on its mesh; each follows its modes from
 * the nearest before it. Returns their number, or 0 if the modes are not the same in all. */
static int take_samples(Pool *pool, const Piece *piece, int *index, Sample *sample) {
    const Leja *leja = &piece->leja;
    bool *is_node = NEW(pool, bool, piece->count);
    int count = 0;
    for (; count < leja->nodes; count++)
        is_node[index[count] = leja->node[count]] = true;
    for (int p = 0; p < piece->count; p++)
        if (!is_node[p] && is_solved(piece, p))
            index[count++] = p;
    for (int j = 0; j < count; j++) {
        int nearest = 0;
        for (int k = 1; k < j; k++)
            if (distance(leja->place, index[j], index[k]) <
                distance(leja->place, index[j], index[nearest]))
                nearest = k;
        const Member *member = piece->member[index[j]];
        sample[j] = (Sample){.guide = member->own->guide, .answer = member->answer};
        if (!sample_follow(pool, j ? &sample[nearest] : NULL, &sample[j]))
            return 0;
    }
    return count;
}

/* In several dimensions the nodes leave out some corners. A mode is likeliest to come or go where
 * the last one is highest or lowest. */
static void probe_extremes(Piece *piece, const Interpolant *interpolant) {
    int extreme[2] = {0, 0};
    double best[2] = {-INFINITY, -INFINITY};
    for (int p = 0; p < piece->count; p++) {
        const double index =
            interpolant_last_index(interpolant, matrix_columns(piece->leja.weights, p, 1));
        for (int k = 0; k < 2; k++)
            if (side_sign(k) * index > best[k]) {
                best[k] = side_sign(k) * index;
                extreme[k] = p;
            }
    }
    want(piece, extreme[0]);
    want(piece, extreme[1]);
    piece->probed = true;
}

/* Those that the polynomial cannot serve go on as a piece of their own. */
static void accept(Piece *piece, const Interpolant *interpolant) {
    const Matrix weights = matrix_copy(piece->keeper, REAL, piece->leja.weights);
    const Answer *first = piece->member[piece->leja.node[0]]->answer;
    bool *served = NEW(piece->pool, bool, piece->count);
    int count = 0;
    for (int p = 0; p < piece->count; p++) {
        SweepCase *own = piece->member[p]->own;
        served[p] = interpolant_serves(interpolant, own->guide, matrix_columns(weights, p, 1));
        if (served[p])
            own->recipe = (Recipe){interpolant, first, matrix_columns(weights, p, 1), piece->mesh};
        count += served[p];
    }
    status_trace(piece->status, "%d of %d cases are interpolated between %d", count, piece->count,
                 piece->leja.nodes);
    if (!count) {
        halve(piece, "the polynomial serves none");
        return;
    }
    hand_on(piece, served, false);
    finish(piece);
}

/* The next nodes need no search, if it is known that no mode comes or goes in the whole piece. */
static void give_forecasts(const Piece *piece, const Interpolant *interpolant) {
    for (int p = 0; p < piece->count; p++) {
        const Matrix weights = matrix_columns(piece->checked, p, 1);
        if (!interpolant_forecast(interpolant, weights).count)
            return;
    }
    for (int k = 0; k < piece->wanted; k++) {
        Member *member = piece->member[piece->want[k]];
        const Matrix weights = matrix_columns(piece->checked, piece->want[k], 1);
        const Forecast forecast = interpolant_forecast(interpolant, weights);
        if (interpolant_follows(interpolant, member->own->guide, weights))
            member->forecast = COPY(piece->keeper, &forecast, 1);
    }
}

/* Whether the misses fall fast enough, if they go on as in the last step. */
static bool is_promising(const Piece *piece, double miss) {
    const Leja *leja = &piece->leja;
    const int step = degree_step(piece);
    const double steps = isinf(piece->miss)   ? 1
                         : miss < piece->miss ? fmax(ceil(log(miss) / log(piece->miss / miss)), 1)
                                              : INFINITY,
                 degree = leja->degree + step * steps;
    return degree <= DEGREE_MOST && leja_size(leja, (int)degree) <= MOST_NODES * piece->count;
}

static void judge(Piece *piece) {
    const Leja *leja = &piece->leja;
    Pool *pool = pool_new(piece->pool);
    int *index = NEW(pool, int, piece->count);
    Sample *sample = NEW(pool, Sample, piece->count);
    const int samples = take_samples(pool, piece, index, sample);
    if (!samples) {
        halve(piece, "their modes differ");
        return;
    }
    Interpolant *interpolant =
        interpolant_new(pool, &piece->member[0]->own->request, sample, samples, leja->nodes);
    double miss = leja->nodes > piece->checked.rows ? 0 : INFINITY;
    for (int j = piece->checked.rows; j < samples; j++)
        miss = fmax(
            miss, interpolant_check(interpolant, j,
                                    matrix_columns(j < leja->nodes ? piece->checked : leja->weights,
                                                   index[j], 1)));
    status_trace(piece->status, "%d cases: degree %d misses by %.3g times what is allowed",
                 piece->count, leja->degree - degree_step(piece), miss);
    const bool trusted = leja->degree - degree_step(piece) >= LEAST_DEGREE;
    if (trusted && miss <= 1) {
        if (!piece->probed && leja->place.columns > 1)
            probe_extremes(piece, interpolant);
        if (piece->wanted)
            return;
        pool_move(pool, piece->keeper);
        accept(piece, interpolant);
    } else if (isfinite(miss) && is_promising(piece, miss)) {
        piece->miss = trusted ? miss : INFINITY;
        raise_degree(piece, degree_step(piece));
        if (trusted)
            give_forecasts(piece, interpolant);
        pool_free(pool);
    } else {
        halve(piece, "the polynomial converges too slowly");
    }
}

/* Deals with any case that failed, or that the mesh did not serve. False if that ends the piece. */
static bool take_answers(Piece *piece) {
    const int wanted = piece->wanted;
    Member *finer = NULL;
    bool failed = false, stranded = false, differ = false;
    piece->wanted = 0;
    for (int k = 0; k < wanted; k++) {
        Member *member = piece->member[piece->want[k]];
        stranded |= member->stranded;
        failed |= !member->stranded && !member->answer->ok;
        if (!member->stranded && member->answer->ok && !is_solved(piece, piece->want[k]))
            finer = member;
    }
    for (int p = 0; finer && p < piece->count; p++)
        differ |= is_solved(piece, p) &&
                  piece->member[p]->answer->modes.count != finer->answer->modes.count;
    const bool worn = finer && piece->mesh && !differ && piece->adoptions++ == MOST_ADOPTIONS;
    if (stranded || worn)
        piece->mesh = NULL;
    if (failed || stranded || worn || differ) {
        halve(piece, failed   ? "one failed"
                     : differ ? "their modes differ"
                              : "no one mesh serves them");
        return false;
    }
    if (finer && piece->mesh)
        status_trace(piece->status, "%d cases start again on a finer mesh", piece->count);
    if (finer)
        adopt_mesh(piece, finer);
    return true;
}

void piece_advance(Piece *piece) {
    if (!take_answers(piece))
        return;
    if (!piece->mesh && piece->count > 1)
        want(piece, middle_of(piece));
    else if (!piece->mesh || !piece_may_interpolate(piece))
        piece_give_up(piece);
    else if (!piece->leja.pool) {
        piece->leja = leja_new(piece->pool, scaled_places(piece));
        piece->miss = INFINITY;
        piece->probed = false;
        if (!piece->leja.place.columns ||
            leja_size(&piece->leja, LEAST_DEGREE + degree_step(piece)) >
                MOST_NODES * piece->count) {
            piece_give_up(piece);
            return;
        }
        raise_degree(piece, 1);
        raise_degree(piece, degree_step(piece));
    }
    while (!piece->done && !piece->wanted)
        judge(piece);
}
