/* Worker processes that each take one job at a time. They are processes, not threads, because
 * ARPACK, MUMPS and NetCDF keep global state. */
#ifndef WG_TOOLS_CREW_H
#define WG_TOOLS_CREW_H

#include "common/options.h"

typedef Bytes (*Work)(Pool *pool, Bytes job, void *context);

typedef struct Crew Crew;

/* The option -j. It sets the default: all the cores that this process may use. */
Option crew_option(int *cores);

/* Workers are started as they are needed, and end with the pool. */
Crew *crew_new(Pool *pool, int size, Work work, void *context);

/* Whether a worker is free, or can be started. */
bool crew_ready(Crew *crew);

/* Hands a job to that worker. */
void crew_give(Crew *crew, Bytes job, int ticket);

/* Waits for any job that is out, and returns its ticket. The reply is empty if the worker died. */
int crew_wait(Pool *pool, Crew *crew, Bytes *reply);

#endif
