#define _GNU_SOURCE /* NOLINT: for sched_getaffinity */
#include "common/workers.h"

#include "base/numbers.h"

#include <errno.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { IDLE = -1 };

typedef struct {
    pid_t process;
    int socket, ticket;
} Worker;

struct Workers {
    int size, started;
    Worker *worker;
    Work work;
    void *context;
};

Option workers_option(int *cores) {
    cpu_set_t allowed;
    *cores =
        sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? larger(CPU_COUNT(&allowed), 1) : 1;
    return (Option){'j',
                    "jobs",
                    "N",
                    "use N cores (default: all that are available)",
                    .integer = cores,
                    .least = 1,
                    .most = 1024,
                    .unrecorded = true};
}

static bool transfer(int socket, bool sending, void *data, size_t size) {
    for (char *at = data; size > 0;) {
        const ssize_t done =
            sending ? send(socket, at, size, MSG_NOSIGNAL) : recv(socket, at, size, MSG_WAITALL);
        if (done < 0 && errno == EINTR)
            continue;
        if (done <= 0)
            return false;
        at += done;
        size -= (size_t)done;
    }
    return true;
}

static bool send_message(int socket, Bytes message) {
    return transfer(socket, true, &message.size, sizeof message.size) &&
           transfer(socket, true, message.data, message.size);
}

static Bytes receive_message(Pool *pool, int socket) {
    Bytes message = {0};
    if (!transfer(socket, false, &message.size, sizeof message.size))
        return (Bytes){0};
    message.data = pool_take_raw(pool, message.size, 1);
    return transfer(socket, false, message.data, message.size) ? message : (Bytes){0};
}

static _Noreturn void serve(const Workers *workers, int socket) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    close(STDIN_FILENO);
    close(STDOUT_FILENO);
    for (int k = 0; k < workers->started; k++)
        close(workers->worker[k].socket);
    for (bool going = true; going;) {
        Pool *pool = pool_new(NULL);
        const Bytes job = receive_message(pool, socket);
        going = job.data && send_message(socket, workers->work(pool, job, workers->context));
        pool_free(pool);
    }
    _exit(0);
}

static void dismiss(Worker worker) {
    close(worker.socket);
    kill(worker.process, SIGKILL);
    waitpid(worker.process, NULL, 0);
}

static void disband(void *object) {
    const Workers *workers = object;
    for (int k = 0; k < workers->started; k++)
        dismiss(workers->worker[k]);
}

Workers *workers_new(Pool *pool, int size, Work work, void *context) {
    Workers *workers = NEW(pool, Workers, 1);
    *workers = (Workers){size, 0, NEW(pool, Worker, size), work, context};
    pool_defer(pool, disband, workers);
    return workers;
}

static Worker *start_worker(Workers *workers) {
    int ends[2];
    if (workers->started == workers->size || socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0)
        return NULL;
    const pid_t process = fork();
    if (process == 0) {
        close(ends[0]);
        serve(workers, ends[1]);
    }
    close(ends[1]);
    if (process < 0) {
        close(ends[0]);
        return NULL;
    }
    workers->worker[workers->started] = (Worker){process, ends[0], IDLE};
    return &workers->worker[workers->started++];
}

static Worker *free_worker(Workers *workers) {
    for (int k = 0; k < workers->started; k++)
        if (workers->worker[k].ticket == IDLE)
            return &workers->worker[k];
    return start_worker(workers);
}

bool workers_ready(Workers *workers) {
    return free_worker(workers) != NULL;
}

void workers_give(Workers *workers, Bytes job, int ticket) {
    Worker *worker = free_worker(workers);
    worker->ticket = ticket;
    send_message(worker->socket, job); /* a failure shows as an empty reply */
}

int workers_wait(Pool *pool, Workers *workers, Bytes *reply) {
    struct pollfd *watched = NEW(pool, struct pollfd, workers->started);
    for (int k = 0; k < workers->started; k++)
        watched[k] = (struct pollfd){
            workers->worker[k].ticket == IDLE ? -1 : workers->worker[k].socket, POLLIN, 0};
    while (poll(watched, (nfds_t)workers->started, -1) < 0 && errno == EINTR)
        continue;
    int k = 0;
    while (k + 1 < workers->started && !watched[k].revents)
        k++;
    const int ticket = workers->worker[k].ticket;
    workers->worker[k].ticket = IDLE;
    *reply = receive_message(pool, workers->worker[k].socket);
    if (!reply->data) {
        dismiss(workers->worker[k]);
        workers->worker[k] = workers->worker[--workers->started];
    }
    return ticket;
}
