/* Integrals of products of fields on different meshes, over the intersections of their triangles.
 */
#ifndef WG_FEM_OVERLAP_H
#define WG_FEM_OVERLAP_H

#include "fem/field.h"

/* Gets the two fields' values (quantities by points) at a batch of points, each column times the
 * root of its weight. The batch counts with the sign. */
typedef void (*OverlapSum)(void *context, double sign, Matrix first, Matrix second);

/* Covers the part of `within` that both meshes have outside their absorbers. The rule is exact on
 * straight triangles. An arc stands as a polygon whose corners lie at fixed angles of its ellipse,
 * so two meshes of one circle agree on where it is. The work is cut into `parts`, which may run at
 * once, each with its own context. */
void fields_overlap(const Field *first, const Field *second, Box within, OverlapSum sum, int parts,
                    void *const *context);

/* Gets a field's values at a point, with the weight that multiplies site->area or site->measure. */
typedef void (*PointSum)(void *context, const Site *site, double weight, const Complex *values);

/* Covers the part of one field's mesh that lies in a box, absorber and all. */
void field_integrate(const Field *field, Box within, PointSum sum, void *context);

/* Cuts a convex polygon down to another, in place, and returns how many corners it has: up to those
 * of both. They run anticlockwise. */
int polygon_clip(Point *corner, int corners, const Point *window, int window_corners);

#endif
