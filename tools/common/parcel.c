#include "common/parcel.h"

#include <string.h>

Parcel parcel_to_pack(Pool *pool) {
    return (Parcel){.pool = pool, .packing = true};
}

Parcel parcel_to_unpack(Pool *pool, Bytes bytes) {
    return (Parcel){.pool = pool, .bytes = bytes};
}

Bytes parcel_contents(const Parcel *parcel) {
    return (Bytes){parcel->bytes.data, parcel->used};
}

void *parcel_array(Parcel *parcel, const void *array, size_t size) {
    const size_t start = parcel->used, alignment = _Alignof(max_align_t);
    parcel->used += (size / alignment + 1) * alignment;
    if (!parcel->packing)
        return parcel->bytes.data + start;
    if (parcel->used > parcel->bytes.size) {
        const Bytes old = parcel->bytes;
        parcel->bytes.size = parcel->used + old.size;
        parcel->bytes.data = pool_take(parcel->pool, parcel->bytes.size, 1);
        if (start)
            memcpy(parcel->bytes.data, old.data, start);
    }
    if (size)
        memcpy(parcel->bytes.data + start, array, size);
    return (void *)array;
}

void parcel_value(Parcel *parcel, void *value, size_t size) {
    memmove(value, parcel_array(parcel, value, size), size);
}
