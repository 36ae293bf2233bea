/* The coordinates at which a cross-section changes, and the map that moves a mesh with them.
 *
 * x = f(X) and y = g(Y) are linear between the knots and leave the box where it is. They carry
 * rectangles, trapezoids and ellipses into their like, so one mesh serves a whole taper. */
#ifndef WG_FULL_KNOTS_H
#define WG_FULL_KNOTS_H

#include "mesh/mesh.h"
#include "section/section.h"

/* In micrometres: knots that are nearer than this are one. */
#define KNOT_GAP 1e-7

typedef struct {
    int count[2];
    double *at[2];    /* along x and along y, rising */
    uint64_t paint;   /* equal where the same materials lie between the knots */
    bool rectilinear; /* all sides are level or upright */
} Knots;

/* Hidden sides give none. */
Knots knots_of(Pool *pool, const Section *section);
Knots knots_copy(Pool *pool, Knots knots);
bool knots_agree(Knots a, Knots b, double gap);

/* The region at a point; beyond the window the section runs straight on. */
int section_region_beyond(const Section *section, Point point);

typedef struct {
    int count[2];
    double *from[2], *to[2]; /* the box's edges first and last */
    double *slope[2];        /* of `to` along z */
} WallMap;

/* Where a point goes, by how much it is stretched along each axis, and its slope along z. */
typedef struct {
    Point point, stretch, slope;
} Moved;

/* `slopes` is NULL, or those of the x knots and then the y knots. */
WallMap wall_map_new(Pool *pool, Box box, Knots reference, Knots knots, const double *slopes);
WallMap wall_map_copy(Pool *pool, WallMap map);
Moved wall_map_apply(const WallMap *map, Point point);
Mesh *wall_map_mesh(Pool *pool, const WallMap *map, const Mesh *mesh);
uint64_t wall_map_fingerprint(const WallMap *map);

#endif
