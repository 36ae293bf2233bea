#include "layout/cells.h"

#include "layout/boolean.h"

#include <stdlib.h>

enum { DEPTH_LIMIT = 100, LAYER_LIMIT = 1024, NAMES_SHOWN = 8 };

/* Anything larger, in micrometres, is taken for a chip. It may yet be turned. */
static const double LENGTH_LIMIT = 2e4, WIDTH_LIMIT = 200;

/* Curves are drawn no truer than to a nanometre, whatever the unit; and in a coarse unit the
 * corners are meant. */
static const double FINEST_GRID = 1e-3, COARSEST_GRID = 1e-2;

/* A shape of more vertices may hold a curve. */
enum { PLAIN_VERTICES = 9 };

enum { UNSEEN = 0, OPEN = -1 };

/* Sets the number of levels in each cell that it reaches. */
static bool check_cell(const GdsLibrary *library, int index, int depth, int *levels,
                       Status *status) {
    const GdsCell *cell = &library->cell[index];
    if (levels[index] == OPEN)
        return FAIL(status, "the cell %.80s contains itself", cell->name);
    if (cell->is_doubled)
        return FAIL(status, "two cells are named %.80s", cell->name);
    if (depth + levels[index] > DEPTH_LIMIT)
        return FAIL(status, "cells are nested deeper than the limit of %d, at %.80s", DEPTH_LIMIT,
                    cell->name);
    if (levels[index] != UNSEEN)
        return true;
    int below = 0;
    levels[index] = OPEN;
    for (int r = 0; r < cell->references; r++) {
        const GdsReference *reference = &cell->reference[r];
        if (reference->cell < 0)
            return FAIL(status, "the cell %.80s uses the cell %.80s, which the file lacks",
                        cell->name, reference->name);
        if (!check_cell(library, reference->cell, depth + 1, levels, status))
            return false;
        below = larger(below, levels[reference->cell]);
    }
    levels[index] = below + 1;
    return true;
}

static bool check_all(Pool *pool, const GdsLibrary *library, Status *status) {
    int *levels = NEW(pool, int, library->cells);
    for (int c = 0; c < library->cells; c++)
        if (!gds_is_bookkeeping(&library->cell[c]) && !check_cell(library, c, 0, levels, status))
            return false;
    return true;
}

static const char *first_few(Pool *pool, Words names) {
    return text_format(
        pool, "%.400s%s",
        text_join(pool, (Words){names.item, smaller(names.count, NAMES_SHOWN)}, ", "),
        names.count > NAMES_SHOWN ? ", ..." : "");
}

static int find_top(Pool *pool, const GdsLibrary *library, Status *status) {
    Words tops = {0};
    for (const GdsCell *cell = library->cell; cell < library->cell + library->cells; cell++)
        if (cell->is_top && (cell->shapes || cell->references))
            APPEND(pool, tops.item, tops.count, cell->name);
    if (tops.count == 1)
        return gds_find_cell(library, tops.item[0]);
    if (tops.count)
        status_set(status,
                   "there are %d top cells (%s); choose one with cell= or --layout FILE:CELL",
                   tops.count, first_few(pool, tops));
    else if (check_all(pool, library, status))
        status_set(status, "nothing is drawn in any cell");
    return -1;
}

int cell_choose(Pool *pool, const GdsLibrary *library, const char *name, Status *status) {
    const int cell = name ? gds_find_cell(library, name) : find_top(pool, library, status);
    if (cell >= 0 && check_cell(library, cell, 0, NEW(pool, int, library->cells), status))
        return cell;
    if (cell < 0 && name) {
        Words names = {0};
        for (int c = 0; c < library->cells; c++)
            if (!gds_is_bookkeeping(&library->cell[c]))
                APPEND(pool, names.item, names.count, library->cell[c].name);
        status_set(status, "there is no cell '%.80s'%s", name, words_suggest(pool, names, name));
    }
    status_prefix(status, "%s", library->path);
    return -1;
}

static Point transform_point(GdsTransform transform, Point unit, Point point) {
    const double x = transform.magnification * point.x,
                 y = transform.magnification * (transform.reflected ? -point.y : point.y);
    return (Point){transform.origin.x + unit.x * x - unit.y * y,
                   transform.origin.y + unit.y * x + unit.x * y};
}

/* Where one copy of a reference lies, given where the cell that holds it does. */
static GdsTransform transform_copy(GdsTransform outer, const GdsReference *reference, int column,
                                   int row) {
    const GdsTransform own = reference->transform;
    const Point origin = {
        own.origin.x + column * reference->column_step.x + row * reference->row_step.x,
        own.origin.y + column * reference->column_step.y + row * reference->row_step.y};
    return (GdsTransform){
        outer.reflected != own.reflected,
        own.magnification * (reference->absolute_magnification ? 1 : outer.magnification),
        reference->absolute_angle ? own.degrees
                                  : outer.degrees + (outer.reflected ? -own.degrees : own.degrees),
        transform_point(outer, direction_of(outer.degrees), origin)};
}

static const GdsTransform IDENTITY = {.magnification = 1};

/* What a cell comes to on one layer, found without expanding it. */
typedef struct {
    bool taken;
    double polygons, vertices;
    Box bounds; /* too wide if references are turned askew */
    const GdsReference *largest_array;
} Census;

static double copies(const GdsReference *reference) {
    return reference ? (double)reference->columns * reference->rows : 0;
}

static void count_reference(Census *whole, const GdsReference *reference, const Census *part) {
    whole->polygons += copies(reference) * part->polygons;
    whole->vertices += copies(reference) * part->vertices;
    if (copies(reference) > copies(whole->largest_array))
        whole->largest_array = reference;
    if (copies(part->largest_array) > copies(whole->largest_array))
        whole->largest_array = part->largest_array;
    for (int copy = 0; copy < 4; copy++) {
        const GdsTransform at =
            transform_copy(IDENTITY, reference, copy % 2 * (reference->columns - 1),
                           copy / 2 * (reference->rows - 1));
        const Point unit = direction_of(at.degrees);
        for (int k = 0; k < 4; k++) {
            const Point corner = {part->bounds.edge[LEFT + k % 2],
                                  part->bounds.edge[BOTTOM + k / 2]};
            whole->bounds = box_including(whole->bounds, transform_point(at, unit, corner));
        }
    }
}

/* `census` has an item for each cell. */
static const Census *take_census(const GdsLibrary *library, int index, GdsLayer layer,
                                 Census *census) {
    const GdsCell *cell = &library->cell[index];
    Census *own = &census[index];
    if (own->taken)
        return own;
    *own = (Census){.taken = true, .bounds = box_empty()};
    for (int s = 0; s < cell->shapes; s++) {
        const GdsShape *shape = &cell->shape[s];
        if (!gds_same_layer(shape->layer, layer))
            continue;
        Pool *scratch = pool_new(NULL);
        Ring ring = shape->is_path ? gds_path_outline(scratch, shape, 1) : shape->points;
        own->polygons++;
        own->vertices += ring.count - (point_distance(ring.point[0], ring_point(ring, -1)) == 0);
        own->bounds = box_union(own->bounds, rings_bounds((Rings){&ring, 1}));
        pool_free(scratch);
    }
    for (int r = 0; r < cell->references; r++) {
        const Census *part = take_census(library, cell->reference[r].cell, layer, census);
        if (part->polygons > 0)
            count_reference(own, &cell->reference[r], part);
    }
    return own;
}

static void flatten(Pool *pool, const GdsLibrary *library, int index, GdsLayer layer,
                    const Census *census, GdsTransform at, Drawing *loose) {
    const GdsCell *cell = &library->cell[index];
    const Point unit = direction_of(at.degrees);
    for (int s = 0; s < cell->shapes; s++) {
        const GdsShape *shape = &cell->shape[s];
        if (!gds_same_layer(shape->layer, layer))
            continue;
        const Ring ring =
            shape->is_path
                ? gds_path_outline(pool, shape, at.magnification)
                : (Ring){COPY(pool, shape->points.point, shape->points.count), shape->points.count};
        for (int i = 0; i < ring.count; i++)
            ring.point[i] = transform_point(at, unit, ring.point[i]);
        APPEND(pool, loose->rings.item, loose->rings.count, ring);
        if (shape->points.count > PLAIN_VERTICES)
            loose->grid = clamp(library->unit * at.magnification, loose->grid, COARSEST_GRID);
    }
    for (int r = 0; r < cell->references; r++) {
        const GdsReference *reference = &cell->reference[r];
        for (int row = 0; row < reference->rows && census[reference->cell].polygons > 0; row++)
            for (int column = 0; column < reference->columns; column++)
                flatten(pool, library, reference->cell, layer, census,
                        transform_copy(at, reference, column, row), loose);
    }
}

static bool draw(Pool *pool, const GdsLibrary *library, int cell, GdsLayer layer,
                 const Census *census, Drawing *drawing, Status *status) {
    const Census *own = &census[cell];
    if (own->polygons > POLYGON_LIMIT || own->vertices > VERTEX_LIMIT) {
        const GdsReference *array = own->largest_array;
        return FAIL(status,
                    "it comes to %.6g polygons with %.6g vertices%s, over the limits of %d and %d; "
                    "choose the cell of one device (wg-mesh --list shows them)",
                    own->polygons, own->vertices,
                    copies(array) > 1
                        ? text_format(pool, ", with an array of %d by %d copies of %.80s",
                                      array->columns, array->rows, array->name)
                        : "",
                    POLYGON_LIMIT, VERTEX_LIMIT);
    }
    *drawing = (Drawing){.grid = FINEST_GRID};
    flatten(pool, library, cell, layer, census, IDENTITY, drawing);
    const Box bounds = rings_bounds(drawing->rings);
    for (int side = 0; side < SIDES; side++)
        if (!(fabs(bounds.edge[side]) < LAYOUT_COORDINATE_LIMIT))
            return FAIL(status, "it reaches beyond the limit of %g um", LAYOUT_COORDINATE_LIMIT);
    if (box_size(bounds) > LENGTH_LIMIT ||
        fmin(box_extent(bounds, 0), box_extent(bounds, 1)) > WIDTH_LIMIT)
        return FAIL(
            status,
            "it is %g by %g um, over the limit of %g by %g; if this is a whole chip, choose "
            "the cell of one device (wg-mesh --list shows them)",
            box_extent(bounds, 0), box_extent(bounds, 1), LENGTH_LIMIT, WIDTH_LIMIT);
    return rings_merge_healed(pool, &drawing->rings, drawing->grid, status);
}

static int by_number(const void *a, const void *b) {
    const GdsLayer *first = a, *second = b;
    return first->number != second->number ? first->number - second->number
                                           : first->datatype - second->datatype;
}

/* The library's layers, rising, as far as the limit. */
static GdsLayer *find_layers(Pool *pool, const GdsLibrary *library, int *count) {
    GdsLayer *layer = NEW(pool, GdsLayer, LAYER_LIMIT);
    *count = 0;
    for (const GdsCell *cell = library->cell; cell < library->cell + library->cells; cell++)
        for (int s = 0; s < cell->shapes && *count < LAYER_LIMIT; s++)
            if (!bsearch(&cell->shape[s].layer, layer, (size_t)*count, sizeof *layer, by_number)) {
                layer[(*count)++] = cell->shape[s].layer;
                qsort(layer, (size_t)*count, sizeof *layer, by_number);
            }
    return layer;
}

static const char *layers_in_use(Pool *pool, const GdsLibrary *library, int cell) {
    int layers = 0;
    const GdsLayer *layer = find_layers(pool, library, &layers);
    Words names = {0};
    for (int k = 0; k < layers && names.count <= NAMES_SHOWN; k++) {
        Pool *scratch = pool_new(NULL);
        if (take_census(library, cell, layer[k], NEW(scratch, Census, library->cells))->polygons >
            0)
            words_add(pool, &names, gds_layer_name(pool, layer[k]));
        pool_free(scratch);
    }
    return names.count ? first_few(pool, names) : "none";
}

bool cell_draw(Pool *pool, const GdsLibrary *library, int cell, GdsLayer layer, Drawing *drawing,
               Status *status) {
    Census *census = NEW(pool, Census, library->cells);
    *drawing = (Drawing){0};
    if (take_census(library, cell, layer, census)->polygons > 0 &&
        !draw(pool, library, cell, layer, census, drawing, status))
        return FAIL_AT(status, "%s: layer %s of the cell %.80s", library->path,
                       gds_layer_name(pool, layer), library->cell[cell].name);
    return drawing->rings.count ||
           FAIL(status, "%s: layer %s of the cell %.80s is empty; its layers are %s", library->path,
                gds_layer_name(pool, layer), library->cell[cell].name,
                layers_in_use(pool, library, cell));
}

typedef struct {
    const GdsCell *cell;
    GdsLayer layer;
    Census census;
    double area;
} Entry;

static int tops_first(const void *a, const void *b) {
    const Entry *first = a, *second = b;
    return first->cell->is_top != second->cell->is_top ? second->cell->is_top - first->cell->is_top
           : first->cell != second->cell               ? (first->cell > second->cell ? 1 : -1)
                                                       : by_number(&first->layer, &second->layer);
}

/* Gives an entry its area and its true bounds, if it is a device and there are vertices to spend.
 */
static void measure(const GdsLibrary *library, const Census *census, Entry *entry, double *budget) {
    if (entry->census.vertices > *budget)
        return;
    Pool *scratch = pool_new(NULL);
    Drawing drawing;
    Status ignored = {0};
    *budget -= entry->census.vertices;
    if (draw(scratch, library, (int)(entry->cell - library->cell), entry->layer, census, &drawing,
             &ignored)) {
        entry->area = rings_area(drawing.rings);
        if (drawing.rings.count)
            entry->census.bounds = rings_bounds(drawing.rings);
    }
    pool_free(scratch);
}

static Table *tabulate(Pool *pool, const Entry *entry, int entries) {
    static const char *const EDGES[SIDES] = {"x_min", "x_max", "y_min", "y_max"};
    Table *table = table_new(pool);
    for (int k = 0; k < entries; k++) {
        table_add_row(table);
        table_set_word(table, "cell", entry[k].cell->name);
        table_set_word(table, "top", entry[k].cell->is_top ? "yes" : "no");
        table_set_word(table, "layer", gds_layer_name(pool, entry[k].layer));
        table_set(table, "polygons", entry[k].census.polygons);
        table_set(table, "vertices", entry[k].census.vertices);
        for (int side = 0; side < SIDES; side++)
            table_set(table, EDGES[side], entry[k].census.bounds.edge[side]);
        table_set(table, "area", entry[k].area);
    }
    return table;
}

Table *cells_list(Pool *pool, const GdsLibrary *library, const char *name, Status *status) {
    const int chosen = name ? cell_choose(pool, library, name, status) : -1;
    if (name ? chosen < 0
             : !(check_all(pool, library, status) || FAIL_AT(status, "%s", library->path)))
        return NULL;
    int layers = 0, entries = 0;
    const GdsLayer *layer = find_layers(pool, library, &layers);
    Entry *entry = NULL;
    double budget = VERTEX_LIMIT;
    if (layers == LAYER_LIMIT)
        status_warn(status, "%s: no more than %d layers are listed", library->path, LAYER_LIMIT);
    for (int k = 0; k < layers; k++) {
        Pool *scratch = pool_new(NULL);
        Census *census = NEW(scratch, Census, library->cells);
        for (int c = 0; c < library->cells; c++)
            if ((name ? c == chosen : !gds_is_bookkeeping(&library->cell[c])) &&
                take_census(library, c, layer[k], census)->polygons > 0) {
                APPEND(pool, entry, entries, (Entry){&library->cell[c], layer[k], census[c], NAN});
                measure(library, census, &entry[entries - 1], &budget);
            }
        pool_free(scratch);
    }
    if (!entries) {
        status_set(status, "%s: nothing is drawn in %.80s", library->path,
                   name ? name : "any cell");
        return NULL;
    }
    qsort(entry, (size_t)entries, sizeof *entry, tops_first);
    return tabulate(pool, entry, entries);
}
