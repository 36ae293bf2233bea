/* Values packed end to end, for another process of the same program. */
#ifndef WG_TOOLS_SERIALIZER_H
#define WG_TOOLS_SERIALIZER_H

#include "base/text.h"

/* One description serves both ways: the same calls pack values and unpack them. */
typedef struct {
    Pool *pool;
    bool packing;
    Bytes bytes;
    size_t used;
} Serializer;

Serializer serializer_to_pack(Pool *pool);
Serializer serializer_to_unpack(Pool *pool, Bytes bytes);
Bytes serializer_contents(const Serializer *serializer);

/* Copies into the serializer, or out of it. */
void serializer_value(Serializer *serializer, void *value, size_t size);

/* Copies an array in and returns it; or returns the array that the serializer holds. */
void *serializer_array(Serializer *serializer, const void *array, size_t size);

#define SERIALIZER_VALUE(serializer, value) serializer_value(serializer, &(value), sizeof(value))
#define SERIALIZER_ARRAY(serializer, array, count)                                                 \
    ((array) = serializer_array(serializer, array, (size_t)(count) * sizeof *(array)))

#endif
