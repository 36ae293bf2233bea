/* Reads a DeviceLight at any z. */
#include "full/light.h"

static const Mesh *zone_mesh(const LightZone *zone) {
    for (int sector = 0; sector < SECTORS; sector++)
        if (zone->field[sector].mesh)
            return zone->field[sector].mesh;
    return NULL;
}

int light_interval_at(const DeviceLight *light, double z) {
    const double slack = 1e-9 * (1 + light->length);
    int low = 0, high = light->intervals;
    while (high - low > 1)
        *(light->range[(low + high) / 2][0] <= z + slack ? &low : &high) = (low + high) / 2;
    return high && z >= light->range[low][0] - slack && z <= light->range[low][1] + slack &&
                   zone_mesh(&light->zone[light->interval[low].zone])
               ? low
               : -1;
}

/* The light's coefficients and its geometry at one z. */
typedef struct {
    const LightZone *zone;
    Matrix coefficient[SECTORS];
    WallMap map;
    Bend bend;
} Snapshot;

static Snapshot snapshot_at(Pool *pool, const DeviceLight *light, int number, double z) {
    const LightInterval *interval = &light->interval[number];
    const double *range = light->range[number];
    const int count = 2 + 3 * (interval->knots[0] + interval->knots[1]);
    const Matrix weights =
        gauss_interpolation(pool, interval->order, (z - range[0]) / (range[1] - range[0]));
    double *walls = NEW(pool, double, count);
    for (int k = 0; k < count * interval->order; k++)
        walls[k % count] +=
            creal(matrix_get(weights, k / count, 0)) * light->walls[interval->walls + k];
    Snapshot snapshot = {.zone = &light->zone[interval->zone], .bend = {walls[0], walls[1]}};
    for (int axis = 0; axis < 2; axis++) {
        const size_t knots = (size_t)interval->knots[axis];
        double *own = walls + 2 + 3 * (size_t)(axis * interval->knots[0]);
        snapshot.map.count[axis] = (int)knots;
        snapshot.map.from[axis] = own;
        snapshot.map.to[axis] = own + knots;
        snapshot.map.slope[axis] = own + 2 * knots;
        for (size_t k = 0; k < knots; k++) {
            own[k] = light->walls[(size_t)interval->walls + (size_t)(own - walls) + k];
            own[knots + k] = k ? fmax(own[knots + k], own[knots + k - 1] + KNOT_GAP) : own[k];
        }
    }
    for (int sector = 0; sector < SECTORS; sector++)
        if (snapshot.zone->field[sector].mesh)
            snapshot.coefficient[sector] =
                matrix_product(pool, "NN",
                               matrix_columns(snapshot.zone->coefficient[sector], interval->point,
                                              interval->order),
                               weights);
    return snapshot;
}

static bool has_image(const DeviceLight *light, int image) {
    return !(image & ~light->mirrors);
}

/* Node i's images are 4 i + image, which keeps the corners of every triangle in their order. */
static Mesh *unfolded(Pool *pool, const DeviceLight *light, const Mesh *part, const int *region) {
    Mesh *mesh = mesh_new(pool, NULL);
    const Point centre = box_centre(light->box);
    mesh->box = mesh->absorber = light->box;
    for (int k = 0; k < SECTORS * part->nodes; k++)
        mesh_add_node(
            mesh, image_point(light->box, k % SECTORS & light->mirrors, part->node[k / SECTORS]));
    for (int k = 0; k < SECTORS * part->ellipses; k++)
        APPEND(pool, mesh->ellipse, mesh->ellipses,
               (Ellipse){image_point(light->box, k % SECTORS, part->ellipse[k / SECTORS].centre),
                         part->ellipse[k / SECTORS].radius});
    for (int image = 0; image < SECTORS; image++)
        for (int t = 0; has_image(light, image) && t < part->triangles; t++) {
            Triangle triangle = part->triangle[t];
            for (int k = 0; k < 3; k++) {
                const Point offset = point_minus(part->node[triangle.node[k]], centre);
                const int shared =
                    (fabs(offset.x) < KNOT_GAP / 10) + 2 * (fabs(offset.y) < KNOT_GAP / 10);
                triangle.node[k] = SECTORS * triangle.node[k] + (image & ~shared);
                triangle.arc[k] =
                    triangle.arc[k] == STRAIGHT ? STRAIGHT : SECTORS * triangle.arc[k] + image;
            }
            triangle.region = region[t];
            mesh_add_triangle(mesh, triangle);
        }
    return mesh;
}

/* Adds a sector's E and H in each image, from its six numbers at a point of the mesh. */
static void add_images(const Snapshot *snapshot, Moved moved, int sector,
                       const Complex state[STATE], Complex value[SECTORS][COMPONENTS]) {
    Complex transform[STATE][STATE], real[STATE] = {0};
    state_transform(moved, 1 + snapshot->bend.curvature * (moved.point.x - snapshot->bend.origin),
                    transform);
    for (int k = 0; k < STATE * STATE; k++)
        real[k / STATE] += transform[k / STATE][k % STATE] * state[k % STATE];
    const Complex own[COMPONENTS] = {real[0], real[1], real[2], -real[4], real[3], real[5]};
    for (int k = 0; k < SECTORS * COMPONENTS; k++)
        value[k / COMPONENTS][k % COMPONENTS] +=
            image_sign(sector, k / COMPONENTS, k % COMPONENTS) * own[k % COMPONENTS];
}

/* The columns of `values` each hold STATE numbers for every component. */
static void state_at(Matrix values, int column, Matrix coefficient, Complex state[STATE]) {
    matrix_multiply("NN", 1,
                    matrix_over(matrix_entry(values, 0, column), COMPLEX, STATE, coefficient.rows),
                    coefficient, 0, matrix_over(state, COMPLEX, STATE, 1));
}

Field light_field(Pool *pool, const DeviceLight *light, int interval, double z) {
    Pool *scratch = pool_new(NULL);
    const Snapshot snapshot = snapshot_at(scratch, light, interval, z);
    const Mesh *part = zone_mesh(snapshot.zone);
    const Field still = field_new(scratch, part, 0),
                field = field_new(pool,
                                  unfolded(pool, light, wall_map_mesh(scratch, &snapshot.map, part),
                                           light->paint + light->interval[interval].paint),
                                  COMPONENTS);
    const Point *point = field_points(scratch, &still);
    for (int t = 0; t < part->triangles; t++)
        for (int q = still.first[t]; q < still.first[t + 1]; q++) {
            const Moved moved = wall_map_apply(
                &snapshot.map, point_between(point[q], mesh_centroid(part, t), 1e-6));
            Complex value[SECTORS][COMPONENTS] = {{0}}, state[STATE];
            for (int sector = 0; sector < SECTORS; sector++)
                if (snapshot.zone->field[sector].mesh) {
                    state_at(snapshot.zone->field[sector].values, q, snapshot.coefficient[sector],
                             state);
                    add_images(&snapshot, moved, sector, state, value);
                }
            for (int image = 0, column = q; image < SECTORS;
                 column += has_image(light, image++) * still.values.columns)
                if (has_image(light, image))
                    matrix_assign(matrix_columns(field.values, column, 1),
                                  matrix_over(value[image], COMPLEX, COMPONENTS, 1));
        }
    pool_free(scratch);
    return field;
}

enum { SHADE_ALONG = 200, SHADE_ACROSS = 24 };

/* A zone's components on a grid over its mesh. */
typedef struct {
    Pool *pool;
    const LightZone *zone;
    Box box;
    Matrix value[SECTORS];
} Raster;

static Point raster_point(Box box, int axis, int index) {
    const int along = index / SHADE_ACROSS;
    const double share[2] = {(along + 0.5) / SHADE_ALONG,
                             (index % SHADE_ACROSS + 0.5) / SHADE_ACROSS};
    return (Point){box.edge[LEFT] + share[axis] * box_extent(box, 0),
                   box.edge[BOTTOM] + share[!axis] * box_extent(box, 1)};
}

static Raster raster_new(const LightZone *zone, int axis) {
    Raster raster = {pool_new(NULL), zone, mesh_bounds(zone_mesh(zone)), {{0}}};
    const Locator *locator = locator_new(raster.pool, zone_mesh(zone));
    for (int sector = 0; sector < SECTORS; sector++) {
        const Field *field = &zone->field[sector];
        raster.value[sector] =
            matrix_raw(raster.pool, COMPLEX, field->values.rows, SHADE_ALONG * SHADE_ACROSS);
        for (int k = 0; field->mesh && k < SHADE_ALONG * SHADE_ACROSS; k++)
            field_probe(field, locator, raster_point(raster.box, axis, k),
                        (Complex *)matrix_entry(raster.value[sector], 0, k));
    }
    return raster;
}

/* One line of the raster, and its mirror image. */
static void shade_line(const DeviceLight *light, const Raster *raster, const Snapshot *snapshot,
                       int axis, int line, double sum[2]) {
    sum[0] = sum[1] = 0;
    for (int k = line * SHADE_ACROSS; k < (line + 1) * SHADE_ACROSS; k++) {
        const Moved moved = wall_map_apply(&snapshot->map, raster_point(raster->box, axis, k));
        Complex value[SECTORS][COMPONENTS] = {{0}}, state[STATE];
        for (int sector = 0; sector < SECTORS; sector++)
            if (raster->zone->field[sector].mesh) {
                state_at(raster->value[sector], k, snapshot->coefficient[sector], state);
                add_images(snapshot, moved, sector, state, value);
            }
        for (int image = 0; image < SECTORS; image++)
            sum[image >> axis & 1] += has_image(light, image) * light_intensity(value[image]) *
                                      point_coordinate(moved.stretch, !axis) *
                                      box_extent(raster->box, !axis) / SHADE_ACROSS;
    }
}

void light_shade(const DeviceLight *light, int axis, const double *coordinate, int rows,
                 const double *z, int columns, double *value) {
    Raster raster = {0};
    const double centre = point_coordinate(box_centre(light->box), axis);
    for (int j = 0; j < columns; j++) {
        const int interval = light_interval_at(light, z[j]);
        for (int i = 0; i < rows; i++)
            value[i * columns + j] = NAN;
        if (interval < 0)
            continue;
        Pool *pool = pool_new(NULL);
        const Snapshot snapshot = snapshot_at(pool, light, interval, z[j]);
        WallMap back = snapshot.map;
        back.from[axis] = snapshot.map.to[axis];
        back.to[axis] = snapshot.map.from[axis];
        if (raster.zone != snapshot.zone) {
            pool_free(raster.pool);
            raster = raster_new(snapshot.zone, axis);
        }
        double sum[SHADE_ALONG][2];
        bool known[SHADE_ALONG] = {false};
        for (int i = 0; i < rows; i++) {
            const bool mirrored = light->mirrors >> axis & 1 && coordinate[i] < centre;
            const double place = mirrored ? 2 * centre - coordinate[i] : coordinate[i],
                         line = SHADE_ALONG / box_extent(raster.box, axis) *
                                (point_coordinate(
                                     wall_map_apply(&back, (Point){place, place}).point, axis) -
                                 raster.box.edge[2 * axis]);
            if (!(line >= 0 && line < SHADE_ALONG))
                continue;
            if (!known[(int)line])
                shade_line(light, &raster, &snapshot, axis, (int)line, sum[(int)line]);
            known[(int)line] = true;
            value[i * columns + j] = sum[(int)line][mirrored];
        }
        pool_free(pool);
    }
    pool_free(raster.pool);
}
