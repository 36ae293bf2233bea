#include "fem/patches.h"

/* Beyond this many unknowns on a rim, the sparse solver's own ordering and pivoting do better. */
enum { RIM_LIMIT = 260 };

typedef struct {
    Pool *pool;
    Patch *patch;
    int count;
    int *users;    /* of each unknown of the skeleton: the live patches that have it */
    int *position; /* of each in the patch at hand, from 1 */
    int *owner;    /* of each triangle: the live patch that has it */
} Merger;

static void mark(const Merger *merger, const Patch *patch, bool on) {
    for (int i = 0; i < patch->outer; i++)
        merger->position[patch->slot[i].unknown] = on ? i + 1 : 0;
}

/* The rim that the marked patch would have with another. */
static int merged_rim(const Merger *merger, const Patch *marked, const Patch *other) {
    int rim = marked->outer;
    for (int i = 0; i < other->outer; i++) {
        const int unknown = other->slot[i].unknown;
        rim += !merger->position[unknown] ? 1 : merger->users[unknown] == 2 ? -1 : 0;
    }
    return rim;
}

/* The first patch is marked; none is afterwards. */
static void merge(Merger *merger, int first, int second) {
    Patch *child[2] = {&merger->patch[first], &merger->patch[second]},
          *parent = &merger->patch[merger->count++];
    *parent = (Patch){.slot = NEW(merger->pool, Slot, child[0]->outer + child[1]->outer),
                      .child = {first, second}};
    for (int i = 0; i < child[1]->outer; i++)
        merger->users[child[1]->slot[i].unknown] -= merger->position[child[1]->slot[i].unknown] > 0;
    mark(merger, child[0], false);
    for (int inner = 0; inner < 2; inner++) {
        parent->outer = parent->count;
        for (int k = 0; k < 2; k++)
            for (const Slot *slot = child[k]->slot; slot < child[k]->slot + child[k]->outer; slot++)
                if (!merger->position[slot->unknown] &&
                    (merger->users[slot->unknown] == 1) == inner) {
                    parent->slot[parent->count++] = *slot;
                    merger->position[slot->unknown] = parent->count;
                }
    }
    for (int k = 0; k < 2; k++) {
        child[k]->merged = true;
        parent->place[k] = NEW(merger->pool, int, child[k]->outer);
        for (int i = 0; i < child[k]->outer; i++)
            parent->place[k][i] = merger->position[child[k]->slot[i].unknown] - 1;
    }
    for (int i = 0; i < parent->count; i++)
        merger->position[parent->slot[i].unknown] = 0;
}

/* Each live patch takes the free neighbour that leaves the smallest rim, if that is within the
 * limit. Returns how many did. */
static int merge_round(Merger *merger, const Space *space, int limit) {
    Pool *scratch = pool_new(NULL);
    const int before = merger->count, edges = space->topology.edges;
    /* Each patch's neighbours, as linked lists counted from 1. */
    int *first = NEW(scratch, int, before), *next = NEW(scratch, int, 2 * edges + 1),
        *neighbour = NEW(scratch, int, 2 * edges + 1), *parent = NEW(scratch, int, before),
        *tried = NEW(scratch, int, before), links = 0;
    for (const Edge *edge = space->topology.edge; edge < space->topology.edge + edges; edge++)
        for (int k = 0; k < 2 && edge->triangle[1] >= 0 &&
                        merger->owner[edge->triangle[0]] != merger->owner[edge->triangle[1]];
             k++) {
            neighbour[++links] = merger->owner[edge->triangle[!k]];
            next[links] = first[merger->owner[edge->triangle[k]]];
            first[merger->owner[edge->triangle[k]]] = links;
        }
    for (int p = 0; p < before; p++) {
        const Patch *own = &merger->patch[p];
        int best = -1, least = limit + 1;
        if (own->merged || own->outer > limit)
            continue;
        mark(merger, own, true);
        for (int link = first[p]; link; link = next[link]) {
            const int other = neighbour[link],
                      rim = merger->patch[other].merged || tried[other] == p + 1
                                ? least
                                : merged_rim(merger, own, &merger->patch[other]);
            tried[other] = p + 1;
            best = rim < least ? other : best;
            least = smaller(least, rim);
        }
        if (best < 0) {
            mark(merger, own, false);
            continue;
        }
        parent[p] = parent[best] = merger->count;
        merge(merger, p, best);
    }
    for (int t = 0; t < space->mesh->triangles; t++)
        merger->owner[t] = parent[merger->owner[t]] ? parent[merger->owner[t]] : merger->owner[t];
    pool_free(scratch);
    return merger->count - before;
}

Patch *patches_of(Pool *pool, const Space *space, int *count) {
    Pool *scratch = pool_new(NULL);
    const int triangles = space->mesh->triangles;
    Merger merger = {pool,
                     NEW(pool, Patch, 2 * triangles),
                     triangles,
                     NEW(scratch, int, space->skeleton),
                     NEW(scratch, int, space->skeleton),
                     NEW(scratch, int, triangles)};
    for (int t = 0; t < triangles; t++) {
        const Element *element = &space->element[t];
        merger.patch[t] = (Patch){.outer = element->outer,
                                  .count = element->count,
                                  .slot = element->slot,
                                  .child = {-1, -1}};
        merger.owner[t] = t;
        for (int i = 0; i < element->outer; i++)
            merger.users[element->slot[i].unknown]++;
    }
    /* Raising the limit by steps merges the cheapest pairs first. */
    for (int limit = 16; limit < RIM_LIMIT; limit += limit / 4)
        merge_round(&merger, space, limit);
    for (int merged = 1; merged;)
        merged = merge_round(&merger, space, RIM_LIMIT);
    pool_free(scratch);
    *count = merger.count;
    return merger.patch;
}

Schedule patches_schedule(Pool *pool, Patch *patch, int count) {
    enum { TASKS = 24 };
    Pool *scratch = pool_new(NULL);
    double *work = NEW(scratch, double, count), total = 0;
    int *wave = NEW(scratch, int, count);
    Schedule schedule = {.waves = 1};
    for (int p = 0; p < count; p++) {
        work[p] = (double)patch[p].count * (patch[p].count - patch[p].outer + 8);
        total += work[p];
        for (int k = 0; k < 2 && patch[p].child[0] >= 0; k++)
            work[p] += work[patch[p].child[k]];
    }
    for (int p = 0; p < count; p++) {
        patch[p].head = !patch[p].merged;
        for (int k = 0; k < 2 && patch[p].child[0] >= 0 && work[p] > total / TASKS; k++) {
            patch[patch[p].child[k]].head = true;
            wave[p] = larger(wave[p], wave[patch[p].child[k]] + 1);
        }
        schedule.waves = larger(schedule.waves, wave[p] + 1);
    }
    schedule.wave_start = NEW(pool, int, schedule.waves + 1);
    for (int w = 0, tasks = 0; w < schedule.waves; schedule.wave_start[++w] = tasks)
        for (int p = count - 1; p >= 0; p--)
            if (patch[p].head && wave[p] == w)
                APPEND(pool, schedule.head, tasks, p);
    pool_free(scratch);
    return schedule;
}
