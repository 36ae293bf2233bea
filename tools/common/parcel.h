/* Values packed end to end, for another process of the same program. */
#ifndef WG_TOOLS_PARCEL_H
#define WG_TOOLS_PARCEL_H

#include "base/text.h"

/* One description serves both ways: the same calls pack a parcel and unpack it. */
typedef struct {
    Pool *pool;
    bool packing;
    Bytes bytes;
    size_t used;
} Parcel;

Parcel parcel_to_pack(Pool *pool);
Parcel parcel_to_unpack(Pool *pool, Bytes bytes);
Bytes parcel_contents(const Parcel *parcel);

/* Copies into the parcel, or out of it. */
void parcel_value(Parcel *parcel, void *value, size_t size);

/* Copies an array in and returns it; or returns the array that the parcel holds. */
void *parcel_array(Parcel *parcel, const void *array, size_t size);

#define PARCEL_VALUE(parcel, value) parcel_value(parcel, &(value), sizeof(value))
#define PARCEL_ARRAY(parcel, array, count)                                                         \
    ((array) = parcel_array(parcel, array, (size_t)(count) * sizeof *(array)))

#endif
