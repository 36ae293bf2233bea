/* A figure: a grid of panels, written as a script for gnuplot. */
#ifndef WG_PLOT_FIGURE_H
#define WG_PLOT_FIGURE_H

#include "base/plane.h"
#include "base/text.h"

typedef enum { FORMAT_PNG, FORMAT_SVG, FORMAT_PDF, FORMAT_TEXT, FORMATS } Format;

#define PIXELS "/dev/fd/3"

extern const char *const FORMAT_NAMES[FORMATS];

typedef struct {
    Pool *pool;
    FILE *script;
    FILE *pixels; /* binary floats, which the script reads as PIXELS */
    Format format;
    const char *title; /* or NULL */
    Point size;        /* in pixels; 0 to choose */
    /* Set by figure_lay_out. */
    int columns, rows, next;
    Point panel; /* the size of a panel's plotting area */
    Box margin;  /* around it */
} Figure;

bool figure_open(Figure *figure, Status *status);

/* `aspect` is height over width: exact if `true_aspect`, else a wish. `right` is the room for a
 * colour bar or a key, in pixels. */
void figure_lay_out(Figure *figure, int panels, int columns, double aspect, bool true_aspect,
                    double right);

/* Starts the next panel. */
void figure_panel(Figure *figure, const char *title, const char *x_label, const char *y_label);

/* A gnuplot string that means this text and nothing else. */
const char *figure_quote(const Figure *figure, const char *text);

/* Names the places 0, step, 2 step and so on of the axis 'x' or 'y'. */
void figure_set_tics(const Figure *figure, char axis, Words names, int step);

/* Runs gnuplot, which writes the picture to a file. */
bool figure_render(Figure *figure, FILE *file, Status *status);

#endif
