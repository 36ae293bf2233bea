#include "common/serializer.h"

#include <string.h>

Serializer serializer_to_pack(Pool *pool) {
    return (Serializer){.pool = pool, .packing = true};
}

Serializer serializer_to_unpack(Pool *pool, Bytes bytes) {
    return (Serializer){.pool = pool, .bytes = bytes};
}

Bytes serializer_contents(const Serializer *serializer) {
    return (Bytes){serializer->bytes.data, serializer->used};
}

void *serializer_array(Serializer *serializer, const void *array, size_t size) {
    const size_t start = serializer->used, alignment = _Alignof(max_align_t);
    serializer->used += (size / alignment + 1) * alignment;
    if (!serializer->packing)
        return serializer->bytes.data + start;
    if (serializer->used > serializer->bytes.size) {
        const Bytes old = serializer->bytes;
        serializer->bytes.size = serializer->used + old.size;
        serializer->bytes.data = pool_take(serializer->pool, serializer->bytes.size, 1);
        if (start)
            memcpy(serializer->bytes.data, old.data, start);
    }
    if (size)
        memcpy(serializer->bytes.data + start, array, size);
    return (void *)array;
}

void serializer_value(Serializer *serializer, void *value, size_t size) {
    memmove(value, serializer_array(serializer, value, size), size);
}
