/* From statements to a section: the table of their readers, and the passes over it. */
#include "section/along.h"
#include "section/evaluation.h"

#include <string.h>

enum { DECLARATION_LIMIT = 1000 };

static bool read_parameter(Evaluation *evaluation, const Statement *statement, Status *status) {
    static const char *reserved[] = {"x", "y", "pi", "deg", "inf", "wavelength"};
    Values *parameters = &evaluation->section->parameters;
    const char *equals = strchr(statement->rest, '=');
    if (!equals)
        return FAIL(status, "write param NAME = VALUE");
    const char *name = text_trim(evaluation->pool, text_slice(evaluation->pool, statement->rest,
                                                              (size_t)(equals - statement->rest)));
    if (!evaluation_check_name(name, status))
        return false;
    if (words_find((Words){reserved, COUNT_OF(reserved)}, name) >= 0)
        return FAIL(status, "the name '%s' is reserved", name);
    if (words_find(parameters->names, name) >= 0)
        return FAIL(status, "the parameter '%s' is declared twice", name);
    if (parameters->names.count == DECLARATION_LIMIT)
        return FAIL(status, "more than the limit of %d parameters", DECLARATION_LIMIT);
    double value = 0;
    if (!scope_evaluate(evaluation->scope, text_trim(evaluation->pool, equals + 1), &value, status))
        return false;
    values_set(evaluation->pool, parameters, name, evaluation_define(evaluation, name, value));
    return true;
}

static bool read_material(Evaluation *evaluation, const Statement *statement, Status *status) {
    Section *section = evaluation->section;
    Material material;
    if (!material_parse(statement, evaluation->scope, section->source,
                        (Light){section->wavelength, evaluation->slack}, section->microwave,
                        &material, status) ||
        !evaluation_check_name(material.name, status))
        return false;
    material.placement = section->placement;
    const int known = section_find_material(section, material.name);
    if (known >= 0 && section->material[known].line)
        return FAIL(status, "the material '%s' is already declared at %s:%d", material.name,
                    section->material[known].file, section->material[known].line);
    if (section->materials == DECLARATION_LIMIT)
        return FAIL(status, "more than the limit of %d materials", DECLARATION_LIMIT);
    if (known >= 0)
        section->material[known] = material;
    else
        APPEND(evaluation->pool, section->material, section->materials, material);
    return true;
}

/* Where a shape is absent its expressions need not make sense: a wall may have crossed over. */
static bool read_shape(Evaluation *evaluation, const Statement *statement, Status *status) {
    Shape shape;
    bool present = true;
    return shape_check(statement, status) &&
           evaluation_presence(evaluation, statement, &present, status) &&
           (!present || shape_parse(statement, evaluation->scope, evaluation->section->placement,
                                    &shape, status)) &&
           evaluation_paint(evaluation, statement, present ? &shape : NULL, status);
}

static bool read_length(Evaluation *evaluation, const Statement *statement, Status *status) {
    double *length = &evaluation->section->length;
    return scope_evaluate(evaluation->scope, statement->rest + (*statement->rest == '='), length,
                          status) &&
           ((*length >= 0 && isfinite(*length)) ||
            FAIL(status, "a length must be finite and not negative"));
}

static bool read_mesh(Evaluation *evaluation, const Statement *statement, Status *status) {
    if (evaluation->section->mesh)
        return FAIL(status, "a section has only one mesh");
    evaluation->section->mesh = statement;
    return statement_expect(statement, 1, "", status);
}

/* Statements are read in passes, so that only the order among parameters, and among shapes,
 * matters. */
typedef enum {
    PASS_VALUES,
    PASS_PLACEMENT,
    PASS_MATERIALS,
    PASS_BACKGROUND,
    PASS_REST,
    PASS_REGIONS,
    PASSES
} Pass;

static const struct {
    const char *keyword;
    Pass pass;
    bool (*read)(Evaluation *, const Statement *, Status *);
} READERS[] = {
    {"wavelength", PASS_VALUES, evaluation_wavelength},
    {"frequency", PASS_VALUES, evaluation_frequency},
    {"param", PASS_VALUES, read_parameter},
    {"include", PASSES, NULL},
    {"shift", PASS_PLACEMENT, evaluation_shift},
    {"mirror", PASS_PLACEMENT, evaluation_mirror},
    {"material", PASS_MATERIALS, read_material},
    {"background", PASS_BACKGROUND, evaluation_background},
    {"layer", PASS_REST, read_shape},
    {"rect", PASS_REST, read_shape},
    {"trapezoid", PASS_REST, read_shape},
    {"polygon", PASS_REST, read_shape},
    {"circle", PASS_REST, read_shape},
    {"ellipse", PASS_REST, read_shape},
    {"outline", PASS_REST, evaluation_outline},
    {"layout", PASSES, NULL},
    {"extrude", PASS_REST, evaluation_extrude},
    {"port", PASS_REST, evaluation_port},
    {"mesh", PASS_REST, read_mesh},
    {"window", PASS_REST, evaluation_window},
    {"boundary", PASS_REST, evaluation_boundary},
    {"bend", PASS_REST, evaluation_bend},
    {"electrode", PASS_REST, evaluation_electrode},
    {"dope", PASS_REGIONS, evaluation_dope},
    {"heat", PASS_REGIONS, evaluation_heat},
    {"sink", PASS_REST, evaluation_sink},
    {"cool", PASS_REST, evaluation_cool},
    {"length", PASS_PLACEMENT, read_length},
};

static bool read_statement(Evaluation *evaluation, const Statement *statement, Pass pass,
                           Status *status) {
    const char *keywords[COUNT_OF(READERS)];
    for (int i = 0; i < COUNT_OF(READERS); i++) {
        if (text_equal(READERS[i].keyword, statement->keyword))
            return READERS[i].pass != pass || READERS[i].read(evaluation, statement, status);
        keywords[i] = READERS[i].keyword;
    }
    if (*statement->rest == '=')
        return FAIL(status,
                    "unknown statement '%.60s'; a parameter is declared by param NAME = VALUE",
                    statement->keyword);
    return FAIL(
        status, "unknown statement '%.60s'%s", statement->keyword,
        words_suggest(evaluation->pool, (Words){keywords, COUNT_OF(keywords)}, statement->keyword));
}

static bool declares(Statements statements, const char *name) {
    for (const Statement *own = statements.item; own < statements.item + statements.count; own++)
        if (text_equal(own->keyword, "param") && text_name_length(own->rest) == strlen(name) &&
            strncmp(own->rest, name, strlen(name)) == 0)
            return true;
    return false;
}

/* In a device z is a parameter too, so that tables show it and records keep it. */
static void finish_along(const Evaluation *evaluation, bool own_z) {
    Section *section = evaluation->section;
    section->along.moving |= !own_z && scope_has_used(evaluation->scope, "z");
    section->along.used |= section->along.moving;
    if (!section->along.used || own_z)
        return;
    values_set(evaluation->pool, &section->parameters, "z", section->along.z);
    if (words_find(evaluation->given.names, "z") >= 0)
        values_set(evaluation->pool, &section->given, "z", section->along.z);
}

/* Expressions see z held between 0 and `length`. While that is not known, it is NaN, and the
 * cross-section is that of the first lead. */
static Section *evaluate(Pool *pool, Source *source, Values given, double slack, double length,
                         Status *status) {
    Section *section = NEW(pool, Section, 1);
    Evaluation evaluation = {.pool = pool,
                             .section = section,
                             .scope = scope_new(pool),
                             .given = given,
                             .slack = slack,
                             NULL};
    Statements statements = {0};
    *section = (Section){.source = source, .window = box_everything()};
    APPEND(pool, section->material, section->materials,
           (Material){
               .name = "air",
               .quantity = {[MATERIAL_N] = {true, 1, NULL}, [MATERIAL_STATIC] = {true, 1, NULL}}});
    APPEND(pool, section->region, section->regions, (Region){"air", 0});
    if (!source_statements(pool, source, &statements, status))
        return NULL;
    const bool own_z = declares(statements, "z");
    evaluation.own_frequency = declares(statements, "frequency");
    section->along.z = isnan(length) ? -INFINITY : values_get(given, "z", -INFINITY);
    if (!own_z)
        scope_define(evaluation.scope, "z", fmin(fmax(section->along.z, 0), length));
    for (Pass pass = 0; pass < PASSES; pass++) {
        if (pass == PASS_REST && !evaluation_read_layout(&evaluation, statements, status))
            return NULL;
        for (int i = 0; i < statements.count; i++)
            if (!read_statement(&evaluation, &statements.item[i], pass, status)) {
                statement_blame(&statements.item[i], status);
                return NULL;
            }
        if (section->wavelength == 0) {
            status_set(status, "%s:1: there is no wavelength statement", section_name(section));
            return NULL;
        }
    }
    finish_along(&evaluation, own_z);
    if (own_z && section->along.used) {
        status_set(status, "%s: a device cannot have a parameter named z", section_name(section));
        return NULL;
    }
    return evaluation_place_borders(&evaluation, status) && evaluation_retune(&evaluation, status)
               ? section
               : NULL;
}

static Section *evaluate_within(Pool *pool, Source *source, Values given, double slack,
                                double length, Status *status) {
    Section *section = evaluate(pool, source, given, slack, length, status);
    if (section && section->length != length) {
        status_set(status, "%s: the length cannot depend on z", section_name(section));
        return NULL;
    }
    const Status cause = *status;
    if (!section)
        status_set(status, "%s (at z = %g)", cause.error,
                   clamp(values_get(given, "z", 0), 0, length));
    return section;
}

Section *section_evaluate(Pool *pool, Source *source, Values given, double slack, Status *status) {
    Section *section = evaluate(pool, source, given, slack, NAN, status);
    return section && section->along.used && values_get(given, "z", -INFINITY) > -INFINITY
               ? evaluate_within(pool, source, given, slack, section->length, status)
               : section;
}

Section *section_at(Pool *pool, const Section *section, double z, Status *status) {
    Values given = values_merged(pool, section->given, (Values){0});
    values_set(pool, &given, "z", z);
    return evaluate_within(pool, section->source, given, 0, section->length, status);
}

Section *section_varied(Pool *pool, const Section *section, const char *name, double value,
                        Status *status) {
    Values given = values_merged(pool, section->given, (Values){0});
    values_set(pool, &given, name, value);
    return section_evaluate(pool, section->source, given, 0.01, status);
}

/* The solvers take the wavelength and the steps of the whole device from one cross-section. */
static bool check_constant(const Section *section, const Section *other, Status *status) {
    const Along *along = &section->along;
    if (other->wavelength != section->wavelength)
        return FAIL(status, "%s: the wavelength cannot depend on z", section_name(section));
    if (other->along.footprint != along->footprint)
        return FAIL(status,
                    "%s: a layout's place, its grow=, and the height and angle of its sloped walls "
                    "cannot depend on z",
                    section_name(section));
    for (int k = 0; k < along->ranges && other->along.ranges == along->ranges; k++) {
        const Range a = along->range[k], b = other->along.range[k];
        if (a.from != b.from || a.to != b.to || a.period != b.period || a.count != b.count)
            return FAIL(status,
                        "%s: a range of z, its repeats and the Z of an outline cannot depend on z",
                        section_name(section));
    }
    return true;
}

bool section_check_along(const Section *section, Status *status) {
    enum { PLACES = 8 };
    bool ok = true;
    for (int k = 0; ok && k < PLACES && section->along.moving; k++) {
        Pool *pool = pool_new(NULL);
        const Section *other =
            section_at(pool, section, section->length * (k + 0.5) / PLACES, status);
        ok = other && check_constant(section, other, status);
        pool_free(pool);
    }
    for (int k = 0; ok && k < section->along.ranges; k++) {
        const Range range = section->along.range[k];
        const double ends[2] = {range.from, range.to + (range.count - 1) * range.period};
        for (int e = 0; e < 2 && range.count; e++)
            if (!is_far(ends[e]) && range.to > range.from &&
                (ends[e] < -JUST_OUTSIDE || ends[e] > section->length + JUST_OUTSIDE)) {
                status_warn(status,
                            "%s: a shape ends at z = %g, outside the device, which runs from 0 to "
                            "its length, %g; what lies just outside those ends runs on for ever",
                            section_name(section), ends[e], section->length);
                return true;
            }
    }
    if (ok && section->along.moving && section->length == 0)
        return FAIL(status, "%s: the file varies with z, so it needs a length statement",
                    section_name(section));
    return ok;
}
