#include "layout/rings.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const double PICOMETRES = 1e6; /* in a micrometre */

double ring_area(Ring ring) {
    double twice = 0;
    for (int i = 2; i < ring.count; i++)
        twice += point_turn(ring.point[0], ring.point[i - 1], ring.point[i]);
    return twice / 2;
}

Ring ring_from_box(Pool *pool, Box box) {
    const Ring ring = {NEW(pool, Point, 4), 4};
    for (int i = 0; i < 4; i++)
        ring.point[i] =
            (Point){box.edge[i == 1 || i == 2 ? RIGHT : LEFT], box.edge[i < 2 ? BOTTOM : TOP]};
    return ring;
}

double rings_area(Rings rings) {
    double area = 0;
    for (int r = 0; r < rings.count; r++)
        area += ring_area(rings.item[r]);
    return area;
}

double rings_perimeter(Rings rings) {
    double length = 0;
    for (int r = 0; r < rings.count; r++)
        for (int i = 0; i < rings.item[r].count; i++)
            length += point_distance(rings.item[r].point[i], ring_point(rings.item[r], i + 1));
    return length;
}

Box rings_bounds(Rings rings) {
    Box box = box_empty();
    for (int r = 0; r < rings.count; r++)
        for (int i = 0; i < rings.item[r].count; i++)
            box = box_including(box, rings.item[r].point[i]);
    return box;
}

Point direction_of(double degrees) {
    const double angle = fmod(degrees, 360) * PI / 180;
    const Point unit = {cos(angle), sin(angle)};
    return fabs(unit.x * unit.y) < 1e-12 ? (Point){rint(unit.x), rint(unit.y)} : unit;
}

static Rings rings_copy(Pool *pool, Rings rings) {
    const Rings copy = {COPY(pool, rings.item, rings.count), rings.count};
    for (int r = 0; r < copy.count; r++)
        copy.item[r].point = COPY(pool, rings.item[r].point, rings.item[r].count);
    return copy;
}

Rings rings_turned(Pool *pool, Rings rings, double degrees) {
    const Point unit = direction_of(degrees);
    const Rings turned = rings_copy(pool, rings);
    for (int r = 0; r < rings.count; r++)
        for (int i = 0; i < rings.item[r].count; i++) {
            const Point p = rings.item[r].point[i];
            turned.item[r].point[i] =
                (Point){unit.x * p.x - unit.y * p.y, unit.y * p.x + unit.x * p.y};
        }
    return turned;
}

Rings rings_mirrored(Pool *pool, Rings rings, double axis) {
    const Rings image = rings_copy(pool, rings);
    for (int r = 0; r < rings.count; r++)
        for (int i = 0; i < rings.item[r].count; i++) {
            const Point p = ring_point(rings.item[r], -i);
            image.item[r].point[i] = (Point){p.x, axis + (axis - p.y)};
        }
    return image;
}

const char *drawing_to_text(Pool *pool, Drawing drawing) {
    enum { NUMBER_ROOM = 24 };
    size_t room = 2 * NUMBER_ROOM;
    for (int r = 0; r < drawing.rings.count; r++)
        room += 2 * NUMBER_ROOM * (size_t)drawing.rings.item[r].count;
    Pool *scratch = pool_new(NULL);
    char *text = pool_take_raw(scratch, room, 1);
    char *end = text + sprintf(text, "%lld\n", llrint(drawing.grid * PICOMETRES));
    for (int r = 0; r < drawing.rings.count; r++) {
        const Ring ring = drawing.rings.item[r];
        long long last[2] = {0, 0};
        for (int i = 0; i < 2 * ring.count; i++) {
            const long long own = llrint(point_coordinate(ring.point[i / 2], i % 2) * PICOMETRES);
            end += sprintf(end, "%lld%c", own - last[i % 2], i + 1 < 2 * ring.count ? ' ' : '\n');
            last[i % 2] = own;
        }
    }
    const char *whole =
        text_format(pool, "%016" PRIx64 " %s", fingerprint(0, text, (size_t)(end - text)), text);
    pool_free(scratch);
    return whole;
}

/* Adds the next number to a sum, and passes the character after it. */
static bool add_number(const char **text, double *sum) {
    char *end = NULL;
    *sum += (double)strtoll(*text, &end, 10);
    const bool ok = end > *text && (*end == ' ' || *end == '\n') &&
                    fabs(*sum) <= LAYOUT_COORDINATE_LIMIT * PICOMETRES;
    *text = end + ok;
    return ok;
}

bool drawing_from_text(Pool *pool, const char *text, Drawing *drawing, Status *status) {
    double grid = 0;
    char *end = NULL;
    const uint64_t checksum = strtoull(text, &end, 16);
    text = end + (*end == ' ');
    bool ok = checksum == fingerprint(0, text, strlen(text)) && add_number(&text, &grid) &&
              grid > 0 && grid < PICOMETRES;
    *drawing = (Drawing){.grid = grid / PICOMETRES};
    while (ok && *text) {
        Ring ring = {0};
        Point sum = {0, 0};
        do {
            ok = add_number(&text, &sum.x) && add_number(&text, &sum.y);
            APPEND(pool, ring.point, ring.count, (Point){sum.x / PICOMETRES, sum.y / PICOMETRES});
        } while (ok && text[-1] != '\n');
        ok = ok && ring.count >= 3;
        APPEND(pool, drawing->rings.item, drawing->rings.count, ring);
    }
    return (ok && drawing->rings.count) ||
           FAIL(status, "the record's copy of the layout is damaged");
}
