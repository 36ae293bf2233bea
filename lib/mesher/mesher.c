#include "mesher/mesher.h"

#include "mesh/chart.h"
#include "mesh/mirror.h"
#include "mesh/morph.h"
#include "mesher/bore.h"
#include "mesher/import.h"
#include "mesher/planes.h"
#include "mesher/triangulate.h"
#include "mesher/window.h"

#include <string.h>

/* A moved triangle may be stretched by this factor, which costs the solver about one order. */
static const double MOST_DISTORTION = 2;

/* With more pairs of a node and a link than this, a new mesh is cheaper than their search. */
static const double PAIR_LIMIT = 2e7;

/* Where a node lies on the outline. */
typedef struct {
    int link;
    double fraction;
} Foot;

/* The outline in the part of the box that some planes leave. */
static bool draw(Pool *pool, Section *const *sections, int count, Box box, unsigned mirrors,
                 double snap, Outline *outline, Status *status) {
    const Box part = box_folded(box, mirrors, box_centre(box));
    if (!outline_of_sections(pool, sections, count, part, (Ellipse){0}, snap, outline, status))
        return false;
    if (count > 1 || !outline->mesh->ellipses)
        return true;
    Outline whole = *outline; /* a bore is known only by all its tubes */
    if (mirrors &&
        !outline_of_sections(pool, sections, count, box, (Ellipse){0}, snap, &whole, status))
        return false;
    const Ellipse rim = bore_rim(sections[0], &whole);
    return rim.radius.x == 0 ||
           outline_of_sections(pool, sections, count, part, rim, snap, outline, status);
}

/* A mesh of the part of the box that the planes of symmetry leave. */
typedef struct {
    Mesh *mesh;
    Box box; /* the whole */
    unsigned mirrors;
    int held; /* its first nodes, which lie on the outline; 0 if gaps had to be closed */
} Blank;

struct MeshTemplate {
    Blank blank;
    Outline outline; /* of its part, before the links were divided */
    Box margins;
    Foot *foot; /* of each held node */
};

/* It uses only the planes that are `allowed`. */
static Blank mesh_shapes(Pool *pool, Section *const *sections, int count, unsigned allowed,
                         Status *status) {
    Blank blank = {0};
    if (!window_choose(sections, count, &blank.box, status))
        return blank;
    const Box box = blank.box;
    double largest = box_size(box) / 2;
    for (int s = 0; s < count; s++)
        if (section_is_graded(sections[s]))
            largest = box_size(box) / 10;
    for (int attempt = 0; attempt < 4; attempt++) {
        const double snap = SNAP * pow(10, attempt);
        Outline outline;
        if (!draw(pool, sections, count, box, 0, snap, &outline, status))
            break;
        const Spacing spacing = spacing_of_outline(pool, &outline, largest);
        blank.mirrors = attempt ? 0 : allowed & outline_mirrors(&outline, sections, count);
        if (blank.mirrors &&
            !draw(pool, sections, count, box, blank.mirrors, snap, &outline, status))
            break;
        outline_divide(&outline, &spacing);
        if (!outline_check_size(&outline, status))
            break;
        blank.mesh = outline_mesh(pool, &outline, &spacing, snap, status);
        if (blank.mesh && attempt > 0)
            status_warn(status,
                        "%s: gaps and layers thinner than %g um were closed, to make a mesh",
                        section_name(sections[0]), snap);
        blank.held = attempt ? 0 : outline.mesh->nodes;
        if (blank.mesh)
            return blank;
    }
    status_prefix(status, "%s: cannot mesh", section_name(sections[0]));
    return blank;
}

/* Carries the mesh on from its box to the window that the user gave. */
static void fill_window(Mesh *mesh, Box window) {
    for (int side = 0; side < SIDES; side++) {
        const double room = side_sign(side) * (window.edge[side] - mesh->box.edge[side]);
        double coordinates[16];
        if (!(room > 0 && isfinite(room)))
            continue;
        const int count =
            (int)clamp(ceil(log2(1 + 3 * room / box_size(mesh->box))), 1, COUNT_OF(coordinates));
        for (int k = 1; k < count; k++)
            coordinates[k - 1] =
                mesh->box.edge[side] + side_sign(side) * room * (exp2(k) - 1) / (exp2(count) - 1);
        coordinates[count - 1] = window.edge[side];
        mesh_extend(mesh, side, coordinates, count);
    }
}

static Mesh *painted(Pool *pool, Blank blank, const Section *section) {
    Mesh *mesh = mesh_unfolded(pool, blank.mesh, blank.mirrors);
    /* An image may miss its side of the box by rounding, and a side must be exact. */
    for (int i = 0; i < mesh->nodes; i++) {
        Point *node = &mesh->node[i];
        node->x = node->x == mesh->box.edge[LEFT] ? blank.box.edge[LEFT] : node->x;
        node->y = node->y == mesh->box.edge[BOTTOM] ? blank.box.edge[BOTTOM] : node->y;
    }
    mesh->box = blank.box;
    for (int t = 0; t < mesh->triangles; t++) {
        const Chart chart = chart_of(mesh, &mesh->triangle[t]);
        mesh->triangle[t].region =
            section_region_at(section, chart_map(&chart, (Point){1.0 / 3, 1.0 / 3}).point);
    }
    fill_window(mesh, section->window);
    memcpy(mesh->border, section->border, sizeof mesh->border);
    return mesh;
}

static bool can_share(const Section *a, const Section *b, Status *status) {
    if (a->mesh || b->mesh)
        return FAIL(status, "%s: a common mesh cannot be made from a mesh file",
                    section_name(a->mesh ? a : b));
    for (int side = 0; side < SIDES; side++)
        if (a->border[side] != b->border[side] ||
            (a->border[side] != BORDER_OPEN &&
             fabs(a->window.edge[side] - b->window.edge[side]) > SNAP))
            return FAIL(status, "%s and %s: sections on a common mesh need the same walls",
                        section_name(a), section_name(b));
    return true;
}

static bool share_window(Section *const *sections, int count, Status *status) {
    Box window = sections[0]->window;
    for (int s = 1; s < count; s++) {
        if (!can_share(sections[0], sections[s], status))
            return false;
        window = box_union(window, sections[s]->window);
    }
    for (int s = 0; s < count; s++)
        sections[s]->window = window;
    return true;
}

bool mesh_sections(Pool *pool, Section *const *sections, int count, Mesh **meshes, Status *status) {
    if (!share_window(sections, count, status))
        return false;
    if (sections[0]->mesh) {
        if (!mesh_import(pool, sections[0], meshes, status))
            return statement_blame(sections[0]->mesh, status);
        memcpy(meshes[0]->border, sections[0]->border, sizeof meshes[0]->border);
        return true;
    }
    const Blank blank = mesh_shapes(pool, sections, count, BOTH_MIRRORS, status);
    for (int s = 0; blank.mesh && s < count; s++)
        meshes[s] = painted(pool, blank, sections[s]);
    return blank.mesh != NULL;
}

/* False if the point is on no link. */
static bool find_foot(const Outline *outline, Point point, Foot *foot) {
    double least = SNAP;
    for (int k = 0; k < outline->links; k++) {
        const Link *link = &outline->link[k];
        const double fraction = link_nearest(outline, link, point),
                     distance = point_distance(point, link_point(outline, link, fraction));
        if (distance < least) {
            least = distance;
            *foot = (Foot){k, fraction};
        }
    }
    return least < SNAP;
}

MeshTemplate *mesh_template_new(Pool *pool, Section *const *sections, int count, unsigned mirrors) {
    Status ignored = {0};
    MeshTemplate *template = NEW(pool, MeshTemplate, 1);
    if (sections[0]->mesh || !share_window(sections, count, &ignored))
        return NULL;
    const Blank blank = template->blank = mesh_shapes(pool, sections, count, mirrors, &ignored);
    if (!blank.mesh || !blank.held ||
        !draw(pool, sections, count, blank.box, blank.mirrors, SNAP, &template->outline,
              &ignored) ||
        (double)blank.held * template->outline.links > PAIR_LIMIT)
        return NULL;
    template->margins = window_margins(sections, count, blank.box);
    template->foot = NEW(pool, Foot, blank.held);
    for (int i = template->outline.mesh->nodes; i < blank.held; i++)
        if (!find_foot(&template->outline, blank.mesh->node[i], &template->foot[i]))
            return NULL;
    return template;
}

static unsigned mirrors_in(Section *const *sections, int count, Box box) {
    Pool *pool = pool_new(NULL);
    Outline outline;
    const unsigned mirrors = draw(pool, sections, count, box, 0, SNAP, &outline, &(Status){0})
                                 ? outline_mirrors(&outline, sections, count)
                                 : 0;
    pool_free(pool);
    return mirrors;
}

unsigned sections_mirrors(Section *const *sections, int count) {
    Box box;
    return window_choose(sections, count, &box, &(Status){0}) ? mirrors_in(sections, count, box)
                                                              : 0;
}

static bool outlines_are_alike(const Outline *a, const Outline *b) {
    if (a->links != b->links || a->mesh->nodes != b->mesh->nodes ||
        a->mesh->ellipses != b->mesh->ellipses)
        return false;
    for (int k = 0; k < a->links; k++)
        if (a->link[k].node[0] != b->link[k].node[0] || a->link[k].node[1] != b->link[k].node[1] ||
            a->link[k].arc != b->link[k].arc)
            return false;
    return true;
}

static Mesh *moved_to(Pool *pool, const MeshTemplate *template, const Outline *outline) {
    if (meshes_coincide(template->outline.mesh, outline->mesh))
        return template->blank.mesh;
    Mesh *mesh = mesh_copy(pool, template->blank.mesh);
    mesh->box = outline->mesh->box;
    mesh->ellipse = outline->mesh->ellipse;
    for (int i = 0; i < template->blank.held; i++) {
        const Foot foot = template->foot[i];
        mesh->node[i] = i < outline->mesh->nodes
                            ? outline->mesh->node[i]
                            : link_point(outline, &outline->link[foot.link], foot.fraction);
    }
    mesh_follow(template->blank.mesh, template->blank.held, mesh);
    return mesh_distortion(template->blank.mesh, mesh) < MOST_DISTORTION &&
                   (!mesh->ellipses || mesh_check(mesh, &(Status){0}))
               ? mesh
               : NULL;
}

bool mesh_template_move(Pool *pool, const MeshTemplate *template, Section *const *sections,
                        int count, Mesh **meshes) {
    Status ignored = {0};
    Blank blank = template->blank;
    Outline outline;
    const bool alike =
        !sections[0]->mesh && share_window(sections, count, &ignored) &&
        window_choose(sections, count, &blank.box, &ignored) &&
        window_keep_margins(sections, count, template->margins, &blank.box) &&
        (!blank.mirrors || !(blank.mirrors & ~mirrors_in(sections, count, blank.box))) &&
        draw(pool, sections, count, blank.box, blank.mirrors, SNAP, &outline, &ignored) &&
        outlines_are_alike(&template->outline, &outline);
    blank.mesh = alike ? moved_to(pool, template, &outline) : NULL;
    for (int s = 0; blank.mesh && s < count; s++)
        meshes[s] = painted(pool, blank, sections[s]);
    return blank.mesh != NULL;
}
