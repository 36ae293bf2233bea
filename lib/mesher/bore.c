#include "mesher/bore.h"

/* As shares of the bore's radius: how deep tubes may be sunk, and the gap beyond them. */
static const double MOST_SUNK = 0.1, GAP = 0.005;

enum { SAMPLES = 128 }; /* along each link: enough to find its farthest point well within the gap */

static double mean_permittivity(const Section *section, Point point) {
    return creal(tensor_mean(material_permittivity(
        section_material(section, section_region_at(section, point)), point)));
}

/* The largest circle that is rarer at its centre than just outside; of no radius for none. */
static Ellipse find_bore(const Section *section, const Mesh *mesh) {
    Ellipse bore = {0};
    for (const Ellipse *own = mesh->ellipse; own < mesh->ellipse + mesh->ellipses; own++)
        if (own->radius.x == own->radius.y && own->radius.x > bore.radius.x &&
            mean_permittivity(section, own->centre) <
                mean_permittivity(
                    section,
                    (Point){own->centre.x, own->centre.y + own->radius.x * (1 + MOST_SUNK)}))
            bore = *own;
    return bore;
}

static bool is_jacket(const Mesh *mesh, const Link *link, Ellipse bore) {
    if (link->arc == STRAIGHT)
        return false;
    const Ellipse own = mesh->ellipse[link->arc];
    return own.radius.x == own.radius.y &&
           own.radius.x > bore.radius.x * (1 + MOST_SUNK + 2 * GAP) &&
           point_distance(own.centre, bore.centre) < GAP * bore.radius.x;
}

/* How far the links reach, in units of the bore's radius, but for the box and the jacket's faces.
 */
static double farthest_reach(const Outline *outline, Ellipse bore) {
    double farthest = 0;
    for (const Link *link = outline->link; link < outline->link + outline->links; link++) {
        bool outer = is_jacket(outline->mesh, link, bore);
        for (int side = 0; side < SIDES; side++)
            outer |= link_on_side(outline, link, side);
        for (int k = 0; k <= SAMPLES && !outer; k++)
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

Ellipse bore_rim(const Section *section, const Outline *outline) {
    const Mesh *mesh = outline->mesh;
    const Box box = mesh->box;
    const Ellipse bore = find_bore(section, mesh);
    if (bore.radius.x == 0)
        return (Ellipse){0};
    const double farthest = farthest_reach(outline, bore),
                 radius = bore.radius.x * (farthest + GAP);
    if ((is_unbroken(outline, bore) && farthest < 1 + ON_ELLIPSE) || farthest > 1 + MOST_SUNK)
        return (Ellipse){0};
    for (int side = 0; side < SIDES; side++)
        if (side_sign(side) * (box.edge[side] - point_coordinate(bore.centre, side / 2)) <
            radius * (1 + GAP))
            return (Ellipse){0};
    return (Ellipse){bore.centre, {radius, radius}};
}
