/* Datasets from the bytes of NetCDF files; the only user of that library. */
#ifndef WG_RECORD_NETCDF_CODEC_H
#define WG_RECORD_NETCDF_CODEC_H

#include "record/dataset.h"

/* From any NetCDF format. The bytes must have come from bytes_read, since they get some padding. */
Dataset *dataset_decode(Pool *pool, Pool *bytes_pool, Bytes bytes, Status *status);

#endif
