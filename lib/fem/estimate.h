/* A hierarchical error estimate, with no second solve.
 *
 * A solution x of K x = 0, with its adjoint y, leaves residuals r = K x and s = K' y on the
 * functions of the next order. Solving for those functions alone, one triangle's interior, one edge
 * or one chain of thin triangles at a time, gives pieces s' K^-1 r whose sum is the change of y' K
 * x that the richer space would bring. */
#ifndef WG_FEM_ESTIMATE_H
#define WG_FEM_ESTIMATE_H

#include "fem/form.h"

enum { TERM_LIMIT = 3 };

/* For solution m, K is the sum over k of weight[m][k] term[k]. The local solves all take the last
 * solution's K. */
typedef struct {
    const Space *space;
    int terms;
    Form term[TERM_LIMIT];
    Matrix right, left; /* unknowns by solutions; the same matrix if K is symmetric */
    Complex (*weight)[TERM_LIMIT];
    Complex (*slope)[TERM_LIMIT]; /* the weights of the form that the pieces are divided by: dK by
                                     the eigenvalue */
} Residuals;

/* Real matrices of triangles by solutions: the pieces' sizes, and the sizes of their imaginary
 * parts once they are multiplied by `turn[m]`. An edge's piece goes to the triangle that limits its
 * order. */
void estimate_errors(const Residuals *residuals, const Complex *turn, Matrix size,
                     Matrix imaginary);

#endif
