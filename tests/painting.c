/* painting FILE...: meshes each section, and holds the mesh against the shapes themselves. Points
 * all over each triangle, close to its edges too, must lie in the triangle's region. */
#include "mesh/locate.h"
#include "mesher/mesher.h"

#include <stdlib.h>

/* The mesher may move a side by a few times its resolution of 1e-7 um. */
static const double SLACK = 1e-6;

static int meshed_region_at(const Mesh *mesh, const Locator *locator, Point point) {
    Point reference;
    const int triangle = locator_find(locator, point, &reference);
    return triangle < 0 ? -1 : mesh->triangle[triangle].region;
}

/* Whether the two disagree only in a sliver, which one of them has and the other has not. */
static bool agree_nearby(const Section *section, const Mesh *mesh, const Locator *locator,
                         Point point) {
    enum { DIRECTIONS = 8 };
    for (int k = 0; k < DIRECTIONS; k++) {
        const double angle = 2 * PI * k / DIRECTIONS;
        const Point near = {point.x + SLACK * cos(angle), point.y + SLACK * sin(angle)};
        if (section_region_at(section, near) == meshed_region_at(mesh, locator, near))
            return true;
    }
    return false;
}

static bool follows_shapes(Pool *pool, const Section *section, const Mesh *mesh, Status *status) {
    enum { SAMPLES = 40 };
    const Locator *locator = locator_new(pool, mesh);
    uint64_t state = 1;
    double area = 0;
    for (int t = 0; t < mesh->triangles; t++) {
        const Chart chart = chart_of(mesh, &mesh->triangle[t]);
        area += mesh_triangle_area(mesh, t);
        for (int k = 0; k < SAMPLES; k++) {
            double weight[3];
            for (int corner = 0; corner < 3; corner++)
                weight[corner] = 1e-4 + pow(random_uniform(&state), 3);
            const double sum = weight[0] + weight[1] + weight[2];
            const Point point = chart_map(&chart, (Point){weight[1] / sum, weight[2] / sum}).point;
            if (section_region_at(section, point) != mesh->triangle[t].region &&
                !agree_nearby(section, mesh, locator, point))
                return FAIL(status, "the wrong region at %.9g,%.9g", point.x, point.y);
        }
    }
    const Box bounds = mesh_bounds(mesh);
    return fabs(area / (box_extent(bounds, 0) * box_extent(bounds, 1)) - 1) < 1e-9 ||
           FAIL(status, "the triangles do not fill their bounds");
}

static void print_warning(const char *message) {
    fprintf(stderr, "warning: %s\n", message);
}

int main(int argc, char **argv) {
    int failures = 0;
    for (int k = 1; k < argc; k++) {
        Pool *pool = pool_new(NULL);
        Status status = {.on_warning = print_warning};
        Source *source = source_open(pool, argv[k], &status);
        Section *section = source ? section_evaluate(pool, source, (Values){0}, 0, &status) : NULL;
        Mesh *mesh = NULL;
        if (!section || !mesh_sections(pool, &section, 1, &mesh, &status) ||
            !mesh_check(mesh, &status) || !follows_shapes(pool, section, mesh, &status)) {
            fprintf(stderr, "%s: %s\n", argv[k], status.error);
            failures++;
        }
        pool_free(pool);
    }
    return failures || argc < 2 ? EXIT_FAILURE : EXIT_SUCCESS;
}
