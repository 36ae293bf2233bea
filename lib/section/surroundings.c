/* The statements that place a section, bound it and bend it. */
#include "section/evaluation.h"

#include <strings.h>

static const char *const SIDE_NAMES[SIDES] = {"left", "right", "bottom", "top"};

bool evaluation_shift(Evaluation *evaluation, const Statement *statement, Status *status) {
    Point step = {0, 0}, *shift = &evaluation->section->placement.shift;
    if (!statement_expect(statement, 0, "x y", status) ||
        !statement_number(statement, evaluation->scope, "x", &step.x, status) ||
        !statement_number(statement, evaluation->scope, "y", &step.y, status))
        return false;
    *shift = (Point){shift->x + step.x, shift->y + step.y};
    return hypot(shift->x, shift->y) < 1e6 ||
           FAIL(status, "the shift is beyond the limit of 1e6 um");
}

/* Shifts and mirrors act in the order in which they are written. An operand of 0 turns the mirror
 * off. */
bool evaluation_mirror(Evaluation *evaluation, const Statement *statement, Status *status) {
    Placement *placement = &evaluation->section->placement;
    double wanted = 1;
    if (*statement->rest && !scope_evaluate(evaluation->scope, statement->rest, &wanted, status))
        return false;
    if (wanted != 0)
        *placement = (Placement){!placement->mirror, {-placement->shift.x, placement->shift.y}};
    return true;
}

bool evaluation_window(Evaluation *evaluation, const Statement *statement, Status *status) {
    Box *window = &evaluation->section->window;
    return statement_expect(statement, 0, "x y", status) &&
           statement_range(statement, evaluation->scope, "x", &window->edge[LEFT], status) &&
           statement_range(statement, evaluation->scope, "y", &window->edge[BOTTOM], status) &&
           (box_has_area(box_grown(*window, -1e-6)) || FAIL(status, "the window has no area"));
}

bool evaluation_boundary(Evaluation *evaluation, const Statement *statement, Status *status) {
    static const char *kinds[] = {"open", "electric", "magnetic"};
    if (!statement_expect(statement, 0, "all left right bottom top", status))
        return false;
    evaluation->boundary = statement;
    for (int side = 0; side < SIDES; side++) {
        const char *own = statement_setting(statement, SIDE_NAMES[side]),
                   *word = own ? own : statement_setting(statement, "all");
        int kind = 0;
        if (!word)
            continue;
        while (kind < COUNT_OF(kinds) && strcasecmp(word, kinds[kind]) != 0)
            kind++;
        if (kind == COUNT_OF(kinds))
            return FAIL(status, "no kind of border is called '%s'%s", word,
                        words_suggest(evaluation->pool, (Words){kinds, COUNT_OF(kinds)}, word));
        evaluation->section->border[side] = (Border)kind;
    }
    return true;
}

bool evaluation_bend(Evaluation *evaluation, const Statement *statement, Status *status) {
    Section *section = evaluation->section;
    double radius = 0;
    if (!statement_expect(statement, 0, "radius", status) ||
        !statement_require(statement, "radius", status) ||
        !scope_evaluate_unbounded(evaluation->scope, statement_setting(statement, "radius"),
                                  &radius, status))
        return false;
    section->bend =
        (Bend){(section->placement.mirror ? -1 : 1) / radius, section->placement.shift.x};
    return fabs(radius) > 1e-6 ||
           FAIL(status, "the radius cannot be 0; write inf for a straight guide");
}

bool evaluation_place_borders(const Evaluation *evaluation, Status *status) {
    Section *section = evaluation->section;
    for (int side = 0; side < SIDES; side++)
        if (section->border[side] != BORDER_OPEN && isinf(section->window.edge[side]) &&
            !section->mesh) {
            status_set(status, "the %s wall needs a place: give window %s=A:B", SIDE_NAMES[side],
                       side / 2 ? "y" : "x");
            return statement_blame(evaluation->boundary, status);
        }
    section->window = placement_box(section->placement, section->window);
    if (section->placement.mirror) {
        const Border left = section->border[LEFT];
        section->border[LEFT] = section->border[RIGHT];
        section->border[RIGHT] = left;
    }
    return true;
}
