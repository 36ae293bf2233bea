#include "common/remote_solve.h"

#include "common/serializer.h"
#include "common/workers.h"
#include "record/netcdf_codec.h"

#include <string.h>

struct RemoteSolve {
    Pool *pool;
    RemoteSolver *remote;
    int ticket;
    bool answered;
    Answer answer;
};

struct RemoteSolver {
    Workers *workers;
    Reading reading;
    const void *context;
    int cores;
    /* By ticket: whether it is out, and the solve that still wants its answer. */
    bool *out;
    RemoteSolve **solve;
};

typedef struct {
    Bytes record;
    Request request;
    const Mesh *earlier;
} Order;

static const Mesh *serializer_mesh(Serializer *serializer, const Mesh *given) {
    Mesh mesh = given && serializer->packing ? *given : (Mesh){0};
    SERIALIZER_VALUE(serializer, mesh);
    SERIALIZER_ARRAY(serializer, mesh.node, mesh.nodes);
    SERIALIZER_ARRAY(serializer, mesh.triangle, mesh.triangles);
    SERIALIZER_ARRAY(serializer, mesh.ellipse, mesh.ellipses);
    return serializer->packing ? given : mesh.nodes ? mesh_copy(serializer->pool, &mesh) : NULL;
}

static void serializer_entries(Serializer *serializer, Matrix *matrix) {
    SERIALIZER_ARRAY(serializer, matrix->data,
                     (size_t)matrix->width * (size_t)matrix->rows * (size_t)matrix->columns);
}

static void serializer_order(Serializer *serializer, Order *order) {
    SERIALIZER_VALUE(serializer, *order);
    SERIALIZER_ARRAY(serializer, order->record.data, order->record.size);
    order->earlier = serializer_mesh(serializer, order->earlier);
}

static void serializer_answer(Serializer *serializer, Answer *answer) {
    Modes *modes = &answer->modes;
    SERIALIZER_VALUE(serializer, *answer);
    SERIALIZER_ARRAY(serializer, answer->remark, answer->remarks);
    if (!answer->ok)
        return;
    answer->report.mesh = serializer_mesh(serializer, answer->report.mesh);
    serializer_entries(serializer, &answer->sketch);
    SERIALIZER_ARRAY(serializer, modes->mode, modes->count);
    SERIALIZER_ARRAY(serializer, modes->power, modes->count * modes->regions);
    modes->field.mesh = serializer_mesh(serializer, modes->field.mesh);
    if (!modes->field.mesh)
        return;
    SERIALIZER_ARRAY(serializer, modes->field.first, modes->field.mesh->triangles + 1);
    serializer_entries(serializer, &modes->field.values);
}

static Bytes work(Pool *pool, Bytes job, void *context) {
    const RemoteSolver *remote = context;
    Serializer serializer = serializer_to_unpack(pool, job);
    Order order = {0};
    Request unused;
    Status status = {0};
    serializer_order(&serializer, &order);
    Record *record = record_new(pool);
    record->origin = "a record";
    Dataset *dataset = dataset_decode(
        pool, pool, (Bytes){COPY(pool, order.record.data, order.record.size), order.record.size},
        &status);
    const Guide *guide = dataset && record_adopt(record, dataset, &status)
                             ? remote->reading(pool, record, remote->context, &unused, &status)
                             : NULL;
    Answer answer = {0};
    memcpy(answer.error, status.error, sizeof answer.error);
    if (guide)
        answer = answer_solve(pool, guide, &order.request, order.earlier);
    serializer = serializer_to_pack(pool);
    serializer_answer(&serializer, &answer);
    return serializer_contents(&serializer);
}

RemoteSolver *remote_new(Pool *pool, int cores, Reading reading, const void *context) {
    RemoteSolver *remote = NEW(pool, RemoteSolver, 1);
    *remote = (RemoteSolver){
        workers_new(pool, cores, work, remote), reading, context, cores, NEW(pool, bool, cores),
        NEW(pool, RemoteSolve *, cores)};
    return remote;
}

bool remote_is_ready(RemoteSolver *remote) {
    return workers_ready(remote->workers);
}

static void abandon(void *object) {
    const RemoteSolve *solve = object;
    if (!solve->answered)
        solve->remote->solve[solve->ticket] = NULL;
}

RemoteSolve *remote_start(Pool *pool, RemoteSolver *remote, const Record *record,
                          const Request *request, const Mesh *earlier) {
    Pool *scratch = pool_new(NULL);
    Order order = {.request = *request, .earlier = earlier};
    RemoteSolve *solve = NULL;
    if (remote_is_ready(remote) && record_encode(scratch, record, &order.record, &(Status){0})) {
        Serializer serializer = serializer_to_pack(scratch);
        serializer_order(&serializer, &order);
        solve = NEW(pool, RemoteSolve, 1);
        *solve = (RemoteSolve){.pool = pool, .remote = remote};
        while (remote->out[solve->ticket])
            solve->ticket++;
        remote->out[solve->ticket] = true;
        remote->solve[solve->ticket] = solve;
        pool_defer(pool, abandon, solve);
        workers_give(remote->workers, serializer_contents(&serializer), solve->ticket);
    }
    pool_free(scratch);
    return solve;
}

bool remote_collect(RemoteSolver *remote) {
    bool any = false;
    for (int k = 0; k < remote->cores; k++)
        any |= remote->out[k];
    if (!any)
        return false;
    Pool *pool = pool_new(NULL);
    Bytes reply;
    const int ticket = workers_wait(pool, remote->workers, &reply);
    RemoteSolve *solve = remote->solve[ticket];
    remote->out[ticket] = false;
    if (!solve) {
        pool_free(pool);
        return true;
    }
    Serializer serializer = serializer_to_unpack(pool, reply);
    if (reply.data)
        serializer_answer(&serializer, &solve->answer);
    else
        strcpy(solve->answer.error,
               "the process that solved it died, perhaps for lack of memory; try -j 1");
    solve->answered = true;
    pool_move(pool, solve->pool);
    return true;
}

const Answer *remote_answer(const RemoteSolve *solve) {
    return solve->answered ? &solve->answer : NULL;
}
