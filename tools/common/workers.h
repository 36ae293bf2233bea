/* Worker processes that each take one job at a time. They are processes, not threads, because
 * ARPACK, MUMPS and NetCDF keep global state. */
#ifndef WG_TOOLS_WORKERS_H
#define WG_TOOLS_WORKERS_H

#include "common/options.h"

typedef Bytes (*Work)(Pool *pool, Bytes job, void *context);

typedef struct Workers Workers;

/* The option -j. It sets the default: all the cores that this process may use. */
Option workers_option(int *cores);

/* Workers are started as they are needed, and end with the pool. */
Workers *workers_new(Pool *pool, int size, Work work, void *context);

/* Whether a worker is free, or can be started. */
bool workers_ready(Workers *workers);

/* Hands a job to that worker. */
void workers_give(Workers *workers, Bytes job, int ticket);

/* Waits for any job that is out, and returns its ticket. The reply is empty if the worker died. */
int workers_wait(Pool *pool, Workers *workers, Bytes *reply);

#endif
