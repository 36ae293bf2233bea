#include "common/prefetch.h"

#include "base/parallel.h"
#include "common/serializer.h"
#include "common/workers.h"
#include "record/netcdf_codec.h"

#include <string.h>

typedef struct Task {
    struct Task *next;
    Pool *pool;
    const Record *record;
    Request request;
    ModeProblem problem;
    bool readable;
    int ticket;     /* 0 until it is handed out */
    uint64_t start; /* the mesh that it was handed out with */
    bool answered;
    Bytes reply;
} Task;

struct Prefetch {
    Pool *pool;
    ModeSeries *series;
    Workers *workers;
    Reading reading;
    const void *context;
    Task *first;
    int tickets;
};

typedef struct {
    bool warning;
    char text[STATUS_LENGTH];
} Remark;

typedef struct {
    bool ok;
    char error[STATUS_LENGTH];
    int remarks;
    Remark *remark;
    const Mesh *used;
    Modes modes;
} Answer;

static const Mesh *serializer_mesh(Serializer *serializer, const Mesh *given) {
    Mesh mesh = given ? *given : (Mesh){0};
    SERIALIZER_VALUE(serializer, mesh);
    SERIALIZER_ARRAY(serializer, mesh.node, mesh.nodes);
    SERIALIZER_ARRAY(serializer, mesh.triangle, mesh.triangles);
    SERIALIZER_ARRAY(serializer, mesh.ellipse, mesh.ellipses);
    return serializer->packing || !mesh.nodes ? given : mesh_copy(serializer->pool, &mesh);
}

static void serializer_job(Serializer *serializer, Bytes *record, const Mesh **earlier) {
    SERIALIZER_VALUE(serializer, record->size);
    SERIALIZER_ARRAY(serializer, record->data, record->size);
    *earlier = serializer_mesh(serializer, *earlier);
}

static void serializer_answer(Serializer *serializer, Answer *answer) {
    Modes *modes = &answer->modes;
    SERIALIZER_VALUE(serializer, *answer);
    SERIALIZER_ARRAY(serializer, answer->remark, answer->remarks);
    if (!answer->ok)
        return;
    answer->used = serializer_mesh(serializer, serializer->packing ? answer->used : NULL);
    modes->field.mesh = serializer_mesh(serializer, serializer->packing ? modes->field.mesh : NULL);
    SERIALIZER_ARRAY(serializer, modes->mode, modes->count);
    SERIALIZER_ARRAY(serializer, modes->power, modes->count * modes->regions);
    SERIALIZER_ARRAY(serializer, modes->field.first, modes->field.mesh->triangles + 1);
    SERIALIZER_ARRAY(serializer, modes->field.values.data,
                     (size_t)COMPLEX * (size_t)modes->field.values.rows *
                         (size_t)modes->field.values.columns);
}

/* A worker's remarks are kept, and printed when their record's turn comes. */
static struct {
    Pool *pool;
    Answer answer;
} present;

static void keep_remark(bool warning, const char *message) {
    Remark remark = {.warning = warning};
    snprintf(remark.text, sizeof remark.text, "%s", message);
    APPEND(present.pool, present.answer.remark, present.answer.remarks, remark);
}

static void keep_warning(const char *message) {
    keep_remark(true, message);
}

static void keep_trace(const char *message) {
    keep_remark(false, message);
}

static Bytes work(Pool *pool, Bytes job, void *context) {
    const Prefetch *prefetch = context;
    Answer *answer = &present.answer;
    Serializer serializer = serializer_to_unpack(pool, job);
    Bytes bytes = {0};
    const Mesh *earlier = NULL;
    Request request;
    Status status = {0};
    present.pool = pool;
    *answer = (Answer){0};
    serializer_job(&serializer, &bytes, &earlier);
    Record *record = record_new(pool);
    record->origin = "a record";
    Dataset *dataset = dataset_decode(
        pool, pool, (Bytes){COPY(pool, bytes.data, bytes.size), bytes.size}, &status);
    const Guide *guide = dataset && record_adopt(record, dataset, &status)
                             ? prefetch->reading(pool, record, prefetch->context, &request, &status)
                             : NULL;
    status.on_warning = keep_warning;
    status.on_trace = keep_trace;
    answer->ok = guide && modes_solve(pool, guide, &request, earlier, &answer->used, &answer->modes,
                                      &status);
    memcpy(answer->error, status.error, sizeof answer->error);
    serializer = serializer_to_pack(pool);
    serializer_answer(&serializer, answer);
    return serializer_contents(&serializer);
}

static uint64_t start_fingerprint(const Mesh *mesh) {
    return mesh ? fingerprint(mesh_fingerprint(mesh), mesh->triangle,
                              (size_t)mesh->triangles * sizeof *mesh->triangle)
                : 0;
}

/* Whether a task before it will leave the answer, or the first mesh of its geometry. */
static bool must_wait(const Prefetch *prefetch, const Task *task, const Mesh *earlier) {
    for (const Task *before = prefetch->first; before != task; before = before->next)
        if (before->problem.geometry == task->problem.geometry &&
            (before->problem.whole == task->problem.whole || (task->request.in_sweep && !earlier)))
            return true;
    return false;
}

/* A task whose start has changed is handed out again, and its old answer is ignored. */
static void hand_out(Prefetch *prefetch) {
    for (Task *task = prefetch->first; task; task = task->next) {
        const Mesh *earlier = NULL;
        if (!task->readable ||
            mode_series_knows(prefetch->series, task->problem, &task->request, &earlier) ||
            must_wait(prefetch, task, earlier) ||
            (task->ticket && task->start == start_fingerprint(earlier)))
            continue;
        if (!workers_ready(prefetch->workers))
            return;
        Bytes bytes;
        Serializer serializer = serializer_to_pack(task->pool);
        task->readable = record_encode(task->pool, task->record, &bytes, &(Status){0});
        if (!task->readable)
            continue;
        serializer_job(&serializer, &bytes, &earlier);
        task->ticket = ++prefetch->tickets;
        task->start = start_fingerprint(earlier);
        task->answered = false;
        workers_give(prefetch->workers, serializer_contents(&serializer), task->ticket);
    }
}

static void collect(Prefetch *prefetch) {
    Pool *pool = pool_new(NULL);
    Bytes reply;
    const int ticket = workers_wait(pool, prefetch->workers, &reply);
    Task *task = prefetch->first;
    while (task && task->ticket != ticket)
        task = task->next;
    if (task) {
        task->answered = true;
        task->reply = reply;
        pool_move(pool, task->pool);
    } else {
        pool_free(pool);
    }
    hand_out(prefetch);
}

static bool solve(void *context, Pool *pool, const Guide *guide, const Request *request,
                  const Mesh *earlier, const Mesh **used, Modes *modes, Status *status) {
    Prefetch *prefetch = context;
    Task *task = prefetch->first;
    if (!task || !task->ticket || task->start != start_fingerprint(earlier) ||
        task->request.count != request->count)
        return modes_solve(pool, guide, request, earlier, used, modes, status);
    while (!task->answered)
        collect(prefetch);
    if (!task->reply.data)
        return FAIL(status,
                    "the process that solved it died, perhaps for lack of memory; try -j 1");
    Answer answer = {0};
    Serializer serializer = serializer_to_unpack(task->pool, task->reply);
    serializer_answer(&serializer, &answer);
    for (const Remark *remark = answer.remark; remark < answer.remark + answer.remarks; remark++)
        (remark->warning ? status_warn : status_trace)(status, "%s", remark->text);
    if (!answer.ok)
        return FAIL(status, "%s", answer.error);
    *used = mesh_copy(pool, answer.used);
    *modes = modes_select(pool, &answer.modes, NULL, answer.modes.count);
    return true;
}

Prefetch *prefetch_new(Pool *pool, ModeSeries *series, int cores, Reading reading,
                       const void *context) {
    Prefetch *prefetch = NEW(pool, Prefetch, 1);
    *prefetch = (Prefetch){pool, series, workers_new(pool, cores, work, prefetch), reading, context,
                           NULL, 0};
    mode_series_delegate(series, solve, prefetch);
    return prefetch;
}

void prefetch_add(Prefetch *prefetch, const Record *record) {
    Pool *pool = pool_new(prefetch->pool);
    Task **end = &prefetch->first, *task = NEW(pool, Task, 1);
    while (*end)
        end = &(*end)->next;
    *end = task;
    *task = (Task){.pool = pool, .record = record};
    const Guide *guide =
        prefetch->reading(pool, record, prefetch->context, &task->request, &(Status){0});
    task->readable = guide != NULL;
    if (guide)
        task->problem = problem_of(guide, &task->request);
    if (!prefetch->first->next) /* a lone record is solved at home, on threads */
        return;
    parallel_set_threads(1);
    hand_out(prefetch);
}

void prefetch_retire(Prefetch *prefetch) {
    Task *task = prefetch->first;
    prefetch->first = task->next;
    pool_free(task->pool);
    hand_out(prefetch);
}
