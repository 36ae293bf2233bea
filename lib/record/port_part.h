/* A file that uses z has a record for each of its ports. */
#ifndef WG_RECORD_PORT_PART_H
#define WG_RECORD_PORT_PART_H

#include "record/record.h"
#include "section/section.h"

void record_put_port(Record *record, const PortRange *port, int number, int count);

/* The number of ports of the record's device; 0 for a plain cross-section. */
int record_ports(const Record *record);

/* Whether any of them belongs to a file that uses z. */
bool records_use_z(Records records);

/* Its place among them. */
int record_port_number(const Record *record);
bool record_get_port(Pool *pool, const Record *record, PortRange *port, Status *status);

#endif
