/* The unknowns of one or more fields on a mesh whose triangles each have their own order. An edge
 * has the lower order of its two.
 *
 * On a thin triangle of length L, edge elements of the first kind hold a field that points across
 * it with a curl of only 1 / L. In a long column through a dense layer that would be a false guided
 * mode. In mesh->columns the vectors are therefore of the second kind, complete to one degree less,
 * where the short way round gives every curl. */
#ifndef WG_FEM_SPACE_H
#define WG_FEM_SPACE_H

#include "fem/basis.h"
#include "mesh/mesh.h"

enum { FIELD_LIMIT = 3, ELEMENT_LIMIT = 2 * FUNCTION_LIMIT };

typedef struct {
    int fields;
    Family family[FIELD_LIMIT];
    /* Whether a field is held at zero along an edge; NULL for nowhere. */
    bool (*fixed)(const void *context, const Mesh *mesh, const Edge *edge, int field);
    const void *context;
    double scale; /* lengths are multiplied by it: the wavenumber, for light */
} Layout;

/* One basis function of one field on a triangle. */
typedef struct {
    int unknown;
    int16_t field, function;
} Slot;

/* The slots on corners and edges come first. The inner ones have consecutive unknowns. */
typedef struct {
    int order, outer, count;
    Slot *slot;
} Element;

typedef struct {
    const Mesh *mesh;
    Layout layout;
    Topology topology;
    int *edge_order;
    Element *element;
    int unknowns;
    int skeleton; /* the first unknowns, those on nodes and edges */
    int field_unknowns[FIELD_LIMIT];
    int blocks, *block_start; /* the runs of unknowns that one node or edge has, counted from 1 */
} Space;

/* `extra` is added to every triangle's order. */
Space *space_new(Pool *pool, const Mesh *mesh, Layout layout, int extra);

/* The coefficients in another space, on the triangles that the two meshes share. Other functions
 * are dropped, or get zero. */
Matrix space_transfer(Pool *pool, const Space *from, Matrix coefficients, const Space *to);

/* Between the rows of a matrix over all unknowns and those of one over some slots. */
void slots_gather(const Slot *slot, int count, Matrix all, Matrix local);
void slots_put(const Slot *slot, int count, Matrix local, Matrix all);
void slots_scatter(const Slot *slot, int count, Matrix local, Matrix all); /* adds */

#endif
