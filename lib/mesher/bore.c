#include "mesher/bore.h"

/* As shares of the bore's radius: how deep tubes may be sunk, and the gap beyond them. */
static const double MOST_SUNK = 0.1, GAP = 0.005;

enum { SAMPLES = 128 }; /* along each link: enough to find its farthest point well within the gap */

static double mean_permittivity(const Section *section, Point point) {
    return creal(tensor_mean(material_permittivity(
        section_material(section, section_region_at(section, point)), point)));
}

/* How far the links inside the box reach, in units of the bore's radius. */
static double farthest_reach(const Outline *outline, Ellipse bore) {
    double farthest = 0;
    for (const Link *link = outline->link; link < outline->link + outline->links; link++) {
        bool on_box = false;
        for (int side = 0; side < SIDES; side++)
            on_box |= link_on_side(outline, link, side);
        for (int k = 0; k <= SAMPLES && !on_box; k++)
            farthest = fmax(farthest,
                            ellipse_radius(bore, link_point(outline, link, (double)k / SAMPLES)));
    }
    return farthest;
}

static bool is_unbroken(const Outline *outline, Ellipse bore) {
    double turn = 0;
    for (const Link *link = outline->link; link < outline->link + outline->links; link++)
        if (link->arc != STRAIGHT && outline->mesh->ellipse[link->arc].radius.x == bore.radius.x)
            turn += link->angle[1] - link->angle[0];
    return turn > 2 * PI * (1 - 1e-4);
}

void bore_enclose(const Section *section, Outline *outline) {
    Mesh *mesh = outline->mesh;
    const Box box = mesh->box;
    Ellipse bore = {0};
    for (int i = 0; i < mesh->ellipses; i++)
        bore = mesh->ellipse[i].radius.x > bore.radius.x ? mesh->ellipse[i] : bore;
    if (bore.radius.x == 0 || bore.radius.x != bore.radius.y ||
        !(mean_permittivity(section, bore.centre) <
          mean_permittivity(section, (Point){box.edge[LEFT], box.edge[TOP]})))
        return;
    const double farthest = farthest_reach(outline, bore),
                 radius = bore.radius.x * (farthest + GAP);
    if ((is_unbroken(outline, bore) && farthest < 1 + ON_ELLIPSE) || farthest > 1 + MOST_SUNK)
        return;
    for (int side = 0; side < SIDES; side++)
        if (side_sign(side) * (box.edge[side] - point_coordinate(bore.centre, side / 2)) <
            radius * (1 + GAP))
            return;
    const Ellipse circle = {bore.centre, {radius, radius}};
    const int node = mesh_add_node(mesh, ellipse_point(circle, 0));
    APPEND(mesh->pool, mesh->ellipse, mesh->ellipses, circle);
    APPEND(mesh->pool, outline->link, outline->links,
           (Link){{node, node}, mesh->ellipses - 1, {0, 2 * PI}});
}
