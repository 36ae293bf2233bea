/* Streams of records. Most bytes of a record are samples of fields, so an input that starts with E
 * is instead the choice of one use, and a list of edits to the records in device.nc. NetCDF-4 files
 * are left to the HDF5 library's own fuzzers. */
#include "fuzz.h"

#include "record/section_part.h"
#include "record/stream.h"
#include "view/view.h"

#include <limits.h>
#include <string.h>

/* The uses are the views, then the light at one z, then what a filter does with a record. */
enum { LIGHT = 11, PASS_ON, USES };

static void use_case(Pool *pool, Records records, int use) {
    static const char *const views[PASS_ON] = {"mesh",        "modes",     "shifts", "couplings",
                                               "sensitivity", "junctions", "power",  "device",
                                               "scattering",  "field",     "static", "field"};
    static double place[] = {0.1};
    const Series point = {.count = 1, .value = place};

    Selection selection = {.mode = -1, .section = -1, .case_number = -1, .x = point, .y = point};
    Status ignored = {0};
    Bytes bytes;
    if (use == LIGHT)
        selection.z = point;
    if (use != PASS_ON)
        view_add_rows(view_named(pool, views[use], &ignored), table_new(pool), records, &selection,
                      &ignored);
    for (int s = 0; use == PASS_ON && s < records.count; s++) {
        record_label(pool, records.item[s]);
        record_get_guide(pool, records.item[s], &ignored);
        record_encode(pool, records.item[s], &bytes, &ignored);
    }
}

typedef struct {
    uint8_t record, action, target, place, value;
} Edit;

static void edit_data(Pool *pool, Data *data, Edit edit) {
    static const double odd[] = {-1, -2, 0.5, 1e-300, 1e9, 1e300, INT_MAX, INT_MIN, NAN, INFINITY};
    const double value = edit.value < 200 ? edit.value : odd[edit.value % COUNT_OF(odd)];
    const size_t size = data->type == DATA_TEXT   ? 1
                        : data->type == DATA_REAL ? 8
                                                  : 4,
                 at = data->count ? edit.place % data->count : 0;
    data->item = pool_copy(pool, data->item, data->count + 1, size);
    if (!data->count)
        return;
    if (data->type == DATA_TEXT)
        ((uint8_t *)data->item)[at] = edit.value;
    else if (data->type == DATA_REAL)
        ((double *)data->item)[at] = value;
    else
        ((int *)data->item)[at] = (int)clamp(value, INT_MIN, INT_MAX);
}

/* As a program would that keeps only the first entries along a dimension. */
static void shorten(Pool *pool, Dataset *dataset, Dimension shorter) {
    for (Variable *variable = dataset->variable; variable < dataset->variable + dataset->variables;
         variable++)
        for (Dimension *own = variable->dimension; own < variable->dimension + variable->rank;
             own++)
            if (text_equal(own->name, shorter.name) && own->length > shorter.length) {
                Data *data = &variable->data;
                data->count = data->count / own->length * shorter.length;
                data->item =
                    pool_copy(pool, data->item, data->count + 1, data->type == DATA_REAL ? 8 : 4);
                own->length = shorter.length;
            }
}

static void apply_edit(Record *record, Edit edit) {
    Dataset *dataset = record->dataset;
    Variable *variable = &dataset->variable[edit.target % dataset->variables];
    Attribute *attribute = &dataset->attributes.item[edit.target % dataset->attributes.count];
    switch (edit.action % 5) {
    case 0:
        edit_data(record->pool, &variable->data, edit);
        break;
    case 1:
        edit_data(record->pool, &attribute->data, edit);
        break;
    case 2:
        variable->name =
            edit.value % 2 ? "other" : dataset->variable[edit.place % dataset->variables].name;
        break;
    case 3:
        attribute->name = "other";
        break;
    default:
        if (variable->rank)
            shorten(record->pool, dataset,
                    (Dimension){variable->dimension[edit.place % variable->rank].name,
                                edit.value + 1U});
    }
}

static bool try_edits(Pool *pool, Bytes bytes, Status *status) {
    static const char *path[] = {"device.nc"};
    static Pool *lasting;
    static Records device;
    if (!lasting) {
        lasting = pool_new(NULL);
        if (!stream_next_case(lasting, stream_open(lasting, (Words){path, 1}), &device, status))
            abort();
    }
    Records records = {NEW(pool, Record *, device.count), device.count};
    for (int s = 0; s < device.count; s++)
        records.item[s] = record_clone(pool, device.item[s]);
    for (size_t at = 2; at + sizeof(Edit) <= bytes.size && at < 8 * sizeof(Edit);
         at += sizeof(Edit)) {
        Edit edit;
        memcpy(&edit, bytes.data + at, sizeof edit);
        apply_edit(records.item[edit.record % records.count], edit);
    }
    for (int s = 0; s < records.count; s++)
        if (!record_adopt(records.item[s], records.item[s]->dataset, status))
            return false;
    use_case(pool, records, bytes.data[1] % USES);
    return true;
}

static bool try_input(Pool *pool, Bytes bytes, Status *status) {
    if (bytes.size > 1 && *bytes.data == 'E')
        return try_edits(pool, bytes, status);
    static const char *path[] = {"input.nc"};
    if (bytes.size && *bytes.data == 0x89)
        return true;
    FILE *file = fopen(*path, "wb");
    if (!file || fwrite(bytes.data, 1, bytes.size, file) != bytes.size || fclose(file) != 0)
        abort();
    Stream *stream = stream_open(pool, (Words){path, 1});
    for (Records records; stream_next_case(pool, stream, &records, status);) {
        if (!records.count)
            return true;
        use_case(pool, records, bytes.data[bytes.size - 1] % 2 ? 0 : PASS_ON);
    }
    return false;
}
