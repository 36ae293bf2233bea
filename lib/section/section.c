#include "section/section.h"

#include <string.h>
#include <strings.h>

enum { SHAPE_LIMIT = 2000, NAME_LIMIT = 64, DECLARATION_LIMIT = 1000 };

static const char *const SIDE_NAMES[SIDES] = {"left", "right", "bottom", "top"};

typedef struct {
    Pool *pool;
    Section *section;
    Scope *scope;
    Values given;
    double slack;
    const Statement *boundary;
} Evaluation;

static bool check_name(const char *name, Status *status) {
    return (text_is_name(name) && strlen(name) <= NAME_LIMIT) ||
           FAIL(status,
                "'%s' is not a name: use up to %d letters, digits and underscores, and start with "
                "a letter",
                name, NAME_LIMIT);
}

/* Gives a name the value from the command line, or else that of its expression. */
static bool define(Evaluation *evaluation, const char *name, const char *text, double *value,
                   Status *status) {
    if (!scope_evaluate(evaluation->scope, text, value, status))
        return false;
    if (words_find(evaluation->given.names, name) >= 0) {
        *value = values_get(evaluation->given, name, 0);
        values_set(evaluation->pool, &evaluation->section->given, name, *value);
    }
    scope_define(evaluation->scope, name, *value);
    return true;
}

static bool read_wavelength(Evaluation *evaluation, const Statement *statement, Status *status) {
    double *wavelength = &evaluation->section->wavelength;
    const char *text = text_trim(evaluation->pool, statement->rest + (*statement->rest == '='));
    if (*wavelength > 0)
        return FAIL(status, "the wavelength is given twice");
    if (!define(evaluation, "wavelength", text, wavelength, status))
        return false;
    const bool has_unit = strstr(text, "um") || strstr(text, "mm") || strstr(text, "cm");
    if (*wavelength >= 0.01 && *wavelength < (has_unit ? 1e6 : 200))
        return true;
    if (*wavelength >= 200 && *wavelength < 1e6)
        return FAIL(status,
                    "a wavelength of %g? Lengths are in micrometres: write %gnm, or %gum in the "
                    "file if you mean that",
                    *wavelength, *wavelength, *wavelength);
    return FAIL(
        status,
        "a wavelength of %g is out of range; lengths are in micrometres, as in 1.55 or 1550nm",
        *wavelength);
}

static bool read_parameter(Evaluation *evaluation, const Statement *statement, Status *status) {
    static const char *reserved[] = {"x", "y", "pi", "deg", "inf", "wavelength"};
    Values *parameters = &evaluation->section->parameters;
    const char *equals = strchr(statement->rest, '=');
    if (!equals)
        return FAIL(status, "write param NAME = VALUE");
    const char *name = text_trim(evaluation->pool, text_slice(evaluation->pool, statement->rest,
                                                              (size_t)(equals - statement->rest)));
    if (!check_name(name, status))
        return false;
    if (words_find((Words){reserved, COUNT_OF(reserved)}, name) >= 0)
        return FAIL(status, "the name '%s' is reserved", name);
    if (words_find(parameters->names, name) >= 0)
        return FAIL(status, "the parameter '%s' is declared twice", name);
    if (parameters->names.count == DECLARATION_LIMIT)
        return FAIL(status, "more than the limit of %d parameters", DECLARATION_LIMIT);
    double value = 0;
    if (!define(evaluation, name, text_trim(evaluation->pool, equals + 1), &value, status))
        return false;
    values_set(evaluation->pool, parameters, name, value);
    return true;
}

static bool read_shift(Evaluation *evaluation, const Statement *statement, Status *status) {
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
static bool read_mirror(Evaluation *evaluation, const Statement *statement, Status *status) {
    Placement *placement = &evaluation->section->placement;
    double wanted = 1;
    if (*statement->rest && !scope_evaluate(evaluation->scope, statement->rest, &wanted, status))
        return false;
    if (wanted != 0)
        *placement = (Placement){!placement->mirror, {-placement->shift.x, placement->shift.y}};
    return true;
}

static int find_material(const Section *section, const char *name) {
    for (int i = 0; i < section->materials; i++)
        if (text_equal(section->material[i].name, name))
            return i;
    return -1;
}

static bool read_material(Evaluation *evaluation, const Statement *statement, Status *status) {
    Section *section = evaluation->section;
    Material material;
    if (!material_parse(statement, evaluation->scope, section->source,
                        (Light){section->wavelength, evaluation->slack}, &material, status) ||
        !check_name(material.name, status))
        return false;
    material.placement = section->placement;
    const int known = find_material(section, material.name);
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

static int require_material(Pool *pool, const Section *section, const char *name, Status *status) {
    const int material = find_material(section, name);
    Words names = {0};
    for (int i = 0; material < 0 && i < section->materials; i++)
        words_add(pool, &names, section->material[i].name);
    if (material < 0)
        status_set(status, "no material '%s' is declared%s", name,
                   words_suggest(pool, names, name));
    return material;
}

static int add_region(Pool *pool, Section *section, const char *name, const char *material_name,
                      Status *status) {
    const int material = require_material(pool, section, material_name, status);
    if (material < 0 || !check_name(name, status))
        return -1;
    for (int i = 0; i < section->regions; i++)
        if (text_equal(section->region[i].name, name) && section->region[i].material == material)
            return i;
    APPEND(pool, section->region, section->regions, (Region){name, material});
    return section->regions - 1;
}

int section_material_region(Pool *pool, Section *section, const char *material, Status *status) {
    return add_region(pool, section, material, material, status);
}

static bool read_background(Evaluation *evaluation, const Statement *statement, Status *status) {
    Region *background = &evaluation->section->region[0];
    if (!statement_expect(statement, 1, "name", status))
        return false;
    const char *material = statement->operands.item[0],
               *name = statement_setting(statement, "name");
    *background =
        (Region){name ? name : material,
                 require_material(evaluation->pool, evaluation->section, material, status)};
    return background->material >= 0 && check_name(background->name, status);
}

static bool read_shape(Evaluation *evaluation, const Statement *statement, Status *status) {
    Section *section = evaluation->section;
    Shape shape;
    if (section->shapes == SHAPE_LIMIT)
        return FAIL(status, "more than the limit of %d shapes", SHAPE_LIMIT);
    if (!shape_parse(statement, evaluation->scope, section->placement, &shape, status))
        return false;
    const char *material = statement->operands.item[0],
               *name = statement_setting(statement, "name");
    shape.region = add_region(evaluation->pool, section, name ? name : material, material, status);
    APPEND(evaluation->pool, section->shape, section->shapes, shape);
    return shape.region >= 0;
}

static Box place_box(Placement placement, Box box) {
    const Box corner = box_including(
        box_empty(), placement_apply(placement, (Point){box.edge[LEFT], box.edge[BOTTOM]}));
    return box_including(corner,
                         placement_apply(placement, (Point){box.edge[RIGHT], box.edge[TOP]}));
}

static bool read_window(Evaluation *evaluation, const Statement *statement, Status *status) {
    Box *window = &evaluation->section->window;
    return statement_expect(statement, 0, "x y", status) &&
           statement_range(statement, evaluation->scope, "x", &window->edge[LEFT], status) &&
           statement_range(statement, evaluation->scope, "y", &window->edge[BOTTOM], status) &&
           (box_has_area(box_grown(*window, -1e-6)) || FAIL(status, "the window has no area"));
}

static bool read_boundary(Evaluation *evaluation, const Statement *statement, Status *status) {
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

static bool read_bend(Evaluation *evaluation, const Statement *statement, Status *status) {
    Section *section = evaluation->section;
    double radius = 0;
    if (!statement_expect(statement, 0, "radius", status) ||
        !statement_require(statement, "radius", status) ||
        !scope_evaluate(evaluation->scope, statement_setting(statement, "radius"), &radius, status))
        return false;
    section->bend =
        (Bend){(section->placement.mirror ? -1 : 1) / radius, section->placement.shift.x};
    return fabs(radius) > 1e-6 ||
           FAIL(status, "the radius cannot be 0; write inf for a straight guide");
}

/* A range, or one value for a line. */
static bool read_span(Evaluation *evaluation, const Statement *statement, const char *key,
                      double span[2], Status *status) {
    if (!statement_require(statement, key, status))
        return false;
    if (text_split_outside(evaluation->pool, statement_setting(statement, key), ':').count > 1)
        return statement_range(statement, evaluation->scope, key, span, status);
    const bool ok = statement_number(statement, evaluation->scope, key, &span[0], status);
    span[1] = span[0];
    return ok;
}

static bool read_electrode(Evaluation *evaluation, const Statement *statement, Status *status) {
    Section *section = evaluation->section;
    Electrode electrode = {.statement = statement};
    double volts = 0;
    if (!statement_expect(statement, 1, "x y volts", status) ||
        !check_name(statement->operands.item[0], status) ||
        !read_span(evaluation, statement, "x", &electrode.box.edge[LEFT], status) ||
        !read_span(evaluation, statement, "y", &electrode.box.edge[BOTTOM], status) ||
        !statement_require(statement, "volts", status) ||
        !statement_number(statement, evaluation->scope, "volts", &volts, status))
        return false;
    if (!(box_size(electrode.box) > 1e-6))
        return FAIL(status, "an electrode must be a line or a box, not a point");
    if (section->electrodes == 64)
        return FAIL(status, "more than the limit of 64 electrodes");
    const char *name = statement->operands.item[0];
    if (values_get(section->conductors, name, volts) != volts)
        return FAIL(status, "the electrode '%s' is already at another voltage", name);
    values_set(evaluation->pool, &section->conductors, name, volts);
    electrode.conductor = words_find(section->conductors.names, name);
    electrode.box = place_box(section->placement, electrode.box);
    APPEND(evaluation->pool, section->electrode, section->electrodes, electrode);
    return true;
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
    PASSES
} Pass;

static const struct {
    const char *keyword;
    Pass pass;
    bool (*read)(Evaluation *, const Statement *, Status *);
} READERS[] = {
    {"wavelength", PASS_VALUES, read_wavelength},
    {"param", PASS_VALUES, read_parameter},
    {"include", PASSES, NULL},
    {"shift", PASS_PLACEMENT, read_shift},
    {"mirror", PASS_PLACEMENT, read_mirror},
    {"material", PASS_MATERIALS, read_material},
    {"background", PASS_BACKGROUND, read_background},
    {"layer", PASS_REST, read_shape},
    {"rect", PASS_REST, read_shape},
    {"trapezoid", PASS_REST, read_shape},
    {"polygon", PASS_REST, read_shape},
    {"circle", PASS_REST, read_shape},
    {"ellipse", PASS_REST, read_shape},
    {"mesh", PASS_REST, read_mesh},
    {"window", PASS_REST, read_window},
    {"boundary", PASS_REST, read_boundary},
    {"bend", PASS_REST, read_bend},
    {"electrode", PASS_REST, read_electrode},
    {"length", PASS_REST, read_length},
};

static bool read_statement(Evaluation *evaluation, const Statement *statement, Pass pass,
                           Status *status) {
    const char *keywords[COUNT_OF(READERS)];
    for (int i = 0; i < COUNT_OF(READERS); i++) {
        if (text_equal(READERS[i].keyword, statement->keyword))
            return READERS[i].pass != pass || READERS[i].read(evaluation, statement, status);
        keywords[i] = READERS[i].keyword;
    }
    return FAIL(
        status, "unknown statement '%.60s'%s", statement->keyword,
        words_suggest(evaluation->pool, (Words){keywords, COUNT_OF(keywords)}, statement->keyword));
}

static bool place_borders(const Evaluation *evaluation, Status *status) {
    Section *section = evaluation->section;
    for (int side = 0; side < SIDES; side++)
        if (section->border[side] != BORDER_OPEN && isinf(section->window.edge[side]) &&
            !section->mesh) {
            status_set(status, "the %s wall needs a place: give window %s=A:B", SIDE_NAMES[side],
                       side / 2 ? "y" : "x");
            return statement_blame(evaluation->boundary, status);
        }
    section->window = place_box(section->placement, section->window);
    if (section->placement.mirror) {
        const Border left = section->border[LEFT];
        section->border[LEFT] = section->border[RIGHT];
        section->border[RIGHT] = left;
    }
    return true;
}

Section *section_evaluate(Pool *pool, Source *source, Values given, double slack, Status *status) {
    Section *section = NEW(pool, Section, 1);
    Evaluation evaluation = {pool, section, scope_new(pool), given, slack, NULL};
    Statements statements = {0};
    *section = (Section){.source = source, .window = box_everything()};
    APPEND(pool, section->material, section->materials,
           (Material){
               .name = "air",
               .quantity = {[MATERIAL_N] = {true, 1, NULL}, [MATERIAL_STATIC] = {true, 1, NULL}}});
    APPEND(pool, section->region, section->regions, (Region){"air", 0});
    if (!statements_parse(pool, source, section_name(section), source->texts.item[0], &statements,
                          status))
        return NULL;
    for (Pass pass = 0; pass < PASSES; pass++) {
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
    return place_borders(&evaluation, status) ? section : NULL;
}

Section *section_varied(Pool *pool, const Section *section, const char *name, double value,
                        Status *status) {
    Values given = values_merged(pool, section->given, (Values){0});
    values_set(pool, &given, name, value);
    return section_evaluate(pool, section->source, given, 0.01, status);
}

double section_value(const Section *section, const char *name) {
    return text_equal(name, "wavelength") ? section->wavelength
                                          : values_get(section->parameters, name, NAN);
}

int section_region_at(const Section *section, Point point) {
    for (int i = section->shapes - 1; i >= 0; i--)
        if (shape_contains(&section->shape[i], point))
            return section->shape[i].region;
    return 0;
}
