#include "line/conductors.h"

#include "effects/domain.h"

/* In S/m. Alloys and silicides lie above it, and most doped silicon below: the current across that
 * matters. A signal or a ground need only conduct this much more than it stores. */
static const double METAL_CONDUCTIVITY = 2e5, NAMED_LOSS_TANGENT = 1e3;

/* Conductors whose areas differ by less than this share are as small as each other. */
static const double SAME_AREA = 1e-6;

bool section_names_signal(const Section *section) {
    for (int r = 0; r < section->regions; r++)
        if (section_region_is(section, r, "signal"))
            return true;
    return false;
}

bool guide_is_line(const Guide *guide) {
    if (!guide->section->microwave || section_names_signal(guide->section))
        return guide->section->microwave;
    Pool *pool = pool_new(NULL);
    Conductors conductors;
    const bool is = conductors_find(pool, guide, guide->mesh, &conductors, &(Status){0}) &&
                    conductors.has_ground &&
                    (conductors.endless || guide->wavenumber * box_size(conductors.signal) < 1);
    pool_free(pool);
    return is;
}

bool region_is_metal(const Guide *guide, int region) {
    const Section *section = guide->section;
    const Complex eps = tensor_mean(guide->medium[region].permittivity);
    const bool named = section_region_is(section, region, "signal") ||
                       section_region_is(section, region, "ground");
    return cabs(eps) * guide->wavenumber * 1e6 / VACUUM_IMPEDANCE >= METAL_CONDUCTIVITY ||
           (named && -cimag(eps) > NAMED_LOSS_TANGENT * fabs(creal(eps)));
}

bool edge_on_electric_wall(const Mesh *mesh, const Edge *edge) {
    return edge->triangle[1] < 0 && mesh->border[mesh_edge_side(mesh, edge)] == BORDER_ELECTRIC;
}

typedef struct {
    bool signal, ground;
    unsigned open_sides; /* through which it runs out, as bits */
    int conductor;
    double area;
} Metal;

/* Half of a slot line runs out through one side, and carries a finite current. */
static bool is_half_sheet(const Metal *metal) {
    return metal->open_sides && !(metal->open_sides & (metal->open_sides - 1));
}

static void choose_signal(Metal *metal, int metals) {
    Metal *least = NULL;
    for (Metal *own = metal; own < metal + metals; own++)
        if (!own->ground && !own->open_sides &&
            (!least || own->area < least->area * (1 - SAME_AREA)))
            least = own;
    for (int k = 0; !least && metals == 2 && k < 2; k++)
        if (!metal[k].ground && is_half_sheet(&metal[0]) && is_half_sheet(&metal[1]))
            least = &metal[k];
    if (least)
        least->signal = true;
}

static bool number_metals(Metal *metal, int metals, bool named_ground, Conductors *conductors,
                          Status *status) {
    bool found = false;
    for (Metal *own = metal; own < metal + metals; own++) {
        own->ground |= own->open_sides && !(own->signal && is_half_sheet(own));
        conductors->endless |= own->signal ? own->open_sides : 0;
        if (own->signal && own->ground)
            return FAIL(
                status,
                "the signal is shorted: it touches the ground or an electric wall, or has no end");
        own->conductor = own->signal                    ? SIGNAL
                         : own->ground || !named_ground ? GROUND
                                                        : conductors->count++;
        conductors->has_ground |= own->conductor == GROUND;
        found |= own->signal;
    }
    if (!found)
        return FAIL(status, "the region 'signal' must have an area, and a metal's conductivity=");
    return conductors->count <= CONDUCTOR_LIMIT ||
           FAIL(status, "more than the limit of %d conductors; name some of them ground",
                CONDUCTOR_LIMIT);
}

bool conductors_find(Pool *pool, const Guide *guide, const Mesh *mesh, Conductors *conductors,
                     Status *status) {
    const Section *section = guide->section;
    const Topology topology = mesh_topology(pool, mesh);
    bool *member = NEW(pool, bool, mesh->triangles), named_ground = false;
    int *body;
    *conductors = (Conductors){.count = 1,
                               .signal = box_empty(),
                               .of_triangle = NEW(pool, int, mesh->triangles),
                               .of_node = NEW(pool, int, mesh->nodes)};
    for (int t = 0; t < mesh->triangles; t++)
        member[t] = region_is_metal(guide, mesh->triangle[t].region);
    const int metals = domain_bodies(pool, mesh, member, &body);
    Metal *metal = NEW(pool, Metal, metals);
    for (int t = 0; t < mesh->triangles; t++) {
        if (body[t] < 0)
            continue;
        const bool ground = section_region_is(section, mesh->triangle[t].region, "ground");
        metal[body[t]].signal |= section_region_is(section, mesh->triangle[t].region, "signal");
        metal[body[t]].ground |= ground;
        metal[body[t]].area += mesh_triangle_area(mesh, t);
        named_ground |= ground;
    }
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
        conductors->has_ground |= edge_on_electric_wall(mesh, edge);
        if (edge->triangle[1] >= 0 || body[edge->triangle[0]] < 0)
            continue;
        const Side side = mesh_edge_side(mesh, edge);
        metal[body[edge->triangle[0]]].ground |= mesh->border[side] == BORDER_ELECTRIC;
        metal[body[edge->triangle[0]]].open_sides |= (unsigned)(mesh->border[side] == BORDER_OPEN)
                                                     << side;
    }
    if (!section_names_signal(section))
        choose_signal(metal, metals);
    if (!number_metals(metal, metals, named_ground, conductors, status))
        return false;
    for (int i = 0; i < mesh->nodes; i++)
        conductors->of_node[i] = NO_METAL;
    for (int t = 0; t < mesh->triangles; t++) {
        const int own = conductors->of_triangle[t] =
            body[t] < 0 ? NO_METAL : metal[body[t]].conductor;
        if (own == SIGNAL)
            conductors->signal = box_union(conductors->signal, mesh_triangle_bounds(mesh, t));
        for (const int *node = mesh->triangle[t].node;
             own != NO_METAL && node < mesh->triangle[t].node + 3; node++) {
            if (conductors->of_node[*node] != NO_METAL && conductors->of_node[*node] != own)
                return FAIL(status, "two conductors touch at %g,%g", mesh->node[*node].x,
                            mesh->node[*node].y);
            conductors->of_node[*node] = own;
        }
    }
    return true;
}
