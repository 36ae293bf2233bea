#include "effects/domain.h"

/* In micrometres, for nodes that were snapped to a terminal. */
static const double REACH = 2e-7;
/* The first column beyond the box is twice this share of its size. */
static const double FIRST_COLUMN = 0.1;
enum { LAYER_LIMIT = 12 };

const Electrode *terminal_at(Electrodes terminals, Point point) {
    for (int i = 0; i < terminals.count; i++)
        if (box_contains(box_grown(terminals.item[i].box, REACH), point))
            return &terminals.item[i];
    return NULL;
}

bool terminals_hold(Electrodes terminals, const Mesh *mesh, const Edge *edge) {
    return terminal_at(terminals, mesh->node[edge->node[0]]) &&
           terminal_at(terminals, mesh->node[edge->node[1]]) &&
           terminal_at(terminals, mesh_edge_point(mesh, edge, 0.5, NULL));
}

Boxes terminals_boxes(Pool *pool, Electrodes terminals) {
    Boxes boxes = {0};
    for (int i = 0; i < terminals.count; i++)
        APPEND(pool, boxes.item, boxes.count, terminals.item[i].box);
    return boxes;
}

const Electrode *terminals_touching(Electrodes terminals, const Electrode **other) {
    for (int i = 0; i < terminals.count; i++)
        for (*other = terminals.item; *other < terminals.item + i; ++*other)
            if (terminals.item[i].conductor != (*other)->conductor &&
                box_has_area(
                    box_grown(box_intersection(terminals.item[i].box, (*other)->box), 5 * REACH)))
                return &terminals.item[i];
    return NULL;
}

Mesh *domain_extended(Pool *pool, const Mesh *base, int order, const int layers[2]) {
    Mesh *mesh = mesh_cropped(pool, base, base->box);
    for (int t = 0; t < mesh->triangles; t++)
        mesh->triangle[t].order = order;
    for (int side = 0; side < SIDES; side++) {
        double coordinates[LAYER_LIMIT];
        for (int k = 0; k < LAYER_LIMIT; k++)
            coordinates[k] = mesh->box.edge[side] + side_sign(side) * FIRST_COLUMN *
                                                        box_size(mesh->box) * (pow(3, k + 1) - 1);
        mesh_extend(mesh, side, coordinates,
                    mesh->border[side] == BORDER_OPEN ? smaller(layers[side / 2], LAYER_LIMIT) : 0);
    }
    return mesh;
}

static bool has_side_beyond(Box box, Box window, int side) {
    for (int own = side - side % 2; own <= (side | 1); own++)
        if (!is_far(box.edge[own]) && side_sign(side) * (box.edge[own] - window.edge[side]) > REACH)
            return true;
    return false;
}

unsigned domain_outer_walls(const Section *section, Boxes boxes) {
    unsigned walls = 0;
    for (int side = 0; side < SIDES; side++) {
        bool outer = section->border[side] != BORDER_OPEN;
        for (const Shape *shape = section->shape; shape < section->shape + section->shapes; shape++)
            outer &= !(shape_area(shape) > 0 &&
                       has_side_beyond(shape_bounds(shape), section->window, side));
        for (int i = 0; i < boxes.count; i++)
            outer &= !has_side_beyond(boxes.item[i], section->window, side);
        walls |= (unsigned)outer << side;
    }
    return walls;
}

bool domain_reaches(const Mesh *mesh, int triangle, int side) {
    int corners = 0;
    for (int k = 0; k < 3; k++)
        corners += fabs(point_coordinate(mesh->node[mesh->triangle[triangle].node[k]], side / 2) -
                        mesh->box.edge[side]) < REACH;
    return corners == 2;
}

bool domain_is_solid(const Material *material, MaterialQuantity needed) {
    return material_has(material, needed) || !text_equal(material->name, "air");
}

bool *domain_solids(Pool *pool, const Section *section, const Mesh *mesh, MaterialQuantity needed) {
    bool *solid = NEW(pool, bool, mesh->triangles);
    for (int t = 0; t < mesh->triangles; t++)
        solid[t] = domain_is_solid(section_material(section, mesh->triangle[t].region), needed);
    return solid;
}

Point domain_held(const Mesh *base, Point point) {
    const double *edge = base->box.edge;
    return (Point){clamp(point.x, edge[LEFT], edge[RIGHT]),
                   clamp(point.y, edge[BOTTOM], edge[TOP])};
}

int domain_bodies(Pool *pool, const Mesh *mesh, const bool *member, int **body) {
    const Topology topology = mesh_topology(pool, mesh);
    int *label = *body = NEW(pool, int, mesh->triangles), *stack = NEW(pool, int, mesh->triangles),
        bodies = 0;
    for (int t = 0; t < mesh->triangles; t++)
        label[t] = -1;
    for (int seed = 0; seed < mesh->triangles; seed++) {
        if (label[seed] >= 0 || (member && !member[seed]))
            continue;
        label[stack[0] = seed] = bodies;
        for (int waiting = 1; waiting;) {
            const int t = stack[--waiting];
            for (int k = 0; k < 3; k++) {
                const int *beside = topology.edge[topology.of_triangle[t][k]].triangle,
                          next = beside[beside[0] == t];
                if (next >= 0 && label[next] < 0 && (!member || member[next]))
                    label[stack[waiting++] = next] = bodies;
            }
        }
        bodies++;
    }
    return bodies;
}

Mesh *domain_of_bodies(Pool *pool, const Mesh *mesh, const int *body) {
    Mesh *kept = mesh_new(pool, mesh);
    int *number = NEW(pool, int, mesh->nodes), *owner = NEW(pool, int, mesh->nodes); /* from 1 */
    kept->nodes = 0;
    for (int own = 0, last = 0; own <= last; own++)
        for (int t = 0; t < mesh->triangles; t++) {
            Triangle triangle = mesh->triangle[t];
            last = larger(last, body[t]);
            if (body[t] != own)
                continue;
            for (int *node = triangle.node; node < triangle.node + 3; node++) {
                if (owner[*node] != own + 1)
                    number[*node] = mesh_add_node(kept, mesh->node[*node]);
                owner[*node] = own + 1;
                *node = number[*node];
            }
            mesh_add_triangle(kept, triangle);
        }
    return kept;
}
