/* Coloured maps, with lines on top. */
#ifndef WG_PLOT_MAP_H
#define WG_PLOT_MAP_H

#include "mesh/mesh.h"
#include "plot/figure.h"

typedef enum { PALETTE_SIGNED, PALETTE_POSITIVE, PALETTE_PALE } Palette;

typedef struct {
    Box frame;
    int columns, rows;
    double *value; /* by rows from the bottom; NaN leaves a pixel blank */
    Palette palette;
    double clipped; /* the share of the pixels that may lie beyond the colour bar, so that a
                       corner's spike does not set it */
    const char *label;
    /* Pairs of points: an outline, and a finer and a bolder set of lines. */
    int points[3];
    Point *line[3];
} Map;

enum { LINES_FINE, LINES_OUTLINE, LINES_BOLD };

/* With pixels to suit the figure's panels. */
Map map_new(const Figure *figure, Box frame, Palette palette, const char *label);
Point map_pixel(const Map *map, int index);

void map_add_line(Pool *pool, Map *map, int kind, Point from, Point to);

/* The interfaces and the walls; with `edges`, all the other edges too. */
void map_add_mesh(Pool *pool, Map *map, const Mesh *mesh, bool edges);

void map_draw(Figure *figure, const Map *map);

/* Lays out panels of true aspect. */
void map_lay_out(Figure *figure, int panels, Box frame);

#endif
