#include "mesher/spacing.h"

#include "base/box_tree.h"

static const double WIDEST_ARC = PI / 6; /* the most that the tangent turns along one edge */
static const double THIN = 0.15;         /* a gap is thin below this share of the length along it */

/* Finds an outline's links, or its nodes, by their place. */
typedef struct {
    Pool *pool;
    const BoxTree *tree;
    int count, *found; /* of those in the tree */
} Finder;

static Finder link_finder(const Outline *outline) {
    Pool *pool = pool_new(NULL);
    Box *bounds = NEW(pool, Box, outline->links);
    for (int i = 0; i < outline->links; i++)
        bounds[i] = link_bounds(outline, &outline->link[i]);
    return (Finder){pool, box_tree_new(pool, bounds, outline->links), outline->links,
                    NEW(pool, int, outline->links)};
}

/* Lists, rising, the nodes in a box and those that came after the tree was made. */
static int find_nodes(Finder *finder, const Mesh *mesh, Box box) {
    enum { LATECOMERS = 2000 }; /* to pass over this many costs a hundredth of a new tree */
    if (!finder->pool || mesh->nodes > finder->count + LATECOMERS) {
        pool_free(finder->pool);
        Pool *pool = pool_new(NULL);
        *finder = (Finder){pool, box_tree_of_points(pool, mesh->node, mesh->nodes), mesh->nodes,
                           NEW(pool, int, mesh->nodes + LATECOMERS)};
    }
    int count = box_tree_search_sorted(finder->tree, box, finder->found);
    for (int i = finder->count; i < mesh->nodes; i++)
        finder->found[count++] = i;
    return count;
}

/* The distance from a node to the nearest other feature; infinite for a node that is no corner,
 * such as the end of a layer. */
static double clearance(const Outline *outline, const Finder *links, int node) {
    const Mesh *mesh = outline->mesh;
    const Point point = mesh->node[node];
    bool corner = box_contains(box_grown(mesh->box, -1e-12 * box_size(mesh->box)), point),
         smooth = true;
    double least = INFINITY;
    int degree = 0;
    const Box spot = box_between(point, point);
    for (int k = box_tree_search(links->tree, spot, links->found) - 1; k >= 0; k--) {
        const Link *link = &outline->link[links->found[k]];
        const Point a = mesh->node[link->node[0]], b = mesh->node[link->node[1]];
        if (link->node[0] != node && link->node[1] != node)
            continue;
        degree++;
        smooth &= link->node[0] == link->node[1];
        corner |= link->arc == STRAIGHT && a.x != b.x && a.y != b.y;
        if (link->node[0] != link->node[1])
            least = fmin(least, point_distance(a, b));
    }
    if (!corner || (smooth && degree == 1))
        return INFINITY;
    for (int k = box_tree_search(links->tree, box_grown(spot, least), links->found) - 1; k >= 0;
         k--) {
        const Link *link = &outline->link[links->found[k]];
        if (link->node[0] != node && link->node[1] != node)
            least =
                fmin(least, point_distance(point, link_point(outline, link,
                                                             link_nearest(outline, link, point))));
    }
    return least;
}

Spacing spacing_of_outline(Pool *pool, const Outline *outline, double largest) {
    const Mesh *mesh = outline->mesh;
    const double least = 1e-4 * box_size(mesh->box);
    Seed *seed = NULL;
    int seeds = 0;
    const Finder links = link_finder(outline);
    for (int i = 0; i < mesh->nodes; i++)
        APPEND(pool, seed, seeds,
               (Seed){mesh->node[i], fmax(1.3 * clearance(outline, &links, i), least)});
    pool_free(links.pool);
    for (int i = 0; i < outline->links; i++) {
        const Link *link = &outline->link[i];
        const int steps =
            link->arc == STRAIGHT ? -1 : (int)ceil((link->angle[1] - link->angle[0]) * 16 / PI);
        for (int k = 0; k <= steps; k++) {
            const Ellipse ellipse = mesh->ellipse[link->arc];
            const double angle = link->angle[0] + (link->angle[1] - link->angle[0]) * k / steps;
            const Point tangent = ellipse_tangent(ellipse, angle);
            const double speed = hypot(tangent.x, tangent.y),
                         radius = pow(speed, 3) / (ellipse.radius.x * ellipse.radius.y);
            APPEND(pool, seed, seeds,
                   (Seed){ellipse_point(ellipse, angle),
                          fmax(WIDEST_ARC * fmin(radius, speed), least)});
        }
    }
    return spacing_of_seeds(seed, seeds, largest);
}

static double link_length(const Outline *outline, const Link *link) {
    double length = 0;
    for (int k = 0; k < 4; k++)
        length += point_distance(link_point(outline, link, k / 4.0),
                                 link_point(outline, link, (k + 1) / 4.0));
    return length;
}

/* Cuts a link opposite one node that nearly touches it. Without a spacing, the link's own length is
 * the measure. */
static bool cut_opposite_node(Outline *outline, Finder *nodes, int index, const Spacing *spacing) {
    const Mesh *mesh = outline->mesh;
    const Link link = outline->link[index];
    const double length = link_length(outline, &link);
    const Point middle = link_point(outline, &link, 0.5);
    const int count = find_nodes(nodes, mesh, box_grown(box_between(middle, middle), 0.7 * length));
    for (int k = 0; k < count; k++) {
        const int i = nodes->found[k];
        if (i == link.node[0] || i == link.node[1] ||
            point_distance(mesh->node[i], middle) > 0.7 * length)
            continue;
        const double fraction = link_nearest(outline, &link, mesh->node[i]);
        const Point foot = link_point(outline, &link, fraction);
        const double gap = point_distance(foot, mesh->node[i]),
                     room = fmin(point_distance(foot, mesh->node[link.node[0]]),
                                 point_distance(foot, mesh->node[link.node[1]]));
        if (gap < THIN * length && room > 1.5 * gap && room > 1e-6 * length &&
            (!spacing || gap < THIN * spacing_at(spacing, foot))) {
            outline_cut(outline, index, fraction);
            return true;
        }
    }
    return false;
}

void outline_align(Outline *outline) {
    Finder nodes = {0};
    for (int pass = 0, before = 0; pass < 20 && before < outline->links; pass++) {
        before = outline->links;
        for (int i = 0; i < before && outline->links <= LINK_LIMIT; i++)
            cut_opposite_node(outline, &nodes, i, NULL);
    }
    pool_free(nodes.pool);
}

/* Walks along a link until it has covered `goal` triangles or ends. Returns the fraction reached,
 * and sets what it covered. */
static double walk(const Outline *outline, const Link *link, const Spacing *spacing, double goal,
                   double *covered) {
    const double length = link_length(outline, link);
    double fraction = 0;
    for (*covered = 0; fraction < 1 && *covered < goal;) {
        const double rough =
            fmin(0.1 * spacing_at(spacing, link_point(outline, link, fraction)) / length,
                 fmin(0.1, 1 - fraction));
        const double step = point_distance(link_point(outline, link, fraction),
                                           link_point(outline, link, fraction + rough)) /
                            spacing_at(spacing, link_point(outline, link, fraction + rough / 2));
        const bool last = *covered + step >= goal;
        fraction += last ? rough * (goal - *covered) / step : fmax(rough, 1e-12);
        *covered = last ? goal : *covered + step;
    }
    return fraction;
}

static void divide_link(Outline *outline, Finder *nodes, int index, const Spacing *spacing) {
    if (outline->links > LINK_LIMIT)
        return;
    if (cut_opposite_node(outline, nodes, index, spacing)) {
        const int second = outline->links - 1;
        divide_link(outline, nodes, index, spacing);
        divide_link(outline, nodes, second, spacing);
        return;
    }
    double total = 0, covered = 0;
    walk(outline, &outline->link[index], spacing, INFINITY, &total);
    const int pieces = (int)ceil(total - 0.2);
    for (int k = 1; k < pieces; k++) {
        outline_cut(outline, index,
                    walk(outline, &outline->link[index], spacing, total / pieces, &covered));
        index = outline->links - 1;
    }
}

void outline_divide(Outline *outline, const Spacing *spacing) {
    const int links = outline->links;
    Finder nodes = {0};
    for (int i = 0; i < links; i++) {
        const int before = outline->links;
        divide_link(outline, &nodes, i, spacing);
        /* An arc has a node within it, so that it never shares both ends with another link. */
        if (outline->link[i].arc != STRAIGHT && outline->links == before)
            outline_cut(outline, i, 0.5);
    }
    pool_free(nodes.pool);
    for (int i = 0; i < outline->links; i++)
        while (outline->link[i].arc != STRAIGHT &&
               outline->link[i].angle[1] - outline->link[i].angle[0] > 1.5 * WIDEST_ARC)
            outline_cut(outline, i, 0.5);
    outline_align(outline);
}
