/* The latest results of some work, by the fingerprints of what they came from. */
#ifndef WG_BASE_CACHE_H
#define WG_BASE_CACHE_H

#include "base/numbers.h"
#include "base/pool.h"

typedef struct Cache Cache;

/* It keeps so many values; and, beside the latest, only as many as fit in `bytes`. */
Cache *cache_new(Pool *pool, int values, size_t bytes);

bool cache_has(const Cache *cache, uint64_t key);

/* The value, which becomes the latest; or NULL. */
void *cache_find(Cache *cache, uint64_t key);

/* The cache takes over the pool that holds the value, and may free those of earlier ones. */
void *cache_add(Cache *cache, uint64_t key, Pool *pool, void *value, size_t bytes);

#endif
