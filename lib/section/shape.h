/* The shapes that a section is painted with. */
#ifndef WG_SECTION_SHAPE_H
#define WG_SECTION_SHAPE_H

#include "section/material.h"

/* An infinite coordinate of a shape is held as this. */
#define FAR 1e9

static inline bool is_far(double coordinate) {
    return fabs(coordinate) > FAR / 2;
}

typedef struct {
    int region;
    int corners; /* 0 for an ellipse */
    Point *corner;
    Ellipse ellipse;
} Shape;

/* Checks the number of operands, and the names of the settings. */
bool shape_check(const Statement *statement, Status *status);

/* Reads the operands after the first as the corners of a polygon that does not cross itself. */
bool shape_parse_polygon(const Statement *statement, Scope *scope, Shape *shape, Status *status);

/* Reads all but the region, from a statement that was checked. */
bool shape_parse(const Statement *statement, Scope *scope, Placement placement, Shape *shape,
                 Status *status);

Shape shape_from_box(Pool *pool, Box box);
double shape_area(const Shape *shape);
Box shape_bounds(const Shape *shape);
bool shape_contains(const Shape *shape, Point point);

#endif
