/* Meshes, and the lattices of fields, as variables of a record. */
#ifndef WG_RECORD_MESH_PART_H
#define WG_RECORD_MESH_PART_H

#include "fem/field.h"
#include "record/record.h"

/* `prefix` starts the names of a mesh's variables and dimensions. */
void record_put_mesh(Record *record, Filter filter, const char *prefix, const Mesh *mesh);
Mesh *record_get_mesh(Pool *pool, const Record *record, const char *prefix, Status *status);

/* A field's mesh, with the degrees and the places of the lattice points. */
void record_put_lattice(Record *record, Filter filter, const char *prefix, const Field *field);

/* A field of zeros on that lattice. */
bool record_get_lattice(Pool *pool, const Record *record, const char *prefix, int quantities,
                        Field *field, Status *status);

#endif
