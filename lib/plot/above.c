/* The light in a device, seen from above or from the side. */
#include "plot/pictures.h"
#include "plot/walls.h"
#include "record/port_part.h"
#include "record/section_part.h"
#include "view/light.h"

enum { HEIGHTS = 48, MOST_ROWS = 180 };

/* A section is sampled at HEIGHTS along the line of sight, for each of the map's rows. */
typedef struct {
    Map *map;
    Box section;
    int axis; /* that points up the picture */
} Survey;

/* `amplitudes` has the sums and the differences of the forward and backward amplitudes, modes by
 * the listed columns of the map. */
static void shade(Pool *pool, Survey *survey, const Modes *modes, const Matrix amplitudes[2],
                  const int *column) {
    const Locator *locator = locator_new(pool, modes->field.mesh);
    const Map *map = survey->map;
    const double step = box_extent(survey->section, !survey->axis) / HEIGHTS;
    const Matrix basis = matrix_new(pool, COMPLEX, 3 * HEIGHTS, modes->count),
                 light = matrix_new(pool, COMPLEX, 3 * HEIGHTS, amplitudes->columns);
    Complex *value = NEW(pool, Complex, COMPONENTS * modes->count + 1);
    for (int row = 0; row < map->rows; row++) {
        for (int h = 0; h < HEIGHTS; h++) {
            field_probe(&modes->field, locator,
                        point_on_axis(survey->axis, map_pixel(map, row * map->columns).y,
                                      survey->section.edge[2 * !survey->axis] + (h + 0.5) * step),
                        value);
            for (int k = 0; k < 3 * modes->count; k++)
                matrix_set(basis, k % 3 * HEIGHTS + h, k / 3, value[COMPONENTS * (k / 3) + k % 3]);
        }
        for (int c = EX; c <= EZ; c++)
            matrix_multiply("NN", 1, matrix_rows(basis, c * HEIGHTS, HEIGHTS), amplitudes[c == EZ],
                            0, matrix_rows(light, c * HEIGHTS, HEIGHTS));
        for (int j = 0; j < light.columns; j++)
            map->value[row * map->columns + column[j]] =
                step * square(matrix_norm(matrix_columns(light, j, 1)));
    }
}

/* The sides of the guide: the outermost points of each run of interface that does not face the eye.
 */
static void add_walls(Pool *pool, Map *map, const SectionField *stretch, int axis) {
    const Mesh *mesh = stretch->modes.field.mesh;
    const Topology topology = mesh_topology(pool, mesh);
    Box *wall = NULL;
    int walls = 0;
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
        Box span = box_grown(box_including(box_including(box_empty(), mesh->node[edge->node[0]]),
                                           mesh->node[edge->node[1]]),
                             1e-9);
        if (edge->triangle[1] < 0 ||
            mesh->triangle[edge->triangle[0]].region == mesh->triangle[edge->triangle[1]].region ||
            box_extent(span, !axis) < 1e-8)
            continue;
        for (int k = walls - 1; k >= 0; k--)
            if (box_extent(box_intersection(span, wall[k]), axis) > 0) {
                span = box_union(span, wall[k]);
                wall[k] = wall[--walls];
            }
        APPEND(pool, wall, walls, span);
    }
    for (int v = 0; v < stretch->visits && stretch->length > 0; v++)
        for (int k = 0; k < 2 * walls; k++)
            map_add_line(
                pool, map, LINES_OUTLINE,
                (Point){stretch->visit[v].z, wall[k / 2].edge[2 * axis + k % 2]},
                (Point){stretch->visit[v].z + stretch->length, wall[k / 2].edge[2 * axis + k % 2]});
}

static void shade_stretch(Survey *survey, const DeviceField *device, const SectionField *stretch) {
    Pool *pool = pool_new(NULL);
    const Map *map = survey->map;
    Matrix both[2] = {matrix_new(pool, COMPLEX, stretch->modes.count, map->columns),
                      matrix_new(pool, COMPLEX, stretch->modes.count, map->columns)};
    int *column = NULL, count = 0;
    for (int j = 0; j < map->columns && stretch->length > 0; j++) {
        Matrix amplitudes[2];
        if (!device_field_amplitudes(pool, device, map_pixel(map, j).x, stretch->record->section,
                                     amplitudes))
            continue;
        for (int k = 0; k < 2; k++) {
            matrix_assign(matrix_columns(both[k], count, 1), amplitudes[FORWARD]);
            matrix_add(matrix_columns(both[k], count, 1), -side_sign(k), amplitudes[BACKWARD]);
        }
        APPEND(pool, column, count, j);
    }
    both[0].columns = both[1].columns = count;
    if (column)
        shade(pool, survey, &stretch->modes, both, column);
    pool_free(pool);
}

static void shade_whole(Pool *pool, const Survey *survey, const DeviceLight *light) {
    const Map *map = survey->map;
    double *up = NEW(pool, double, map->rows), *z = NEW(pool, double, map->columns);
    for (int row = 0; row < map->rows; row++)
        up[row] = map_pixel(map, row * map->columns).y;
    for (int column = 0; column < map->columns; column++)
        z[column] = map_pixel(map, column).x;
    light_shade(light, survey->axis, up, map->rows, z, map->columns, map->value);
}

/* A file that uses z is outlined by its first port, with the leads that are the device's own. */
static bool add_file_walls(Pool *pool, Map *map, const DeviceField *device,
                           const SectionField *stretch, Sight sight, Status *status) {
    if (record_port_number(stretch->record) > 0)
        return true;
    const Guide *guide = record_get_guide(pool, stretch->record, status);
    bool ok = guide || FAIL_AT(status, "%s", stretch->record->origin);
    for (int v = 0; ok && v < stretch->visits; v++) {
        const double from = stretch->visit[v].z, to = from + guide->section->length;
        const bool first = stretch == device->stretch && v == 0,
                   last =
                       stretch - device->stretch + record_ports(stretch->record) == device->count &&
                       v == stretch->visits - 1;
        ok = map_add_walls(
            pool, map,
            &(Placed){guide->section, from, first ? -INFINITY : from, last ? INFINITY : to}, sight,
            status);
    }
    return ok;
}

static bool draw_light(Figure *figure, Records records, const Picture *picture, Sight sight,
                       Status *status) {
    DeviceField device;
    if (!device_field_load(figure->pool, records, &picture->selection, &device, status))
        return false;
    double ends[2] = {0, device.length};
    for (int end = 0; end < 2 && device.whole && records_use_z(records); end++)
        ends[end] = device.whole->range[end * (device.whole->intervals - 1)][end];
    if (!(ends[1] > ends[0] && isfinite(ends[1] - ends[0])))
        return FAIL(status, "the device has no length; give wg-evolve --length");
    const Box section = picture_frame(picture, device_field_frame(&device));
    const Series *z = &picture->selection.z;
    const Box frame = {{z->count > 1 ? series_value(z, 0) : ends[0],
                        z->count > 1 ? series_value(z, z->count - 1) : ends[1],
                        section.edge[2 * sight], section.edge[2 * sight + 1]}};
    if (!box_has_area(frame))
        return FAIL(status, "the range of z must rise");
    figure->size = figure->size.x > 0 ? figure->size : (Point){1200, 400};
    figure_lay_out(figure, 1, 1, 0.3, false, 115);
    Map map = map_new(
        figure, frame, PALETTE_POSITIVE,
        text_format(figure->pool, "|E|\u00b2 summed over %c (V\u00b2/\u00b5m)", "yx"[sight]));
    Survey survey = {&map, section, (int)sight};
    map.rows = smaller(map.rows, MOST_ROWS);
    for (int k = 0; k < map.columns * map.rows; k++)
        map.value[k] = NAN;
    if (device.whole)
        shade_whole(figure->pool, &survey, device.whole);
    for (const SectionField *stretch = device.stretch; stretch < device.stretch + device.count;
         stretch++) {
        if (!device.whole)
            shade_stretch(&survey, &device, stretch);
        if (!record_ports(stretch->record))
            add_walls(figure->pool, &map, stretch, (int)sight);
        else if (!add_file_walls(figure->pool, &map, &device, stretch, sight, status))
            return false;
    }
    figure_panel(figure, "", "z (\u00b5m)", sight == FROM_ABOVE ? "x (\u00b5m)" : "y (\u00b5m)");
    map_draw(figure, &map);
    return true;
}

bool picture_from_above(Figure *figure, Records records, const Picture *picture, Status *status) {
    return draw_light(figure, records, picture, FROM_ABOVE, status);
}

bool picture_from_the_side(Figure *figure, Records records, const Picture *picture,
                           Status *status) {
    return draw_light(figure, records, picture, FROM_THE_SIDE, status);
}
