/* The checks around Gmsh's reader. Each input is taken as a mesh file, and also as triangles whose
 * corners are bytes that number the points of a grid. No two triangles that pass may overlap. */
#include "fuzz.h"

#include "mesh/chart.h"
#include "mesher/conformity.h"
#include "mesher/msh_file.h"

enum { GRID = 6, MOST_TRIANGLES = 40 };

/* Whether the line through an edge of `one` parts it from `other`. On the grid this is exact. */
static bool parted(const Mesh *mesh, const Triangle *one, const Triangle *other) {
    for (int k = 0; k < 3; k++) {
        const Point a = mesh->node[one->node[k]], b = mesh->node[one->node[(k + 1) % 3]];
        const double inwards = point_turn(a, b, mesh->node[one->node[(k + 2) % 3]]);
        int inside = 0;
        for (int c = 0; c < 3; c++)
            inside += inwards * point_turn(a, b, mesh->node[other->node[c]]) > 0;
        if (!inside)
            return true;
    }
    return false;
}

static Mesh *grid_mesh(Pool *pool, Bytes bytes) {
    Mesh *mesh = mesh_new(pool, NULL);
    for (int row = 0; row < GRID; row++)
        for (int column = 0; column < GRID; column++)
            mesh_add_node(mesh, (Point){column, row});
    for (size_t at = 0; at + 3 <= bytes.size && mesh->triangles < MOST_TRIANGLES; at += 3) {
        Triangle triangle = {.arc = {STRAIGHT, STRAIGHT, STRAIGHT}, .order = 1};
        for (int k = 0; k < 3; k++)
            triangle.node[k] = bytes.data[at + k] % mesh->nodes;
        const int *node = triangle.node;
        if (point_turn(mesh->node[node[0]], mesh->node[node[1]], mesh->node[node[2]]) != 0)
            mesh_add_triangle(mesh, triangle);
    }
    return mesh_cropped(pool, mesh, box_everything());
}

static bool try_triangles(Pool *pool, Bytes bytes, Status *status) {
    const Mesh *mesh = grid_mesh(pool, bytes);
    if (!mesh_conforms(mesh, text_split(pool, "surface", ' '), status) || !mesh_check(mesh, status))
        return false;
    for (const Triangle *one = mesh->triangle; one < mesh->triangle + mesh->triangles; one++)
        for (const Triangle *other = mesh->triangle; other < one; other++)
            if (!parted(mesh, one, other) && !parted(mesh, other, one))
                abort();
    return true;
}

static bool try_input(Pool *pool, Bytes bytes, Status *status) {
    MshFile file;
    const bool whole = msh_file_check(bytes, &file, status);
    return try_triangles(pool, bytes, status) || whole;
}
