#include "mesher/delaunay.h"

#include "base/lookup.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

/* Beyond these Gmsh's frontal method repays its loading. */
enum { MOST_LINKS = 160, MOST_NODES = 400 };

enum { ROUNDS = 12, SMOOTHINGS = 3 };

/* As shares of the spacing: a triangle with a larger circumradius gets a node at its circumcentre,
 * unless that lies nearer than the second to a node or a link. */
static const double LARGEST_RADIUS = 0.7, LEAST_ROOM = 0.4;

static GEOSGeometry *make_cloud(Pool *pool, GEOSContextHandle_t geos, const Mesh *mesh) {
    GEOSGeometry **point = NEW(pool, GEOSGeometry *, mesh->nodes);
    for (int i = 0; i < mesh->nodes; i++)
        point[i] = GEOSGeom_createPointFromXY_r(geos, mesh->node[i].x, mesh->node[i].y);
    return GEOSGeom_createCollection_r(geos, GEOS_MULTIPOINT, point, (unsigned)mesh->nodes);
}

/* Replaces the mesh's triangles; false if it gets none. */
static bool connect(GEOSContextHandle_t geos, Mesh *mesh) {
    Pool *pool = pool_new(NULL);
    Lookup number = {.pool = pool};
    for (int i = 0; i < mesh->nodes; i++)
        lookup_add(&number, mesh->node[i], i);
    GEOSGeometry *cloud = make_cloud(pool, geos, mesh),
                 *all = cloud ? GEOSDelaunayTriangulation_r(geos, cloud, 0, false) : NULL;
    mesh->triangles = 0;
    for (int t = 0; all && t < GEOSGetNumGeometries_r(geos, all); t++) {
        const GEOSCoordSequence *ring = GEOSGeom_getCoordSeq_r(
            geos, GEOSGetExteriorRing_r(geos, GEOSGetGeometryN_r(geos, all, t)));
        Triangle triangle = {.arc = {STRAIGHT, STRAIGHT, STRAIGHT}, .order = 1};
        bool known = true;
        for (unsigned k = 0; k < 3; k++) {
            Point corner = {0, 0};
            GEOSCoordSeq_getXY_r(geos, ring, k, &corner.x, &corner.y);
            triangle.node[k] = lookup_get(&number, corner);
            known &= triangle.node[k] >= 0;
        }
        if (known)
            mesh_add_triangle(mesh, triangle);
    }
    GEOSGeom_destroy_r(geos, all);
    GEOSGeom_destroy_r(geos, cloud);
    pool_free(pool);
    return mesh->triangles > 0;
}

static Point circumcentre(const Mesh *mesh, const Triangle *triangle) {
    const Point a = mesh->node[triangle->node[0]],
                u = point_minus(mesh->node[triangle->node[1]], a),
                v = point_minus(mesh->node[triangle->node[2]], a);
    const double twice = 2 * point_cross(u, v);
    return (Point){a.x + (v.y * point_dot(u, u) - u.y * point_dot(v, v)) / twice,
                   a.y + (u.x * point_dot(v, v) - v.x * point_dot(u, u)) / twice};
}

static bool has_room(const Outline *outline, const Mesh *mesh, Point point, double room) {
    for (int i = outline->mesh->nodes; i < mesh->nodes; i++)
        if (point_distance(mesh->node[i], point) < room)
            return false;
    for (const Link *link = outline->link; link < outline->link + outline->links; link++)
        if (point_distance(link_point(outline, link, link_nearest(outline, link, point)), point) <
            room)
            return false;
    return box_contains(mesh->box, point);
}

/* The coarsest triangles come first. False if none took a node. */
static bool add_nodes(const Outline *outline, const Spacing *spacing, Mesh *mesh) {
    Pool *pool = pool_new(NULL);
    const int before = mesh->nodes;
    double *excess = NEW(pool, double, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++)
        excess[t] = point_distance(circumcentre(mesh, &mesh->triangle[t]),
                                   mesh->node[mesh->triangle[t].node[0]]) /
                    spacing_at(spacing, mesh_centroid(mesh, t));
    for (;;) {
        int worst = 0;
        for (int t = 0; t < mesh->triangles; t++)
            worst = excess[t] > excess[worst] ? t : worst;
        if (!(excess[worst] > LARGEST_RADIUS))
            break;
        excess[worst] = 0;
        const Point centre = circumcentre(mesh, &mesh->triangle[worst]);
        if (has_room(outline, mesh, centre, LEAST_ROOM * spacing_at(spacing, centre)))
            mesh_add_node(mesh, centre);
    }
    pool_free(pool);
    return mesh->nodes > before;
}

/* Moves each node from `first` on to the mean of its triangles' centroids. */
static void smooth(Mesh *mesh, int first) {
    Pool *pool = pool_new(NULL);
    Point *sum = NEW(pool, Point, mesh->nodes);
    int *count = NEW(pool, int, mesh->nodes);
    for (int k = 0; k < 3 * mesh->triangles; k++) {
        const int node = mesh->triangle[k / 3].node[k % 3];
        sum[node] = point_between(sum[node], mesh_centroid(mesh, k / 3), 1.0 / ++count[node]);
    }
    for (int i = first; i < mesh->nodes; i++)
        mesh->node[i] = count[i] ? sum[i] : mesh->node[i];
    pool_free(pool);
}

Mesh *delaunay_triangulate(Pool *pool, const Outline *outline, const Spacing *spacing) {
    if (outline->links > MOST_LINKS)
        return NULL;
    GEOSContextHandle_t geos = GEOS_init_r();
    Mesh *mesh = mesh_new(pool, outline->mesh);
    bool ok = connect(geos, mesh);
    for (int round = 0; ok && add_nodes(outline, spacing, mesh); round++)
        ok = round < ROUNDS && mesh->nodes <= MOST_NODES && connect(geos, mesh);
    if (ok && mesh->nodes > outline->mesh->nodes) {
        for (int pass = 0; pass < SMOOTHINGS; pass++)
            smooth(mesh, outline->mesh->nodes);
        ok = connect(geos, mesh);
    }
    GEOS_finish_r(geos);
    return ok ? mesh : NULL;
}
