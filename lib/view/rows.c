/* What the views share: the user's selection, and the columns of parameters. */
#include "record/device_part.h"
#include "record/port_part.h"
#include "view/view.h"

#include <string.h>

int view_case_of_run(const Record *record, int run) {
    return (int)((int64_t)record->case_number * record_runs(record) % INT32_MAX) + run;
}

bool selection_has(const Selection *selection, const Record *record) {
    return (selection->section < 0 || selection->section == record->section) &&
           (selection->case_number < 0 ||
            selection->case_number / larger(record_runs(record), 1) == record->case_number);
}

bool selection_has_any(const Selection *selection, Records records) {
    for (int s = 0; s < records.count; s++)
        if (selection_has(selection, records.item[s]))
            return true;
    return false;
}

static const char *column_name(Pool *pool, const char *name, const char *reserved) {
    const bool taken =
        strstr(text_format(pool, " case section %s ", reserved), text_format(pool, " %s ", name));
    return taken ? text_format(pool, "param_%s", name) : name;
}

void view_set_yielding(Table *table, const Record *record, const char *column, double value) {
    Pool *pool = pool_new(NULL);
    const bool taken = words_find(record_words(pool, record, "parameters"), column) >= 0;
    table_set(table, taken ? text_format(pool, "result_%s", column) : column, value);
    pool_free(pool);
}

void view_set_parameters(Table *table, const Record *record, const char *reserved) {
    Pool *pool = pool_new(NULL);
    const Values parameters = record_parameters(pool, record);
    table_set(table, "wavelength", record_number(record, "wavelength"));
    for (int i = 0; i < parameters.names.count; i++)
        table_set(table, column_name(pool, parameters.names.item[i], reserved),
                  parameters.value[i]);
    pool_free(pool);
}

void view_set_device_parameters(Table *table, Records records, const char *reserved) {
    Pool *pool = pool_new(NULL);
    Values values = {0}, swept = {0};
    for (int s = 0; s < records.count; s++) {
        const Values own = record_parameters(pool, records.item[s]);
        const Words names = record_words(pool, records.item[s], "swept"),
                    fixed = record_words(pool, records.item[s], "fixed");
        for (int i = 0; i < own.names.count; i++) {
            const char *name = own.names.item[i];
            if (record_ports(records.item[s]) && text_equal(name, "z") && isinf(own.value[i]))
                continue;
            if (words_find(values.names, name) < 0 || words_find(fixed, name) < 0)
                values_set(pool, &values, name, own.value[i]);
            if (words_find(names, name) >= 0 && words_find(swept.names, name) < 0)
                values_set(pool, &swept, name, own.value[i]);
        }
    }
    values = values_merged(pool, values, swept);
    table_set(table, "wavelength", record_number(records.item[0], "wavelength"));
    for (int i = 0; i < values.names.count; i++)
        table_set(table, column_name(pool, values.names.item[i], reserved), values.value[i]);
    pool_free(pool);
}
