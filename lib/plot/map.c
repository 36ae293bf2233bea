#include "plot/map.h"

#include <stdlib.h>

void map_lay_out(Figure *figure, int panels, Box frame) {
    const double aspect = box_extent(frame, 1) / box_extent(frame, 0);
    figure_lay_out(figure, panels,
                   panels == 1 || (aspect < 0.3 && panels < 4) ? 1
                   : panels == 3 || panels > 4                 ? 3
                                                               : 2,
                   aspect, true, 115);
}

Map map_new(const Figure *figure, Box frame, Palette palette, const char *label) {
    const bool text = figure->format == FORMAT_TEXT;
    const int columns = text ? 96 : (int)clamp(figure->panel.x, 16, 900),
              rows = text ? 24 : (int)clamp(figure->panel.y, 16, 700);
    return (Map){.frame = frame,
                 .columns = columns,
                 .rows = rows,
                 .value = NEW(figure->pool, double, columns *rows),
                 .palette = palette,
                 .label = label};
}

Point map_pixel(const Map *map, int index) {
    const int row = index / map->columns, column = index % map->columns;
    return (Point){map->frame.edge[LEFT] +
                       box_extent(map->frame, 0) * (column + 0.5) / map->columns,
                   map->frame.edge[BOTTOM] + box_extent(map->frame, 1) * (row + 0.5) / map->rows};
}

void map_add_line(Pool *pool, Map *map, int kind, Point from, Point to) {
    APPEND(pool, map->line[kind], map->points[kind], from);
    APPEND(pool, map->line[kind], map->points[kind], to);
}

void map_add_mesh(Pool *pool, Map *map, const Mesh *mesh, bool edges) {
    const Topology topology = mesh_topology(pool, mesh);
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
        const bool border = edge->triangle[1] < 0,
                   wall = border && mesh->border[mesh_edge_side(mesh, edge)] != BORDER_OPEN;
        const bool interface = !border && mesh->triangle[edge->triangle[0]].region !=
                                              mesh->triangle[edge->triangle[1]].region;
        const int steps = edge->arc == STRAIGHT ? 1 : 8;
        for (int k = 0; k < steps && (edges || wall || interface); k++)
            map_add_line(pool, map,
                         wall        ? LINES_BOLD
                         : interface ? LINES_OUTLINE
                                     : LINES_FINE,
                         mesh_edge_point(mesh, edge, (double)k / steps, NULL),
                         mesh_edge_point(mesh, edge, (k + 1.0) / steps, NULL));
    }
}

static int rising(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void colour_range(Pool *pool, const Map *map, double range[2]) {
    double *sorted = NEW(pool, double, map->columns * map->rows + 1);
    int count = 0;
    for (int k = 0; k < map->columns * map->rows; k++)
        if (isfinite(map->value[k]))
            sorted[count++] = map->palette == PALETTE_SIGNED ? fabs(map->value[k]) : map->value[k];
    qsort(sorted, (size_t)count, sizeof *sorted, rising);
    const double largest = sorted[larger(count - 1, 0)],
                 usual = sorted[(int)(larger(count - 1, 0) * (1 - map->clipped))];
    range[1] = largest < 1.15 * usual || usual == 0 ? largest : usual;
    range[0] = map->palette == PALETTE_SIGNED ? -range[1]
               : map->palette == PALETTE_PALE ? sorted[0]
                                              : 0;
    if (range[1] <= range[0]) {
        range[0] -= map->palette == PALETTE_POSITIVE ? 0 : 0.5;
        range[1] += 0.5;
    }
}

/* Spaces a few distinct values evenly in colour, so that layers of nearly one index can be told
 * apart. */
static const char *stepped_palette(Pool *pool, const Map *map, const double range[2]) {
    enum { MOST = 12 };
    double level[MOST + 1] = {range[0], range[1]};
    int count = 2;
    for (int k = 0; k < map->columns * map->rows && count <= MOST; k++) {
        int i = 0;
        while (i < count && fabs(level[i] - map->value[k]) > 1e-6)
            i++;
        if (i == count)
            level[count++] = map->value[k];
    }
    count = count > MOST ? 2 : count;
    qsort(level, (size_t)count, sizeof *level, rising);
    Words stops = {0};
    for (int i = 0; i < count; i++) {
        const double depth = (double)i / (count - 1);
        APPEND(pool, stops.item, stops.count,
               text_format(pool, "%.9g %.3f %.3f %.3f", level[i], 0.97 - 0.67 * depth * depth,
                           0.98 - 0.35 * depth, 1 - 0.45 * depth * (1.3 - depth)));
    }
    return text_join(pool, stops, ", ");
}

/* On a terminal each pixel is a character. */
static void draw_characters(const Figure *figure, const Map *map, const double range[2]) {
    const char *shades = map->palette == PALETTE_SIGNED ? "@Oo-  +xX#" : " .:-=+*%#@";
    fputs("$map << END\n", figure->script);
    for (int k = 0; k < map->columns * map->rows; k++) {
        const char shade =
            shades[isfinite(map->value[k])
                       ? (int)clamp(10 * (map->value[k] - range[0]) / (range[1] - range[0]), 0, 9)
                   : map->palette == PALETTE_SIGNED ? 4
                                                    : 0];
        fprintf(figure->script, "%.8g %.8g \"%c\"\n", map_pixel(map, k).x, map_pixel(map, k).y,
                shade);
    }
    fprintf(figure->script, "END\nset key below\nplot $map using 1:2:3 with labels title %s\n",
            figure_quote(figure, text_format(figure->pool, "%s from %.3g to %.3g: %s", map->label,
                                             range[0], range[1], shades)));
}

void map_draw(Figure *figure, const Map *map) {
    static const char *const palettes[] = {
        "0 '#053061', 1 '#4393c3', 2 '#ffffff', 3 '#d6604d', 4 '#67001f'",
        "0 '#000004', 1 '#420a68', 2 '#932667', 3 '#dd513a', 4 '#fca50a', 5 '#fcffa4'"};
    FILE *script = figure->script;
    const double *edge = map->frame.edge;
    double range[2];
    colour_range(figure->pool, map, range);
    fprintf(script, "unset grid\nset xrange [%.12g:%.12g]\nset yrange [%.12g:%.12g]\n", edge[LEFT],
            edge[RIGHT], edge[BOTTOM], edge[TOP]);
    if (figure->format == FORMAT_TEXT) {
        draw_characters(figure, map, range);
        return;
    }
    fprintf(script,
            "set palette defined (%s)\nset cbrange [%.8g:%.8g]\nset cblabel %s offset 1.5\nset "
            "format cb '%%.5h'\n",
            map->palette == PALETTE_PALE ? stepped_palette(figure->pool, map, range)
                                         : palettes[map->palette],
            range[0], range[1], figure_quote(figure, map->label));
    const long skipped = ftell(figure->pixels);
    for (int k = 0; k < map->columns * map->rows; k++)
        fwrite(&(float){(float)map->value[k]}, sizeof(float), 1, figure->pixels);
    for (int kind = 0; kind < 3; kind++) {
        fprintf(script, "$lines%d << END\n", kind);
        for (int k = 0; k < map->points[kind]; k++)
            fprintf(script, "%.10g %.10g\n%s", map->line[kind][k].x, map->line[kind][k].y,
                    k % 2 ? "\n" : "");
        fputs("END\n", script);
    }
    const Point first = map_pixel(map, 0);
    fprintf(script,
            "plot '" PIXELS "' binary skip=%ld array=(%d,%d) format='%%float32' "
            "origin=(%.12g,%.12g) dx=%.12g dy=%.12g with image notitle",
            skipped, map->columns, map->rows, first.x, first.y,
            box_extent(map->frame, 0) / map->columns, box_extent(map->frame, 1) / map->rows);
    for (int kind = 0; kind < 3; kind++)
        if (map->points[kind])
            fprintf(script, ", $lines%d with lines lw %g lc rgb '%s' notitle", kind,
                    (double[]){0.5, 1.2, 3}[kind],
                    kind == LINES_FINE                 ? "#50606c"
                    : map->palette == PALETTE_POSITIVE ? "#d0e0e8"
                                                       : "black");
    fputc('\n', script);
}
