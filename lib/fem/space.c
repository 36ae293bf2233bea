#include "fem/space.h"

#include <string.h>

/* The next free unknown of each field at each node and edge (in that order), or -1 where the field
 * is fixed. */
typedef int Starts[FIELD_LIMIT];

static void number_skeleton(Pool *pool, Space *space, Starts *start) {
    const Mesh *mesh = space->mesh;
    const Layout *layout = &space->layout;
    const int places = mesh->nodes + space->topology.edges;
    for (int e = 0; layout->fixed && e < space->topology.edges; e++)
        for (int f = 0; f < layout->fields; f++) {
            const Edge *edge = &space->topology.edge[e];
            if (layout->fixed(layout->context, mesh, edge, f))
                start[edge->node[0]][f] = start[edge->node[1]][f] = start[mesh->nodes + e][f] = -1;
        }
    space->block_start = NEW(pool, int, places + 1);
    space->block_start[0] = 1;
    for (int place = 0; place < places; place++) {
        for (int f = 0; f < layout->fields; f++) {
            const bool scalar = layout->family[f] == SCALAR;
            if (start[place][f] < 0)
                continue;
            start[place][f] = space->unknowns;
            const int count =
                place < mesh->nodes ? scalar : space->edge_order[place - mesh->nodes] - scalar;
            space->unknowns += count;
            space->field_unknowns[f] += count;
        }
        if (space->unknowns + 1 > space->block_start[space->blocks])
            space->block_start[++space->blocks] = space->unknowns + 1;
    }
    space->skeleton = space->unknowns;
}

/* The unknown of a function on a corner or an edge, or -1. */
static int outer_unknown(const Space *space, Starts *start, int triangle, int field,
                         Function function) {
    if (function.home < ON_EDGE)
        return start[space->mesh->triangle[triangle].node[function.home]][field];
    const int edge = space->topology.of_triangle[triangle][function.home - ON_EDGE],
              first = start[space->mesh->nodes + edge][field];
    if (first < 0 || function.level > space->edge_order[edge])
        return -1;
    return first + function.level - (space->layout.family[field] == SCALAR ? 2 : 1);
}

static void fill_element(Space *space, Starts *start, int triangle) {
    Element *element = &space->element[triangle];
    const bool second_kind =
        !box_contains(space->mesh->columns, mesh_centroid(space->mesh, triangle));
    for (int inner = 0; inner < 2; inner++) {
        element->outer = element->count;
        for (int f = 0; f < space->layout.fields; f++) {
            const Basis *basis = basis_of(space->layout.family[f], element->order);
            for (int i = 0; i < basis->count; i++) {
                const Function function = basis->function[i];
                if ((function.home == INSIDE) != inner ||
                    (second_kind && inner && function.rotational &&
                     function.level == element->order))
                    continue;
                const int unknown =
                    inner ? space->unknowns++ : outer_unknown(space, start, triangle, f, function);
                space->field_unknowns[f] += inner;
                if (unknown >= 0)
                    element->slot[element->count++] = (Slot){unknown, (int16_t)f, (int16_t)i};
            }
        }
    }
}

Space *space_new(Pool *pool, const Mesh *mesh, Layout layout, int extra) {
    Pool *scratch = pool_new(NULL);
    Space *space = NEW(pool, Space, 1);
    *space = (Space){.mesh = mesh,
                     .layout = layout,
                     .topology = mesh_topology(pool, mesh),
                     .element = NEW(pool, Element, mesh->triangles)};
    space->edge_order = NEW(pool, int, space->topology.edges);
    for (int e = 0; e < space->topology.edges; e++) {
        const int *beside = space->topology.edge[e].triangle;
        space->edge_order[e] = extra + smaller(mesh->triangle[beside[0]].order,
                                               mesh->triangle[beside[beside[1] >= 0]].order);
    }
    Starts *start = NEW(scratch, Starts, mesh->nodes + space->topology.edges);
    number_skeleton(pool, space, start);
    size_t slots = 0;
    for (int t = 0; t < mesh->triangles; t++) {
        space->element[t].order = mesh->triangle[t].order + extra;
        for (int f = 0; f < layout.fields; f++)
            slots += (size_t)basis_of(layout.family[f], space->element[t].order)->count;
    }
    Slot *next = NEW(pool, Slot, slots);
    for (int t = 0; t < mesh->triangles; t++) {
        space->element[t].slot = next;
        fill_element(space, start, t);
        next += space->element[t].count;
    }
    pool_free(scratch);
    return space;
}

static size_t place_hash(const Mesh *mesh, int triangle, Point corner[3]) {
    uint64_t hash = 0;
    for (int k = 0; k < 3; k++) {
        const Point *node = &mesh->node[mesh->triangle[triangle].node[k]];
        corner[k] = *node;
        hash = fingerprint(hash, node, sizeof *node);
    }
    return (size_t)hash;
}

/* For each triangle of `to`, the one of `from` that has the same corners in the same order, or -1.
 */
static int *match_triangles(Pool *pool, const Mesh *from, const Mesh *to) {
    const size_t size = 2 * (size_t)from->triangles + 1;
    int *first = NEW(pool, int, size), *next = NEW(pool, int, from->triangles),
        *match = NEW(pool, int, to->triangles); /* from 1 */
    Point own[3];
    for (int t = 0; t < from->triangles && from != to; t++) {
        int *head = &first[place_hash(from, t, own) % size];
        next[t] = *head;
        *head = t + 1;
    }
    for (int t = 0; t < to->triangles; t++) {
        match[t] = from == to ? t : first[place_hash(to, t, own) % size] - 1;
        for (int k = 0; from != to && match[t] >= 0 && k < 3; k++) {
            const Point other = from->node[from->triangle[match[t]].node[k]];
            if (other.x != own[k].x || other.y != own[k].y) {
                match[t] = next[match[t]] - 1;
                k = -1;
            }
        }
    }
    return match;
}

Matrix space_transfer(Pool *pool, const Space *from, Matrix coefficients, const Space *to) {
    Pool *scratch = pool_new(NULL);
    const Matrix result = matrix_new(pool, coefficients.width, to->unknowns, coefficients.columns);
    const int *match = match_triangles(scratch, from->mesh, to->mesh);
    for (int t = 0; t < to->mesh->triangles; t++) {
        if (match[t] < 0)
            continue;
        const Element *old = &from->element[match[t]], *own = &to->element[t];
        int source[FIELD_LIMIT][FUNCTION_LIMIT];
        memset(source, -1, sizeof source);
        for (const Slot *slot = old->slot; slot < old->slot + old->count; slot++)
            source[slot->field][slot->function] = slot->unknown;
        for (const Slot *slot = own->slot; slot < own->slot + own->count; slot++)
            for (int j = 0; source[slot->field][slot->function] >= 0 && j < result.columns; j++)
                matrix_set(result, slot->unknown, j,
                           matrix_get(coefficients, source[slot->field][slot->function], j));
    }
    pool_free(scratch);
    return result;
}

void slots_gather(const Slot *slot, int count, Matrix all, Matrix local) {
    for (int j = 0; j < all.columns; j++) {
        const double *from = matrix_entry(all, 0, j);
        double *to = matrix_entry(local, 0, j);
        if (all.width == REAL)
            for (int i = 0; i < count; i++)
                to[i] = from[slot[i].unknown];
        else
            for (int i = 0; i < count; i++)
                ((Complex *)to)[i] = ((const Complex *)from)[slot[i].unknown];
    }
}

static inline void place(bool add, const Slot *slot, int count, Matrix local, Matrix all) {
    for (int j = 0; j < all.columns; j++) {
        const double *from = matrix_entry(local, 0, j);
        double *to = matrix_entry(all, 0, j);
        if (all.width == REAL)
            for (int i = 0; i < count; i++)
                to[slot[i].unknown] = add ? to[slot[i].unknown] + from[i] : from[i];
        else
            for (int i = 0; i < count; i++)
                ((Complex *)to)[slot[i].unknown] =
                    (add ? ((Complex *)to)[slot[i].unknown] : 0) + ((const Complex *)from)[i];
    }
}

void slots_put(const Slot *slot, int count, Matrix local, Matrix all) {
    place(false, slot, count, local, all);
}

void slots_scatter(const Slot *slot, int count, Matrix local, Matrix all) {
    place(true, slot, count, local, all);
}
