#include "modes/reduction.h"

#include "mesh/morph.h"
#include "modes/piece.h"

#include <string.h>

/* So many pieces are worked on at once. */
enum { ACTIVE_PIECES = 8 };

/* Once the answers that are held come to this, the other cases are solved as their turns come. */
static const double HELD_BYTES = 4e8;

/* Modes are singular where a size, a radius or the wavelength is zero. A range whose ends have a
 * ratio between these is taken by its logarithm, which puts that point far away. */
static const double LEAST_RATIO = 1.2, MOST_RATIO = 30;

/* Equal for cases of one file and one place in their devices, whose meshes differ only by motion.
 */
static uint64_t family_of(const SweepCase *own) {
    const Guide *guide = own->guide;
    const Section *section = guide->section;
    const Words lists[] = {section->source->texts, section->given.names};
    uint64_t print = fingerprint(mesh_connectivity(guide->mesh), &own->section, sizeof(int));
    for (int k = 0; k < COUNT_OF(lists); k++)
        for (int i = 0; i < lists[k].count; i++)
            print = fingerprint(print, lists[k].item[i], strlen(lists[k].item[i]));
    for (int r = 0; r < guide->regions; r++)
        print = fingerprint(print, &guide->medium[r].varies, sizeof(bool));
    return print;
}

static void place_members(Pool *pool, Piece *piece) {
    const int parameters = piece->member[0]->own->guide->section->given.names.count;
    double *place = NEW(pool, double, piece->count *parameters);
    piece->parameters = parameters;
    for (int k = 0; k < parameters; k++) {
        double low = INFINITY, high = -INFINITY;
        for (int p = 0; p < piece->count; p++) {
            low = fmin(low, piece->member[p]->own->guide->section->given.value[k]);
            high = fmax(high, piece->member[p]->own->guide->section->given.value[k]);
        }
        const bool geometric = high > LEAST_RATIO * low && high < MOST_RATIO * low;
        for (int p = 0; p < piece->count && high > low && isfinite(high - low); p++) {
            const double value = piece->member[p]->own->guide->section->given.value[k];
            place[p * parameters + k] =
                geometric ? log(value / low) / log(high / low) : (value - low) / (high - low);
        }
    }
    for (int p = 0; p < piece->count; p++, place += parameters)
        piece->member[p]->place = place;
}

/* One piece for each family, of the first case of each problem. `first` gets that case. */
static Piece *find_families(Pool *pool, SweepCase **cases, int count, int *first) {
    uint64_t *family = NEW(pool, uint64_t, count);
    bool *taken = NEW(pool, bool, count);
    Member **member = NEW(pool, Member *, count);
    Piece *pieces = NULL, **end = &pieces;
    for (int c = 0; c < count; c++) {
        family[c] = family_of(cases[c]);
        while (cases[first[c]]->problem != cases[c]->problem)
            first[c]++;
        taken[c] = first[c] < c;
    }
    for (int c = 0; c < count; c++) {
        int members = 0;
        for (int k = c; k < count && (members || !taken[c]); k++)
            if (!taken[k] && family[k] == family[c]) {
                taken[k] = true;
                member[members] = NEW(pool, Member, 1);
                member[members++]->own = cases[k];
            }
        if (!members)
            continue;
        *end = piece_new(pool, NULL, member, members);
        (*end)->family = family[c];
        place_members(pool, *end);
        end = &(*end)->next;
    }
    return pieces;
}

static const Mesh *moved_mesh(Pool *pool, const SharedMesh *mesh, const Guide *guide) {
    return mesh ? mesh_carried(pool, mesh->refined, mesh->first, guide->mesh) : NULL;
}

static const SharedMesh *mesh_of_family(const SweepReduction *reduction, uint64_t family) {
    for (int k = reduction ? reduction->meshes - 1 : -1; k >= 0; k--)
        if (reduction->mesh[k]->family == family)
            return reduction->mesh[k];
    return NULL;
}

typedef struct {
    Pool *pool;
    int count;
    Trial *trial;
    struct {
        const Piece *piece;
        Member *member;
    } * origin;
} Round;

static void add_trials(Round *round, const Piece *piece, const SweepReduction *before) {
    for (int k = 0; k < piece->wanted; k++) {
        Member *member = piece->member[piece->want[k]];
        const SharedMesh *mesh = piece->mesh ? piece->mesh : mesh_of_family(before, piece->family);
        Trial trial = {.of = member->own,
                       .request = member->own->request,
                       .earlier = moved_mesh(round->pool, mesh, member->own->guide)};
        member->stranded = piece->mesh && !trial.earlier;
        if (member->stranded || (member->answer && !member->answer->ok))
            continue;
        trial.request.forecast = member->forecast ? *member->forecast : (Forecast){0};
        member->forecast = NULL;
        trial.request.shares_mesh = true;
        trial.request.finds_margins = piece_may_interpolate(piece);
        round->origin =
            pool_grow(round->pool, round->origin, (size_t)round->count, sizeof *round->origin);
        round->origin[round->count].piece = piece;
        round->origin[round->count].member = member;
        APPEND(round->pool, round->trial, round->count, trial);
    }
}

/* Returns the bytes that the answers hold. */
static double solve_round(const SweepReduction *reduction, const Round *round) {
    double bytes = 0;
    reduction->solver(reduction->context, reduction->pool, round->trial, round->count);
    for (int k = 0; k < round->count; k++) {
        const Answer *answer = COPY(reduction->pool, &round->trial[k].answer, 1);
        const Matrix field = answer->modes.field.values;
        round->origin[k].member->answer = answer;
        round->origin[k].member->mesh =
            answer->ok && answer->report.kept ? round->origin[k].piece->mesh : NULL;
        bytes += sizeof(Complex) * ((double)field.rows * field.columns +
                                    (double)answer->sketch.rows * answer->sketch.columns);
    }
    return bytes;
}

void reduction_plan(SweepReduction *reduction, const SweepReduction *before, SweepCase **cases,
                    int count, const Status *status) {
    int *first = NEW(reduction->pool, int, count);
    Piece *pieces = find_families(reduction->pool, cases, count, first);
    for (Piece *piece = pieces; piece; piece = piece->next)
        piece->status = status;
    double bytes = 0, trials = 0;
    for (int active = 1; active;) {
        Round round = {.pool = pool_new(NULL)};
        active = 0;
        for (Piece *piece = pieces; piece && active < ACTIVE_PIECES; piece = piece->next) {
            if (!piece->done)
                piece_advance(piece);
            if (!piece->done &&
                bytes + bytes / fmax(trials, 1) * (round.count + piece->wanted) > HELD_BYTES)
                piece_give_up(piece);
            add_trials(&round, piece, before);
            active += !piece->done;
        }
        bytes += solve_round(reduction, &round);
        trials += round.count;
        pool_free(round.pool);
    }
    for (const Piece *piece = pieces; piece; piece = piece->next)
        if (piece->mesh)
            APPEND(reduction->pool, reduction->mesh, reduction->meshes, piece->mesh);
    for (int c = 0; c < count; c++)
        cases[c]->recipe = cases[first[c]]->recipe;
}

const Mesh *recipe_mesh(Pool *pool, const SweepCase *own) {
    return moved_mesh(pool, own->recipe.mesh, own->guide);
}

bool recipe_deliver(Pool *pool, const SweepCase *own, Modes *modes, Status *status) {
    const Recipe *recipe = &own->recipe;
    if (!recipe->interpolant)
        return answer_deliver(pool, recipe->answer, modes, status);
    const Mesh *mesh = own->request.no_fields ? NULL : recipe_mesh(pool, own);
    if (!mesh && !own->request.no_fields)
        return modes_solve(pool, own->guide, &own->request, NULL, NULL, modes, status);
    status_trace(status, "interpolated between %d solved cases", recipe->weights.rows);
    answer_remark(recipe->answer, true, status);
    *modes = interpolant_modes(pool, recipe->interpolant, recipe->weights, mesh);
    return true;
}
