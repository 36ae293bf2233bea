/* A file that uses z, drawn before anything is solved. */
#ifndef WG_PLOT_UNSOLVED_H
#define WG_PLOT_UNSOLVED_H

#include "plot/pictures.h"

/* Its index and walls from above and from the side, with its ports' names. Plain sections that
 * stand in a chain with it have the lengths that their files give. */
bool picture_device(Figure *figure, Records records, const Picture *picture, Status *status);

#endif
