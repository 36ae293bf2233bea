/* The map from the reference triangle (0,0), (1,0), (0,1) onto a triangle of a mesh. */
#ifndef WG_MESH_CHART_H
#define WG_MESH_CHART_H

#include "mesh/mesh.h"

enum { CHART_TERMS = 12 };

/* x = sum of lambda_k vertex_k, plus lambda_a lambda_b bulge(lambda_b - lambda_a) for each curved
 * edge ab. The bulge is a power series that puts the edge on its ellipse to rounding error.
 *
 * A triangle with two edges that run beside one ellipse may be far thinner than their bulge. It is
 * linear in that ellipse's polar coordinates instead, with bulges only for its other edge. */
typedef struct {
    Point vertex[3];
    bool curved, curved_edge[3];
    Point bulge[3][CHART_TERMS];
    double orientation; /* 1 if the vertices run anticlockwise, else -1 */
    bool polar;
    Ellipse ellipse;
    Point place[3]; /* the polar radius and angle of each vertex */
} Chart;

typedef struct {
    Point point;
    Point along[2]; /* the derivatives by the two reference coordinates */
} Mapped;

/* The ellipse in whose polar coordinates a triangle is linear, or STRAIGHT. */
int triangle_polar_ellipse(const Mesh *mesh, const Triangle *triangle);

Chart chart_of(const Mesh *mesh, const Triangle *triangle);
Mapped chart_map(const Chart *chart, Point reference);

/* The reference point that maps to this one; it may lie a little outside the triangle. */
Point chart_invert(const Chart *chart, Point point);

/* Whether the triangle has area, and its curved edges neither fold nor crush it. A cusp is allowed.
 */
bool chart_is_sound(const Chart *chart);

double mesh_triangle_area(const Mesh *mesh, int triangle);

/* Checks that all triangles are sound, and that none overlaps its neighbour. */
bool mesh_check(const Mesh *mesh, Status *status);

#endif
