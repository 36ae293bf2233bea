/* A record: one cross-section, with what each filter has added to it. */
#ifndef WG_RECORD_RECORD_H
#define WG_RECORD_RECORD_H

#include "effects/effect.h"
#include "record/dataset.h"
#include "section/expression.h"

enum { FORMAT_VERSION = 1 };

/* In the order in which they run. Running one again discards what those after it added. */
typedef enum {
    FILTER_MESH,
    FILTER_FIELD, /* the first of EFFECT_TOOLS, which may run in any order */
    FILTER_MODES = FILTER_FIELD + FIELD_TOOLS,
    FILTER_PERT,
    FILTER_LSBR,
    FILTER_EVOLVE,
    FILTERS
} Filter;

extern const char *const FILTER_NAMES[FILTERS];

static inline bool filter_adds_field(Filter filter) {
    return filter >= FILTER_FIELD && filter < FILTER_MODES;
}

typedef struct {
    Pool *pool;
    Dataset *dataset;
    const char *origin; /* the file and the place in it, for messages */
    int case_number, section;
    bool ends_case, ends_stream;
} Record;

/* A case's records, in order. */
typedef struct {
    Record **item;
    int count;
} Records;

/* These give the record a pool of its own within `parent`. */
Record *record_new(Pool *parent);
Record *record_clone(Pool *parent, const Record *record);

/* Checks that a dataset is a record of a format that this version reads. */
bool record_adopt(Record *record, Dataset *dataset, Status *status);
bool record_encode(Pool *pool, const Record *record, Bytes *bytes, Status *status);

bool record_has(const Record *record, Filter filter);
Filter record_last_filter(const Record *record);

/* The record that has been through the latest filter. */
const Record *records_furthest(Records records);

/* Fails with the name of the tool to run first. */
bool record_require(const Record *record, Filter filter, Status *status);

/* Removes a filter's part of the record, and the parts that depend on it. */
void record_forget(Record *record, Filter filter);

/* Starts a filter's part of the record, and adds its command, if any, to the history. */
void record_begin(Record *record, Filter filter, const char *command);

/* "FILE (W=0.5)", for messages. */
const char *record_label(Pool *pool, const Record *record);

/* The parameters in the order of their declaration. */
Values record_parameters(Pool *pool, const Record *record);

/* A global attribute that is a list of names. */
Words record_words(Pool *pool, const Record *record, const char *name);
void record_set_words(Record *record, const char *name, Words words);

/* A scalar variable; NaN if it is absent. */
double record_number(const Record *record, const char *name);
void record_put_number(Record *record, Filter filter, Description description, double value);

/* Copies an array into a new variable. */
void record_put(Record *record, Filter filter, Description description, DataType type,
                const int *lengths, const void *data);

/* A complex matrix, whose dimensions are its rows, its columns and "complex". */
void record_put_matrix(Record *record, Filter filter, Description description, Matrix matrix);
bool record_get_matrix(Pool *pool, const Record *record, const char *name, int rows, int columns,
                       Matrix *matrix, Status *status);

#endif
