/* A device seen from above. */
#include "plot/pictures.h"
#include "view/light.h"

enum { HEIGHTS = 48 };

/* The heights at which a section is sampled, and the x of the map's rows. */
typedef struct {
    Map *map;
    Box section;
} Survey;

/* `amplitudes` has the sums and the differences of the forward and backward amplitudes, modes by
 * the listed columns of the map. */
static void shade(Pool *pool, Survey *survey, const Modes *modes, const Matrix amplitudes[2],
                  const int *column) {
    const Locator *locator = locator_new(pool, modes->field.mesh);
    const Map *map = survey->map;
    const double step = box_extent(survey->section, 1) / HEIGHTS;
    const Matrix basis = matrix_new(pool, COMPLEX, 3 * HEIGHTS, modes->count),
                 light = matrix_new(pool, COMPLEX, 3 * HEIGHTS, amplitudes->columns);
    Complex *value = NEW(pool, Complex, COMPONENTS * modes->count + 1);
    for (int row = 0; row < map->rows; row++) {
        for (int h = 0; h < HEIGHTS; h++) {
            field_probe(&modes->field, locator,
                        (Point){map_pixel(map, row * map->columns).y,
                                survey->section.edge[BOTTOM] + (h + 0.5) * step},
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

/* The sides of the guide: the outermost x of each run of interface that is not level. */
static void add_walls(Pool *pool, Map *map, const Stretch *stretch) {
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
            box_extent(span, 1) < 1e-8)
            continue;
        for (int k = walls - 1; k >= 0; k--)
            if (box_extent(box_intersection(span, wall[k]), 0) > 0) {
                span = box_union(span, wall[k]);
                wall[k] = wall[--walls];
            }
        APPEND(pool, wall, walls, span);
    }
    for (int v = 0; v < stretch->visits && stretch->length > 0; v++)
        for (int k = 0; k < 2 * walls; k++)
            map_add_line(pool, map, LINES_OUTLINE,
                         (Point){stretch->visit[v].z, wall[k / 2].edge[k % 2]},
                         (Point){stretch->visit[v].z + stretch->length, wall[k / 2].edge[k % 2]});
}

static void shade_stretch(Survey *survey, const Lit *lit, const Stretch *stretch) {
    Pool *pool = pool_new(NULL);
    const Map *map = survey->map;
    Matrix both[2] = {matrix_new(pool, COMPLEX, stretch->modes.count, map->columns),
                      matrix_new(pool, COMPLEX, stretch->modes.count, map->columns)};
    int *column = NULL, count = 0;
    for (int j = 0; j < map->columns && stretch->length > 0; j++) {
        Matrix amplitudes[2];
        if (!lit_at(pool, lit, map_pixel(map, j).x, stretch->record->section, amplitudes))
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

bool picture_from_above(Figure *figure, Records records, const Picture *picture, Status *status) {
    Lit lit;
    if (!lit_load(figure->pool, records, &picture->selection, &lit, status))
        return false;
    if (!(lit.length > 0 && isfinite(lit.length)))
        return FAIL(status, "the device has no length; give wg-evolve --length");
    const Box section = picture_frame(picture, lit_frame(&lit));
    const Series *z = &picture->selection.z;
    const Box frame = {{z->count > 1 ? series_value(z, 0) : 0,
                        z->count > 1 ? series_value(z, z->count - 1) : lit.length,
                        section.edge[LEFT], section.edge[RIGHT]}};
    if (!box_has_area(frame))
        return FAIL(status, "the range of z must rise");
    figure->size = figure->size.x > 0 ? figure->size : (Point){1200, 400};
    figure_lay_out(figure, 1, 1, 0.3, false, 115);
    Map map = map_new(figure, frame, PALETTE_POSITIVE, "|E|\u00b2 summed over y (V\u00b2/\u00b5m)");
    Survey survey = {&map, section};
    map.rows = smaller(map.rows, 180);
    for (int k = 0; k < map.columns * map.rows; k++)
        map.value[k] = NAN;
    for (int s = 0; s < lit.count; s++) {
        shade_stretch(&survey, &lit, &lit.stretch[s]);
        add_walls(figure->pool, &map, &lit.stretch[s]);
    }
    figure_panel(figure, "", "z (\u00b5m)", "x (\u00b5m)");
    map_draw(figure, &map);
    return true;
}
