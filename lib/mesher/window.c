#include "mesher/window.h"

/* Beyond a corner the margin holds its singular field. Beyond an arc it need only hold sound
 * triangles, and round a large fibre more would be filled with waves to no purpose: it is this many
 * micrometres, but no less than this share of the whole. */
static const double ARC_MARGIN = 2, LEAST_MARGIN = 0.04;

/* A mode with m periods round a bend falls as r^m towards its axis, so nothing is left of it at
 * this share of the radius. */
static const double AXIS_SHARE = 0.02;

/* A margin may be kept within this factor of the chosen one. That is half the way to a bend's axis
 * at most, so the factor is under 2. */
static const double MARGIN_SLACK = 1.9;

/* The bounds of the ellipses, and of all else. */
typedef struct {
    Box round, sharp;
} Features;

static void include_coordinate(Box *box, int axis, double value) {
    box->edge[axis ? BOTTOM : LEFT] = fmin(box->edge[axis ? BOTTOM : LEFT], value);
    box->edge[axis ? TOP : RIGHT] = fmax(box->edge[axis ? TOP : RIGHT], value);
}

/* A level or upright side that leaves the window runs on for ever, so only its ends within the
 * window count. */
static void include_shape(Features *features, const Shape *shape, Box window) {
    const Box seen = box_intersection(shape_bounds(shape), window),
              inside = box_grown(window, -1e-6);
    if (box_extent(seen, 0) < 0 || box_extent(seen, 1) < 0)
        return;
    if (!shape->corners)
        features->round = box_union(features->round, seen);
    for (int i = 0; i < shape->corners; i++) {
        const Point a = shape->corner[i], b = shape->corner[(i + 1) % shape->corners];
        if (fabs(a.x - b.x) > 1e-8 && fabs(a.y - b.y) > 1e-8) {
            const Box slant =
                box_intersection(box_including(box_including(box_empty(), a), b), window);
            if (box_has_area(slant))
                features->sharp = box_union(features->sharp, slant);
        }
        if (!is_far(a.x) && a.x > inside.edge[LEFT] && a.x < inside.edge[RIGHT])
            include_coordinate(&features->sharp, 0, a.x);
        if (!is_far(a.y) && a.y > inside.edge[BOTTOM] && a.y < inside.edge[TOP])
            include_coordinate(&features->sharp, 1, a.y);
    }
}

static Tensor permittivity_at(const Section *section, int axis, double along, double across) {
    const Point point = axis ? (Point){across, along} : (Point){along, across};
    return material_permittivity(section_material(section, section_region_at(section, point)),
                                 point);
}

/* Whether the permittivity changes anywhere between two lines across an axis. */
static bool changes_between(const Section *section, int axis, double near, double far,
                            Box features) {
    enum { SAMPLES = 60 };
    const double middle = point_coordinate(box_centre(features), !axis);
    for (int k = -SAMPLES; k <= SAMPLES; k++) {
        const double across = middle + 0.02 * box_size(features) * sinh(0.15 * k + 0.01);
        if (across > section->window.edge[axis ? LEFT : BOTTOM] &&
            across < section->window.edge[axis ? RIGHT : TOP] &&
            !(tensor_distance(permittivity_at(section, axis, near, across),
                              permittivity_at(section, axis, far, across)) < 1e-9))
            return true;
    }
    return false;
}

/* Widens the features to where a graded medium has settled. */
static bool include_profiles(Box *features, const Section *section, Status *status) {
    enum { STEPS = 110 };
    const Box start = *features;
    for (int side = 0; side < SIDES; side++) {
        double near = start.edge[side] + side_sign(side) * 1e-6;
        for (int step = 0;
             step < STEPS && side_sign(side) * (section->window.edge[side] - near) > 0; step++) {
            const double far =
                side_sign(side) * fmin(side_sign(side) * start.edge[side] + 0.02 * pow(1.1, step),
                                       side_sign(side) * section->window.edge[side]);
            if (changes_between(section, side / 2, near, far, start)) {
                include_coordinate(features, side / 2, far);
                if (step == STEPS - 1)
                    return FAIL(status,
                                "%s: the graded index does not settle within 600 um; give a "
                                "window, beyond which it is held",
                                section_name(section));
            }
            near = far;
        }
    }
    return true;
}

/* The window, short of the axis of any bend. What reaches so near to the axis runs on to it. */
static Box window_outside_axes(Section *const *sections, int count) {
    Box window = sections[0]->window;
    for (int s = 0; s < count; s++) {
        const Bend bend = sections[s]->bend;
        const int inner = bend.curvature > 0 ? LEFT : RIGHT;
        const double limit = bend.origin - (1 - AXIS_SHARE) / bend.curvature;
        if (bend.curvature != 0 && sections[0]->border[inner] == BORDER_OPEN &&
            side_sign(inner) * (window.edge[inner] - limit) > 0)
            window.edge[inner] = limit;
    }
    return window;
}

static Features shape_features(Section *const *sections, int count) {
    Pool *scratch = pool_new(NULL);
    const Box window = window_outside_axes(sections, count);
    Features features = {box_empty(), box_empty()};
    for (int s = 0; s < count; s++) {
        for (int i = 0; i < sections[s]->shapes; i++)
            if (shape_area(&sections[s]->shape[i]) > 0)
                include_shape(&features, &sections[s]->shape[i], window);
        for (int i = 0; i < sections[s]->traced.count; i++) {
            const Shape shape = shape_from_box(scratch, sections[s]->traced.item[i]);
            include_shape(&features, &shape, window);
        }
    }
    for (int side = 0; side < SIDES; side++)
        if (sections[0]->border[side] != BORDER_OPEN)
            include_coordinate(&features.sharp, side / 2, window.edge[side]);
    for (int side = LEFT; side < SIDES; side += 2)
        if (box_extent(box_union(features.round, features.sharp), side / 2) < 0)
            include_coordinate(&features.sharp, side / 2,
                               clamp(0, window.edge[side], window.edge[side + 1]));
    pool_free(scratch);
    return features;
}

bool window_choose(Section *const *sections, int count, Box *box, Status *status) {
    const Features shapes = shape_features(sections, count);
    const Box drawn = box_union(shapes.round, shapes.sharp);
    Box features = drawn;
    if (box_size(features) < 1e-6)
        features = box_grown(features, 0.5);
    for (int s = 0; s < count; s++)
        if (section_is_graded(sections[s]) && !include_profiles(&features, sections[s], status))
            return false;
    const double size = box_size(features);
    const double margin =
        clamp(fmin(box_extent(features, 0), box_extent(features, 1)), 0.15 * size, 0.3 * size);
    const Box window = sections[0]->window;
    for (int side = 0; side < SIDES; side++) {
        /* A graded medium that reaches beyond the shapes counts as a corner. */
        const double sign = side_sign(side), edge = features.edge[side],
                     sharp = edge == drawn.edge[side] ? shapes.sharp.edge[side] : edge,
                     room = fmax(clamp(ARC_MARGIN, LEAST_MARGIN * size, margin),
                                 margin - sign * (edge - sharp));
        /* A window only a little wider is taken whole, which spares a sliver of cells. */
        box->edge[side] =
            sign * (window.edge[side] - edge) < 1.2 * room ? window.edge[side] : edge + sign * room;
    }
    for (int s = 0; s < count; s++) {
        const Bend bend = sections[s]->bend;
        const int inner = bend.curvature > 0 ? LEFT : RIGHT;
        if (bend.curvature == 0)
            continue;
        const double centre = bend.origin - 1 / bend.curvature,
                     room = side_sign(inner) * (centre - features.edge[inner]);
        if (room <= 0)
            return FAIL(status,
                        "%s: a wall or a graded medium reaches the centre of the bend, at x = %g",
                        section_name(sections[s]), centre);
        if (side_sign(inner) * (box->edge[inner] - features.edge[inner]) > room / 2)
            box->edge[inner] = features.edge[inner] + side_sign(inner) * room / 2;
    }
    return true;
}

Box window_margins(Section *const *sections, int count, Box box) {
    const Features shapes = shape_features(sections, count);
    for (int side = 0; side < SIDES; side++)
        box.edge[side] -= box_union(shapes.round, shapes.sharp).edge[side];
    return box;
}

bool window_keep_margins(Section *const *sections, int count, Box margins, Box *box) {
    const Box own = window_margins(sections, count, *box), window = sections[0]->window;
    for (int s = 0; s < count; s++)
        if (section_is_graded(sections[s])) /* its box follows the profile, not the shapes */
            return true;
    for (int side = 0; side < SIDES; side++) {
        if (box->edge[side] == window.edge[side] || margins.edge[side] == own.edge[side])
            continue;
        const double ratio = margins.edge[side] / own.edge[side];
        box->edge[side] += margins.edge[side] - own.edge[side];
        if (!(ratio < MARGIN_SLACK && ratio > 1 / MARGIN_SLACK &&
              side_sign(side) * (window.edge[side] - box->edge[side]) > 0))
            return false;
    }
    return true;
}
