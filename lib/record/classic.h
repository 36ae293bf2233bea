/* The 64-bit offset format of NetCDF, as the tools write it. The library spends 0.3 ms on the names
 * in a small record, each way, which is more than a case of a sweep costs to solve. So the tools'
 * own records do without it, and it reads all others. */
#ifndef WG_RECORD_CLASSIC_H
#define WG_RECORD_CLASSIC_H

#include "record/dataset.h"

bool dataset_encode(Pool *pool, const Dataset *dataset, Bytes *bytes, Status *status);

/* NULL for any file but a sound one of that format, with only text, integers and doubles, and no
 * unlimited dimension. */
Dataset *classic_decode(Pool *pool, Bytes bytes);

#endif
