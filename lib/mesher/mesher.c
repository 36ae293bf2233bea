#include "mesher/mesher.h"

#include "mesh/chart.h"
#include "mesher/bore.h"
#include "mesher/import.h"
#include "mesher/triangulate.h"
#include "mesher/window.h"

#include <string.h>

static Mesh *mesh_shapes(Pool *pool, Section *const *sections, int count, Status *status) {
    Box box;
    if (!window_choose(sections, count, &box, status))
        return NULL;
    double largest = box_size(box) / 2;
    for (int s = 0; s < count; s++)
        if (section_is_graded(sections[s]))
            largest = box_size(box) / 10;
    for (int attempt = 0; attempt < 4; attempt++) {
        const double snap = SNAP * pow(10, attempt);
        Outline outline;
        if (!outline_of_sections(pool, sections, count, box, snap, &outline, status))
            break;
        if (count == 1)
            bore_enclose(sections[0], &outline);
        const Spacing spacing = spacing_of_outline(pool, &outline, largest);
        outline_divide(&outline, &spacing);
        if (!outline_check_size(&outline, status))
            break;
        Mesh *mesh = outline_mesh(pool, &outline, &spacing, snap, status);
        if (mesh && attempt > 0)
            status_warn(status,
                        "%s: gaps and layers thinner than %g um were closed, to make a mesh",
                        section_name(sections[0]), snap);
        if (mesh)
            return mesh;
    }
    status_prefix(status, "%s: cannot mesh", section_name(sections[0]));
    return NULL;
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

static Mesh *painted(Pool *pool, const Mesh *blank, const Section *section) {
    Mesh *mesh = mesh_copy(pool, blank);
    for (int t = 0; t < mesh->triangles; t++) {
        const Chart chart = chart_of(mesh, &mesh->triangle[t]);
        mesh->triangle[t].region =
            section_region_at(section, chart_map(&chart, (Point){1.0 / 3, 1.0 / 3}).point);
    }
    fill_window(mesh, section->window);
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

bool mesh_sections(Pool *pool, Section *const *sections, int count, Mesh **meshes, Status *status) {
    Box window = sections[0]->window;
    for (int s = 1; s < count; s++) {
        if (!can_share(sections[0], sections[s], status))
            return false;
        window = box_union(window, sections[s]->window);
    }
    for (int s = 0; s < count; s++)
        sections[s]->window = window;
    if (sections[0]->mesh) {
        if (!mesh_import(pool, sections[0], meshes, status))
            return statement_blame(sections[0]->mesh, status);
    } else {
        const Mesh *blank = mesh_shapes(pool, sections, count, status);
        if (!blank)
            return false;
        for (int s = 0; s < count; s++)
            meshes[s] = painted(pool, blank, sections[s]);
    }
    for (int s = 0; s < count; s++)
        memcpy(meshes[s]->border, sections[s]->border, sizeof meshes[s]->border);
    return true;
}
