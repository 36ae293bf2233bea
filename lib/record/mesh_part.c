#include "record/mesh_part.h"

#include <string.h>

static const char *prefixed(Pool *pool, const char *prefix, const char *name) {
    return text_format(pool, "%s%s", prefix, name);
}

/* `first` is the variable's first dimension, which takes the prefix too. */
static void *add(Record *record, Filter filter, const char *prefix, Description description,
                 const char *first, DataType type, const int *lengths) {
    description.name = prefixed(record->pool, prefix, description.name);
    if (first)
        description.dimensions =
            text_trim(record->pool,
                      text_format(record->pool, "%s%s %s", prefix, first, description.dimensions));
    return dataset_add(record->dataset, FILTER_NAMES[filter], description, type, lengths);
}

void record_put_mesh(Record *record, Filter filter, const char *prefix, const Mesh *mesh) {
    double *x = add(record, filter, prefix,
                    (Description){"node_x", "", "um", "horizontal coordinate of each node"}, "node",
                    DATA_REAL, &mesh->nodes);
    double *y = add(record, filter, prefix,
                    (Description){"node_y", "", "um", "vertical coordinate of each node"}, "node",
                    DATA_REAL, &mesh->nodes);
    for (int i = 0; i < mesh->nodes; i++) {
        x[i] = mesh->node[i].x;
        y[i] = mesh->node[i].y;
    }
    const int shape[] = {mesh->triangles, 3};
    int *nodes =
        add(record, filter, prefix,
            (Description){"triangle_nodes", "three", "1", "nodes of each triangle, rising"},
            "triangle", DATA_INTEGER, shape);
    int *region = add(record, filter, prefix,
                      (Description){"triangle_region", "", "1",
                                    "region of each triangle, in the order of :regions"},
                      "triangle", DATA_INTEGER, shape);
    int *arcs =
        mesh->ellipses
            ? add(record, filter, prefix,
                  (Description){"triangle_arcs", "three", "1",
                                "ellipse that each of the edges 0-1, 0-2 and 1-2 follows, or -1"},
                  "triangle", DATA_INTEGER, shape)
            : NULL;
    for (size_t t = 0; t < (size_t)mesh->triangles; t++) {
        memcpy(nodes + 3 * t, mesh->triangle[t].node, sizeof(int[3]));
        region[t] = mesh->triangle[t].region;
        if (arcs)
            memcpy(arcs + 3 * t, mesh->triangle[t].arc, sizeof(int[3]));
    }
    Ellipse *ellipse = add(record, filter, prefix,
                           (Description){"ellipses", "four", "um",
                                         "centre x, centre y, radius along x, radius along y"},
                           "ellipse", DATA_REAL, (const int[]){mesh->ellipses, 4});
    for (int i = 0; i < mesh->ellipses; i++)
        ellipse[i] = mesh->ellipse[i];
    if (mesh_has_absorber(mesh))
        *(Box *)add(
            record, filter, prefix,
            (Description){
                "absorber", "side", "um",
                "left, right, bottom, top: beyond these the field is damped, and not physical"},
            NULL, DATA_REAL, &(int){SIDES}) = mesh->absorber;
}

static bool read_triangles(Mesh *mesh, const Record *record, const char *prefix, Status *status) {
    Pool *pool = mesh->pool;
    const size_t count =
        (size_t)dataset_length(record->dataset, prefixed(pool, prefix, "triangle_nodes"), 0);
    const int regions = record_words(pool, record, "regions").count;
    const int *nodes = dataset_get(pool, record->dataset, prefixed(pool, prefix, "triangle_nodes"),
                                   DATA_INTEGER, 3 * count, status);
    const int *region =
        dataset_get(pool, record->dataset, prefixed(pool, prefix, "triangle_region"), DATA_INTEGER,
                    count, status);
    const int *arcs = dataset_get(pool, record->dataset, prefixed(pool, prefix, "triangle_arcs"),
                                  DATA_INTEGER, mesh->ellipses ? 3 * count : 0, status);
    if (!nodes || !region || !arcs)
        return false;
    for (size_t t = 0; t < count; t++) {
        Triangle triangle = {.region = region[t], .order = 1};
        bool sound = region[t] >= 0 && region[t] < regions;
        for (size_t k = 0; k < 3; k++) {
            triangle.node[k] = nodes[3 * t + k];
            triangle.arc[k] = mesh->ellipses ? arcs[3 * t + k] : STRAIGHT;
            sound &= triangle.node[k] > (k ? triangle.node[k - 1] : -1) &&
                     triangle.node[k] < mesh->nodes && triangle.arc[k] >= STRAIGHT &&
                     triangle.arc[k] < mesh->ellipses;
        }
        if (!sound)
            return FAIL(status, "the record is damaged: triangle %zu has an index out of range", t);
        mesh_add_triangle(mesh, triangle);
    }
    return mesh_check(mesh, status) || FAIL_AT(status, "the record is damaged");
}

static bool read_mesh(Mesh *mesh, const Record *record, const char *prefix, Status *status) {
    Pool *pool = mesh->pool;
    const Dataset *dataset = record->dataset;
    const int nodes = dataset_length(dataset, prefixed(pool, prefix, "node_x"), 0);
    const bool absorbing = dataset_find(dataset, prefixed(pool, prefix, "absorber"));
    mesh->ellipses = dataset_length(dataset, prefixed(pool, prefix, "ellipses"), 0);
    const double *x = dataset_get(pool, dataset, prefixed(pool, prefix, "node_x"), DATA_REAL,
                                  (size_t)nodes, status),
                 *y = dataset_get(pool, dataset, prefixed(pool, prefix, "node_y"), DATA_REAL,
                                  (size_t)nodes, status);
    const Ellipse *ellipse = dataset_get(pool, dataset, prefixed(pool, prefix, "ellipses"),
                                         DATA_REAL, 4 * (size_t)mesh->ellipses, status);
    const Box *box = dataset_get(pool, dataset, "box", DATA_REAL, SIDES, status),
              *absorber = absorbing ? dataset_get(pool, dataset, prefixed(pool, prefix, "absorber"),
                                                  DATA_REAL, SIDES, status)
                                    : &mesh->absorber;
    const int *border = dataset_get(pool, dataset, "border", DATA_INTEGER, SIDES, status);
    if (!x || !y || !ellipse || !box || !absorber || !border)
        return false;
    mesh->ellipse = COPY(pool, ellipse, mesh->ellipses);
    mesh->box = *box;
    mesh->absorber = *absorber;
    bool sound = box_has_area(*box) && box_size(*box) < 1e8 && box_has_area(*absorber);
    for (int side = 0; side < SIDES; side++) {
        sound &= border[side] >= BORDER_OPEN && border[side] <= BORDER_MAGNETIC;
        mesh->border[side] = (Border)border[side];
    }
    for (int i = 0; i < nodes; i++) {
        sound &= fabs(x[i]) < 1e12 && fabs(y[i]) < 1e12;
        mesh_add_node(mesh, (Point){x[i], y[i]});
    }
    for (int i = 0; i < mesh->ellipses; i++)
        sound &= ellipse[i].radius.x > 0 && ellipse[i].radius.y > 0;
    return (sound ||
            FAIL(status, "the record is damaged: its nodes, box or borders are out of range")) &&
           read_triangles(mesh, record, prefix, status);
}

Mesh *record_get_mesh(Pool *pool, const Record *record, const char *prefix, Status *status) {
    Mesh *mesh = mesh_new(pool, NULL);
    return read_mesh(mesh, record, prefix, status) ? mesh : NULL;
}

void record_put_lattice(Record *record, Filter filter, const char *prefix, const Field *field) {
    const Mesh *mesh = field->mesh;
    record_put_mesh(record, filter, prefix, mesh);
    int *degree = add(
        record, filter, prefix,
        (Description){
            "triangle_degree", "", "1",
            "degree d of the field on each triangle, which has the next (d + 1)(d + 2) / 2 points"},
        "triangle", DATA_INTEGER, &mesh->triangles);
    double *x =
        add(record, filter, prefix,
            (Description){"point_x", "", "um", "horizontal coordinate of each point of the field"},
            "point", DATA_REAL, &field->values.columns);
    double *y =
        add(record, filter, prefix,
            (Description){"point_y", "", "um", "vertical coordinate of each point of the field"},
            "point", DATA_REAL, &field->values.columns);
    const Point *point = field_points(record->pool, field);
    for (int t = 0; t < mesh->triangles; t++)
        degree[t] = mesh->triangle[t].order;
    for (int i = 0; i < field->values.columns; i++) {
        x[i] = point[i].x;
        y[i] = point[i].y;
    }
}

bool record_get_lattice(Pool *pool, const Record *record, const char *prefix, int quantities,
                        Field *field, Status *status) {
    Mesh *mesh = record_get_mesh(pool, record, prefix, status);
    const int *degree =
        mesh ? dataset_get(pool, record->dataset, prefixed(pool, prefix, "triangle_degree"),
                           DATA_INTEGER, (size_t)mesh->triangles, status)
             : NULL;
    int64_t points = 0;
    if (!degree)
        return false;
    for (int t = 0; t < mesh->triangles; t++) {
        if (degree[t] < 1 || degree[t] > DEGREE_LIMIT)
            return FAIL(status, "the record is damaged: triangle %d has the degree %d", t,
                        degree[t]);
        mesh->triangle[t].order = degree[t];
        points += lattice_size(degree[t]);
    }
    if (points != dataset_length(record->dataset, prefixed(pool, prefix, "point_x"), 0))
        return FAIL(status, "the record is damaged: its points do not match its triangles");
    *field = field_new(pool, mesh, quantities);
    return true;
}
