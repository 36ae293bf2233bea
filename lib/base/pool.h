/* Memory with one owner: all that is taken from a pool is released with it. */
#ifndef WG_BASE_POOL_H
#define WG_BASE_POOL_H

#include <stddef.h>

typedef struct Pool Pool;

/* Allocation never returns NULL. When memory runs out it calls this handler, which must not return.
 */
void pool_on_exhaustion(void (*handler)(void));

/* A pool with a parent is released with it, unless it was released before. */
Pool *pool_new(Pool *parent);
void pool_free(Pool *pool);

/* Gives a pool another parent. */
void pool_move(Pool *pool, Pool *parent);

/* Zeroed memory. */
void *pool_take(Pool *pool, size_t count, size_t size);
void *pool_take_raw(Pool *pool, size_t count, size_t size); /* not zeroed */
void *pool_copy(Pool *pool, const void *data, size_t count, size_t size);

/* Makes room for item number `count` in an array that starts as NULL and grows only by this call.
 */
void *pool_grow(Pool *pool, void *array, size_t count, size_t size);

/* Calls release(object) when the pool is freed, the latest first. */
void pool_defer(Pool *pool, void (*release)(void *), void *object);

#define NEW(pool, type, count) ((type *)pool_take(pool, (size_t)(count), sizeof(type)))
/* An item may be a pointer. */
#define ITEM_BYTES(array) (sizeof *(array)) /* NOLINT(bugprone-sizeof-expression) */
#define COPY(pool, array, count) pool_copy(pool, array, (size_t)(count), ITEM_BYTES(array))

/* Appends an item and counts it. */
#define APPEND(pool, array, count, ...)                                                            \
    do {                                                                                           \
        (array) = pool_grow(pool, array, (size_t)(count), ITEM_BYTES(array));                      \
        (array)[count] = (__VA_ARGS__);                                                            \
        (count)++;                                                                                 \
    } while (0)

#endif
