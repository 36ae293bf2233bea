#include "mesher/import.h"

#include "mesh/locate.h"
#include "mesher/conformity.h"
#include "mesher/gmsh.h"
#include "mesher/triangulate.h"
#include "section/scale.h"

/* Sets a mesh that is not a rectangle in a box of the one medium at its rim. */
static Mesh *padded(Pool *pool, const Section *section, const Mesh *mesh, Status *status) {
    const Topology topology = mesh_topology(pool, mesh);
    Outline outline = outline_of_box(pool, box_grown(mesh->box, 0.3 * box_size(mesh->box)));
    Seed *seed = NULL;
    int seeds = 0;
    Spacing spacing = spacing_of_seeds(seed, seeds, box_size(mesh->box) / 2);
    outline_divide(&outline, &spacing);
    outline.mesh->ellipses = mesh->ellipses;
    outline.mesh->ellipse = mesh->ellipse;
    const int own = outline.mesh->nodes;
    int *number = NEW(pool, int, mesh->nodes), *original = NEW(pool, int, mesh->nodes), region = -1;
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
        if (edge->triangle[1] >= 0)
            continue;
        if (region >= 0 && region != mesh->triangle[edge->triangle[0]].region) {
            status_set(status,
                       "an open mesh must be a rectangle, or have one material all round its rim");
            return NULL;
        }
        region = mesh->triangle[edge->triangle[0]].region;
        for (int k = 0; k < 2; k++)
            if (!number[edge->node[k]]) {
                number[edge->node[k]] = mesh_add_node(outline.mesh, mesh->node[edge->node[k]]);
                original[number[edge->node[k]] - own] = edge->node[k];
            }
        APPEND(pool, outline.link, outline.links,
               (Link){{number[edge->node[0]], number[edge->node[1]]}, edge->arc, {0, 0}});
        const Point start = mesh->node[edge->node[0]];
        APPEND(pool, seed, seeds, (Seed){start, point_distance(start, mesh->node[edge->node[1]])});
    }
    if (mesh->nodes - topology.edges + mesh->triangles < 1) /* Euler's: pieces less holes */
        status_warn(status,
                    "%s: the mesh has a hole, which is filled with '%s'; Gmsh saves only the "
                    "surfaces that are in a physical surface",
                    section_name(section), section->region[region].name);
    spacing = spacing_of_seeds(seed, seeds, spacing.largest);
    const Mesh *around =
        outline_triangulate(pool, &outline, &spacing, NEW(pool, Edge, outline.links), status);
    if (!around)
        return NULL;
    Mesh *whole = mesh_copy(pool, mesh);
    const Locator *locator = locator_new(pool, mesh);
    for (int i = 0; i < around->nodes; i++)
        mesh_add_node(whole, around->node[i]);
    for (int t = 0; t < around->triangles; t++) {
        Triangle triangle = around->triangle[t];
        const Chart chart = chart_of(around, &triangle);
        Point reference;
        if (locator_find(locator, chart_map(&chart, (Point){1.0 / 3, 1.0 / 3}).point, &reference) >=
            0)
            continue;
        for (int *node = triangle.node; node < triangle.node + 3; node++)
            *node = *node >= own && *node < outline.mesh->nodes ? original[*node - own]
                                                                : mesh->nodes + *node;
        triangle.region = region;
        mesh_add_triangle(whole, triangle);
    }
    whole->box = around->box;
    return mesh_cropped(pool, whole, box_everything());
}

/* Puts nodes that lie on the bounds to rounding exactly on them, and tells whether the whole rim
 * does. */
static bool square_up(Pool *pool, Mesh *mesh) {
    const double slack = 1e-10 * box_size(mesh->box);
    for (Point *node = mesh->node; node < mesh->node + mesh->nodes; node++)
        for (int side = 0; side < SIDES; side++)
            if (fabs(point_coordinate(*node, side / 2) - mesh->box.edge[side]) < slack)
                *(side / 2 ? &node->y : &node->x) = mesh->box.edge[side];
    const Topology topology = mesh_topology(pool, mesh);
    const Outline outline = {mesh, 0, NULL};
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++)
        if (edge->triangle[1] < 0 &&
            !link_on_side(&outline, &(Link){{edge->node[0], edge->node[1]}, edge->arc, {0, 0}},
                          mesh_edge_side(mesh, edge)))
            return false;
    return true;
}

/* Each surface counts as a shape. */
static bool check_scale(Pool *pool, const Section *section, const Mesh *mesh, int surfaces,
                        Status *status) {
    Box *bounds = NEW(pool, Box, surfaces);
    for (int i = 0; i < surfaces; i++)
        bounds[i] = box_empty();
    for (int t = 0; t < mesh->triangles; t++) {
        Box *own = &bounds[mesh->triangle[t].region];
        *own = box_union(*own, mesh_triangle_bounds(mesh, t));
    }
    return section_check_surfaces(section, bounds, surfaces, status);
}

bool mesh_import(Pool *pool, Section *section, Mesh **result, Status *status) {
    Words surfaces = {0};
    if (section->shapes)
        return FAIL(status, "a section has either a mesh or shapes, not both");
    Mesh *mesh =
        gmsh_read(pool, source_resolve(pool, section->mesh->file, section->mesh->operands.item[0]),
                  &surfaces, status);
    if (!mesh || !check_scale(pool, section, mesh, surfaces.count, status) ||
        !mesh_conforms(mesh, surfaces, status))
        return false;
    int *region = NEW(pool, int, surfaces.count), open = 0;
    for (int i = 0; i < surfaces.count; i++) {
        region[i] = section_material_region(pool, section, surfaces.item[i], status);
        if (region[i] < 0)
            return FAIL_AT(status, "a physical surface of the mesh");
    }
    for (int t = 0; t < mesh->triangles; t++)
        mesh->triangle[t].region = region[mesh->triangle[t].region];
    for (int i = 0; i < mesh->nodes; i++)
        mesh->node[i] = placement_apply(section->placement, mesh->node[i]);
    for (int i = 0; i < mesh->ellipses; i++)
        mesh->ellipse[i].centre = placement_apply(section->placement, mesh->ellipse[i].centre);
    mesh->box = mesh_bounds(mesh);
    for (int side = 0; side < SIDES; side++) {
        open += section->border[side] == BORDER_OPEN;
        const double beyond = side_sign(side) * (section->window.edge[side] - mesh->box.edge[side]);
        if (beyond < -SNAP ||
            (isfinite(beyond) && beyond > SNAP && section->border[side] != BORDER_OPEN))
            return FAIL(status, "a mesh has its walls at its own rim, and a window cannot cut it");
    }
    if (!mesh_check(mesh, status))
        return false;
    const bool closed_or_square = square_up(pool, mesh) || !open;
    if (!closed_or_square && open < SIDES)
        return FAIL(status,
                    "a mesh that is not a rectangle must be open all round, or walled all round");
    *result = closed_or_square ? mesh : padded(pool, section, mesh, status);
    return *result && mesh_check(*result, status);
}
