#define _GNU_SOURCE /* NOLINT: for sched_getaffinity */
#include "common/crew.h"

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

struct Crew {
    int size, started;
    Worker *worker;
    Work work;
    void *context;
};

Option crew_option(int *cores) {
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

static _Noreturn void serve(const Crew *crew, int socket) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    close(STDIN_FILENO);
    close(STDOUT_FILENO);
    for (int k = 0; k < crew->started; k++)
        close(crew->worker[k].socket);
    for (bool going = true; going;) {
        Pool *pool = pool_new(NULL);
        const Bytes job = receive_message(pool, socket);
        going = job.data && send_message(socket, crew->work(pool, job, crew->context));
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
    const Crew *crew = object;
    for (int k = 0; k < crew->started; k++)
        dismiss(crew->worker[k]);
}

Crew *crew_new(Pool *pool, int size, Work work, void *context) {
    Crew *crew = NEW(pool, Crew, 1);
    *crew = (Crew){size, 0, NEW(pool, Worker, size), work, context};
    pool_defer(pool, disband, crew);
    return crew;
}

static Worker *start_worker(Crew *crew) {
    int ends[2];
    if (crew->started == crew->size || socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0)
        return NULL;
    const pid_t process = fork();
    if (process == 0) {
        close(ends[0]);
        serve(crew, ends[1]);
    }
    close(ends[1]);
    if (process < 0) {
        close(ends[0]);
        return NULL;
    }
    crew->worker[crew->started] = (Worker){process, ends[0], IDLE};
    return &crew->worker[crew->started++];
}

static Worker *free_worker(Crew *crew) {
    for (int k = 0; k < crew->started; k++)
        if (crew->worker[k].ticket == IDLE)
            return &crew->worker[k];
    return start_worker(crew);
}

bool crew_ready(Crew *crew) {
    return free_worker(crew) != NULL;
}

void crew_give(Crew *crew, Bytes job, int ticket) {
    Worker *worker = free_worker(crew);
    worker->ticket = ticket;
    send_message(worker->socket, job); /* a failure shows as an empty reply */
}

int crew_wait(Pool *pool, Crew *crew, Bytes *reply) {
    struct pollfd *watched = NEW(pool, struct pollfd, crew->started);
    for (int k = 0; k < crew->started; k++)
        watched[k] = (struct pollfd){crew->worker[k].ticket == IDLE ? -1 : crew->worker[k].socket,
                                     POLLIN, 0};
    while (poll(watched, (nfds_t)crew->started, -1) < 0 && errno == EINTR)
        continue;
    int k = 0;
    while (k + 1 < crew->started && !watched[k].revents)
        k++;
    const int ticket = crew->worker[k].ticket;
    crew->worker[k].ticket = IDLE;
    *reply = receive_message(pool, crew->worker[k].socket);
    if (!reply->data) {
        dismiss(crew->worker[k]);
        crew->worker[k] = crew->worker[--crew->started];
    }
    return ticket;
}
