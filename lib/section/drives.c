/* The statements that drive the fields which change the light. */
#include "section/evaluation.h"

#include <string.h>

enum { DRIVE_LIMIT = 64 };

/* Per cm^3: a fifth of silicon's atoms. A density per m^3 lies beyond it. */
static const double DOPING_LIMIT = 1e22;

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
    APPEND(evaluation->pool, section->traced.item, section->traced.count, electrode.box);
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

bool evaluation_dope(Evaluation *evaluation, const Statement *statement, Status *status) {
    Section *section = evaluation->section;
    Doping doping = {.statement = statement};
    if (!statement_expect(statement, 1, "donors acceptors x y", status) ||
        !check_region(evaluation, statement->operands.item[0], status) ||
        !read_box(evaluation, statement, &doping.box, status) ||
        !statement_quantity(statement, evaluation->scope, "donors", &doping.donors, status) ||
        !statement_quantity(statement, evaluation->scope, "acceptors", &doping.acceptors, status))
        return false;
    doping.region = statement->operands.item[0];
    if (!doping.donors.given && !doping.acceptors.given)
        return FAIL(status, "dope needs donors= or acceptors=");
    if (!box_has_area(doping.box) && (!strchr(statement->rest, ':')))
        return FAIL(status, "dope takes ranges, such as x=0:inf");
    for (int k = 0; k < 2; k++) {
        const Quantity *density = k ? &doping.acceptors : &doping.donors;
        if (!density->profile && !(density->value >= 0 && density->value <= DOPING_LIMIT))
            return FAIL(status, "a doping must lie between 0 and %g per cm^3, not %g", DOPING_LIMIT,
                        density->value);
    }
    for (int r = 0; r < section->regions; r++)
        if (section_region_is(section, r, doping.region) &&
            !section_material(section, r)->semiconductor)
            return FAIL(status, "the material '%s' is doped, so it needs semiconductor=Si",
                        section_material(section, r)->name);
    if (section->dopings == DRIVE_LIMIT)
        return FAIL(status, "more than the limit of %d dope statements", DRIVE_LIMIT);
    APPEND(evaluation->pool, section->doping, section->dopings, doping);
    if (box_has_area(doping.box))
        APPEND(evaluation->pool, section->traced.item, section->traced.count, doping.box);
    return true;
}

double section_doping(const Section *section, int region, Point point) {
    const Point drawn = placement_undo(section->placement, point);
    double net = 0;
    for (const Doping *own = section->doping; own < section->doping + section->dopings; own++)
        if (box_contains(own->box, point) && section_region_is(section, region, own->region))
            net += quantity_at(&own->donors, drawn) - quantity_at(&own->acceptors, drawn);
    return net;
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
    for (int k = 0; text && k < thermal->sinks; k++)
        if (text_equal(statement_setting(thermal->sink[k].statement, "rise"), text))
            sink.conductor = thermal->sink[k].conductor;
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
