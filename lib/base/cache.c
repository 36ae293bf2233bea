#include "base/cache.h"

#include <string.h>

typedef struct {
    uint64_t key;
    Pool *pool;
    void *value;
    size_t bytes;
} Entry;

struct Cache {
    Pool *pool;
    int count, most;
    size_t bytes;
    Entry *entry; /* the latest first */
};

Cache *cache_new(Pool *pool, int values, size_t bytes) {
    Cache *cache = NEW(pool, Cache, 1);
    *cache = (Cache){pool, 0, values, bytes, NEW(pool, Entry, values + 1)};
    return cache;
}

static int place_of(const Cache *cache, uint64_t key) {
    int place = 0;
    while (place < cache->count && cache->entry[place].key != key)
        place++;
    return place;
}

static void *put_first(const Cache *cache, Entry entry, int place) {
    memmove(cache->entry + 1, cache->entry, (size_t)place * sizeof entry);
    cache->entry[0] = entry;
    return entry.value;
}

bool cache_has(const Cache *cache, uint64_t key) {
    return place_of(cache, key) < cache->count;
}

void *cache_find(Cache *cache, uint64_t key) {
    const int place = place_of(cache, key);
    return place < cache->count ? put_first(cache, cache->entry[place], place) : NULL;
}

void *cache_add(Cache *cache, uint64_t key, Pool *pool, void *value, size_t bytes) {
    pool_move(pool, cache->pool);
    put_first(cache, (Entry){key, pool, value, bytes}, cache->count++);
    int kept = 1;
    for (size_t sum = 0; kept < smaller(cache->count, cache->most); kept++) {
        sum += cache->entry[kept].bytes;
        if (sum > cache->bytes)
            break;
    }
    while (cache->count > kept)
        pool_free(cache->entry[--cache->count].pool);
    return value;
}
