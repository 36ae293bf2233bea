/* A header lists the dimensions, the attributes and the variables, and the data follow in that
 * order. Numbers are big-endian, and everything is padded to four bytes. */
#include "record/classic.h"

#include "linalg/kernels.h"

#include <string.h>

enum { TAG_DIMENSIONS = 10, TAG_VARIABLES = 11, TAG_ATTRIBUTES = 12 };
static const char MAGIC[4] = {'C', 'D', 'F', 2};
static const uint32_t TYPE_CODE[] = {[DATA_TEXT] = 2, [DATA_INTEGER] = 4, [DATA_REAL] = 6};
static const size_t VARIABLE_LIMIT = UINT32_MAX - 3; /* bytes */

static size_t padded(size_t size) {
    return (size + 3) / 4 * 4;
}

/* Between the file's order of bytes and the machine's, either way. */
VECTORISED static void copy_items(void *restrict target, const void *restrict source, size_t count,
                                  size_t size) {
    if (size == 1 || __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__) {
        memcpy(target, source, count * size);
        return;
    }
    unsigned char *to = target;
    const unsigned char *from = source;
    for (size_t i = 0; size == sizeof(uint64_t) && i < count; i++) {
        uint64_t item;
        memcpy(&item, from + i * sizeof item, sizeof item);
        item = __builtin_bswap64(item);
        memcpy(to + i * sizeof item, &item, sizeof item);
    }
    for (size_t i = 0; size == sizeof(uint32_t) && i < count; i++) {
        uint32_t item;
        memcpy(&item, from + i * sizeof item, sizeof item);
        item = __builtin_bswap32(item);
        memcpy(to + i * sizeof item, &item, sizeof item);
    }
}

/* With no data it only counts. */
typedef struct {
    unsigned char *data;
    size_t at;
} Writer;

static void put_items(Writer *writer, const void *items, size_t count, size_t size) {
    if (writer->data && count) {
        copy_items(writer->data + writer->at, items, count, size);
        memset(writer->data + writer->at + count * size, 0, padded(count * size) - count * size);
    }
    writer->at += padded(count * size);
}

static void put_word(Writer *writer, size_t value) {
    put_items(writer, &(uint32_t){(uint32_t)value}, 1, sizeof(uint32_t));
}

static void put_name(Writer *writer, const char *name) {
    put_word(writer, strlen(name));
    put_items(writer, name, strlen(name), 1);
}

static void put_list(Writer *writer, int tag, int count) {
    put_word(writer, count ? (size_t)tag : 0);
    put_word(writer, (size_t)count);
}

/* Those that start with an underscore belong to the program that wrote them. */
static void put_attributes(Writer *writer, Attributes list) {
    int count = 0;
    for (int i = 0; i < list.count; i++)
        count += *list.item[i].name != '_';
    put_list(writer, TAG_ATTRIBUTES, count);
    for (int i = 0; i < list.count; i++) {
        const Data data = list.item[i].data;
        if (*list.item[i].name == '_')
            continue;
        put_name(writer, list.item[i].name);
        put_word(writer, TYPE_CODE[data.type]);
        put_word(writer, data.count);
        put_items(writer, data.item, data.count, data_item_size(data.type));
    }
}

typedef struct {
    Words names;
    size_t *length;
} Dimensions;

static size_t bytes_of(Data data) {
    return padded(data.count * data_item_size(data.type));
}

/* The data start at `start`. */
static void put_header(Writer *writer, const Dataset *dataset, Dimensions dimensions,
                       uint64_t start) {
    int variables = 0;
    put_items(writer, MAGIC, sizeof MAGIC, 1);
    put_word(writer, 0); /* slices along an unlimited dimension */
    put_list(writer, TAG_DIMENSIONS, dimensions.names.count);
    for (int d = 0; d < dimensions.names.count; d++) {
        put_name(writer, dimensions.names.item[d]);
        put_word(writer, dimensions.length[d]);
    }
    put_attributes(writer, dataset->attributes);
    for (int v = 0; v < dataset->variables; v++)
        variables += dataset->variable[v].data.count > 0;
    put_list(writer, TAG_VARIABLES, variables);
    for (int v = 0; v < dataset->variables; v++) {
        const Variable *own = &dataset->variable[v];
        if (!own->data.count)
            continue;
        put_name(writer, own->name);
        put_word(writer, (size_t)own->rank);
        for (int d = 0; d < own->rank; d++)
            put_word(writer, (size_t)words_find(dimensions.names, own->dimension[d].name));
        put_attributes(writer, own->attributes);
        put_word(writer, TYPE_CODE[own->data.type]);
        put_word(writer, bytes_of(own->data));
        put_items(writer, &start, 1, sizeof start);
        start += bytes_of(own->data);
    }
}

bool dataset_encode(Pool *pool, const Dataset *dataset, Bytes *bytes, Status *status) {
    Dimensions dimensions = {.length = NEW(pool, size_t, RANK_LIMIT * dataset->variables)};
    size_t size = 0;
    for (int v = 0; v < dataset->variables; v++) {
        const Variable *own = &dataset->variable[v];
        if (bytes_of(own->data) > VARIABLE_LIMIT)
            return FAIL(status, "cannot make a record: '%s' is over the format's 4 GB", own->name);
        for (int d = 0; own->data.count && d < own->rank; d++) {
            size_t *length =
                &dimensions.length[words_add(pool, &dimensions.names, own->dimension[d].name)];
            if (*length && *length != own->dimension[d].length)
                return FAIL(status, "cannot make a record: the dimension '%s' has two lengths",
                            own->dimension[d].name);
            *length = own->dimension[d].length;
        }
        size += bytes_of(own->data);
    }
    Writer header = {0};
    put_header(&header, dataset, dimensions, 0);
    Writer writer = {pool_take_raw(pool, header.at + size, 1), 0};
    put_header(&writer, dataset, dimensions, header.at);
    for (int v = 0; v < dataset->variables; v++) {
        const Data data = dataset->variable[v].data;
        put_items(&writer, data.item, data.count, data_item_size(data.type));
    }
    *bytes = (Bytes){writer.data, writer.at};
    return true;
}

/* Once it has failed, it gives only zeros and empty things. */
typedef struct {
    Pool *pool;
    Bytes bytes;
    size_t at;
    bool failed;
} Reader;

static bool has_room(Reader *reader, size_t count, size_t size) {
    reader->failed |= count > (reader->bytes.size - reader->at) / size ||
                      padded(count * size) > reader->bytes.size - reader->at;
    return !reader->failed;
}

static void get_items(Reader *reader, void *items, size_t count, size_t size) {
    if (!has_room(reader, count, size))
        return;
    copy_items(items, reader->bytes.data + reader->at, count, size);
    reader->at += padded(count * size);
}

static uint32_t get_word(Reader *reader) {
    uint32_t word = 0;
    get_items(reader, &word, 1, sizeof word);
    return word;
}

static Data get_data(Reader *reader, DataType type, size_t count) {
    const size_t size = data_item_size(type);
    count = has_room(reader, count, size) ? count : 0;
    unsigned char *item = pool_take_raw(reader->pool, count + 1, size);
    get_items(reader, item, count, size);
    memset(item + count * size, 0, size);
    return (Data){type, count, item};
}

/* Any other is left to the library, which knows what a name may be. */
static const char *get_name(Reader *reader) {
    const Data name = get_data(reader, DATA_TEXT, get_word(reader));
    reader->failed |= !name.count || text_name_length(name.item) != name.count;
    return name.item;
}

static DataType get_type(Reader *reader) {
    const uint32_t code = get_word(reader);
    for (DataType type = DATA_TEXT; type <= DATA_REAL; type++)
        if (code == TYPE_CODE[type])
            return type;
    reader->failed = true;
    return DATA_TEXT;
}

/* No entry of a list is shorter than three words. */
static int get_list(Reader *reader, uint32_t tag) {
    enum { LIST_LIMIT = 1 << 16 };
    const uint32_t own = get_word(reader), count = get_word(reader);
    reader->failed |= own != (count ? tag : 0) || count > LIST_LIMIT;
    return has_room(reader, count, 3 * sizeof count) ? (int)count : 0;
}

static Attributes get_attributes(Reader *reader) {
    Attributes list = {.count = get_list(reader, TAG_ATTRIBUTES)};
    list.item = NEW(reader->pool, Attribute, list.count);
    for (int i = 0; i < list.count; i++) {
        list.item[i].name = get_name(reader);
        const DataType type = get_type(reader);
        list.item[i].data = get_data(reader, type, get_word(reader));
    }
    return list;
}

/* All but its items. Returns where they start. */
static uint64_t get_variable(Reader *reader, const Dimension *dimension, int dimensions,
                             Variable *variable) {
    variable->name = get_name(reader);
    const uint32_t rank = get_word(reader);
    double count = 1;
    uint64_t start = 0;
    reader->failed |= rank > RANK_LIMIT;
    for (uint32_t d = 0; d < rank && !reader->failed; d++) {
        const uint32_t id = get_word(reader);
        reader->failed |= id >= (uint32_t)dimensions;
        variable->dimension[variable->rank++] = reader->failed ? (Dimension){0} : dimension[id];
        count *= (double)variable->dimension[d].length;
    }
    variable->attributes = get_attributes(reader);
    variable->data.type = get_type(reader);
    reader->failed |= count < 1 || count > (double)reader->bytes.size;
    variable->data.count = reader->failed ? 0 : (size_t)count;
    reader->failed |= get_word(reader) != bytes_of(variable->data);
    get_items(reader, &start, 1, sizeof start);
    return start;
}

Dataset *classic_decode(Pool *pool, Bytes bytes) {
    if (bytes.size < sizeof MAGIC || memcmp(bytes.data, MAGIC, sizeof MAGIC) != 0)
        return NULL;
    Reader reader = {pool, bytes, sizeof MAGIC, false};
    if (get_word(&reader))
        return NULL;
    const int dimensions = get_list(&reader, TAG_DIMENSIONS);
    Dimension *dimension = NEW(pool, Dimension, dimensions);
    for (int d = 0; d < dimensions; d++) {
        dimension[d].name = get_name(&reader);
        dimension[d].length = get_word(&reader);
    }
    Dataset *dataset = dataset_new(pool);
    dataset->attributes = get_attributes(&reader);
    dataset->variables = get_list(&reader, TAG_VARIABLES);
    dataset->variable = NEW(pool, Variable, dataset->variables);
    uint64_t *start = NEW(pool, uint64_t, dataset->variables);
    for (int v = 0; v < dataset->variables; v++)
        start[v] = get_variable(&reader, dimension, dimensions, &dataset->variable[v]);
    for (int v = 0; v < dataset->variables; v++) {
        Data *data = &dataset->variable[v].data;
        reader.failed |= start[v] != reader.at;
        *data = get_data(&reader, data->type, data->count);
    }
    return reader.failed ? NULL : dataset;
}
