/* Gauss rules on the reference triangle and on an interval. */
#ifndef WG_FEM_QUADRATURE_H
#define WG_FEM_QUADRATURE_H

#include "base/plane.h"
#include "base/pool.h"

enum { RULE_LIMIT = 18, RULE_POINT_LIMIT = RULE_LIMIT * RULE_LIMIT };

typedef struct {
    int count;
    Point *point;
    double *weight;
} Rule;

/* `size` squared points, exact up to degree 2 size - 1. */
const Rule *triangle_rule(int size);

/* `size` points x in (0, 1), exact to the same degree. */
const Rule *interval_rule(int size);

static inline int lattice_size(int degree) {
    return (degree + 1) * (degree + 2) / 2;
}

/* The points (i, j) / degree, with i running fastest. */
void lattice_points(int degree, Point *points);

/* Owns the tables that are made once and kept; use it only after once_begin. */
Pool *reference_pool(void);

#endif
