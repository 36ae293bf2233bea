#include "record/framing.h"

#include <stdint.h>
#include <string.h>

enum { LIST_LIMIT = 1 << 16, NAME_LIMIT = 256, DIMENSION_LIMIT = 1024 };
static const uint64_t SIZE_LIMIT = (uint64_t)1 << 36;

/* A walk through the header, which reads on from the file as far as it must. */
typedef struct {
    Pool *pool;
    FILE *file;
    Bytes *bytes;
    size_t at;
    int count_size, offset_size;
    Frame state;
} Cursor;

static bool skip(Cursor *cursor, uint64_t size) {
    if (cursor->state != FRAME_WHOLE)
        return false;
    if (size > SIZE_LIMIT)
        cursor->state = FRAME_DAMAGED;
    else if (cursor->at + size > cursor->bytes->size &&
             !bytes_read(cursor->pool, cursor->bytes, cursor->file,
                         cursor->at + size - cursor->bytes->size))
        cursor->state = FRAME_CUT;
    else
        cursor->at += size;
    return cursor->state == FRAME_WHOLE;
}

/* A big-endian number; 0 once the walk has failed. */
static uint64_t number(Cursor *cursor, int size, uint64_t limit) {
    uint64_t value = 0;
    if (!skip(cursor, (uint64_t)size))
        return 0;
    for (int i = size; i > 0; i--)
        value = value << 8 | cursor->bytes->data[cursor->at - (size_t)i];
    if (value > limit)
        cursor->state = FRAME_DAMAGED;
    return value > limit ? 0 : value;
}

static uint64_t padded(uint64_t size) {
    return (size + 3) / 4 * 4;
}

static uint64_t list_length(Cursor *cursor, uint64_t limit) {
    skip(cursor, 4);
    return number(cursor, cursor->count_size, limit);
}

static void skip_name(Cursor *cursor) {
    skip(cursor, padded(number(cursor, cursor->count_size, NAME_LIMIT)));
}

static uint64_t type_size(Cursor *cursor) {
    static const uint64_t sizes[] = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    const uint64_t size = sizes[number(cursor, 4, cursor->count_size == 8 ? 11 : 6)];
    if (!size && cursor->state == FRAME_WHOLE)
        cursor->state = FRAME_DAMAGED;
    return size;
}

static void skip_attributes(Cursor *cursor) {
    for (uint64_t left = list_length(cursor, LIST_LIMIT); left > 0; left--) {
        skip_name(cursor);
        const uint64_t size = type_size(cursor);
        skip(cursor, padded(size * number(cursor, cursor->count_size, SIZE_LIMIT)));
    }
}

static uint64_t times(Cursor *cursor, uint64_t a, uint64_t b) {
    if (b && a > SIZE_LIMIT / b && cursor->state == FRAME_WHOLE)
        cursor->state = FRAME_DAMAGED;
    return cursor->state == FRAME_WHOLE ? a * b : 0;
}

/* Walks from the version byte to the end of the header, and returns where the data end. */
static uint64_t walk(Cursor *cursor) {
    const uint64_t version = number(cursor, 1, 5);
    cursor->count_size = version == 5 ? 8 : 4;
    cursor->offset_size = version == 1 ? 4 : 8;
    const uint64_t slices = number(cursor, cursor->count_size, SIZE_LIMIT),
                   dimensions = list_length(cursor, DIMENSION_LIMIT);
    uint64_t length[DIMENSION_LIMIT] = {0}, end = 0, slice = 0, sliced_start = 0, sliced = 0,
             last_slice = 0;
    for (uint64_t d = 0; d < dimensions; d++) {
        skip_name(cursor);
        length[d] = number(cursor, cursor->count_size, SIZE_LIMIT);
    }
    skip_attributes(cursor);
    for (uint64_t left = list_length(cursor, LIST_LIMIT); left > 0; left--) {
        uint64_t count = 1;
        bool unlimited = false;
        skip_name(cursor);
        for (uint64_t rank = number(cursor, cursor->count_size, dimensions ? 64 : 0); rank > 0;
             rank--) {
            const uint64_t extent = length[number(cursor, cursor->count_size, dimensions - 1)];
            unlimited |= !extent;
            count = times(cursor, count, extent ? extent : 1);
        }
        skip_attributes(cursor);
        const uint64_t size = times(cursor, count, type_size(cursor));
        skip(cursor, (uint64_t)cursor->count_size);
        const uint64_t start = number(cursor, cursor->offset_size, SIZE_LIMIT);
        if (unlimited) {
            sliced_start = sliced++ ? sliced_start : start;
            slice += padded(size);
            last_slice = size;
        } else if (start + padded(size) > end) {
            end = start + padded(size);
        }
    }
    /* Variables along the unlimited dimension are interleaved at the end, and a lone one is not
     * padded. */
    if (sliced)
        end = sliced_start + times(cursor, slices, sliced == 1 ? last_slice : slice);
    return end > cursor->at ? end : cursor->at;
}

/* NetCDF-4 is HDF5, whose superblock has the size of the file as the third of its addresses. These
 * are little-endian. */
static uint64_t walk_superblock(Cursor *cursor) {
    skip(cursor, 4);
    const uint64_t version = number(cursor, 1, 3);
    skip(cursor, version < 2 ? 4 : 0);
    const uint64_t width = number(cursor, 1, 8);
    uint64_t end = 0;
    skip(cursor, (version == 0 ? 10 : version == 1 ? 14 : 2) + 2 * width);
    for (uint64_t i = 0; i < width; i++)
        end |= number(cursor, 1, 255) << 8 * i;
    return end > cursor->at ? end : cursor->at;
}

Frame framing_read(Pool *pool, FILE *file, Bytes *bytes) {
    *bytes = (Bytes){0};
    if (!bytes_read(pool, bytes, file, 4))
        return !bytes->size                                   ? FRAME_END
               : memcmp(bytes->data, "CDF", bytes->size) == 0 ? FRAME_CUT
                                                              : FRAME_FOREIGN;
    const bool classic = memcmp(bytes->data, "CDF", 3) == 0 && bytes->data[3] <= 5;
    if (!classic && memcmp(bytes->data, "\x89HDF", 4) != 0)
        return FRAME_FOREIGN;
    Cursor cursor = {.pool = pool, .file = file, .bytes = bytes, .at = classic ? 3 : 4};
    const uint64_t end = classic ? walk(&cursor) : walk_superblock(&cursor);
    skip(&cursor, end - cursor.at);
    return cursor.state;
}
