/* Pictures of one case. */
#ifndef WG_PLOT_PICTURES_H
#define WG_PLOT_PICTURES_H

#include "plot/map.h"
#include "view/view.h"

typedef struct {
    Selection selection;
    const char *field; /* a component, intensity or Sz; NULL for each mode's major component of E */
    const char *part;  /* real, imag or abs; NULL for the part that the component mostly has */
    Box window;        /* infinite where it is to be chosen */
    Filter filter;     /* whose imposed field is drawn */
} Picture;

typedef bool (*PictureDrawer)(Figure *figure, Records records, const Picture *picture,
                              Status *status);

/* The refractive index, with the mesh. */
bool picture_structure(Figure *figure, Records records, const Picture *picture, Status *status);

/* The field of the picture's filter, and the changes of index. */
bool picture_imposed(Figure *figure, Records records, const Picture *picture, Status *status);

/* The modes, or a device's light at each selected z. */
bool picture_fields(Figure *figure, Records records, const Picture *picture, Status *status);

/* The intensity along a device, summed over y, or over x. */
bool picture_from_above(Figure *figure, Records records, const Picture *picture, Status *status);
bool picture_from_the_side(Figure *figure, Records records, const Picture *picture, Status *status);

/* The scattering matrix of the junction before the selected section, or of the first. */
bool picture_junction(Figure *figure, Records records, const Picture *picture, Status *status);

/* One column of a table over two others: words or whole numbers as a matrix, or x and y on an even
 * grid. */
bool picture_matrix(Figure *figure, const Table *table, const char *across, const char *up,
                    const char *value, Status *status);

/* The frame, with the window's finite sides in place of its own. */
Box picture_frame(const Picture *picture, Box frame);

#endif
