/* Where guides leave a layout: through its two ends, to the ports, or sideways. */
#ifndef WG_LAYOUT_EXITS_H
#define WG_LAYOUT_EXITS_H

#include "layout/rings.h"

/* Whether what reaches a layer's outermost edges in y runs on for ever. */
typedef enum { SIDES_JUDGED, SIDES_OPEN, SIDES_CLOSED } Sides;

typedef struct {
    const char *name;
    Drawing drawing;
    Sides sides;
    Box frame; /* its edges are infinite but where the layer leaves through them */
} ExitLayer;

/* The layers lie between two ends in x. Runs each guide that leaves them straight on for twice the
 * margin, and sets their frames one margin out. It fails if a guide turns away from x, and warns of
 * guides that stop short. */
bool exits_extend(Pool *pool, ExitLayer *layer, int layers, const double ends[2], double margin,
                  Status *status);

#endif
