/* Hierarchical bases on the reference triangle: continuous scalars of degree p, and Nedelec's edge
 * vectors of the first kind, which hold those scalars' gradients. The basis of each order begins
 * with that of the order below. */
#ifndef WG_FEM_BASIS_H
#define WG_FEM_BASIS_H

#include "fem/quadrature.h"
#include "linalg/dense.h"

/* The error estimate takes one order more than a solution may have. */
enum { ORDER_LIMIT = 10, FUNCTION_LIMIT = (ORDER_LIMIT + 1) * (ORDER_LIMIT + 3) };

typedef enum { SCALAR, VECTOR, FAMILIES } Family;

/* A function's jet is its value and gradient if it is a scalar, and its curl and components if it
 * is a vector. */
enum { JET = 3 };

/* Where a function lives: corner 0 to 2, ON_EDGE + 0 to 2, or inside. */
enum { ON_EDGE = 3, INSIDE = 6 };

typedef struct {
    int home;
    int level;       /* the lowest order that has it */
    bool rotational; /* it is a vector, and no gradient */
} Function;

typedef struct {
    int count;
    Function *function;
    const Rule *rule;
    Matrix jet[JET]; /* points of the rule by functions */
    Matrix transposed[JET];
} Basis;

/* At the points of a Gauss rule, or of the order's lattice. */
const Basis *basis_of(Family family, int order);
const Basis *basis_on_lattice(Family family, int order);

/* The integrals of the products of two bases' jet components. */
Matrix basis_gram(Family test, int test_jet, Family trial, int trial_jet, int order);

/* The scalar functions of an order on the interval (0, 1), and their slopes: the two ends first. */
void basis_on_interval(int order, double x, double *value, double *slope);

#endif
