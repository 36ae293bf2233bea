/* Loops whose turns share the cores. A turn's result must not depend on the thread that takes it,
 * so that results do not depend on the number of cores. */
#ifndef WG_BASE_PARALLEL_H
#define WG_BASE_PARALLEL_H

#include <stdatomic.h>
#include <stdbool.h>

enum { THREAD_LIMIT = 8 };

/* One by default. */
void parallel_set_threads(int count);
int parallel_threads(void);

/* From now on there is one, whatever is asked for. */
void parallel_forbid_threads(void);

/* Calls `turn` for each index, with the number of its thread. Unless `shared`, or within a turn,
 * all turns are taken by the caller. */
void parallel_for(int count, bool shared, void (*turn)(void *context, int index, int thread),
                  void *context);

/* Long loops are cut into this many parts; part k of `count` items starts at this one. */
enum { PARTS = 32 };
static inline int part_start(int part, int count) {
    return (int)((long long)count * part / PARTS);
}

/* For tables that are filled on first use:  if (once_begin(&ready)) { ...; once_end(&ready); } */
bool once_lock(const atomic_bool *ready);
void once_end(atomic_bool *ready);
static inline bool once_begin(const atomic_bool *ready) {
    return !atomic_load_explicit(ready, memory_order_acquire) && once_lock(ready);
}

#endif
