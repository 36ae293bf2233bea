#include "mesher/outline.h"

#include "base/box_tree.h"
#include "base/lookup.h"
#include "mesher/crossing.h"

#include <stdlib.h>

/* Of corners and crossings, the hidden ones too. */
enum { NODE_LIMIT = 100000 };

/* In snaps: the furthest that a node lies from a stroke that it is on. */
static const double REACH = 2.5;

typedef struct {
    Curve curve;
    int arc;
    bool kept; /* though the same region lies on both sides */
} Stroke;

typedef struct {
    Pool *pool;
    Section *const *sections;
    int count;
    double snap;
    Outline outline;
    Stroke *stroke;
    int strokes;
    double *grid; /* the coordinates in use, so that what is level stays level */
    int grid_size;
    Lookup on_grid;         /* by axis and by whole snaps, each of which holds at most one */
    Lookup node_at, chords; /* the nodes by their place, and the straight links by their nodes */
    int pinned;             /* the first nodes, which stay even on a straight line */
} Drawing;

Point link_point(const Outline *outline, const Link *link, double fraction) {
    const Mesh *mesh = outline->mesh;
    if (link->arc == STRAIGHT)
        return point_between(mesh->node[link->node[0]], mesh->node[link->node[1]], fraction);
    return ellipse_point(mesh->ellipse[link->arc],
                         link->angle[0] + fraction * (link->angle[1] - link->angle[0]));
}

double link_nearest(const Outline *outline, const Link *link, Point point) {
    const Mesh *mesh = outline->mesh;
    if (link->arc == STRAIGHT)
        return segment_nearest(mesh->node[link->node[0]], mesh->node[link->node[1]], point);
    const Ellipse ellipse = mesh->ellipse[link->arc];
    const double middle = (link->angle[0] + link->angle[1]) / 2;
    double angle = ellipse_angle(ellipse, point);
    for (int step = 0; step < 3; step++) {
        const Point tangent = ellipse_tangent(ellipse, angle);
        angle += clamp(point_dot(point_minus(point, ellipse_point(ellipse, angle)), tangent) /
                           point_dot(tangent, tangent),
                       -0.1, 0.1);
    }
    return clamp(0.5 + remainder(angle - middle, 2 * PI) / (link->angle[1] - link->angle[0]), 0, 1);
}

static Box ellipse_bounds(Ellipse ellipse) {
    const Point low = point_minus(ellipse.centre, ellipse.radius);
    return box_between(low, point_between(low, ellipse.centre, 2));
}

Box link_bounds(const Outline *outline, const Link *link) {
    const Mesh *mesh = outline->mesh;
    const Box ends = box_between(mesh->node[link->node[0]], mesh->node[link->node[1]]);
    return link->arc == STRAIGHT ? ends : box_union(ends, ellipse_bounds(mesh->ellipse[link->arc]));
}

void outline_cut(Outline *outline, int link, double fraction) {
    Link *first = &outline->link[link], second = *first;
    first->node[1] = second.node[0] =
        mesh_add_node(outline->mesh, link_point(outline, &second, fraction));
    first->angle[1] = second.angle[0] =
        second.angle[0] + fraction * (second.angle[1] - second.angle[0]);
    APPEND(outline->mesh->pool, outline->link, outline->links, second);
}

bool link_on_side(const Outline *outline, const Link *link, int side) {
    const Mesh *mesh = outline->mesh;
    return link->arc == STRAIGHT &&
           point_coordinate(mesh->node[link->node[0]], side / 2) == mesh->box.edge[side] &&
           point_coordinate(mesh->node[link->node[1]], side / 2) == mesh->box.edge[side];
}

/* The earliest coordinate in use that is within a snap, or else this one. */
static double snap_coordinate(Drawing *drawing, int axis, double value) {
    const double cell = floor(value / drawing->snap);
    int earliest = drawing->grid_size;
    for (int step = -1; step <= 1; step++) {
        const int at = lookup_get(&drawing->on_grid, (Point){axis, cell + step});
        if (at >= 0 && drawing->grid && fabs(drawing->grid[at] - value) < drawing->snap)
            earliest = smaller(earliest, at);
    }
    if (earliest < drawing->grid_size)
        return drawing->grid[earliest];
    lookup_add(&drawing->on_grid, (Point){axis, cell}, drawing->grid_size);
    APPEND(drawing->pool, drawing->grid, drawing->grid_size, value);
    return value;
}

static Point snap_point(Drawing *drawing, Point point) {
    return (Point){snap_coordinate(drawing, 0, point.x), snap_coordinate(drawing, 1, point.y)};
}

static void add_node(Drawing *drawing, Point point) {
    Mesh *mesh = drawing->outline.mesh;
    if (!box_contains(box_grown(mesh->box, drawing->snap), point))
        return;
    point = snap_point(drawing, point);
    if (lookup_add(&drawing->node_at, point, mesh->nodes))
        mesh_add_node(mesh, point);
}

/* A level or upright side is cut short at the box, so that its far end costs no digits. */
static void add_segment(Drawing *drawing, Point from, Point to, bool kept) {
    const double *edge = drawing->outline.mesh->box.edge;
    Point end[2] = {snap_point(drawing, from), snap_point(drawing, to)};
    const bool level = end[0].y == end[1].y, upright = end[0].x == end[1].x;
    for (int k = 0; k < 2; k++) {
        end[k].x = level ? clamp(end[k].x, edge[LEFT], edge[RIGHT]) : end[k].x;
        end[k].y = upright ? clamp(end[k].y, edge[BOTTOM], edge[TOP]) : end[k].y;
    }
    if (point_distance(end[0], end[1]) == 0)
        return;
    APPEND(drawing->pool, drawing->stroke, drawing->strokes,
           (Stroke){{.from = end[0], .to = end[1]}, STRAIGHT, kept});
    add_node(drawing, end[0]);
    add_node(drawing, end[1]);
}

static void add_shape(Drawing *drawing, Shape shape, bool kept) {
    Mesh *mesh = drawing->outline.mesh;
    for (int i = 0; i < shape.corners; i++)
        add_segment(drawing, shape.corner[i], shape.corner[(i + 1) % shape.corners], kept);
    if (shape.corners || fmin(shape.ellipse.radius.x, shape.ellipse.radius.y) < 10 * drawing->snap)
        return;
    for (int i = 0; i < mesh->ellipses; i++)
        if (point_distance(mesh->ellipse[i].centre, shape.ellipse.centre) +
                point_distance(mesh->ellipse[i].radius, shape.ellipse.radius) <
            3 * drawing->snap)
            return;
    APPEND(drawing->pool, drawing->stroke, drawing->strokes,
           (Stroke){{.round = true, .ellipse = shape.ellipse}, mesh->ellipses, kept});
    APPEND(mesh->pool, mesh->ellipse, mesh->ellipses, shape.ellipse);
}

static bool is_interface(const Drawing *drawing, const Link *link) {
    const Point middle = link_point(&drawing->outline, link, 0.47),
                along = point_minus(link_point(&drawing->outline, link, 0.48),
                                    link_point(&drawing->outline, link, 0.46));
    const double step = 1.5 * drawing->snap / hypot(along.x, along.y);
    const Point one = {middle.x - step * along.y, middle.y + step * along.x},
                other = point_between(one, middle, 2);
    for (int s = 0; s < drawing->count; s++)
        if (section_region_at(drawing->sections[s], one) !=
            section_region_at(drawing->sections[s], other))
            return true;
    return false;
}

static void add_link(Drawing *drawing, Link link, bool kept) {
    Outline *outline = &drawing->outline;
    if (!box_contains(outline->mesh->box, link_point(outline, &link, 0.47)) ||
        (!kept && !is_interface(drawing, &link)))
        return;
    if (link.arc != STRAIGHT && link.node[0] != link.node[1] &&
        point_distance(link_point(outline, &link, 0.5),
                       point_between(outline->mesh->node[link.node[0]],
                                     outline->mesh->node[link.node[1]], 0.5)) < 2 * drawing->snap)
        link.arc = STRAIGHT;
    const Point ends = {smaller(link.node[0], link.node[1]), larger(link.node[0], link.node[1])};
    if (link.arc != STRAIGHT || lookup_add(&drawing->chords, ends, outline->links))
        APPEND(outline->mesh->pool, outline->link, outline->links, link);
}

typedef struct {
    double place;
    int node;
} Stop;

static int by_place(const void *a, const void *b) {
    const Stop *first = a, *second = b;
    return first->place != second->place ? (first->place < second->place ? -1 : 1)
                                         : first->node - second->node;
}

/* Cuts a stroke at each of the nearby nodes that lies on it. */
static void trace_stroke(Drawing *drawing, const Stroke *stroke, const int *nearby, int count) {
    Mesh *mesh = drawing->outline.mesh;
    const Curve *curve = &stroke->curve;
    /* Snapping leaves nodes exactly on level and upright lines, and near the others. */
    const bool square_on =
        !curve->round && (curve->from.x == curve->to.x || curve->from.y == curve->to.y);
    const double reach = (square_on ? 0.5 : REACH) * drawing->snap;
    Stop *stop = NULL;
    int stops = 0;
    for (int i = 0; i < count; i++) {
        double distance = 0;
        const double place = curve_place(&stroke->curve, mesh->node[nearby[i]], &distance);
        if (distance < reach)
            APPEND(drawing->pool, stop, stops, (Stop){place, nearby[i]});
    }
    if (stroke->curve.round && !stops &&
        box_contains(mesh->box, ellipse_point(stroke->curve.ellipse, 0)))
        APPEND(drawing->pool, stop, stops,
               (Stop){0, mesh_add_node(mesh, ellipse_point(stroke->curve.ellipse, 0))});
    if (!stops)
        return;
    qsort(stop, (size_t)stops, sizeof *stop, by_place);
    if (stroke->curve.round)
        APPEND(drawing->pool, stop, stops, (Stop){stop[0].place + 2 * PI, stop[0].node});
    for (int i = 1; i < stops; i++)
        add_link(drawing,
                 (Link){{stop[i - 1].node, stop[i].node},
                        stroke->arc,
                        {stop[i - 1].place, stop[i].place}},
                 stroke->kept);
}

static Box stroke_bounds(const Drawing *drawing, const Stroke *stroke) {
    const Curve *curve = &stroke->curve;
    return box_grown(curve->round ? ellipse_bounds(curve->ellipse)
                                  : box_between(curve->from, curve->to),
                     REACH * drawing->snap);
}

/* Adds a node wherever two strokes meet. False beyond the limit. */
static bool add_crossings(Drawing *drawing) {
    Box *bounds = NEW(drawing->pool, Box, drawing->strokes);
    int *nearby = NEW(drawing->pool, int, drawing->strokes);
    for (int i = 0; i < drawing->strokes; i++)
        bounds[i] = stroke_bounds(drawing, &drawing->stroke[i]);
    const BoxTree *tree = box_tree_new(drawing->pool, bounds, drawing->strokes);
    for (int i = 0; i < drawing->strokes && drawing->outline.mesh->nodes <= NODE_LIMIT; i++) {
        const int count = box_tree_search_sorted(tree, bounds[i], nearby);
        for (const int *j = nearby; j < nearby + count; j++) {
            Point found[CROSSING_LIMIT];
            int left = *j > i ? curves_cross(&drawing->stroke[i].curve, &drawing->stroke[*j].curve,
                                             drawing->snap, found)
                              : 0;
            while (left--)
                add_node(drawing, found[left]);
        }
    }
    return drawing->outline.mesh->nodes <= NODE_LIMIT;
}

static void trace_strokes(Drawing *drawing) {
    const Mesh *mesh = drawing->outline.mesh;
    const BoxTree *tree = box_tree_of_points(drawing->pool, mesh->node, mesh->nodes);
    int *nearby = NEW(drawing->pool, int, mesh->nodes);
    for (const Stroke *stroke = drawing->stroke; stroke < drawing->stroke + drawing->strokes;
         stroke++)
        trace_stroke(drawing, stroke, nearby,
                     box_tree_search(tree, stroke_bounds(drawing, stroke), nearby));
}

/* The links at a node; only the first two are listed. */
typedef struct {
    int degree, link[2];
} Star;

static void relabel(Star *star, int link, int label) {
    for (int k = 0; k < 2; k++)
        star->link[k] = star->link[k] == link ? label : star->link[k];
}

/* Joins the two links at a node, if they make one straight line. */
static void join_at(Drawing *drawing, Star *star, int node) {
    Outline *outline = &drawing->outline;
    const int *own = star[node].link, at[2] = {smaller(own[0], own[1]), larger(own[0], own[1])};
    int far[2] = {0, 0};
    for (int k = 0; k < 2; k++) {
        const Link *link = &outline->link[at[k]];
        if (link->arc != STRAIGHT)
            return;
        far[k] = link->node[link->node[0] == node];
    }
    const Point *point = outline->mesh->node;
    if (point_distance(point[node],
                       point_between(point[far[0]], point[far[1]],
                                     segment_nearest(point[far[0]], point[far[1]], point[node]))) >
        drawing->snap / 100)
        return;
    outline->link[at[0]] = (Link){{far[0], far[1]}, STRAIGHT, {0, 0}};
    relabel(&star[far[1]], at[1], at[0]);
    outline->link[at[1]] = outline->link[--outline->links];
    for (int k = 0; k < 2; k++)
        relabel(&star[outline->link[at[1]].node[k]], outline->links, at[1]);
}

/* Hidden sides leave nodes in the middle of straight lines. */
static void join_straight_links(Drawing *drawing) {
    const Outline *outline = &drawing->outline;
    Star *star = NEW(drawing->pool, Star, outline->mesh->nodes);
    for (int i = 0; i < 2 * outline->links; i++) {
        Star *own = &star[outline->link[i / 2].node[i % 2]];
        if (own->degree++ < 2)
            own->link[own->degree - 1] = i / 2;
    }
    for (int node = drawing->pinned; node < outline->mesh->nodes; node++)
        if (star[node].degree == 2)
            join_at(drawing, star, node);
}

static void drop_unused_nodes(Drawing *drawing) {
    Outline *outline = &drawing->outline;
    Mesh *mesh = outline->mesh;
    const Point *old = COPY(drawing->pool, mesh->node, mesh->nodes);
    int *number = NEW(drawing->pool, int, mesh->nodes); /* from 1 */
    mesh->nodes = 0;
    for (int i = 0; i < outline->links; i++)
        for (int k = 0; k < 2; k++) {
            int *node = &outline->link[i].node[k];
            if (!number[*node])
                number[*node] = 1 + mesh_add_node(mesh, old[*node]);
            *node = number[*node] - 1;
        }
}

static void add_sections(Drawing *drawing, Section *const *sections, int count) {
    add_shape(drawing, shape_from_box(drawing->pool, drawing->outline.mesh->box), true);
    for (int s = 0; s < count; s++)
        for (int i = 0; i < sections[s]->traced.count; i++)
            add_shape(drawing, shape_from_box(drawing->pool, sections[s]->traced.item[i]), true);
    drawing->pinned = drawing->outline.mesh->nodes;
    for (int s = 0; s < count; s++)
        for (int i = 0; i < sections[s]->shapes; i++)
            if (shape_area(&sections[s]->shape[i]) > 0)
                add_shape(drawing, sections[s]->shape[i], false);
}

bool outline_check_size(const Outline *outline, Status *status) {
    return outline->links <= LINK_LIMIT ||
           FAIL(status, "the outline needs more than the limit of %d edges", LINK_LIMIT);
}

bool outline_of_sections(Pool *pool, Section *const *sections, int count, Box box, Ellipse rim,
                         double snap, Outline *outline, Status *status) {
    Pool *scratch = pool_new(NULL);
    Drawing drawing = {.pool = scratch,
                       .sections = sections,
                       .count = count,
                       .snap = snap,
                       .outline = {.mesh = mesh_new(pool, NULL)},
                       .on_grid.pool = scratch,
                       .node_at.pool = scratch,
                       .chords.pool = scratch};
    drawing.outline.mesh->box = box;
    add_sections(&drawing, sections, count);
    add_shape(&drawing, (Shape){.ellipse = rim}, true);
    const bool ok =
        add_crossings(&drawing) ||
        FAIL(status, "the shapes have more than the limit of %d corners and crossings", NODE_LIMIT);
    if (ok) {
        trace_strokes(&drawing);
        join_straight_links(&drawing);
        drop_unused_nodes(&drawing);
    }
    pool_free(scratch);
    *outline = drawing.outline;
    return ok && outline_check_size(outline, status);
}

Outline outline_of_box(Pool *pool, Box box) {
    Outline outline;
    outline_of_sections(pool, NULL, 0, box, (Ellipse){0}, 1e-9, &outline, &(Status){0});
    return outline;
}
