/* Triangle meshes whose edges are straight or arcs of ellipses. An arc whose ends lie off its
 * ellipse runs beside it: it is straight in the ellipse's polar coordinates. */
#ifndef WG_MESH_MESH_H
#define WG_MESH_MESH_H

#include "base/plane.h"
#include "base/pool.h"
#include "base/status.h"

enum { STRAIGHT = -1 };

/* A node lies on an ellipse if it misses it by less than this share of the radius. */
#define ON_ELLIPSE 1e-6

/* The corners that each edge of a triangle joins. */
static const int EDGE_CORNERS[3][2] = {{0, 1}, {0, 2}, {1, 2}};

typedef struct {
    int node[3]; /* rising, so that neighbours agree on the direction of their edge */
    int arc[3];  /* each edge's ellipse, or STRAIGHT */
    int region;
    int order; /* of the polynomials on it */
} Triangle;

typedef struct {
    Pool *pool;
    int nodes, triangles, ellipses;
    Point *node;
    Triangle *triangle;
    Ellipse *ellipse;
    Border border[SIDES];
    Box box;      /* beyond it the structure only runs on, straight outwards */
    Box absorber; /* beyond it coordinates are complex; infinite on a side that has no absorber */
    /* Beyond this the triangles stand in columns parallel to that side, each of one order, and
     * every triangle spans its column's width; infinite on a side that needs none. See space.h. */
    Box columns;
    Ellipse round_absorber; /* beyond this circle the radius is complex; of no radius for none */
} Mesh;

/* The polar radius of a point, which is 1 on the ellipse. */
static inline double ellipse_radius(Ellipse ellipse, Point point) {
    return point_distance(ellipse_unit(ellipse, point), (Point){0, 0});
}

/* Whether a point lies in an absorber, where a field is not physical. */
bool mesh_absorbs_at(const Mesh *mesh, Point point);

/* A mesh with the nodes, ellipses and borders of another (or none, for NULL), and no triangles. */
Mesh *mesh_new(Pool *pool, const Mesh *like);
Mesh *mesh_copy(Pool *pool, const Mesh *mesh);
int mesh_add_node(Mesh *mesh, Point point);

/* Sorts the corners, and the arcs with them. */
Triangle triangle_sorted(Triangle triangle);
void mesh_add_triangle(Mesh *mesh, Triangle triangle);

Box mesh_bounds(const Mesh *mesh);
Point mesh_centroid(const Mesh *mesh, int triangle);
double mesh_longest_edge(const Mesh *mesh, int triangle);

/* Of the geometry and the regions, not of the orders. */
uint64_t mesh_fingerprint(const Mesh *mesh);

/* The triangles whose centroids lie in a box, and only the nodes that they use. */
Mesh *mesh_cropped(Pool *pool, const Mesh *mesh, Box box);

/* The same for the marked triangles. */
Mesh *mesh_part(Pool *pool, const Mesh *mesh, const bool *kept);

/* Adds columns of rectangular cells to a side, out to each of these coordinates in turn. The
 * regions run on. */
void mesh_extend(Mesh *mesh, int side, const double *coordinates, int count);

typedef struct {
    int node[2];     /* rising */
    int triangle[2]; /* the second is -1 on the border */
    int arc;
} Edge;

typedef struct {
    int edges;
    Edge *edge;
    int (*of_triangle)[3];
    bool manifold; /* no edge has over two triangles */
} Topology;

Topology mesh_topology(Pool *pool, const Mesh *mesh);

/* The corner of a triangle that is not on one of its edges. */
static inline int mesh_opposite(const Mesh *mesh, const Edge *edge, int which) {
    const int *node = mesh->triangle[edge->triangle[which]].node;
    return node[0] + node[1] + node[2] - edge->node[0] - edge->node[1];
}

/* The side that a border edge faces. */
Side mesh_edge_side(const Mesh *mesh, const Edge *edge);

/* The point at a fraction of an edge from its first node, and the unit tangent there. */
Point mesh_edge_point(const Mesh *mesh, const Edge *edge, double fraction, Point *tangent);

/* The coordinate from which one region fills the box out to a side: infinite if it fills all. */
double mesh_half_space(const Mesh *mesh, int side, int *region);

#endif
