#include "mesher/gmsh.h"

#include "mesher/msh_file.h"

#include <dlfcn.h>
#include <errno.h>
#include <gmshc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TRIANGLE_TYPE = 2, MESH_FILE_LIMIT = 256 << 20 };

#define GMSH_SINCE(major, minor)                                                                   \
    (GMSH_API_VERSION_MAJOR * 100 + GMSH_API_VERSION_MINOR >= (major)*100 + (minor))

#if !GMSH_SINCE(4, 8)
#error "Gmsh 4.8 or later is needed"
#endif

/* Gmsh and the ninety libraries under it take a tenth of a second to load, so a tool
 * loads them only when it first needs them. Each release that changes the interface has its
 * own file name, so every function of the header is there. */
static void *library;

#define GMSH(function) ((__typeof__(&(function)))dlsym(library, #function))

static bool load_library(Status *status) {
    char name[sizeof "libgmsh.so.999.999"];
    snprintf(name, sizeof name, "libgmsh.so.%d.%d", GMSH_API_VERSION_MAJOR, GMSH_API_VERSION_MINOR);
    library = dlopen(name, RTLD_LAZY);
    return library || FAIL(status, "cannot load Gmsh: %s", dlerror());
}

/* Gmsh turns on FLTK's tooltips even with no window, and FLTK then rewrites its preferences in
 * ~/.fltk and /etc/fltk. This takes the place of that setter, Fl::option(Fl_Option, bool); the
 * Makefile exports it. */
void fltk_set_option(int option, bool value) __asm__("_ZN2Fl6optionENS_9Fl_OptionEb");
void fltk_set_option(int option, bool value) {
    (void)option, (void)value;
}

/* Gmsh's calls each overwrite their error flag; this keeps the first failure, and skips what
 * follows it. */
typedef struct {
    Pool *scratch;
    int error;
    bool groups_are_entities; /* of the mesh that was read */
} Session;

#define CALL(session, function, ...)                                                               \
    do {                                                                                           \
        if (!(session)->error)                                                                     \
            GMSH(function)(__VA_ARGS__, &(session)->error);                                        \
    } while (0)

static bool session_start(Session *session, Status *status) {
    static const struct {
        const char *name;
        double value;
    } options[] = {{"General.Terminal", 0},        {"General.AbortOnError", 0},
                   {"General.NumThreads", 1},      {"Geometry.AutoCoherence", 0},
                   {"Geometry.Tolerance", 1e-14},  {"Mesh.MeshSizeExtendFromBoundary", 0},
                   {"Mesh.MeshSizeFromPoints", 0}, {"Mesh.RandomFactor", 1e-11},
                   {"Mesh.Smoothing", 3}};
    const bool started = library != NULL;
    if (!started && !load_library(status))
        return false;
    *session = (Session){.scratch = pool_new(NULL)};
    if (started) {
        GMSH(gmshClear)(&session->error);
        return true;
    }
#if GMSH_SINCE(4, 9)
    CALL(session, gmshInitialize, 0, NULL, false, false);
#else
    CALL(session, gmshInitialize, 0, NULL, false);
#endif
    for (int i = 0; i < COUNT_OF(options); i++)
        CALL(session, gmshOptionSetNumber, options[i].name, options[i].value);
    return true;
}

static Mesh *session_end(Session *session, Mesh *mesh, Status *status) {
    if (session->error) {
        char *message = NULL;
        int ignored = 0;
        GMSH(gmshLoggerGetLastError)(&message, &ignored);
        status_set(status, "Gmsh: %s", message && *message ? message : "failed");
        GMSH(gmshFree)(message);
    }
    const bool failed = session->error;
    pool_free(session->scratch);
    return failed ? NULL : mesh;
}

static void own(Session *session, void *memory) {
    pool_defer(session->scratch, GMSH(gmshFree), memory);
}

typedef struct {
    size_t *tag, count, highest;
    double *xyz;
} Nodes;

static Nodes get_nodes(Session *session, int dimension, int entity) {
    Nodes nodes = {0};
    double *parameters = NULL;
    size_t unused = 0;
    CALL(session, gmshModelMeshGetNodes, &nodes.tag, &nodes.count, &nodes.xyz, &unused, &parameters,
         &unused, dimension, entity, 0, 0);
    own(session, nodes.tag);
    own(session, nodes.xyz);
    own(session, parameters);
    for (size_t i = 0; i < nodes.count; i++)
        nodes.highest = nodes.tag[i] > nodes.highest ? nodes.tag[i] : nodes.highest;
    return nodes;
}

static size_t *get_element_nodes(Session *session, int type, int entity, size_t *count) {
    size_t *elements = NULL, *nodes = NULL, unused = 0;
    *count = 0;
    CALL(session, gmshModelMeshGetElementsByType, type, &elements, count, &nodes, &unused, entity,
         0, 1);
    own(session, elements);
    own(session, nodes);
    return nodes;
}

#if GMSH_SINCE(4, 9)
static double size_at(int dimension, int tag, double x, double y, double z, double suggested,
                      void *spacing) {
    (void)suggested;
#else
static double size_at(int dimension, int tag, double x, double y, double z, void *spacing) {
#endif
    (void)dimension, (void)tag, (void)z;
    return spacing_at(spacing, (Point){x, y});
}

static void describe(Session *session, const Outline *outline) {
    const Mesh *mesh = outline->mesh;
    int *rim = NEW(session->scratch, int, outline->links),
        *inner = NEW(session->scratch, int, outline->links);
    size_t rims = 0, inners = 0;
    for (int i = 0; i < mesh->nodes; i++)
        CALL(session, gmshModelGeoAddPoint, mesh->node[i].x, mesh->node[i].y, 0, 0, i + 1);
    for (int i = 0; i < outline->links; i++) {
        const Link *link = &outline->link[i];
        CALL(session, gmshModelGeoAddLine, link->node[0] + 1, link->node[1] + 1, i + 1);
        CALL(session, gmshModelGeoMeshSetTransfiniteCurve, i + 1, 2, "Progression", 1);
        bool on_rim = false;
        for (int side = 0; side < SIDES; side++)
            on_rim |= link_on_side(outline, link, side);
        *(on_rim ? &rim[rims++] : &inner[inners++]) = i + 1;
    }
    CALL(session, gmshModelGeoAddCurveLoop, rim, rims, 1, 1);
    CALL(session, gmshModelGeoAddPlaneSurface, (int[]){1}, 1, 1);
    if (!session->error)
        GMSH(gmshModelGeoSynchronize)(&session->error);
    CALL(session, gmshModelMeshEmbed, 1, inner, inners, 2, 1);
}

Mesh *gmsh_triangulate(Pool *pool, const Outline *outline, const Spacing *spacing, int attempt,
                       Status *status) {
    static const int algorithms[] = {6, 5, 1}; /* frontal, Delaunay, MeshAdapt */
    Session session;
    if (!session_start(&session, status))
        return NULL;
    describe(&session, outline);
    CALL(&session, gmshOptionSetNumber, "Mesh.Algorithm",
         algorithms[attempt % COUNT_OF(algorithms)]);
    CALL(&session, gmshOptionSetNumber, "Mesh.LcIntegrationPrecision", 1);
    CALL(&session, gmshModelMeshSetSizeCallback, size_at, (void *)spacing);
    CALL(&session, gmshModelMeshGenerate, 2);
    Mesh *mesh = mesh_new(pool, outline->mesh);
    const Nodes all = get_nodes(&session, -1, -1), inner = get_nodes(&session, 2, 1);
    int *number = NEW(session.scratch, int, all.highest + 1);
    for (int i = 0; i < outline->mesh->nodes; i++) {
        const Nodes corner = get_nodes(&session, 0, i + 1);
        if (corner.count)
            number[corner.tag[0]] = i;
    }
    for (size_t i = 0; i < inner.count; i++)
        number[inner.tag[i]] = mesh_add_node(mesh, (Point){inner.xyz[3 * i], inner.xyz[3 * i + 1]});
    size_t count = 0;
    const size_t *tag = get_element_nodes(&session, TRIANGLE_TYPE, 1, &count);
    for (size_t t = 0; t < count; t++, tag += 3)
        mesh_add_triangle(mesh, (Triangle){{number[tag[0]], number[tag[1]], number[tag[2]]},
                                           {STRAIGHT, STRAIGHT, STRAIGHT},
                                           0,
                                           1});
    return session_end(&session, mesh, status);
}

/* Gmsh runs a file that is not a mesh as a script, and so it does a companion FILE.opt. It
 * therefore gets only a checked copy, in a folder of its own. */
static bool merge_copy(Session *session, const char *path, Status *status) {
    Bytes bytes;
    if (!bytes_load(session->scratch, path, MESH_FILE_LIMIT, &bytes, status))
        return false;
    MshFile msh;
    if (!msh_file_check(bytes, &msh, status))
        return FAIL_AT(status, "%s", path);
    char *folder =
        text_format(session->scratch, "%s/wg-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    if (!mkdtemp(folder))
        return FAIL(status, "%s: %s", folder, strerror(errno));
    const char *copy = text_format(session->scratch, "%s/copy.msh", folder);
    FILE *file = fopen(copy, "wb");
    bool written = file && fwrite(msh.bytes.data, 1, msh.bytes.size, file) == msh.bytes.size;
    written = file && fclose(file) == 0 && written;
    if (written) {
        CALL(session, gmshOptionSetNumber, "General.AbortOnError", 3);
        /* Gmsh keeps groups only by entity, and other programs put all groups in one entity. */
        session->groups_are_entities = msh.groups_by_element;
        CALL(session, gmshOptionSetNumber, "Mesh.SwitchElementTags", msh.groups_by_element);
        CALL(session, gmshMerge, copy);
        int ignored = 0;
        GMSH(gmshOptionSetNumber)("General.AbortOnError", 0, &ignored);
    } else {
        status_set(status, "%s: %s", copy, strerror(errno));
    }
    unlink(copy);
    rmdir(folder);
    return written;
}

/* The circle through an edge's ends and a point between them. Both of the edge's triangles get the
 * same one. */
static int arc_through(Mesh *mesh, int first, int second, Point middle) {
    const Point a = mesh->node[smaller(first, second)], b = mesh->node[larger(first, second)],
                u = point_minus(a, middle), v = point_minus(b, middle);
    const double twice = 2 * point_cross(u, v);
    if (fabs(twice) < 1e-6 * square(point_distance(a, b)))
        return STRAIGHT;
    const Point offset = {(v.y * point_dot(u, u) - u.y * point_dot(v, v)) / twice,
                          (u.x * point_dot(v, v) - v.x * point_dot(u, u)) / twice};
    const double radius = hypot(offset.x, offset.y);
    const Ellipse circle = {{middle.x + offset.x, middle.y + offset.y}, {radius, radius}};
    for (int i = 0; i < mesh->ellipses; i++)
        if (point_distance(mesh->ellipse[i].centre, circle.centre) +
                fabs(mesh->ellipse[i].radius.x - radius) <
            1e-9 * radius)
            return i;
    APPEND(mesh->pool, mesh->ellipse, mesh->ellipses, circle);
    return mesh->ellipses - 1;
}

static bool read_elements(Session *session, Mesh *mesh, const int *number, int type, int entity,
                          int region, Status *status) {
    char *name = NULL;
    double *places = NULL;
    int dimension = 0, order = 0, nodes = 0, corners = 0;
    size_t count = 0;
    CALL(session, gmshModelMeshGetElementProperties, type, &name, &dimension, &order, &nodes,
         &places, &count, &corners);
    own(session, name);
    own(session, places);
    if (!session->error && corners != 3)
        return FAIL(status, "it has elements of the kind '%s'; only triangles are read", name);
    const size_t *tag = get_element_nodes(session, type, entity, &count);
    if (mesh->triangles + count > MSH_TRIANGLE_LIMIT)
        return FAIL(status, "it has more than the limit of %d triangles", MSH_TRIANGLE_LIMIT);
    for (size_t t = 0; t < count; t++, tag += nodes) {
        Triangle triangle = {{number[tag[0]], number[tag[1]], number[tag[2]]},
                             {STRAIGHT, STRAIGHT, STRAIGHT},
                             region,
                             1};
        if (triangle.node[0] == triangle.node[1] || triangle.node[1] == triangle.node[2] ||
            triangle.node[0] == triangle.node[2])
            return FAIL(status, "a triangle has the same node twice");
        for (int k = 0; order > 1 && k < 3;
             k++) { /* Gmsh's edge k runs from corner k to the next */
            const int a = triangle.node[k], b = triangle.node[(k + 1) % 3],
                      step = a < b ? (order - 2) / 2 : (order - 1) / 2;
            triangle.arc[(3 - k) % 3] =
                arc_through(mesh, a, b, mesh->node[number[tag[3 + k * (order - 1) + step]]]);
        }
        mesh_add_triangle(mesh, triangle);
    }
    return true;
}

/* The name of a surface's physical group. Its number is negative where it reverses the surface. */
static const char *surface_name(Session *session, int entity, Status *status) {
    int *group = &entity;
    size_t groups = entity != 0;
    Words names = {0};
    if (!session->groups_are_entities) {
        CALL(session, gmshModelGetPhysicalGroupsForEntity, 2, entity, &group, &groups);
        own(session, group == &entity ? NULL : group);
    }
    for (size_t i = 0; i < groups; i++) {
        char *name = NULL;
        CALL(session, gmshModelGetPhysicalName, 2, abs(group[i]), &name);
        own(session, name);
        if (name && *name)
            words_add(session->scratch, &names, name);
    }
    if (names.count == 1)
        return names.item[0];
    if (names.count)
        status_set(status, "surface %d is in both '%s' and '%s'; give it just one physical surface",
                   entity, names.item[0], names.item[1]);
    else if (groups)
        status_set(status, "physical surface %d has no name; name it after its material",
                   abs(group[0]));
    else
        status_set(status, "some triangles are in no physical surface; put each surface in one, "
                           "named after its material");
    return NULL;
}

static bool read_surface(Session *session, Mesh *mesh, const int *number, int entity,
                         Words *surfaces, Status *status) {
    int *types = NULL;
    size_t count = 0;
    CALL(session, gmshModelMeshGetElementTypes, &types, &count, 2, entity);
    own(session, types);
    const char *name = count ? surface_name(session, entity, status) : "";
    for (size_t i = 0; name && i < count; i++)
        if (!read_elements(session, mesh, number, types[i], entity,
                           words_add(mesh->pool, surfaces, name), status))
            return false;
    return name != NULL;
}

static bool read_model(Session *session, Mesh *mesh, Words *surfaces, Status *status) {
    int *entities = NULL;
    size_t count = 0;
#if GMSH_SINCE(4, 12)
    CALL(session, gmshModelMeshRenumberNodes, NULL, 0, NULL, 0);
#else
    if (!session->error)
        GMSH(gmshModelMeshRenumberNodes)(&session->error);
#endif
    const Nodes nodes = get_nodes(session, -1, -1);
    int *number = NEW(session->scratch, int, nodes.highest + 1);
    for (size_t i = 0; i < nodes.count; i++) {
        if (!(fabs(nodes.xyz[3 * i + 2] - nodes.xyz[2]) < 1e-9) ||
            !(hypot(nodes.xyz[3 * i], nodes.xyz[3 * i + 1]) < 1e6))
            return FAIL(status,
                        "the mesh must lie in a plane of constant z, within 1e6 um of the origin");
        number[nodes.tag[i]] = mesh_add_node(mesh, (Point){nodes.xyz[3 * i], nodes.xyz[3 * i + 1]});
    }
    CALL(session, gmshModelGetEntities, &entities, &count, 2);
    own(session, entities);
    for (size_t i = 1; i < count; i += 2)
        if (!read_surface(session, mesh, number, entities[i], surfaces, status))
            return false;
    return true;
}

Mesh *gmsh_read(Pool *pool, const char *path, Words *surfaces, Status *status) {
    Session session;
    if (!session_start(&session, status))
        return NULL;
    Mesh *mesh = mesh_new(pool, NULL);
    const bool merged = merge_copy(&session, path, status);
    mesh = session_end(
        &session, merged && read_model(&session, mesh, surfaces, status) ? mesh : NULL, status);
    if (!mesh && merged)
        status_prefix(status, "%s", path);
    return mesh ? mesh_cropped(pool, mesh, box_everything()) : NULL;
}
