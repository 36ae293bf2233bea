/* A GDSII stream file: cells of polygons, paths and references. Lengths are in micrometres. */
#ifndef WG_LAYOUT_GDS_H
#define WG_LAYOUT_GDS_H

#include "layout/rings.h"

enum { GDS_SIZE_LIMIT = 64 << 20 }; /* bytes, packed or not */

typedef struct {
    int number, datatype;
} GdsLayer;

typedef enum { PATH_FLUSH = 0, PATH_ROUND = 1, PATH_SQUARE = 2, PATH_EXTENDED = 4 } PathEnds;

/* A boundary, a box, or the centre line of a path. */
typedef struct {
    GdsLayer layer;
    Ring points;
    bool is_path;
    PathEnds ends;
    double width; /* negative if references do not magnify it */
    double extension[2];
} GdsShape;

/* Reflects in the x axis, magnifies, turns and shifts, in that order. */
typedef struct {
    bool reflected;
    double magnification, degrees;
    Point origin;
} GdsTransform;

/* An array of copies of a cell; a plain reference is one of 1 by 1. */
typedef struct {
    const char *name;
    int cell; /* -1 if the file lacks it */
    GdsTransform transform;
    bool absolute_magnification, absolute_angle;
    int columns, rows;
    Point column_step, row_step;
} GdsReference;

typedef struct {
    const char *name;
    int shapes, references;
    GdsShape *shape;
    GdsReference *reference;
    bool is_top;     /* no other cell of the design uses it */
    bool is_doubled; /* another has its name */
} GdsCell;

typedef struct {
    const char *path;
    double unit; /* of the database */
    int cells;
    GdsCell *cell; /* in the order of their names */
} GdsLibrary;

/* The bytes may be packed by gzip. Errors name the path. */
GdsLibrary *gds_parse(Pool *pool, const char *path, Bytes bytes, Status *status);
GdsLibrary *gds_load(Pool *pool, const char *path, Status *status);

/* -1 if there is none of that name. */
int gds_find_cell(const GdsLibrary *library, const char *name);

/* Whether it is the cell in which KLayout notes where the others came from. */
bool gds_is_bookkeeping(const GdsCell *cell);

static inline bool gds_same_layer(GdsLayer a, GdsLayer b) {
    return a.number == b.number && a.datatype == b.datatype;
}

static inline const char *gds_layer_name(Pool *pool, GdsLayer layer) {
    return text_format(pool, "%d/%d", layer.number, layer.datatype);
}

/* The outline of a path of some width. It may overlap itself, but never winds backwards outside the
 * path. */
Ring gds_path_outline(Pool *pool, const GdsShape *path, double magnification);

#endif
