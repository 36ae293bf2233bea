/* The statements that drive the fields which change the light. */
#include "section/evaluation.h"

enum { DRIVE_LIMIT = 64 };

/* A range, or one value for a line; everything if the setting is absent. */
static bool read_span(Evaluation *evaluation, const Statement *statement, const char *key,
                      double span[2], Status *status) {
    const char *text = statement_setting(statement, key);
    if (!text || text_split_outside(evaluation->pool, text, ':').count > 1)
        return statement_range(statement, evaluation->scope, key, span, status);
    const bool ok = statement_number(statement, evaluation->scope, key, &span[0], status);
    span[1] = span[0];
    return ok;
}

static bool read_box(Evaluation *evaluation, const Statement *statement, Box *box, Status *status) {
    *box = box_everything();
    if (!read_span(evaluation, statement, "x", &box->edge[LEFT], status) ||
        !read_span(evaluation, statement, "y", &box->edge[BOTTOM], status))
        return false;
    *box = placement_box(evaluation->section->placement, *box);
    return true;
}

static bool read_required(Evaluation *evaluation, const Statement *statement, const char *key,
                          double *value, Status *status) {
    return statement_require(statement, key, status) &&
           statement_number(statement, evaluation->scope, key, value, status);
}

bool evaluation_electrode(Evaluation *evaluation, const Statement *statement, Status *status) {
    Section *section = evaluation->section;
    Electrode electrode = {.statement = statement};
    double volts = 0;
    if (!statement_expect(statement, 1, "x y volts", status) ||
        !evaluation_check_name(statement->operands.item[0], status) ||
        !statement_require(statement, "x", status) || !statement_require(statement, "y", status) ||
        !read_box(evaluation, statement, &electrode.box, status) ||
        !read_required(evaluation, statement, "volts", &volts, status))
        return false;
    if (!(box_size(electrode.box) > 1e-6))
        return FAIL(status, "an electrode must be a line or a box, not a point");
    if (section->electrodes == DRIVE_LIMIT)
        return FAIL(status, "more than the limit of %d electrodes", DRIVE_LIMIT);
    const char *name = statement->operands.item[0];
    if (values_get(section->conductors, name, volts) != volts)
        return FAIL(status, "the electrode '%s' is already at another voltage", name);
    values_set(evaluation->pool, &section->conductors, name, volts);
    electrode.conductor = words_find(section->conductors.names, name);
    APPEND(evaluation->pool, section->electrode, section->electrodes, electrode);
    return true;
}

static bool check_region(const Evaluation *evaluation, const char *name, Status *status) {
    const Section *section = evaluation->section;
    Words names = {0};
    for (int r = 0; r < section->regions; r++)
        words_add(evaluation->pool, &names, section->region[r].name);
    for (int m = 0; m < section->materials; m++)
        words_add(evaluation->pool, &names, section->material[m].name);
    return words_find(names, name) >= 0 || FAIL(status, "there is no region '%.80s'%s", name,
                                                words_suggest(evaluation->pool, names, name));
}

bool evaluation_heat(Evaluation *evaluation, const Statement *statement, Status *status) {
    Thermal *thermal = &evaluation->section->thermal;
    int heaters = thermal->powers.names.count;
    double power = 0;
    if (!statement_expect(statement, 1, "power", status) ||
        !check_region(evaluation, statement->operands.item[0], status) ||
        !read_required(evaluation, statement, "power", &power, status))
        return false;
    const char *name = statement->operands.item[0];
    if (words_find(thermal->powers.names, name) >= 0)
        return FAIL(status, "'%s' is already heated", name);
    if (heaters == DRIVE_LIMIT)
        return FAIL(status, "more than the limit of %d heaters", DRIVE_LIMIT);
    APPEND(evaluation->pool, thermal->heat, heaters, statement);
    values_set(evaluation->pool, &thermal->powers, name, power);
    return true;
}

bool evaluation_sink(Evaluation *evaluation, const Statement *statement, Status *status) {
    Thermal *thermal = &evaluation->section->thermal;
    Electrode sink = {.conductor = -1, .statement = statement};
    const char *text = statement_setting(statement, "rise");
    double rise = 0;
    if (!statement_expect(statement, 0, "x y rise", status) ||
        !read_box(evaluation, statement, &sink.box, status) ||
        !statement_number(statement, evaluation->scope, "rise", &rise, status))
        return false;
    if (!statement_setting(statement, "x") && !statement_setting(statement, "y"))
        return FAIL(status, "sink needs x= or y=");
    if (!(box_size(sink.box) > 1e-6))
        return FAIL(status, "a sink must be a line or a box, not a point");
    if (thermal->sinks == DRIVE_LIMIT)
        return FAIL(status, "more than the limit of %d sinks", DRIVE_LIMIT);
    for (const Electrode *other = thermal->sink; other < thermal->sink + thermal->sinks; other++)
        if (text && text_equal(statement_setting(other->statement, "rise"), text))
            sink.conductor = other->conductor;
    if (text && !text_equal(text, "0") && sink.conductor < 0) {
        sink.conductor = thermal->rises.names.count;
        values_set(evaluation->pool, &thermal->rises,
                   text_format(evaluation->pool, "_sink_%d", thermal->sinks), rise);
    }
    APPEND(evaluation->pool, thermal->sink, thermal->sinks, sink);
    return true;
}

bool evaluation_cool(Evaluation *evaluation, const Statement *statement, Status *status) {
    Thermal *thermal = &evaluation->section->thermal;
    if (thermal->cool)
        return FAIL(status, "the chip is already cooled, at line %d", thermal->cool->line);
    thermal->cool = statement;
    return statement_expect(statement, 0, "by", status) &&
           read_required(evaluation, statement, "by", &thermal->cooling, status);
}
