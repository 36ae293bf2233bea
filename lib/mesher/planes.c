#include "mesher/planes.h"

#include "mesh/mirror.h"

/* Images are sought among all links. */
enum { MOST_LINKS = 2000 };

/* As a share of the box: coordinates that differ by more are not the same but for rounding. */
static const double ROUNDING = 1e-13;

/* In radians: what rounding may leave of an arc uncovered, where it ends at a grazing crossing. */
static const double UNCOVERED = 1e-9;

/* Arcs are cut at places that need not be symmetric, so several may cover an image. */
static bool arc_has_image(const Outline *outline, const Link *link, int axis) {
    const int image = ellipse_image(outline->mesh, link->arc, axis, box_centre(outline->mesh->box));
    const double turn = link->angle[1] - link->angle[0], start = (axis ? 0 : PI) - link->angle[1];
    double covered = 0;
    for (const Link *other = outline->link; image >= 0 && other < outline->link + outline->links;
         other++)
        for (int lap = 0; other->arc == image && lap < 2; lap++) {
            const double from = remainder(other->angle[0] - start - PI, 2 * PI) + PI - 2 * PI * lap;
            covered +=
                fmax(fmin(from + other->angle[1] - other->angle[0], turn) - fmax(from, 0), 0);
        }
    return covered > turn - UNCOVERED;
}

static bool has_image(const Outline *outline, const Link *link, int axis) {
    if (link->arc != STRAIGHT)
        return arc_has_image(outline, link, axis);
    const Mesh *mesh = outline->mesh;
    const double slack = ROUNDING * box_size(mesh->box);
    const Point end[2] = {point_mirrored(mesh->node[link->node[0]], axis, box_centre(mesh->box)),
                          point_mirrored(mesh->node[link->node[1]], axis, box_centre(mesh->box))};
    for (const Link *other = outline->link; other < outline->link + outline->links; other++)
        for (int k = 0; k < 2; k++)
            if (other->arc == STRAIGHT &&
                point_distance(mesh->node[other->node[k]], end[0]) < slack &&
                point_distance(mesh->node[other->node[!k]], end[1]) < slack)
                return true;
    return false;
}

static bool sides_match(const Outline *outline, const Link *link, int axis,
                        const Section *section) {
    const Mesh *mesh = outline->mesh;
    const Point middle = link_point(outline, link, 0.5),
                along = point_minus(link_point(outline, link, 0.6), link_point(outline, link, 0.4));
    for (int side = 0; side < 2; side++) {
        const double step = side_sign(side) * SNAP / 2 / sqrt(point_dot(along, along));
        const Point point = {middle.x - step * along.y, middle.y + step * along.x};
        if (box_contains(mesh->box, point) &&
            section_region_at(section, point) !=
                section_region_at(section, point_mirrored(point, axis, box_centre(mesh->box))))
            return false;
    }
    return true;
}

static bool is_mirrored(const Outline *outline, Section *const *sections, int count, int axis) {
    if (sections[0]->border[axis ? BOTTOM : LEFT] != sections[0]->border[axis ? TOP : RIGHT])
        return false;
    for (const Link *link = outline->link; link < outline->link + outline->links; link++) {
        if (!has_image(outline, link, axis))
            return false;
        for (int s = 0; s < count; s++)
            if (!sides_match(outline, link, axis, sections[s]))
                return false;
    }
    return true;
}

unsigned outline_mirrors(const Outline *outline, Section *const *sections, int count) {
    const Mesh *mesh = outline->mesh;
    unsigned mirrors = 0;
    bool cornered = false;
    for (int i = 0; i < mesh->nodes; i++)
        cornered |= box_contains(box_grown(mesh->box, -SNAP), mesh->node[i]);
    if (!cornered || outline->links > MOST_LINKS)
        return 0;
    for (int axis = 0; axis < 2; axis++)
        mirrors |= is_mirrored(outline, sections, count, axis) ? 1U << axis : 0;
    return mirrors;
}
