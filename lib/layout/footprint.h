/* What a layout's layers cover at each z of a device. The device is cut into stretches, within each
 * of which every wall is one smooth function of z. */
#ifndef WG_LAYOUT_FOOTPRINT_H
#define WG_LAYOUT_FOOTPRINT_H

#include "layout/exits.h"

typedef struct {
    const char *name;
    Drawing drawing;
    double offset; /* of every wall, outwards */
    Sides sides;
} FootprintLayer;

typedef struct {
    FootprintLayer *layer;
    int layers;
    double turn;    /* in degrees, anticlockwise */
    double ends[2]; /* in the turned layout's x; infinite for as far as the layers reach */
} FootprintRequest;

/* Stretches that are alike, each `period` beyond the last. */
typedef struct {
    double from, to, period;
    int count;
} Recurrence;

typedef struct {
    double length;
    bool moving; /* some wall is not level */
    Recurrence *repeat;
    int repeats;
    /* For each layer, a place in the layout where it has a face across the device; else NaN. */
    Point *face;
    struct Stretches *stretches;
} Footprint;

/* What a layer covers between two walls. They may be infinite. */
typedef struct {
    double x[2], slope[2];
} Cover;

Footprint *footprint_new(Pool *pool, FootprintRequest request, Status *status);

/* A layer's covers at some z, rising. Beyond an end they are those at the end, with no slope. */
Cover *footprint_cut(Pool *pool, const Footprint *footprint, int layer, double z, int *count);

#endif
