/* The adaptive loop for elliptic problems. Each round solves at two orders on one mesh. Their
 * difference gives the error, and its energy shows where to refine: by rings at a corner, elsewhere
 * by order, and by size once the order is high. */
#ifndef WG_FEM_ADAPTIVE_H
#define WG_FEM_ADAPTIVE_H

#include "fem/field.h"

/* A solution on one mesh. */
typedef struct {
    Field field;    /* a run of the quantities for each case */
    Matrix figures; /* whatever else the problem finds */
    Matrix least;   /* a column, or empty: the least size that each case's error is a share of */
} Level;

typedef struct {
    /* `extra` is added to the orders. `nearby` is the latest solution, or NULL. */
    bool (*solve)(Pool *pool, const void *context, const Mesh *mesh, int extra, const Level *nearby,
                  Level *level, Status *status);
    bool (*held)(const void *context, const Mesh *mesh, const Edge *edge, int field); /* or NULL */
    const void *context;
    int quantities;
    /* Sets of quantities. The energy is the sum of the squares of the first, times the region's
     * weight. The error is that of the means of the second over each cell, as a share of the
     * largest such mean. */
    unsigned energetic, watched;
    const double *weight;
    const Mesh *cells; /* follows the structure, so that small parts count as much as large ones */
    bool local;        /* the energy counts for each cell's area: gradients are what is watched */
    bool watch_diagonal; /* the error is also that of each diagonal figure, as a share of it */
    int highest_order;
    double tolerance;
} Adaptive;

typedef struct {
    Level level;
    double error;        /* as a share; it may be above the tolerance */
    double *case_error;  /* of each case's means, in their own unit */
    Matrix figure_error; /* complex: that of the real parts, and of the imaginary ones */
} Adapted;

/* Puts the first rings round the corners and the ends of the held edges. */
Mesh *adaptive_first_mesh(Pool *pool, const Adaptive *problem, const Mesh *mesh);

/* The solution has one order more than the last mesh. */
bool adaptive_solve(Pool *pool, const Adaptive *problem, const Mesh *mesh, const Level *nearby,
                    Adapted *result, Status *status);

/* A field's mesh with the orders that found it, plus `extra`. */
Mesh *adaptive_mesh_of(Pool *pool, const Field *field, int extra);

Field field_kept(Pool *pool, const Field *field);

#endif
