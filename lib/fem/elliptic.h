/* Elliptic problems in continuous scalars on one mesh: a symmetric form, loads, and values that are
 * held along edges. Each case has its own load and values, and all share one factorization. */
#ifndef WG_FEM_ELLIPTIC_H
#define WG_FEM_ELLIPTIC_H

#include "fem/system.h"

/* The callbacks take the form's context. */
typedef struct {
    int fields, cases;
    Width width;
    Form form;
    /* Adds each case's coefficients of the test functions' jets; NULL for no load. */
    void (*load)(const void *context, const Site *site, Complex (*source)[JETS]);
    bool (*loaded)(const void *context, int region); /* NULL for every region */
    /* As `fixed` in a Layout. */
    bool (*held)(const void *context, const Mesh *mesh, const Edge *edge, int field);
    /* Sets each case's value of the first field at a node of a held edge, along which it is linear.
     * They start as zero; NULL leaves them so. */
    void (*value)(const void *context, const Mesh *mesh, int node, Complex *values);
} Elliptic;

/* All vectors are over the unknowns of `space`, the held ones too. */
typedef struct {
    const Space *space, *unheld;
    System *system;
} Discrete;

/* `extra` is added to every triangle's order. */
Discrete elliptic_discretise(Pool *pool, const Elliptic *problem, const Mesh *mesh, int extra);

/* Unknowns by cases: the loads, and the held values with zero elsewhere. */
Matrix elliptic_loads(Pool *pool, const Elliptic *problem, const Space *space);
Matrix elliptic_lift(Pool *pool, const Elliptic *problem, const Space *space);

/* Replaces residuals by the corrections that cancel them, which are zero where values are held. The
 * system has been factorized. */
bool elliptic_correct(const Discrete *discrete, Matrix residuals, Status *status);

typedef struct {
    const Space *space;
    Matrix coefficients; /* unknowns by cases */
    Matrix energy;       /* the form between each two cases, if the problem has values */
} EllipticSolution;

bool elliptic_solve(Pool *pool, const Elliptic *problem, const Mesh *mesh, int extra,
                    EllipticSolution *solution, Status *status);

#endif
