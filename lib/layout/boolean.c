#include "layout/boolean.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

/* A crack that is narrower than this many steps of the grid comes from rounding both its sides. */
static const double CRACK_WIDTH = 1.5;

/* Closing is kept only if it shortens the outline by this many steps: else it found no crack, and
 * has only blunted the grid's own notches. */
static const double CRACK_LENGTH = 40;

/* A mitre may reach this many times the offset from its corner. */
static const double MITRE_LIMIT = 2;

/* GEOS straightens hollows by a hundredth of an offset, so a large one goes in steps of this many
 * micrometres. */
static const double OFFSET_STEP = 0.01;
enum { OFFSET_STEP_LIMIT = 100 };

/* A NULL geometry stands for a failure, and passes through every function here. Each consumes the
 * geometries that it is given. */
typedef struct {
    GEOSContextHandle_t handle;
    Pool *scratch;
} Geos;

static void note_error(const char *message, void *status) {
    status_set(status, "the polygons cannot be merged: %s", message);
}

static Geos geos_open(Status *status) {
    const Geos geos = {GEOS_init_r(), pool_new(NULL)};
    GEOSContext_setErrorMessageHandler_r(geos.handle, note_error, status);
    return geos;
}

static GEOSGeometry *replaced(Geos geos, GEOSGeometry *old, GEOSGeometry *result) {
    if (old)
        GEOSGeom_destroy_r(geos.handle, old);
    return result;
}

static GEOSGeometry *make_ring(Geos geos, Ring ring) {
    GEOSCoordSequence *sequence = GEOSCoordSeq_create_r(geos.handle, (unsigned)ring.count + 1, 2);
    for (int i = 0; sequence && i <= ring.count; i++)
        GEOSCoordSeq_setXY_r(geos.handle, sequence, (unsigned)i,
                             layout_rounded(ring_point(ring, i).x),
                             layout_rounded(ring_point(ring, i).y));
    return sequence ? GEOSGeom_createLinearRing_r(geos.handle, sequence) : NULL;
}

/* The first ring is the outer one. Cut lines and loops are resolved. */
static GEOSGeometry *make_polygon(Geos geos, const Ring *ring, int count) {
    GEOSGeometry **part = NEW(geos.scratch, GEOSGeometry *, count);
    for (int r = 0; r < count; r++) {
        part[r] = make_ring(geos, ring[r]);
        if (!part[r])
            return NULL;
    }
    GEOSGeometry *polygon =
        GEOSGeom_createPolygon_r(geos.handle, part[0], part + 1, (unsigned)count - 1);
    if (!polygon || GEOSisValid_r(geos.handle, polygon) == 1)
        return polygon;
    GEOSMakeValidParams *how = GEOSMakeValidParams_create_r(geos.handle);
    GEOSMakeValidParams_setMethod_r(geos.handle, how, GEOS_MAKE_VALID_STRUCTURE);
    GEOSMakeValidParams_setKeepCollapsed_r(geos.handle, how, false);
    polygon = replaced(geos, polygon, GEOSMakeValidWithParams_r(geos.handle, polygon, how));
    GEOSMakeValidParams_destroy_r(geos.handle, how);
    return polygon;
}

static GEOSGeometry *make_union(Geos geos, Rings rings, bool loose) {
    GEOSGeometry **part = NEW(geos.scratch, GEOSGeometry *, rings.count);
    unsigned parts = 0;
    int r = 0;
    for (int end = 1; r < rings.count; r = end++, parts++) {
        while (!loose && end < rings.count && ring_area(rings.item[end]) < 0)
            end++;
        part[parts] = make_polygon(geos, &rings.item[r], end - r);
        if (!part[parts])
            break;
    }
    GEOSGeometry *all =
        GEOSGeom_createCollection_r(geos.handle, GEOS_GEOMETRYCOLLECTION, part, parts);
    return replaced(geos, all, all && r == rings.count ? GEOSUnaryUnion_r(geos.handle, all) : NULL);
}

static GEOSGeometry *buffered(Geos geos, GEOSGeometry *geometry, double distance) {
    return replaced(geos, geometry,
                    geometry
                        ? GEOSBufferWithStyle_r(geos.handle, geometry, distance, 1,
                                                GEOSBUF_CAP_FLAT, GEOSBUF_JOIN_MITRE, MITRE_LIMIT)
                        : NULL);
}

/* Whether b adds nothing to the side from a to c. */
static bool is_needless(Point a, Point b, Point c) {
    return fabs(point_turn(a, b, c)) <= LAYOUT_ROUNDING / 4 * point_distance(a, c);
}

static Ring read_ring(Pool *pool, Geos geos, const GEOSGeometry *line, bool is_hole) {
    const GEOSCoordSequence *sequence = GEOSGeom_getCoordSeq_r(geos.handle, line);
    unsigned size = 0;
    char anticlockwise = 0;
    GEOSCoordSeq_getSize_r(geos.handle, sequence, &size);
    GEOSCoordSeq_isCCW_r(geos.handle, sequence, &anticlockwise);
    Point *point = NEW(pool, Point, size);
    int count = 0;
    for (unsigned i = 0; i + 1 < size; i++) {
        Point p = {0, 0};
        GEOSCoordSeq_getXY_r(geos.handle, sequence, !anticlockwise == is_hole ? i : size - 1 - i,
                             &p.x, &p.y);
        p = (Point){layout_rounded(p.x), layout_rounded(p.y)};
        while (count >= 2 && is_needless(point[count - 2], point[count - 1], p))
            count--;
        point[count++] = p;
    }
    while (count >= 3) {
        const bool last = is_needless(point[count - 2], point[count - 1], point[0]);
        if (!last && !is_needless(point[count - 1], point[0], point[1]))
            break;
        point += !last;
        count--;
    }
    return (Ring){point, count};
}

static void read_polygons(Pool *pool, Geos geos, const GEOSGeometry *geometry, Rings *rings) {
    const int type = GEOSGeomTypeId_r(geos.handle, geometry);
    if (type == GEOS_MULTIPOLYGON || type == GEOS_GEOMETRYCOLLECTION)
        for (int k = 0; k < GEOSGetNumGeometries_r(geos.handle, geometry); k++)
            read_polygons(pool, geos, GEOSGetGeometryN_r(geos.handle, geometry, k), rings);
    if (type != GEOS_POLYGON || GEOSisEmpty_r(geos.handle, geometry))
        return;
    for (int k = -1; k < GEOSGetNumInteriorRings_r(geos.handle, geometry); k++) {
        const Ring ring = read_ring(pool, geos,
                                    k < 0 ? GEOSGetExteriorRing_r(geos.handle, geometry)
                                          : GEOSGetInteriorRingN_r(geos.handle, geometry, k),
                                    k >= 0);
        if (ring.count >= 3 && (ring_area(ring) < 0) == (k >= 0))
            APPEND(pool, rings->item, rings->count, ring);
        else if (k < 0)
            return;
    }
}

static bool geos_close(Pool *pool, Geos geos, GEOSGeometry *result, Rings *rings) {
    const bool ok = result != NULL;
    *rings = (Rings){0};
    if (ok)
        read_polygons(pool, geos, result, rings);
    replaced(geos, result, NULL);
    GEOS_finish_r(geos.handle);
    pool_free(geos.scratch);
    return ok;
}

static bool combine(Pool *pool, Rings *rings, Rings others,
                    GEOSGeometry *(*operation)(GEOSContextHandle_t, const GEOSGeometry *,
                                               const GEOSGeometry *),
                    Status *status) {
    if (!others.count || (!rings->count && operation == GEOSIntersection_r))
        return true;
    if (!rings->count) {
        *rings = others;
        return rings_offset(pool, rings, 0, status);
    }
    const Geos geos = geos_open(status);
    GEOSGeometry *a = make_union(geos, *rings, false), *b = make_union(geos, others, false);
    GEOSGeometry *result = a && b ? operation(geos.handle, a, b) : NULL;
    return geos_close(pool, geos, replaced(geos, a, replaced(geos, b, result)), rings);
}

bool rings_unite(Pool *pool, Rings *rings, Rings others, Status *status) {
    return combine(pool, rings, others, GEOSUnion_r, status);
}

bool rings_differ(Pool *pool, Rings *rings, Rings others, Status *status) {
    return combine(pool, rings, others, GEOSSymDifference_r, status);
}

bool rings_clip(Pool *pool, Rings *rings, Box box, Status *status) {
    Ring frame = ring_from_box(pool, box);
    return combine(pool, rings, (Rings){&frame, 1}, GEOSIntersection_r, status);
}

bool rings_offset(Pool *pool, Rings *rings, double distance, Status *status) {
    const Geos geos = geos_open(status);
    const int steps = (int)fmin(ceil(fabs(distance) / OFFSET_STEP), OFFSET_STEP_LIMIT);
    GEOSGeometry *geometry = make_union(geos, *rings, false);
    for (int k = 0; k < steps; k++)
        geometry = buffered(geos, geometry, distance / steps);
    return geos_close(pool, geos, geometry, rings);
}

bool rings_merge_healed(Pool *pool, Rings *rings, double grid, Status *status) {
    const Geos geos = geos_open(status);
    if (!geos_close(pool, geos, make_union(geos, *rings, true), rings))
        return false;
    Rings closed = *rings;
    if (!rings_offset(pool, &closed, CRACK_WIDTH / 2 * grid, status) ||
        !rings_offset(pool, &closed, -CRACK_WIDTH / 2 * grid, status))
        return false;
    if (rings_perimeter(closed) < rings_perimeter(*rings) - CRACK_LENGTH * grid)
        *rings = closed;
    return true;
}
