#include "record/stream.h"

#include "record/framing.h"
#include "record/netcdf_codec.h"

#include <errno.h>
#include <string.h>

struct Stream {
    Pool *pool;
    Words paths;
    int opened;
    FILE *file;
    const char *name;
    int records;     /* read from this file */
    bool expects;    /* its last record said that another follows, */
    int section;     /* which must be this section, */
    int case_number; /* and if that is not 0, of this case */
    Record *ahead;
    Bytes foreign;
};

static void close_file(void *object) {
    Stream *stream = object;
    if (stream->file && stream->file != stdin)
        fclose(stream->file);
    stream->file = NULL;
}

Stream *stream_open(Pool *pool, Words paths) {
    static const char *standard_input[] = {"-"};
    Stream *stream = NEW(pool, Stream, 1);
    *stream = (Stream){.pool = pool, .paths = paths.count ? paths : (Words){standard_input, 1}};
    pool_defer(pool, close_file, stream);
    return stream;
}

static bool open_next(Stream *stream, Status *status) {
    const char *path = stream->paths.item[stream->opened++];
    stream->name = text_equal(path, "-") ? "standard input" : path;
    stream->file = text_equal(path, "-") ? stdin : fopen(path, "rb");
    stream->records = 0;
    return stream->file || FAIL(status, "%s: %s", path, strerror(errno));
}

static bool explain(Stream *stream, Frame frame, Bytes bytes, Status *status) {
    if (ferror(stream->file))
        return FAIL(status, "%s", strerror(errno));
    if (frame == FRAME_END && !stream->records)
        return FAIL(status, "there are no records; run wg-mesh first%s",
                    stream->file == stdin ? ", or see why an earlier tool failed" : "");
    if (frame == FRAME_FOREIGN && !stream->records) {
        stream->foreign = (Bytes){COPY(stream->pool, bytes.data, bytes.size), bytes.size};
        return FAIL(status, "not a record; run wg-mesh first");
    }
    if (frame == FRAME_END)
        return FAIL(status,
                    "the stream is cut short after record %d; make it again, starting with wg-mesh",
                    stream->records - 1);
    return FAIL(status, "record %d is %s; make it again, starting with wg-mesh", stream->records,
                frame == FRAME_CUT ? "cut short (truncated)" : "damaged");
}

/* Streams may be joined end to end, but one that has not ended must go on where it was. */
static bool check_sequence(Stream *stream, const Record *record, Status *status) {
    const bool follows =
        !stream->expects || (record->section == stream->section &&
                             (!stream->section || record->case_number == stream->case_number));
    stream->expects = !record->ends_stream;
    stream->section = record->ends_case ? 0 : record->section + 1;
    stream->case_number = record->case_number;
    return follows || FAIL(status,
                           "a section is missing before record %d; make the stream again, starting "
                           "with wg-mesh",
                           stream->records);
}

/* Some programs fill a file up with zeros. */
static void skip_padding(FILE *file) {
    int next = 0;
    while (next == 0)
        next = getc(file);
    ungetc(next, file);
}

/* Leaves `ahead` empty at the end of the file. */
static bool read_record(Stream *stream, Status *status) {
    Pool *scratch = pool_new(NULL);
    Bytes bytes;
    if (stream->records)
        skip_padding(stream->file);
    const Frame frame = framing_read(scratch, stream->file, &bytes);
    bool ok = frame == FRAME_WHOLE || (frame == FRAME_END && stream->records && !stream->expects) ||
              explain(stream, frame, bytes, status);
    if (frame == FRAME_WHOLE) {
        Record *record = record_new(stream->pool);
        const bool saved_again = *bytes.data != 'C' || bytes.data[3] != 2;
        Dataset *dataset = dataset_decode(record->pool, scratch, bytes, status);
        ok = dataset && record_adopt(record, dataset, status);
        record->ends_stream |= saved_again;
        record->origin = stream->records ? text_format(record->pool, "%s: record %d", stream->name,
                                                       stream->records)
                                         : stream->name;
        ok = ok && check_sequence(stream, record, status);
        stream->records++;
        stream->ahead = record;
    }
    pool_free(scratch);
    return ok || FAIL_AT(status, "%s", stream->name);
}

bool stream_peek(Stream *stream, Record **record, Status *status) {
    while (!stream->ahead && (stream->file || stream->opened < stream->paths.count)) {
        if ((!stream->file && !open_next(stream, status)) || !read_record(stream, status))
            return false;
        if (!stream->ahead)
            close_file(stream);
    }
    *record = stream->ahead;
    return true;
}

bool stream_next(Stream *stream, Record **record, Status *status) {
    const bool ok = stream_peek(stream, record, status);
    stream->ahead = NULL;
    return ok;
}

const char *stream_foreign_text(Pool *pool, Stream *stream, const char **name, Status *status) {
    enum { TEXT_LIMIT = 256 << 20 };
    *name = stream->name;
    if (!stream->foreign.data || stream->paths.count > 1)
        return NULL;
    if (bytes_read(stream->pool, &stream->foreign, stream->file, TEXT_LIMIT)) {
        status_set(status, "%s: not a record, and larger than the limit of %d MB for a table",
                   stream->name, TEXT_LIMIT >> 20);
        return NULL;
    }
    return text_decode(pool, stream->foreign);
}

static bool gather_case(Pool *pool, Stream *stream, bool joining, Records *records,
                        Status *status) {
    *records = (Records){0};
    for (;;) {
        const Record *last = records->count ? records->item[records->count - 1] : NULL;
        Record *record = NULL;
        if (last && last->ends_case && (!joining || record_last_filter(last) >= FILTER_LSBR))
            return true;
        if (!stream_peek(stream, &record, status))
            return false;
        if (!record || (last && record->case_number != last->case_number))
            return true;
        stream->ahead = NULL;
        pool_move(record->pool, pool);
        APPEND(pool, records->item, records->count, record);
    }
}

bool stream_next_case(Pool *pool, Stream *stream, Records *records, Status *status) {
    return gather_case(pool, stream, false, records, status);
}

struct Join {
    Pool *pool;
    int operands, cases;
    Stream **stream;
    Records *single; /* of each operand that has only one case */
};

Join *join_open(Pool *pool, Words paths) {
    Join *join = NEW(pool, Join, 1);
    const int operands = larger(paths.count, 1);
    *join = (Join){pool, operands, 0, NEW(pool, Stream *, operands), NEW(pool, Records, operands)};
    for (int k = 0; k < operands; k++)
        join->stream[k] = stream_open(pool, paths.count ? (Words){paths.item + k, 1} : paths);
    return join;
}

/* Separate operands may pick sections at will, but a case within one must be whole. */
static bool check_whole(Records part, Status *status) {
    for (int s = 0, next = 0; s < part.count; s++) {
        const Record *record = part.item[s];
        const bool last = s == part.count - 1;
        if (record->section != next || (last && !record->ends_case))
            return FAIL(status,
                        "%s: case %d lacks its section %d; to join only some sections, name their "
                        "files as operands",
                        record->origin, record->case_number, next + (record->section == next));
        next = record->ends_case ? 0 : next + 1;
    }
    return true;
}

bool join_next(Pool *pool, Join *join, Records *device, Status *status) {
    int ended = -1, going = -1, number = 0;
    bool more = false;
    *device = (Records){0};
    for (int k = 0; k < join->operands; k++) {
        Records part = join->single[k];
        Record *next = NULL;
        if (!part.count && (!gather_case(pool, join->stream[k], true, &part, status) ||
                            !stream_peek(join->stream[k], &next, status)))
            return false;
        if ((join->operands == 1 || part.count > 1) && !check_whole(part, status))
            return false;
        if (!join->cases && !next && join->operands > 1) {
            join->single[k] = (Records){COPY(join->pool, part.item, part.count), part.count};
            for (int s = 0; s < part.count; s++)
                pool_move(part.item[s]->pool, join->pool);
        }
        if (part.count && (!join->single[k].count || (!join->cases && k == 0)))
            number = part.item[0]->case_number;
        ended = part.count ? ended : k;
        going = part.count && !join->single[k].count ? k : going;
        more |= next != NULL;
        for (int s = 0; s < part.count; s++)
            APPEND(pool, device->item, device->count, record_clone(pool, part.item[s]));
    }
    if (ended >= 0 && going >= 0)
        return FAIL(status, "%s has %d cases, but %s has more", join->stream[ended]->name,
                    join->cases, join->stream[going]->name);
    if (join->cases++ && going < 0)
        device->count = 0;
    for (int s = 0; s < device->count; s++) {
        Record *record = device->item[s];
        record->case_number = number;
        record->section = s;
        record->ends_case = s == device->count - 1;
        record->ends_stream = record->ends_case && !more;
    }
    return true;
}
