#include "base/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* The header of each allocation, a link in its pool's ring. */
typedef struct Block {
    _Alignas(max_align_t) struct Block *previous;
    struct Block *next;
    void (*release)(void *);
    void *object;
    size_t capacity;
} Block;

struct Pool {
    Block ring;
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

void *pool_take(Pool *pool, size_t count, size_t size) {
    return adopt(pool, calloc(1, block_size(count, size)), count);
}

void *pool_take_raw(Pool *pool, size_t count, size_t size) {
    return adopt(pool, malloc(block_size(count, size)), count);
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
    Pool *pool = pool_take(parent, 1, sizeof *pool);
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
    block = checked(realloc(block, block_size(2 * count + 1, size)));
    block->capacity = 2 * count + 1;
    link_neighbours(block);
    return block + 1;
}

void pool_defer(Pool *pool, void (*release)(void *), void *object) {
    Block *block = (Block *)pool_take(pool, 0, 0) - 1;
    block->release = release;
    block->object = object;
}
