/* Where a record ends. A NetCDF header gives the place and size of every variable, or of the file,
 * so records can follow each other with nothing between them. */
#ifndef WG_RECORD_FRAMING_H
#define WG_RECORD_FRAMING_H

#include "base/text.h"

typedef enum { FRAME_WHOLE, FRAME_END, FRAME_CUT, FRAME_DAMAGED, FRAME_FOREIGN } Frame;

/* Reads exactly one dataset's bytes. For
 * FRAME_FOREIGN, `bytes` has what was read. */
Frame framing_read(Pool *pool, FILE *file, Bytes *bytes);

#endif
