/* Solving a record's modes in a worker process. */
#ifndef WG_TOOLS_REMOTE_SOLVE_H
#define WG_TOOLS_REMOTE_SOLVE_H

#include "modes/answer.h"
#include "record/record.h"

/* The guide and the request that a record stands for. */
typedef const Guide *(*Reading)(Pool *pool, const Record *record, const void *context,
                                Request *request, Status *status);

typedef struct RemoteSolver RemoteSolver;
typedef struct RemoteSolve RemoteSolve;

RemoteSolver *remote_new(Pool *pool, int cores, Reading reading, const void *context);

/* Whether a worker is free. */
bool remote_is_ready(RemoteSolver *remote);

/* The solve and its answer last as long as the pool. NULL if it cannot be started. The request's
 * pointers must be older than the workers. */
RemoteSolve *remote_start(Pool *pool, RemoteSolver *remote, const Record *record,
                          const Request *request, const Mesh *earlier);

/* Waits for any solve to end; false if none is running. */
bool remote_collect(RemoteSolver *remote);

/* NULL until it is collected. */
const Answer *remote_answer(const RemoteSolve *solve);

#endif
