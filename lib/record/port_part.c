#include "record/port_part.h"

void record_put_port(Record *record, const PortRange *port, int number, int count) {
    Attributes *attributes = &record->dataset->attributes;
    attribute_set_text(record->pool, attributes, "port", port->name);
    attribute_set_integer(record->pool, attributes, "port_end", port->end);
    attribute_set_integer(record->pool, attributes, "port_number", number);
    attribute_set_integer(record->pool, attributes, "ports", count);
    record_put(record, FILTER_MESH,
               (Description){"port_x", "two", "um", "the range of x that the port has"}, DATA_REAL,
               &(int){2}, port->x);
}

int record_ports(const Record *record) {
    return larger(attribute_integer(&record->dataset->attributes, "ports", 0), 0);
}

int record_port_number(const Record *record) {
    return attribute_integer(&record->dataset->attributes, "port_number", 0);
}

bool record_get_port(Pool *pool, const Record *record, PortRange *port, Status *status) {
    const double *x = dataset_get(pool, record->dataset, "port_x", DATA_REAL, 2, status);
    const Words name = record_words(pool, record, "port");
    if (!x)
        return FAIL_AT(status, "%s", record->origin);
    *port = (PortRange){name.count ? name.item[0] : "unnamed",
                        attribute_integer(&record->dataset->attributes, "port_end", 0) != 0,
                        {x[0], x[1]}};
    return true;
}

bool records_use_z(Records records) {
    for (int s = 0; s < records.count; s++)
        if (record_ports(records.item[s]) > 0)
            return true;
    return false;
}
