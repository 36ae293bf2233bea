#include "section/shape.h"

enum { CORNER_LIMIT = 2000 };

static const double COORDINATE_LIMIT = 1e6;

Shape shape_from_box(Pool *pool, Box box) {
    Shape shape = {.corners = 4, .corner = NEW(pool, Point, 4)};
    for (int i = 0; i < 4; i++)
        shape.corner[i] = (Point){clamp(box.edge[i == 1 || i == 2 ? RIGHT : LEFT], -FAR, FAR),
                                  clamp(box.edge[i < 2 ? BOTTOM : TOP], -FAR, FAR)};
    return shape;
}

static bool parse_box(const Statement *statement, Scope *scope, Shape *shape, Status *status) {
    Box box = box_everything();
    if (!statement_range(statement, scope, "x", &box.edge[LEFT], status) ||
        !statement_range(statement, scope, "y", &box.edge[BOTTOM], status))
        return false;
    *shape = shape_from_box(statement->pool, box);
    return true;
}

static bool parse_trapezoid(const Statement *statement, Scope *scope, Shape *shape,
                            Status *status) {
    double angle[2] = {90, 90};
    if (!parse_box(statement, scope, shape, status) ||
        !statement_number(statement, scope, "left", &angle[0], status) ||
        !statement_number(statement, scope, "right", &angle[1], status))
        return false;
    const double height = shape->corner[2].y - shape->corner[1].y;
    for (int side = LEFT; side <= RIGHT; side++) {
        if (angle[side] <= 0 || angle[side] >= 180)
            return FAIL(status, "a wall's angle must lie between 0 and 180 degrees, not %g",
                        angle[side]);
        if (!is_far(shape->corner[side].x))
            shape->corner[3 - side].x -=
                side_sign(side) * height * tan((90 - angle[side]) * PI / 180);
    }
    const double top = shape->corner[2].x - shape->corner[3].x;
    shape->corner[2].x = fmax(shape->corner[2].x, shape->corner[3].x);
    return top > -1e-8 || FAIL(status, "the walls cross below the top, whose width would be %g%s",
                               top, fmin(angle[0], angle[1]) < PI ? "; angles are in degrees" : "");
}

static int winding_number(const Shape *polygon, Point point) {
    int turns = 0;
    for (int i = 0; i < polygon->corners; i++) {
        const Point a = polygon->corner[i], b = polygon->corner[(i + 1) % polygon->corners];
        if ((a.y > point.y) != (b.y > point.y) &&
            point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x))
            turns += b.y > a.y ? 1 : -1;
    }
    return turns;
}

/* A polygon may touch itself, as round a hole. If it crosses itself at a corner, no two sides
 * cross, but it winds both ways or twice. */
static bool check_simple(const Shape *polygon, Status *status) {
    const int count = polygon->corners;
    int least = 0, most = 0;
    for (int i = 0; i < count; i++) {
        const Point a = polygon->corner[i], b = polygon->corner[(i + 1) % count];
        const double length = point_distance(a, b);
        for (int j = i + 2; j < count; j++) {
            const Point c = polygon->corner[j], d = polygon->corner[(j + 1) % count];
            if (segments_cross(a, b, c, d) &&
                fmin(fmin(fabs(point_turn(a, b, c)), fabs(point_turn(a, b, d))) / length,
                     fmin(fabs(point_turn(c, d, a)), fabs(point_turn(c, d, b))) /
                         point_distance(c, d)) > 1e-8)
                return FAIL(status, "the polygon crosses itself, at its sides %d and %d", i + 1,
                            j + 1);
        }
        for (int side = -1; side <= 1 && length > 1e-5; side += 2) {
            const double step = side * 1e-6 / length;
            const int turns =
                winding_number(polygon, (Point){(a.x + b.x) / 2 + step * (b.y - a.y),
                                                (a.y + b.y) / 2 - step * (b.x - a.x)});
            least = smaller(least, turns);
            most = larger(most, turns);
        }
    }
    return most - least <= 1 || FAIL(status, "the polygon crosses itself, at a corner");
}

bool shape_parse_polygon(const Statement *statement, Scope *scope, Shape *shape, Status *status) {
    const int count = statement->operands.count - 1;
    if (count < 3 || count > CORNER_LIMIT)
        return FAIL(status, "a polygon needs a material and 3 to %d corners", CORNER_LIMIT);
    Point *corner = NEW(statement->pool, Point, count);
    for (int i = 0; i < count; i++) {
        double xy[2];
        if (!evaluate_list(statement->pool, scope, statement->operands.item[i + 1], ',', 2, xy,
                           status))
            return false;
        corner[i] = (Point){clamp(xy[0], -FAR, FAR), clamp(xy[1], -FAR, FAR)};
    }
    *shape = (Shape){.corners = count, .corner = corner};
    return check_simple(shape, status);
}

static bool parse_ellipse(const Statement *statement, Scope *scope, Shape *shape, Status *status) {
    double centre[2] = {0, 0};
    Point radius = {0, 0};
    if (!evaluate_list(statement->pool, scope, statement_setting(statement, "at"), ',', 2, centre,
                       status) ||
        !statement_number(statement, scope, "r", &radius.x, status))
        return false;
    radius.y = radius.x;
    if (!statement_number(statement, scope, "rx", &radius.x, status) ||
        !statement_number(statement, scope, "ry", &radius.y, status))
        return false;
    *shape = (Shape){.ellipse = {{centre[0], centre[1]}, radius}};
    if (fmax(fabs(centre[0]) + radius.x, fabs(centre[1]) + radius.y) > COORDINATE_LIMIT)
        return FAIL(status, "the shape reaches beyond the limit of %g um", COORDINATE_LIMIT);
    return (radius.x >= 0 && radius.y >= 0) || FAIL(status, "a radius cannot be negative");
}

typedef struct {
    const char *keyword, *required, *optional;
    bool (*parse)(const Statement *, Scope *, Shape *, Status *);
} ShapeKind;

static const ShapeKind KINDS[] = {
    {"layer", "y", "name", parse_box},
    {"rect", "x y", "name", parse_box},
    {"trapezoid", "x y", "left right name", parse_trapezoid},
    {"polygon", "", "name", shape_parse_polygon},
    {"circle", "at r", "name", parse_ellipse},
    {"ellipse", "at rx ry", "name", parse_ellipse},
};

static const ShapeKind *find_kind(const char *keyword) {
    for (int i = 0; i < COUNT_OF(KINDS); i++)
        if (text_equal(KINDS[i].keyword, keyword))
            return &KINDS[i];
    return NULL;
}

static bool check_reach(const Shape *shape, Status *status) {
    for (int i = 0; i < shape->corners; i++) {
        const Point a = shape->corner[i], b = shape->corner[(i + 1) % shape->corners];
        if ((is_far(a.x) || is_far(a.y) || is_far(b.x) || is_far(b.y)) && fabs(a.x - b.x) > 1e-8 &&
            fabs(a.y - b.y) > 1e-8)
            return FAIL(status, "a side that reaches infinity must be horizontal or vertical");
        if ((!is_far(a.x) && fabs(a.x) > COORDINATE_LIMIT) ||
            (!is_far(a.y) && fabs(a.y) > COORDINATE_LIMIT))
            return FAIL(status, "the shape reaches beyond the limit of %g um; write inf for no end",
                        COORDINATE_LIMIT);
    }
    return true;
}

bool shape_check(const Statement *statement, Status *status) {
    const ShapeKind *kind = find_kind(statement->keyword);
    const Words required = text_split(statement->pool, kind->required, ' ');
    if (!statement_expect(
            statement, kind->parse == shape_parse_polygon ? -1 : 1,
            text_trim(statement->pool, text_format(statement->pool, "%s %s z every count",
                                                   kind->required, kind->optional)),
            status))
        return false;
    for (int i = 0; i < required.count; i++)
        if (*required.item[i] && !statement_require(statement, required.item[i], status))
            return false;
    return statement->operands.count > 0 ||
           FAIL(status, "a polygon needs a material and 3 to %d corners", CORNER_LIMIT);
}

bool shape_parse(const Statement *statement, Scope *scope, Placement placement, Shape *shape,
                 Status *status) {
    const ShapeKind *kind = find_kind(statement->keyword);
    if (!kind->parse(statement, scope, shape, status) || !check_reach(shape, status))
        return false;
    for (int i = 0; i < shape->corners; i++)
        shape->corner[i] = placement_apply(placement, shape->corner[i]);
    shape->ellipse.centre = placement_apply(placement, shape->ellipse.centre);
    return true;
}

double shape_area(const Shape *shape) {
    double twice = 2 * PI * shape->ellipse.radius.x * shape->ellipse.radius.y;
    for (int i = 2; i < shape->corners; i++)
        twice += point_turn(shape->corner[0], shape->corner[i - 1], shape->corner[i]);
    return fabs(twice) / 2;
}

Box shape_bounds(const Shape *shape) {
    Box box = box_empty();
    for (int i = 0; i < (shape->corners ? shape->corners : 4); i++)
        box = box_including(box, shape->corners ? shape->corner[i]
                                                : ellipse_point(shape->ellipse, i * PI / 2));
    return box;
}

bool shape_contains(const Shape *shape, Point point) {
    if (!shape->corners) {
        const Point unit = ellipse_unit(shape->ellipse, point);
        return point_dot(unit, unit) < 1;
    }
    return winding_number(shape, point) != 0;
}
