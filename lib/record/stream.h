/* Reading streams of records, one record or one case at a time. */
#ifndef WG_RECORD_STREAM_H
#define WG_RECORD_STREAM_H

#include "record/record.h"

typedef struct Stream Stream;

/* Reads the files in turn; "-", or no file at all, is standard input. */
Stream *stream_open(Pool *pool, Words paths);

/* The next record, in a pool of its own that the caller frees; NULL at the end. */
bool stream_next(Stream *stream, Record **record, Status *status);

/* The same without taking it. */
bool stream_peek(Stream *stream, Record **record, Status *status);

/* After a failure: all the text of an input that was no record at all, or else NULL. */
const char *stream_foreign_text(Pool *pool, Stream *stream, const char **name, Status *status);

/* The next case's records, which last as long as `pool`; none at the end. */
bool stream_next_case(Pool *pool, Stream *stream, Records *records, Status *status);

/* Devices made of several operands, case by case. An operand with one case is repeated. Within an
 * operand, consecutive sections that have the same case number and no junctions yet are one device.
 */
typedef struct Join Join;

Join *join_open(Pool *pool, Words paths);
bool join_next(Pool *pool, Join *join, Records *device, Status *status);

#endif
