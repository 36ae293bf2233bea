/* A stream is a row of records: a length of two bytes, a kind, a type of data, and the data, with
 * the high byte first. */
#include "layout/gds.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

typedef enum {
    HEADER = 0x00,
    UNITS = 0x03,
    ENDLIB = 0x04,
    BGNSTR = 0x05,
    STRNAME = 0x06,
    ENDSTR = 0x07,
    BOUNDARY = 0x08,
    PATH = 0x09,
    SREF = 0x0a,
    AREF = 0x0b,
    TEXT = 0x0c,
    LAYER = 0x0d,
    DATATYPE = 0x0e,
    WIDTH = 0x0f,
    XY = 0x10,
    ENDEL = 0x11,
    SNAME = 0x12,
    COLROW = 0x13,
    TEXTNODE = 0x14,
    NODE = 0x15,
    STRANS = 0x1a,
    MAG = 0x1b,
    ANGLE = 0x1c,
    PATHTYPE = 0x21,
    BOX = 0x2d,
    BOXTYPE = 0x2e,
    BGNEXTN = 0x30,
    ENDEXTN = 0x31,
    KINDS = 0x46
} Kind;

/* The bytes of data in the records that are read and have one size. */
static const size_t DATA_SIZE[KINDS] = {
    [UNITS] = 16, [LAYER] = 2, [DATATYPE] = 2, [WIDTH] = 4,   [COLROW] = 4,  [STRANS] = 2,
    [MAG] = 8,    [ANGLE] = 8, [PATHTYPE] = 2, [BOXTYPE] = 2, [BGNEXTN] = 4, [ENDEXTN] = 4};

enum { REFLECTED = 0x8000, ABSOLUTE_MAGNIFICATION = 0x0004, ABSOLUTE_ANGLE = 0x0002 };

static const double MAGNIFICATION_LIMIT = 1e6;

typedef struct {
    Pool *pool;
    Bytes bytes;
    GdsLibrary *library;
    const char *cell; /* the name of the one that is open, or NULL */
    size_t start, next;
    Kind kind; /* of the record at `start` */
    const unsigned char *data;
    size_t size;
} Reader;

static int unsigned16(const unsigned char *data) {
    return data[0] << 8 | data[1];
}

static double length32(const Reader *reader, const unsigned char *data) {
    const double value = unsigned16(data) * 0x1p16 + unsigned16(data + 2);
    return (data[0] & 0x80 ? value - 0x1p32 : value) * reader->library->unit;
}

/* A sign, a power of 16 in excess of 64, and a fraction of 56 bits. */
static double real64(const unsigned char *data) {
    double fraction = 0;
    for (int i = 7; i > 0; i--)
        fraction = (fraction + data[i]) / 256;
    return ldexp(data[0] & 0x80 ? -fraction : fraction, 4 * ((data[0] & 0x7f) - 64));
}

static const char *read_name(const Reader *reader) {
    char *name = text_slice(reader->pool, (const char *)reader->data, reader->size);
    for (char *at = name; *at; at++)
        if ((unsigned char)*at < ' ')
            *at = '?';
    return name;
}

static bool next_record(Reader *reader, Status *status) {
    const size_t left = reader->bytes.size - reader->next;
    const unsigned char *record = reader->bytes.data + reader->next;
    reader->start = reader->next;
    if (left < 4 || (size_t)unsigned16(record) > left)
        return FAIL(status, "the file is cut short");
    const size_t length = (size_t)unsigned16(record);
    if (length < 4 || length % 2 || record[2] >= KINDS ||
        (DATA_SIZE[record[2]] && DATA_SIZE[record[2]] != length - 4) ||
        (record[2] == XY && length % 8 != 4))
        return FAIL(status, "the file is damaged: no record of kind 0x%02x has %zu bytes",
                    record[2], length);
    reader->kind = (Kind)record[2];
    reader->data = record + 4;
    reader->size = length - 4;
    reader->next += length;
    return true;
}

static bool opens_element(Kind kind) {
    return (kind >= BOUNDARY && kind <= TEXT) || kind == TEXTNODE || kind == NODE || kind == BOX;
}

static bool out_of_place(const Reader *reader, Status *status) {
    return FAIL(status, "the file is damaged: a record of kind 0x%02x is out of place",
                reader->kind);
}

/* Notes a record of an element in whichever of the two it may belong to. Properties are passed
 * over. */
static void read_attribute(const Reader *reader, GdsShape *shape, GdsReference *reference) {
    const unsigned char *data = reader->data;
    switch (reader->kind) {
    case LAYER:
        shape->layer.number = unsigned16(data);
        break;
    case DATATYPE:
    case BOXTYPE:
        shape->layer.datatype = unsigned16(data);
        break;
    case PATHTYPE:
        shape->ends = (PathEnds)unsigned16(data);
        break;
    case WIDTH:
        shape->width = length32(reader, data);
        break;
    case BGNEXTN:
    case ENDEXTN:
        shape->extension[reader->kind == ENDEXTN] = length32(reader, data);
        break;
    case XY: /* a long list takes several records */
        for (size_t at = 0; at < reader->size; at += 8)
            APPEND(reader->pool, shape->points.point, shape->points.count,
                   (Point){length32(reader, data + at), length32(reader, data + at + 4)});
        break;
    case SNAME:
        reference->name = read_name(reader);
        break;
    case STRANS:
        reference->transform.reflected = unsigned16(data) & REFLECTED;
        reference->absolute_magnification = unsigned16(data) & ABSOLUTE_MAGNIFICATION;
        reference->absolute_angle = unsigned16(data) & ABSOLUTE_ANGLE;
        break;
    case MAG:
        reference->transform.magnification = real64(data);
        break;
    case ANGLE:
        reference->transform.degrees = real64(data);
        break;
    case COLROW:
        reference->columns = unsigned16(data);
        reference->rows = unsigned16(data + 2);
        break;
    default:
        break;
    }
}

/* An array's points are its origin, and that moved by all its columns, and by all its rows. */
static bool place_reference(GdsReference *reference, Ring points, bool array, Status *status) {
    const double magnification = reference->transform.magnification;
    if (!array)
        reference->columns = reference->rows = 1;
    if (!reference->name || points.count != (array ? 3 : 1) || !reference->columns ||
        !reference->rows)
        return FAIL(status, "the file is damaged: a reference lacks its cell, place or count");
    if (magnification < 1 / MAGNIFICATION_LIMIT || magnification > MAGNIFICATION_LIMIT)
        return FAIL(status, "the file is damaged: a reference is magnified by %g", magnification);
    const Point origin = reference->transform.origin = points.point[0];
    if (array) {
        const Point across = point_minus(points.point[1], origin),
                    up = point_minus(points.point[2], origin);
        reference->column_step =
            (Point){across.x / reference->columns, across.y / reference->columns};
        reference->row_step = (Point){up.x / reference->rows, up.y / reference->rows};
    }
    return true;
}

static bool read_element(Reader *reader, GdsCell *cell, Status *status) {
    const Kind kind = reader->kind;
    GdsShape shape = {.layer = {-1, 0}, .is_path = kind == PATH};
    GdsReference reference = {.transform.magnification = 1};
    while (reader->kind != ENDEL) {
        if (!next_record(reader, status))
            return false;
        if (reader->kind <= ENDSTR || opens_element(reader->kind))
            return out_of_place(reader, status);
        read_attribute(reader, &shape, &reference);
    }
    if (kind == SREF || kind == AREF) {
        if (!place_reference(&reference, shape.points, kind == AREF, status))
            return false;
        APPEND(reader->pool, cell->reference, cell->references, reference);
    } else if (kind == BOUNDARY || kind == BOX || kind == PATH) {
        if (shape.layer.number < 0 || !shape.points.count)
            return FAIL(status, "the file is damaged: a shape lacks its layer or its points");
        if (shape.ends > PATH_SQUARE && shape.ends != PATH_EXTENDED)
            return FAIL(status, "the file is damaged: no path has ends of type %d", shape.ends);
        if (kind == PATH ? shape.width != 0 : shape.points.count >= 3)
            APPEND(reader->pool, cell->shape, cell->shapes, shape);
    }
    return true;
}

static bool read_cell(Reader *reader, Status *status) {
    if (!next_record(reader, status))
        return false;
    if (reader->kind != STRNAME || !reader->library->unit)
        return FAIL(status, "the file is damaged: a cell has no name, or comes before the units");
    GdsCell cell = {.name = read_name(reader)};
    reader->cell = cell.name;
    while (reader->kind != ENDSTR) {
        if (!next_record(reader, status))
            return false;
        if (reader->kind < ENDSTR || reader->kind == XY || reader->kind == ENDEL)
            return out_of_place(reader, status);
        if (opens_element(reader->kind) && !read_element(reader, &cell, status))
            return false;
    }
    reader->cell = NULL;
    APPEND(reader->pool, reader->library->cell, reader->library->cells, cell);
    return true;
}

static bool read_library(Reader *reader, Status *status) {
    while (reader->kind != ENDLIB) {
        if (!next_record(reader, status))
            return false;
        if (reader->kind == UNITS) {
            const double metres = real64(reader->data + 8);
            if (!(metres > 1e-16 && metres < 1e-2))
                return FAIL(status, "the file is damaged: its unit is %g m", metres);
            reader->library->unit = metres * 1e6;
        }
        if ((reader->kind > BGNSTR && reader->kind <= ENDEL) || opens_element(reader->kind))
            return out_of_place(reader, status);
        if (reader->kind == BGNSTR && !read_cell(reader, status))
            return false;
    }
    return true;
}

static int by_name(const void *a, const void *b) {
    return strcmp(((const GdsCell *)a)->name, ((const GdsCell *)b)->name);
}

int gds_find_cell(const GdsLibrary *library, const char *name) {
    const GdsCell *found = bsearch(&(GdsCell){.name = name}, library->cell, (size_t)library->cells,
                                   sizeof(GdsCell), by_name);
    return found ? (int)(found - library->cell) : -1;
}

bool gds_is_bookkeeping(const GdsCell *cell) {
    return text_equal(cell->name, "$$$CONTEXT_INFO$$$");
}

static void link_cells(GdsLibrary *library) {
    GdsCell *cell = library->cell;
    qsort(cell, (size_t)library->cells, sizeof *cell, by_name);
    for (int c = 0; c < library->cells; c++) {
        cell[c].is_doubled = (c && text_equal(cell[c].name, cell[c - 1].name)) ||
                             (c + 1 < library->cells && text_equal(cell[c].name, cell[c + 1].name));
        cell[c].is_top = !gds_is_bookkeeping(&cell[c]) && !cell[c].is_doubled;
    }
    for (int c = 0; c < library->cells; c++)
        for (int r = 0; r < cell[c].references; r++) {
            const int used = cell[c].reference[r].cell =
                gds_find_cell(library, cell[c].reference[r].name);
            if (used >= 0 && used != c && !gds_is_bookkeeping(&cell[c]))
                cell[used].is_top = false;
        }
}

static bool starts_with(Bytes bytes, const char *magic, size_t size) {
    return bytes.size >= size && memcmp(bytes.data, magic, size) == 0;
}

static bool unpack(Pool *pool, Bytes *bytes, Status *status) {
    enum { GZIP_WINDOW = 16 + MAX_WBITS, CHUNK = 1 << 16 };
    z_stream stream = {.next_in = bytes->data, .avail_in = (uInt)bytes->size};
    int code = inflateInit2(&stream, GZIP_WINDOW);
    *bytes = (Bytes){0};
    while (code == Z_OK && bytes->size <= GDS_SIZE_LIMIT) {
        bytes->data = pool_grow(pool, bytes->data, bytes->size + CHUNK, 1);
        stream.next_out = bytes->data + bytes->size;
        stream.avail_out = CHUNK;
        code = inflate(&stream, Z_NO_FLUSH);
        bytes->size += CHUNK - stream.avail_out;
        if (code == Z_STREAM_END && stream.avail_in && *stream.next_in) /* another member */
            code = inflateReset(&stream);
    }
    inflateEnd(&stream);
    if (bytes->size > GDS_SIZE_LIMIT)
        return FAIL(status, "unpacked, it is larger than the limit of %d MB", GDS_SIZE_LIMIT >> 20);
    return code == Z_STREAM_END ||
           FAIL(status, "the gzip file is %s, at byte %lu",
                code == Z_BUF_ERROR ? "cut short" : "damaged", stream.total_in);
}

static bool check_format(Bytes bytes, Status *status) {
    if (starts_with(bytes, "%SEMI-OASIS", 11))
        return FAIL(status, "this is OASIS; convert it to GDSII with KLayout: strm2gds IN.oas "
                            "OUT.gds");
    if (starts_with(bytes, "version https://git-lfs", 23))
        return FAIL(status, "this is a pointer of Git LFS, not the layout; run git lfs pull");
    return starts_with(bytes, "\0\6\0\2", 4) ||
           FAIL(status, "%s", bytes.size ? "not a GDSII file" : "the file is empty");
}

GdsLibrary *gds_parse(Pool *pool, const char *path, Bytes bytes, Status *status) {
    if ((starts_with(bytes, "\x1f\x8b", 2) && !unpack(pool, &bytes, status)) ||
        !check_format(bytes, status)) {
        status_prefix(status, "%s", path);
        return NULL;
    }
    GdsLibrary *library = NEW(pool, GdsLibrary, 1);
    Reader reader = {.pool = pool, .bytes = bytes, .library = library, .kind = HEADER};
    library->path = path;
    if (!read_library(&reader, status)) {
        status_prefix(status, "%s: at byte %zu%s%.80s", path, reader.start,
                      reader.cell ? ", in the cell " : "", reader.cell ? reader.cell : "");
        return NULL;
    }
    if (!library->cells) {
        status_set(status, "%s: the file has no cells", path);
        return NULL;
    }
    link_cells(library);
    return library;
}

GdsLibrary *gds_load(Pool *pool, const char *path, Status *status) {
    Bytes bytes;
    return bytes_load(pool, path, GDS_SIZE_LIMIT, &bytes, status)
               ? gds_parse(pool, path, bytes, status)
               : NULL;
}
