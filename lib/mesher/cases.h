/* The meshed sections of each case of a sweep. */
#ifndef WG_MESHER_CASES_H
#define WG_MESHER_CASES_H

#include "base/cache.h"
#include "mesh/mesh.h"
#include "section/ports.h"
#include "section/sweep.h"

typedef struct {
    int operands, tapers;
    Operand *operand;
    Series *taper; /* they step together, through each operand that declares one of them and does
                      not fix it */
    Sweep sweep;
    bool common;
} Study;

typedef struct {
    Section *section;
    Mesh *mesh;
    Words swept, fixed;    /* the names that the cases vary in it, and those that its operand or the
                              taper sets */
    int slice, slices;     /* its place in a taper; no slices if it is in none */
    const PortRange *port; /* of a device, which has a slice for each of its ports; else NULL */
    int port_number, ports;
} Slice;

/* Evaluates a case, and returns its sections without their meshes. */
bool study_evaluate(Pool *pool, const Study *study, int number, Slice **slices, int *count,
                    Status *status);

/* The meshes that a sweep moves from case to case. */
typedef Cache Templates;

Templates *templates_new(Pool *pool);

/* A case gets the mesh from the middle of the sweep, moved to its own shapes; or that from the
 * middle of the largest cell about it that will serve. So its mesh depends on its number alone. */
bool study_mesh(Pool *pool, const Study *study, Templates *templates, int number, Slice *slices,
                int count, Status *status);

#endif
