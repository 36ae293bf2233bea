/* The wavelength or the frequency of a section. */
#include "section/evaluation.h"

#include <string.h>

/* In GHz: from 1 kHz to the ultraviolet. A frequency in Hz with no unit mostly lies beyond. */
static const double LEAST_FREQUENCY = 1e-6, MOST_FREQUENCY = 3e6;

/* The unit that ends the text, or "". */
static const char *last_unit(Pool *pool, const char *text) {
    while (*text && text[text_name_length(text)])
        text += text_name_length(text) + !text_name_length(text);
    return unit_named(pool, text) ? unit_named(pool, text) : "";
}

static bool is_given(const Evaluation *evaluation, const char *name) {
    return words_find(evaluation->given.names, name) >= 0;
}

static bool is_retuned(const Evaluation *evaluation) {
    return !evaluation->own_frequency && !evaluation->by_frequency &&
           is_given(evaluation, "frequency");
}

/* A wavelength of 200 or more is probably in nanometres, unless the file shows by a unit that it
 * means a wavelength of about that length. */
bool evaluation_wavelength(Evaluation *evaluation, const Statement *statement, Status *status) {
    const char *text = text_trim(evaluation->pool, statement->rest + (*statement->rest == '='));
    double own = 0;
    if (evaluation->section->wavelength > 0)
        return FAIL(status, evaluation->by_frequency ? "give a wavelength or a frequency, not both"
                                                     : "the wavelength is given twice");
    if (!scope_evaluate(evaluation->scope, text, &own, status))
        return false;
    if (strstr(last_unit(evaluation->pool, text), "hz"))
        return FAIL(status, "that is no wavelength; write frequency %s", text);
    if (is_retuned(evaluation))
        scope_define(evaluation->scope, "wavelength", own);
    const double wavelength = evaluation->section->wavelength =
                     is_retuned(evaluation) ? own
                                            : evaluation_define(evaluation, "wavelength", own),
                 slack = 1 + evaluation->slack;
    const char *whence = wavelength == own ? "" : " from the command line";
    if (!(wavelength * slack >= 0.01 && wavelength < 1e6 * slack))
        return FAIL(status,
                    "a wavelength of %g%s is out of range; lengths are in micrometres, as in 1.55 "
                    "or 1550nm",
                    wavelength, whence);
    return wavelength < 200 * slack ||
           (*last_unit(evaluation->pool, text) && wavelength < 100 * own * slack) ||
           FAIL(status,
                "a wavelength of %g%s? Lengths are in micrometres: write %gnm, or 'wavelength "
                "%gum' in the file if you mean that",
                wavelength, whence, wavelength, wavelength);
}

/* The frequency is kept as a parameter, so that tables show it and records keep it. A wavelength
 * that is given wins, which is how a step of the wavelength is taken. */
static bool set_frequency(const Evaluation *evaluation, double frequency, Status *status) {
    Section *section = evaluation->section;
    const bool by_wavelength = is_given(evaluation, "wavelength"),
               given = !evaluation->own_frequency && is_given(evaluation, "frequency");
    if (given && by_wavelength && evaluation->slack == 0)
        return FAIL(status, "give a wavelength or a frequency, not both");
    frequency = given ? values_get(evaluation->given, "frequency", 0) : frequency;
    section->wavelength = values_get(evaluation->given, "wavelength", LIGHT_SPEED / frequency);
    section->microwave = section->wavelength >= MICROWAVE_WAVELENGTH;
    if (given)
        values_set(evaluation->pool, &section->given, "frequency", frequency);
    if (by_wavelength) {
        values_set(evaluation->pool, &section->given, "wavelength", section->wavelength);
        frequency = LIGHT_SPEED / section->wavelength;
    }
    if (!evaluation->own_frequency)
        values_set(evaluation->pool, &section->parameters, "frequency", frequency);
    const double slack = 1 + evaluation->slack;
    return (frequency * slack >= LEAST_FREQUENCY && frequency <= MOST_FREQUENCY * slack) ||
           FAIL(status, "a frequency of %g GHz is out of range; write it as in 10GHz or 100MHz",
                frequency);
}

bool evaluation_frequency(Evaluation *evaluation, const Statement *statement, Status *status) {
    const char *text = text_trim(evaluation->pool, statement->rest + (*statement->rest == '=')),
               *unit = last_unit(evaluation->pool, text);
    double frequency = 0;
    if (evaluation->section->wavelength > 0)
        return FAIL(status, evaluation->by_frequency
                                ? "the frequency is given twice"
                                : "give a wavelength or a frequency, not both");
    if (*unit && !strstr(unit, "hz"))
        return FAIL(status, "that is no frequency; write wavelength %s", text);
    evaluation->by_frequency = true;
    if (!scope_evaluate(evaluation->scope, text, &frequency, status) ||
        !set_frequency(evaluation, frequency, status))
        return false;
    scope_define(evaluation->scope, "wavelength", evaluation->section->wavelength);
    if (!evaluation->own_frequency)
        scope_define(evaluation->scope, "frequency",
                     section_value(evaluation->section, "frequency"));
    return true;
}

/* The drawing stays as it is at the file's own wavelength. Its window, walls and bend are the
 * light's, so the microwave has none of them. */
bool evaluation_retune(const Evaluation *evaluation, Status *status) {
    Section *section = evaluation->section;
    if (!is_retuned(evaluation))
        return true;
    if (!set_frequency(evaluation, 0, status))
        return FAIL_AT(status, "%s", section_name(section));
    if (!section->microwave)
        return FAIL(status,
                    "%s: a file for light takes only a frequency under %.0f GHz, for its "
                    "line; for the light, give the wavelength",
                    section_name(section), LIGHT_SPEED / MICROWAVE_WAVELENGTH);
    for (int m = 0; m < section->materials; m++)
        material_for_microwave(&section->material[m], section->wavelength);
    for (int r = 0; r < section->regions; r++) {
        const Material *material = section_material(section, r);
        if (material->unknown)
            return FAIL(status,
                        "%s:%d: at a frequency, the material '%s' needs static= or "
                        "conductivity=",
                        material->file, material->line, material->name);
    }
    section->window = box_everything();
    section->bend = (Bend){0};
    for (int side = 0; side < SIDES; side++)
        section->border[side] = BORDER_OPEN;
    return true;
}
