/* The statements that make a file a device: ranges of z, outlines seen from above, and ports. */
#include "section/along.h"

#include "base/sorted.h"
#include "section/evaluation.h"

#include <strings.h>

enum { REPEAT_LIMIT = 1000000, RANGE_LIMIT = 200000, PORT_LIMIT = 64 };

bool evaluation_add_range(Evaluation *evaluation, Range range, Status *status) {
    Along *along = &evaluation->section->along;
    if (along->ranges == RANGE_LIMIT)
        return FAIL(status, "more than the limit of %d ranges of z", RANGE_LIMIT);
    along->used = true;
    APPEND(evaluation->pool, along->range, along->ranges, range);
    return true;
}

static double held_z(const Section *section) {
    const double z = section->along.z;
    return z < 0 ? -JUST_OUTSIDE : z >= section->length ? section->length + JUST_OUTSIDE : z;
}

static bool read_repeats(Evaluation *evaluation, const Statement *statement, Range *range,
                         Status *status) {
    double count = 1;
    if (!statement_number(statement, evaluation->scope, "every", &range->period, status) ||
        !statement_number(statement, evaluation->scope, "count", &count, status))
        return false;
    if (!statement_setting(statement, "every") != !statement_setting(statement, "count"))
        return FAIL(status, "every= and count= go together");
    if (fabs(count - rint(count)) > 1e-9 || count < 0 || count > REPEAT_LIMIT)
        return FAIL(status, "count= must be a whole number from 0 to %d, not %g", REPEAT_LIMIT,
                    count);
    range->count = (int)rint(count);
    return !statement_setting(statement, "every") ||
           (range->period > 0 && isfinite(range->to - range->from)) ||
           FAIL(status, "every= must be positive, and the range that it repeats finite");
}

/* The last copy that starts at or before z, or -1. */
static int copy_at(Range range, double z) {
    return z < range.from     ? -1
           : range.period > 0 ? (int)fmin(floor((z - range.from) / range.period), range.count - 1)
                              : range.count - 1;
}

bool range_holds(const Range *range, double z) {
    const int copy = copy_at(*range, z);
    return copy >= 0 && z < range->to + copy * range->period;
}

static bool has_z(const char *text) {
    for (size_t length = 0; *text; text += length ? length : 1) {
        length = text_name_length(text);
        if (length == 1 && *text == 'z')
            return true;
    }
    return false;
}

/* An absent shape is not evaluated, so its text must tell whether it moves where it is present. */
static bool shape_uses_z(const Statement *statement) {
    bool uses = false;
    for (int k = 1; k < statement->operands.count; k++)
        uses |= has_z(statement->operands.item[k]);
    for (int k = 0; k < statement->keys.count; k++)
        uses |= !text_equal(statement->keys.item[k], "name") && has_z(statement->values.item[k]);
    return uses;
}

bool evaluation_presence(Evaluation *evaluation, const Statement *statement, bool *present,
                         Status *status) {
    double ends[2] = {0, 0};
    *present = true;
    if (!statement_setting(statement, "z"))
        return (!statement_setting(statement, "every") && !statement_setting(statement, "count")) ||
               FAIL(status, "every= and count= repeat a range: give z=A:B");
    if (!statement_range(statement, evaluation->scope, "z", ends, status))
        return false;
    Range range = {ends[0], ends[1], 0, 1};
    if (!read_repeats(evaluation, statement, &range, status))
        return false;
    evaluation->section->along.moving |= shape_uses_z(statement);
    *present = range_holds(&range, held_z(evaluation->section));
    return evaluation_add_range(evaluation, range, status);
}

/* Paints the runs of x that a polygon, whose points are (z, x), has at one z. Its walls are taken
 * at `inside`, which differs from z in a lead. */
static bool paint_cut(Evaluation *evaluation, const Statement *statement, const Shape *polygon,
                      Box box, double z, double inside, Status *status) {
    double *wall = NEW(evaluation->pool, double, polygon->corners);
    int walls = 0;
    for (int i = 0; i < polygon->corners; i++) {
        const Point a = polygon->corner[i], b = polygon->corner[(i + 1) % polygon->corners];
        if ((a.x > z) != (b.x > z))
            wall[walls++] = a.y + clamp((inside - a.x) / (b.x - a.x), 0, 1) * (b.y - a.y);
    }
    sorted_make(wall, walls);
    for (int k = 0; k + 1 < walls; k += 2) {
        box.edge[LEFT] = wall[k];
        box.edge[RIGHT] = wall[k + 1];
        const Shape shape = shape_from_box(evaluation->pool, box);
        for (int i = 0; i < shape.corners; i++)
            shape.corner[i] = placement_apply(evaluation->section->placement, shape.corner[i]);
        if (!evaluation_paint(evaluation, statement, &shape, status))
            return false;
    }
    return true;
}

/* An outline that ends on an end of the device runs on into the lead there. */
bool evaluation_outline(Evaluation *evaluation, const Statement *statement, Status *status) {
    Section *section = evaluation->section;
    Box box = box_everything();
    Shape polygon;
    Range repeats = {0};
    if (!statement_expect(statement, -1, "y name every count", status) ||
        !statement_require(statement, "y", status) ||
        !statement_range(statement, evaluation->scope, "y", &box.edge[BOTTOM], status) ||
        !shape_parse_polygon(statement, evaluation->scope, &polygon, status) ||
        !read_repeats(evaluation, statement, &repeats, status) ||
        !evaluation_paint(evaluation, statement, NULL, status))
        return false;
    for (int i = 0; i < polygon.corners; i++) {
        const Point a = polygon.corner[i], b = polygon.corner[(i + 1) % polygon.corners];
        section->along.moving |= a.x != b.x && a.y != b.y;
        if (!evaluation_add_range(evaluation, (Range){a.x, a.x, repeats.period, repeats.count},
                                  status))
            return false;
    }
    const Box bounds = shape_bounds(&polygon);
    const double inside = clamp(section->along.z, 0, section->length),
                 z = clamp(inside, JUST_OUTSIDE, section->length - JUST_OUTSIDE);
    repeats.from = bounds.edge[LEFT];
    for (int copy = copy_at(repeats, z);
         copy >= 0 && z < bounds.edge[RIGHT] + copy * repeats.period; copy--)
        if (!paint_cut(evaluation, statement, &polygon, box, z - copy * repeats.period,
                       inside - copy * repeats.period, status))
            return false;
    return true;
}

bool evaluation_port(Evaluation *evaluation, const Statement *statement, Status *status) {
    Section *section = evaluation->section;
    PortRange port = {0};
    if (!statement_expect(statement, 1, "x end", status) ||
        !evaluation_check_name(statement->operands.item[0], status) ||
        !statement_require(statement, "x", status) ||
        !statement_require(statement, "end", status) ||
        !statement_range(statement, evaluation->scope, "x", port.x, status))
        return false;
    const char *end = statement_setting(statement, "end");
    if (strcasecmp(end, "in") != 0 && strcasecmp(end, "out") != 0)
        return FAIL(status, "end= is in or out, not '%.60s'", end);
    const double x[2] = {placement_apply(section->placement, (Point){port.x[0], 0}).x,
                         placement_apply(section->placement, (Point){port.x[1], 0}).x};
    port = (PortRange){statement->operands.item[0],
                       strcasecmp(end, "out") == 0,
                       {fmin(x[0], x[1]), fmax(x[0], x[1])}};
    if (!(port.x[1] > port.x[0]))
        return FAIL(status, "the port has no width");
    for (const PortRange *other = section->along.port;
         other < section->along.port + section->along.ports; other++) {
        if (text_equal(other->name, port.name))
            return FAIL(status, "the port '%s' is declared twice", port.name);
        if (other->end == port.end && other->x[0] < port.x[1] && port.x[0] < other->x[1])
            return FAIL(status, "the port overlaps '%s'", other->name);
    }
    if (section->along.ports == PORT_LIMIT)
        return FAIL(status, "more than the limit of %d ports", PORT_LIMIT);
    section->along.used = true;
    APPEND(evaluation->pool, section->along.port, section->along.ports, port);
    return true;
}
