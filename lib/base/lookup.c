#include "base/lookup.h"

enum { FIRST_ROOM = 64 }; /* a power of two, as the room always is */

/* The key's entry, or the free one where it belongs. */
static LookupEntry *entry_of(const Lookup *lookup, Point key) {
    const union {
        double number;
        uint64_t bits;
    } x = {key.x + 0.0}, y = {key.y + 0.0}; /* -0 is 0 */
    uint64_t seed = x.bits ^ (y.bits >> 32 | y.bits << 32);
    for (size_t at = (size_t)(random_uniform(&seed) * (double)lookup->room);; at++) {
        LookupEntry *entry = &lookup->entry[at & (lookup->room - 1)];
        if (!entry->used || (entry->key.x == key.x && entry->key.y == key.y))
            return entry;
    }
}

int lookup_get(const Lookup *lookup, Point key) {
    const LookupEntry *entry = lookup->room ? entry_of(lookup, key) : NULL;
    return entry && entry->used ? entry->value : -1;
}

static void grow(Lookup *lookup) {
    const Lookup old = *lookup;
    lookup->room = old.room ? 2 * old.room : FIRST_ROOM;
    lookup->entry = NEW(lookup->pool, LookupEntry, lookup->room);
    for (size_t i = 0; i < old.room; i++)
        if (old.entry[i].used)
            *entry_of(lookup, old.entry[i].key) = old.entry[i];
}

bool lookup_add(Lookup *lookup, Point key, int value) {
    if (2 * lookup->count >= lookup->room)
        grow(lookup);
    LookupEntry *entry = entry_of(lookup, key);
    if (entry->used)
        return false;
    *entry = (LookupEntry){key, value, true};
    lookup->count++;
    return true;
}
