#include "base/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Small blocks are cut from slabs, which start small and double up to a limit, since a record has
 * a thousand of them and malloc would take a third of its time. A sanitizer must see each one. */
enum { FIRST_SLAB = 1024, LARGEST_SLAB = 8192 };
#if defined(__SANITIZE_ADDRESS__) || defined(__clang__)
enum { SMALL_BLOCK = 0 };
#else
enum { SMALL_BLOCK = 512 };
#endif

/* The header of each allocation, a link in its pool's ring. One in a slab has no neighbours, and
 * its pool as its object. */
typedef struct Block {
    _Alignas(max_align_t) struct Block *previous;
    struct Block *next;
    void (*release)(void *);
    void *object;
    size_t capacity;
} Block;

struct Pool {
    Block ring;
    char *slab;
    size_t slab_size, slab_used;
};

static void (*exhausted)(void) = abort;

void pool_on_exhaustion(void (*handler)(void)) {
    exhausted = handler;
}

static Block *checked(Block *block) {
    if (!block) {
        exhausted();
        abort();
    }
    return block;
}

static size_t block_size(size_t count, size_t size) {
    if (size && count > (SIZE_MAX / 2 - sizeof(Block)) / size)
        checked(NULL);
    return sizeof(Block) + count * size;
}

static void link_neighbours(Block *block) {
    block->previous->next = block;
    block->next->previous = block;
}

static void attach(Block *block, Pool *pool) {
    block->previous = pool ? &pool->ring : block;
    block->next = pool ? pool->ring.next : block;
    link_neighbours(block);
}

static void detach(const Block *block) {
    block->previous->next = block->next;
    block->next->previous = block->previous;
}

static void *adopt(Pool *pool, Block *block, size_t count) {
    *checked(block) = (Block){.capacity = count};
    attach(block, pool);
    return block + 1;
}

static void *cut_from_slab(Pool *pool, size_t count, size_t bytes) {
    bytes = (bytes + _Alignof(Block) - 1) / _Alignof(Block) * _Alignof(Block);
    if (pool->slab_used + bytes > pool->slab_size) {
        pool->slab_size = !pool->slab_size                 ? FIRST_SLAB
                          : pool->slab_size < LARGEST_SLAB ? 2 * pool->slab_size
                                                           : LARGEST_SLAB;
        pool->slab = adopt(pool, malloc(block_size(pool->slab_size, 1)), 0);
        pool->slab_used = 0;
    }
    Block *block = (Block *)(pool->slab + pool->slab_used);
    pool->slab_used += bytes;
    *block = (Block){.object = pool, .capacity = count};
    return block + 1;
}

static void *take_linked(Pool *pool, size_t count, size_t size) {
    return adopt(pool, calloc(1, block_size(count, size)), count);
}

void *pool_take(Pool *pool, size_t count, size_t size) {
    const size_t bytes = block_size(count, size);
    return pool && bytes <= SMALL_BLOCK ? memset(cut_from_slab(pool, count, bytes), 0, count * size)
                                        : take_linked(pool, count, size);
}

void *pool_take_raw(Pool *pool, size_t count, size_t size) {
    const size_t bytes = block_size(count, size);
    return pool && bytes <= SMALL_BLOCK ? cut_from_slab(pool, count, bytes)
                                        : adopt(pool, malloc(bytes), count);
}

static void empty(void *object) {
    Pool *pool = object;
    while (pool->ring.next != &pool->ring) {
        Block *block = pool->ring.next;
        pool->ring.next = block->next;
        block->next->previous = &pool->ring;
        if (block->release)
            block->release(block->object);
        free(block);
    }
}

Pool *pool_new(Pool *parent) {
    Pool *pool = take_linked(parent, 1, sizeof *pool);
    Block *header = (Block *)pool - 1;
    header->release = empty;
    header->object = pool;
    pool->ring.previous = pool->ring.next = &pool->ring;
    return pool;
}

void pool_free(Pool *pool) {
    if (!pool)
        return;
    Block *header = (Block *)pool - 1;
    empty(pool);
    detach(header);
    free(header);
}

void pool_move(Pool *pool, Pool *parent) {
    detach((Block *)pool - 1);
    attach((Block *)pool - 1, parent);
}

void *pool_copy(Pool *pool, const void *data, size_t count, size_t size) {
    void *copy = pool_take_raw(pool, count, size);
    if (count)
        memcpy(copy, data, count * size);
    return copy;
}

void *pool_grow(Pool *pool, void *array, size_t count, size_t size) {
    if (!array)
        return pool_take(pool, count + 8, size);
    Block *block = (Block *)array - 1;
    if (count < block->capacity)
        return array;
    if (!block->next)
        return memcpy(pool_take_raw(block->object, 2 * count + 1, size), array,
                      block->capacity * size);
    block = checked(realloc(block, block_size(2 * count + 1, size)));
    block->capacity = 2 * count + 1;
    link_neighbours(block);
    return block + 1;
}

void pool_defer(Pool *pool, void (*release)(void *), void *object) {
    Block *block = (Block *)take_linked(pool, 0, 0) - 1;
    block->release = release;
    block->object = object;
}
