/* A hash table from pairs of numbers to integers. */
#ifndef WG_BASE_LOOKUP_H
#define WG_BASE_LOOKUP_H

#include "base/plane.h"
#include "base/pool.h"

typedef struct {
    Point key;
    int value;
    bool used;
} LookupEntry;

/* It starts as {pool}. */
typedef struct {
    Pool *pool;
    LookupEntry *entry;
    size_t count, room;
} Lookup;

/* The key's value, or -1. */
int lookup_get(const Lookup *lookup, Point key);

/* Sets the value of a key that has none yet, and tells whether it did. */
bool lookup_add(Lookup *lookup, Point key, int value);

#endif
