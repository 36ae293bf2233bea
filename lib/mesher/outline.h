/* The lines that a mesh must follow: the visible sides of all shapes, cut where they meet, in a
 * box. */
#ifndef WG_MESHER_OUTLINE_H
#define WG_MESHER_OUTLINE_H

#include "mesh/mesh.h"
#include "section/section.h"

/* In micrometres. Closing a gap this wide moves neff by about the default tolerance, at the highest
 * contrasts. */
#define SNAP 1e-7

enum { LINK_LIMIT = 50000 };

typedef struct {
    int node[2];
    int arc;         /* an ellipse, or STRAIGHT */
    double angle[2]; /* on that ellipse, rising */
} Link;

typedef struct {
    Mesh *mesh; /* nodes, ellipses and the box; no triangles */
    int links;
    Link *link;
} Outline;

/* `rim` is drawn too, if it has a radius. Points that are nearer than `snap` become one. Fails only
 * beyond a limit of size. */
bool outline_of_sections(Pool *pool, Section *const *sections, int count, Box box, Ellipse rim,
                         double snap, Outline *outline, Status *status);

/* Fails if it has too many links to be meshed. */
bool outline_check_size(const Outline *outline, Status *status);

/* An outline that is only the box. */
Outline outline_of_box(Pool *pool, Box box);

Point link_point(const Outline *outline, const Link *link, double fraction);

/* A box that holds the link. */
Box link_bounds(const Outline *outline, const Link *link);

/* The fraction of a link at which it comes nearest to a point. */
double link_nearest(const Outline *outline, const Link *link, Point point);

/* Cuts a link in two; the second half is appended. */
void outline_cut(Outline *outline, int link, double fraction);

/* Whether both ends of a link lie on this side of the box. */
bool link_on_side(const Outline *outline, const Link *link, int side);

#endif
