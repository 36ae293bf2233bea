/* The caller takes turns too, and waits only for those that a helper has begun. So a busy machine,
 * on which helpers come late or never, costs nothing; with OpenMP's barriers it would. */
#include "base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>

enum { PATIENCE = 400 }; /* how often an idle helper yields before it sleeps */

static struct {
    int threads, started;
    bool forbidden;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    void (*turn)(void *context, int index, int thread);
    void *context;
    int count;
    atomic_int unclaimed, unfinished;
} team = {.threads = 1, .lock = PTHREAD_MUTEX_INITIALIZER, .wake = PTHREAD_COND_INITIALIZER};

/* The team has room for one loop, so a loop within a turn stays on its thread. */
static _Thread_local bool in_turn;

static void take_turns(int thread) {
    for (int left = team.unclaimed; left > 0;)
        if (atomic_compare_exchange_weak(&team.unclaimed, &left, left - 1)) {
            in_turn = true;
            team.turn(team.context, team.count - left, thread);
            in_turn = false;
            team.unfinished--;
            left = team.unclaimed;
        }
}

static void *help(void *number) {
    for (;;) {
        for (int k = 0; k < PATIENCE && team.unclaimed <= 0; k++)
            sched_yield();
        if (team.unclaimed <= 0) {
            pthread_mutex_lock(&team.lock);
            while (team.unclaimed <= 0)
                pthread_cond_wait(&team.wake, &team.lock);
            pthread_mutex_unlock(&team.lock);
        }
        take_turns(*(const int *)number);
    }
    return NULL;
}

/* Signals are left to the first thread. */
static void start_helpers(void) {
    static int number[THREAD_LIMIT];
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    for (; team.started < team.threads - 1; team.started++) {
        pthread_t thread;
        number[team.started] = team.started + 1;
        if (pthread_create(&thread, NULL, help, &number[team.started]) == 0)
            pthread_detach(thread);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void parallel_set_threads(int count) {
    team.threads = count <= 1 || team.forbidden ? 1
                   : team.started               ? team.started + 1
                   : count < THREAD_LIMIT       ? count
                                                : THREAD_LIMIT;
}

void parallel_forbid_threads(void) {
    team.forbidden = true;
    team.threads = 1;
}

int parallel_threads(void) {
    return team.threads;
}

void parallel_for(int count, bool shared, void (*turn)(void *context, int index, int thread),
                  void *context) {
    if (!shared || in_turn || team.threads == 1 || count == 1) {
        for (int index = 0; index < count; index++)
            turn(context, index, 0);
        return;
    }
    if (!team.started)
        start_helpers();
    team.turn = turn;
    team.context = context;
    team.unfinished = team.count = count;
    pthread_mutex_lock(&team.lock);
    team.unclaimed = count;
    pthread_mutex_unlock(&team.lock);
    pthread_cond_broadcast(&team.wake);
    take_turns(0);
    while (team.unfinished > 0)
        sched_yield();
}

/* One table may need another, so a thread can hold the lock several times. */
static pthread_mutex_t tables = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local int depth = 0;

static void unlock_tables(void) {
    if (--depth == 0)
        pthread_mutex_unlock(&tables);
}

bool once_lock(const atomic_bool *ready) {
    if (depth++ == 0)
        pthread_mutex_lock(&tables);
    if (!*ready)
        return true;
    unlock_tables();
    return false;
}

void once_end(atomic_bool *ready) {
    *ready = true;
    unlock_tables();
}
