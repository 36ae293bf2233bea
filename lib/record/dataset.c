#include "record/dataset.h"

#include <limits.h>
#include <string.h>

Dataset *dataset_new(Pool *pool) {
    Dataset *dataset = NEW(pool, Dataset, 1);
    dataset->pool = pool;
    return dataset;
}

Dataset *dataset_clone(Pool *pool, const Dataset *dataset) {
    Dataset *clone = dataset_new(pool);
    *clone = (Dataset){pool,
                       {COPY(pool, dataset->attributes.item, dataset->attributes.count),
                        dataset->attributes.count},
                       COPY(pool, dataset->variable, dataset->variables),
                       dataset->variables};
    return clone;
}

static Attribute *find_attribute(const Attributes *attributes, const char *name) {
    for (int i = 0; i < attributes->count; i++)
        if (text_equal(attributes->item[i].name, name))
            return &attributes->item[i];
    return NULL;
}

static void set_attribute(Pool *pool, Attributes *attributes, const char *name, Data data) {
    Attribute *known = find_attribute(attributes, name);
    if (known)
        known->data = data;
    else
        APPEND(pool, attributes->item, attributes->count, (Attribute){text_copy(pool, name), data});
}

void attribute_set_text(Pool *pool, Attributes *attributes, const char *name, const char *text) {
    set_attribute(pool, attributes, name, (Data){DATA_TEXT, strlen(text), text_copy(pool, text)});
}

void attribute_set_integer(Pool *pool, Attributes *attributes, const char *name, int value) {
    set_attribute(pool, attributes, name, (Data){DATA_INTEGER, 1, COPY(pool, &value, 1)});
}

const char *attribute_text(const Attributes *attributes, const char *name) {
    const Attribute *attribute = find_attribute(attributes, name);
    return attribute && attribute->data.type == DATA_TEXT ? attribute->data.item : NULL;
}

static double number_at(Data data, size_t index) {
    return data.type == DATA_REAL ? ((const double *)data.item)[index]
                                  : ((const int *)data.item)[index];
}

static bool is_integer(double value) {
    return value >= INT_MIN && value <= INT_MAX && value == floor(value);
}

int attribute_integer(const Attributes *attributes, const char *name, int fallback) {
    const Attribute *attribute = find_attribute(attributes, name);
    if (!attribute || attribute->data.type == DATA_TEXT || attribute->data.count != 1)
        return fallback;
    return is_integer(number_at(attribute->data, 0)) ? (int)number_at(attribute->data, 0)
                                                     : fallback;
}

size_t dataset_size(const Dataset *dataset) {
    size_t size = 0;
    for (int v = 0; v < dataset->variables; v++)
        size += dataset->variable[v].data.count * data_item_size(dataset->variable[v].data.type);
    return size;
}

Variable *dataset_find(const Dataset *dataset, const char *name) {
    for (int i = 0; i < dataset->variables; i++)
        if (text_equal(dataset->variable[i].name, name))
            return &dataset->variable[i];
    return NULL;
}

void *dataset_add(Dataset *dataset, const char *filter, Description description, DataType type,
                  const int *lengths) {
    Pool *pool = dataset->pool;
    const Words names =
        *description.dimensions ? text_split(pool, description.dimensions, ' ') : (Words){0};
    Variable variable = {
        .name = text_copy(pool, description.name), .rank = names.count, .data = {type, 1, NULL}};
    for (int d = 0; d < names.count; d++) {
        variable.dimension[d] = (Dimension){names.item[d], (size_t)lengths[d]};
        variable.data.count *= (size_t)lengths[d];
    }
    variable.data.item = pool_take(pool, variable.data.count, data_item_size(type));
    attribute_set_text(pool, &variable.attributes, "long_name", description.long_name);
    attribute_set_text(pool, &variable.attributes, "units", description.units);
    attribute_set_text(pool, &variable.attributes, "filter", filter);
    Variable *known = dataset_find(dataset, variable.name);
    if (known)
        *known = variable;
    else if (variable.data.count)
        APPEND(pool, dataset->variable, dataset->variables, variable);
    return variable.data.item;
}

int dataset_length(const Dataset *dataset, const char *name, int dimension) {
    const Variable *variable = dataset_find(dataset, name);
    return variable && dimension < variable->rank && variable->data.count &&
                   variable->dimension[dimension].length < INT_MAX / 16
               ? (int)variable->dimension[dimension].length
               : 0;
}

const void *dataset_get(Pool *pool, const Dataset *dataset, const char *name, DataType type,
                        size_t count, Status *status) {
    const Variable *variable = dataset_find(dataset, name);
    if (!count)
        return NEW(pool, Complex, 1);
    if (!variable || variable->data.type == DATA_TEXT || variable->data.count != count) {
        status_set(status, "the record is damaged: '%s' is %s", name,
                   variable ? "of the wrong size or type" : "missing");
        return NULL;
    }
    if (variable->data.type == type)
        return variable->data.item;
    double *reals = NEW(pool, double, count);
    int *integers = NEW(pool, int, count);
    for (size_t i = 0; i < count; i++) {
        reals[i] = number_at(variable->data, i);
        integers[i] = is_integer(reals[i]) ? (int)reals[i] : INT_MIN;
    }
    return type == DATA_REAL ? (const void *)reals : integers;
}

void dataset_drop(Dataset *dataset, const char *filter) {
    int kept = 0;
    for (int i = 0; i < dataset->variables; i++)
        if (!text_equal(attribute_text(&dataset->variable[i].attributes, "filter"), filter))
            dataset->variable[kept++] = dataset->variable[i];
    dataset->variables = kept;
}
