/* A NetCDF dataset in memory. */
#ifndef WG_RECORD_DATASET_H
#define WG_RECORD_DATASET_H

#include "base/numbers.h"
#include "base/text.h"

enum { RANK_LIMIT = 8 };

typedef enum { DATA_TEXT, DATA_INTEGER, DATA_REAL } DataType;

static inline size_t data_item_size(DataType type) {
    return type == DATA_REAL ? sizeof(double) : type == DATA_INTEGER ? sizeof(int) : sizeof(char);
}

/* Of char, int or double. Text ends in a NUL that is not counted. */
typedef struct {
    DataType type;
    size_t count;
    void *item;
} Data;

typedef struct {
    const char *name;
    Data data;
} Attribute;

typedef struct {
    Attribute *item;
    int count;
} Attributes;

typedef struct {
    const char *name;
    size_t length;
} Dimension;

typedef struct {
    const char *name;
    int rank;
    Dimension dimension[RANK_LIMIT];
    Data data;
    Attributes attributes;
} Variable;

typedef struct {
    Pool *pool;
    Attributes attributes;
    Variable *variable;
    int variables;
} Dataset;

Dataset *dataset_new(Pool *pool);

/* The copy shares the original's data, but either may then gain or lose variables and attributes.
 */
Dataset *dataset_clone(Pool *pool, const Dataset *dataset);

void attribute_set_text(Pool *pool, Attributes *attributes, const char *name, const char *text);
void attribute_set_integer(Pool *pool, Attributes *attributes, const char *name, int value);

/* NULL, or the fallback, if it is absent or of another kind. */
const char *attribute_text(const Attributes *attributes, const char *name);
int attribute_integer(const Attributes *attributes, const char *name, int fallback);

/* What a variable is. */
typedef struct {
    const char *name;
    const char *dimensions; /* their names, parted by spaces */
    const char *units, *long_name;
} Description;

/* Adds or replaces a variable, and returns its zeroed data to be filled. `filter` names the tool
 * that owns it. A variable with no entries is left out, since the format has no empty dimensions.
 */
void *dataset_add(Dataset *dataset, const char *filter, Description description, DataType type,
                  const int *lengths);

/* The bytes of its variables. */
size_t dataset_size(const Dataset *dataset);

Variable *dataset_find(const Dataset *dataset, const char *name);

/* The length of a variable along one dimension; 0 if it has none such. */
int dataset_length(const Dataset *dataset, const char *name, int dimension);

/* A numeric variable's data as the given type, if it has exactly `count` entries. */
const void *dataset_get(Pool *pool, const Dataset *dataset, const char *name, DataType type,
                        size_t count, Status *status);

/* Removes a tool's variables. */
void dataset_drop(Dataset *dataset, const char *filter);

#endif
