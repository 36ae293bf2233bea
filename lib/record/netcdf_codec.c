#include "record/netcdf_codec.h"

#include "record/classic.h"

#include <netcdf.h>
#include <netcdf_mem.h>
#include <string.h>

/* Keeps the first failure, and skips what follows it. */
#define TRY(error, call) ((error) = (error) ? (error) : (call))

typedef struct {
    Pool *pool;
    int file;
    size_t budget; /* of bytes yet to be taken: a small file cannot claim a huge memory */
} Decoder;

static int new_data(Decoder *decoder, nc_type type, double count, Data *data) {
    const DataType own = type == NC_CHAR                                         ? DATA_TEXT
                         : type == NC_INT || type == NC_SHORT || type == NC_BYTE ? DATA_INTEGER
                                                                                 : DATA_REAL;
    if (count * (double)data_item_size(own) > (double)decoder->budget)
        return NC_EVARSIZE;
    *data = (Data){own, (size_t)count,
                   pool_take(decoder->pool, (size_t)count + 1, data_item_size(own))};
    decoder->budget -= data->count * data_item_size(own);
    return NC_NOERR;
}

static int get_attribute(Decoder *decoder, int variable, const char *name, Attributes *attributes) {
    nc_type type = NC_NAT;
    size_t count = 0;
    Data data = {0};
    int error = nc_inq_att(decoder->file, variable, name, &type, &count);
    if (!error && type == NC_STRING && count == 1) {
        char *text = NULL;
        if (!TRY(error, nc_get_att_string(decoder->file, variable, name, &text))) {
            attribute_set_text(decoder->pool, attributes, name, text ? text : "");
            nc_free_string(1, &text);
        }
    }
    if (error || type >= NC_STRING || TRY(error, new_data(decoder, type, (double)count, &data)))
        return error;
    APPEND(decoder->pool, attributes->item, attributes->count,
           (Attribute){text_copy(decoder->pool, name), data});
    if (data.type == DATA_REAL)
        return nc_get_att_double(decoder->file, variable, name, data.item);
    return data.type == DATA_TEXT ? nc_get_att_text(decoder->file, variable, name, data.item)
                                  : nc_get_att_int(decoder->file, variable, name, data.item);
}

static int get_attributes(Decoder *decoder, int variable, Attributes *attributes) {
    char name[NC_MAX_NAME + 1];
    int count = 0, error = nc_inq_varnatts(decoder->file, variable, &count);
    for (int i = 0; i < count; i++) {
        TRY(error, nc_inq_attname(decoder->file, variable, i, name));
        TRY(error, get_attribute(decoder, variable, name, attributes));
    }
    return error;
}

/* Takes a variable's attribute of one number out of its list, and gives that number. */
static double take_number(Variable *variable, const char *name, double fallback) {
    Attributes *list = &variable->attributes;
    for (int i = 0; i < list->count; i++) {
        const Data data = list->item[i].data;
        if (!text_equal(list->item[i].name, name) || data.type == DATA_TEXT || data.count != 1)
            continue;
        memmove(&list->item[i], &list->item[i + 1],
                (size_t)(--list->count - i) * sizeof *list->item);
        return data.type == DATA_REAL ? *(const double *)data.item : *(const int *)data.item;
    }
    return fallback;
}

/* What NetCDF puts for a value that is masked or was never written. Bytes have no such value. */
static double default_fill(nc_type type) {
    static const double fill[NC_STRING] = {
        [NC_SHORT] = NC_FILL_SHORT,         [NC_INT] = NC_FILL_INT,
        [NC_FLOAT] = NC_FILL_FLOAT,         [NC_DOUBLE] = NC_FILL_DOUBLE,
        [NC_USHORT] = NC_FILL_USHORT,       [NC_UINT] = NC_FILL_UINT,
        [NC_INT64] = (double)NC_FILL_INT64, [NC_UINT64] = (double)NC_FILL_UINT64};
    return fill[type] != 0 ? fill[type] : NAN;
}

/* Puts NaN where another program has marked a value as missing. Integers become reals if they must.
 */
static void unmask(Pool *pool, Variable *variable, nc_type type) {
    const double fill = take_number(variable, "_FillValue", default_fill(type)),
                 missing = take_number(variable, "missing_value", NAN);
    Data *data = &variable->data;
    if (data->type == DATA_INTEGER) {
        const int *integer = data->item;
        size_t plain = 0;
        while (plain < data->count && integer[plain] != fill && integer[plain] != missing)
            plain++;
        if (plain == data->count)
            return;
        double *real = NEW(pool, double, data->count);
        for (size_t i = 0; i < data->count; i++)
            real[i] = integer[i];
        *data = (Data){DATA_REAL, data->count, real};
    }
    double *value = data->item;
    for (size_t i = 0; i < data->count; i++)
        value[i] = value[i] == fill || value[i] == missing ? NAN : value[i];
}

static int get_values(const Decoder *decoder, int id, nc_type type, Variable *variable) {
    const Data data = variable->data;
    if (data.type == DATA_TEXT)
        return nc_get_var_text(decoder->file, id, data.item);
    const int error = data.type == DATA_REAL ? nc_get_var_double(decoder->file, id, data.item)
                                             : nc_get_var_int(decoder->file, id, data.item);
    if (!error)
        unmask(decoder->pool, variable, type);
    return error;
}

/* Variables of strings and of user-defined types, which only another program can have added, are
 * passed over. */
static int get_variable(Decoder *decoder, int id, Dataset *dataset) {
    char name[NC_MAX_NAME + 1];
    Variable variable = {0};
    nc_type type = NC_NAT;
    int dimension[RANK_LIMIT],
        error = nc_inq_var(decoder->file, id, name, &type, &variable.rank, NULL, NULL);
    if (error || type >= NC_STRING || variable.rank > RANK_LIMIT ||
        TRY(error, nc_inq_vardimid(decoder->file, id, dimension)))
        return error;
    variable.name = text_copy(decoder->pool, name);
    double count = 1;
    for (int d = 0; d < variable.rank && !TRY(error, nc_inq_dim(decoder->file, dimension[d], name,
                                                                &variable.dimension[d].length));
         d++) {
        variable.dimension[d].name = text_copy(decoder->pool, name);
        count *= (double)variable.dimension[d].length;
    }
    TRY(error, get_attributes(decoder, id, &variable.attributes));
    if (TRY(error, new_data(decoder, type, count, &variable.data)) || count == 0)
        return error;
    error = get_values(decoder, id, type, &variable);
    APPEND(decoder->pool, dataset->variable, dataset->variables, variable);
    return error;
}

static Dataset *library_decode(Pool *pool, Pool *bytes_pool, Bytes bytes, Status *status) {
    enum { READ_AHEAD = 8192 }; /* the library reads a classic header in blocks */
    const bool classic = *bytes.data == 'C';
    Decoder decoder = {pool, 0, bytes.size * (classic ? 4 : 200)};
    if (classic) {
        bytes.data = pool_grow(bytes_pool, bytes.data, bytes.size + READ_AHEAD, 1);
        memset(bytes.data + bytes.size, 0, READ_AHEAD);
        bytes.size += READ_AHEAD;
    }
    Dataset *dataset = dataset_new(pool);
    int variables = 0,
        error = nc_open_mem("record", NC_NOWRITE, bytes.size, bytes.data, &decoder.file);
    if (!error) {
        TRY(error, get_attributes(&decoder, NC_GLOBAL, &dataset->attributes));
        TRY(error, nc_inq_nvars(decoder.file, &variables));
        for (int v = 0; v < variables; v++)
            TRY(error, get_variable(&decoder, v, dataset));
        nc_close(decoder.file);
    }
    if (error == NC_ENOMEM)
        status_set(status, "out of memory");
    else if (error)
        status_set(status,
                   "the record is cut short or damaged (%s); make it again, starting with wg-mesh",
                   nc_strerror(error));
    return error ? NULL : dataset;
}

Dataset *dataset_decode(Pool *pool, Pool *bytes_pool, Bytes bytes, Status *status) {
    Dataset *dataset = classic_decode(pool, bytes);
    if (!dataset)
        return library_decode(pool, bytes_pool, bytes, status);
    for (Variable *own = dataset->variable; own < dataset->variable + dataset->variables; own++)
        if (own->data.type != DATA_TEXT)
            unmask(pool, own, own->data.type == DATA_REAL ? NC_DOUBLE : NC_INT);
    return dataset;
}
