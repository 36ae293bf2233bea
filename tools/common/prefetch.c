#include "common/prefetch.h"

#include "base/parallel.h"
#include "modes/reduction.h"

/* A batch ends at this many records, or bytes of them. */
enum { BATCH_RECORDS = 1024, BATCH_BYTES = 64 << 20 };

typedef struct {
    SweepReduction reduction;
    int cases;
    SweepCase **sweep_case;
    int records, waiting; /* all that it spans, and those that are not retired */
    size_t bytes;
    bool planned;
} Batch;

typedef struct Task {
    struct Task *next;
    Pool *pool;
    const Record *record;
    SweepCase own; /* it has no guide if the reading gave none */
    Batch *batch;  /* or NULL */
    RemoteSolve *solve;
} Task;

struct Prefetch {
    Pool *pool;
    ModeSeries *series;
    int cores;
    RemoteSolver *remote; /* NULL for one core */
    Reading reading;
    const void *context;
    Task *first, *last;
    Batch *open, *planned; /* the latest of each */
};

/* A lone solve is done at home, on threads. */
static void solve_trials(void *context, Pool *pool, Trial *trial, int count) {
    const Prefetch *prefetch = context;
    Pool *scratch = pool_new(NULL);
    RemoteSolve **solve = NEW(scratch, RemoteSolve *, count);
    parallel_set_threads(count == 1 ? prefetch->cores : 1);
    for (int k = 0; k < count && count > 1 && prefetch->remote; k++) {
        while (!remote_is_ready(prefetch->remote) && remote_collect(prefetch->remote))
            continue;
        solve[k] = remote_start(pool, prefetch->remote, ((const Task *)trial[k].of->owner)->record,
                                &trial[k].request, trial[k].earlier);
    }
    for (int k = 0; k < count; k++) {
        while (solve[k] && !remote_answer(solve[k]))
            remote_collect(prefetch->remote);
        trial[k].answer =
            solve[k] ? *remote_answer(solve[k])
                     : answer_solve(pool, trial[k].of->guide, &trial[k].request, trial[k].earlier);
    }
    parallel_set_threads(1);
    pool_free(scratch);
}

static void release(const Prefetch *prefetch, const Batch *batch) {
    if (batch && !batch->waiting && batch != prefetch->planned && batch != prefetch->open)
        pool_free(batch->reduction.pool);
}

static void plan(Prefetch *prefetch, Batch *batch, const Status *status) {
    const Batch *before = prefetch->planned;
    reduction_plan(&batch->reduction, before ? &before->reduction : NULL, batch->sweep_case,
                   batch->cases, status);
    batch->planned = true;
    prefetch->planned = batch;
    prefetch->open = prefetch->open == batch ? NULL : prefetch->open;
    release(prefetch, before);
}

/* Whether a task before it will leave the answer. */
static bool is_repeated(const Prefetch *prefetch, const Task *task) {
    for (const Task *before = prefetch->first; before != task; before = before->next)
        if (before->own.problem == task->own.problem)
            return true;
    return mode_series_knows(prefetch->series, task->own.problem);
}

/* Only so far ahead, since answers are held until their turn. */
static void hand_out(const Prefetch *prefetch) {
    int left = prefetch_depth(prefetch->cores) + 1;
    for (Task *task = prefetch->first; prefetch->remote && task && left;
         task = task->next, left--) {
        if (task->batch && !task->batch->planned)
            return;
        if (!task->own.guide || task->solve || recipe_is_ready(&task->own.recipe) ||
            is_repeated(prefetch, task))
            continue;
        parallel_set_threads(1);
        if (!remote_is_ready(prefetch->remote))
            return;
        task->solve = remote_start(task->pool, prefetch->remote, task->record, &task->own.request,
                                   recipe_mesh(task->pool, &task->own));
    }
}

static bool solve(void *context, Pool *pool, const Guide *guide, const Request *request,
                  Modes *modes, Status *status) {
    Prefetch *prefetch = context;
    const Task *task = prefetch->first;
    if (request->count == task->own.request.count) {
        if (recipe_is_ready(&task->own.recipe))
            return recipe_deliver(pool, &task->own, modes, status);
        while (task->solve && !remote_answer(task->solve)) {
            remote_collect(prefetch->remote);
            hand_out(prefetch);
        }
        if (task->solve)
            return answer_deliver(pool, remote_answer(task->solve), modes, status);
    }
    return modes_solve(pool, guide, request, recipe_mesh(task->pool, &task->own), NULL, modes,
                       status);
}

Prefetch *prefetch_new(Pool *pool, ModeSeries *series, int cores, Reading reading,
                       const void *context) {
    Prefetch *prefetch = NEW(pool, Prefetch, 1);
    *prefetch = (Prefetch){.pool = pool,
                           .series = series,
                           .cores = cores,
                           .remote = cores > 1 ? remote_new(pool, cores, reading, context) : NULL,
                           .reading = reading,
                           .context = context};
    parallel_set_threads(cores);
    mode_series_delegate(series, solve, prefetch);
    return prefetch;
}

static void join_batch(Prefetch *prefetch, Task *task) {
    const Request *request = &task->own.request;
    const bool reducible =
        task->own.guide && request->in_sweep && request->refine && !request->radiation;
    if (reducible && !prefetch->open) {
        Pool *pool = pool_new(prefetch->pool);
        prefetch->open = NEW(pool, Batch, 1);
        prefetch->open->reduction =
            (SweepReduction){.pool = pool, .solver = solve_trials, .context = prefetch};
    }
    Batch *batch = task->batch = prefetch->open;
    if (!batch)
        return;
    if (reducible)
        APPEND(batch->reduction.pool, batch->sweep_case, batch->cases, &task->own);
    batch->waiting++;
    batch->bytes += dataset_size(task->record->dataset);
    if (++batch->records == BATCH_RECORDS || batch->bytes >= BATCH_BYTES)
        prefetch->open = NULL;
}

bool prefetch_add(Prefetch *prefetch, const Record *record) {
    Pool *pool = pool_new(prefetch->pool);
    Task *task = NEW(pool, Task, 1);
    *task = (Task){.pool = pool, .record = record};
    *(prefetch->first ? &prefetch->last->next : &prefetch->first) = task;
    prefetch->last = task;
    SweepCase *own = &task->own;
    *own = (SweepCase){.section = record->section, .owner = task};
    own->guide = prefetch->reading(pool, record, prefetch->context, &own->request, &(Status){0});
    own->problem = own->guide ? mode_problem(own->guide, &own->request) : 0;
    join_batch(prefetch, task);
    if (prefetch->first->next) /* a lone record is solved at home, on threads */
        hand_out(prefetch);
    return prefetch->open != NULL;
}

const Guide *prefetch_guide(Prefetch *prefetch, Request *request, const Status *status) {
    const Task *task = prefetch->first;
    if (task->batch && !task->batch->planned) {
        plan(prefetch, task->batch, status);
        if (task->next)
            hand_out(prefetch);
        else
            parallel_set_threads(prefetch->cores);
    }
    *request = task->own.request;
    return task->own.guide;
}

void prefetch_retire(Prefetch *prefetch) {
    Task *task = prefetch->first;
    if (task->batch && !task->batch->planned) /* its plan needs the guides of all its cases */
        plan(prefetch, task->batch, &(Status){0});
    prefetch->first = task->next;
    if (task->batch)
        task->batch->waiting--;
    release(prefetch, task->batch);
    pool_free(task->pool);
    hand_out(prefetch);
}
