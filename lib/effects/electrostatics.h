/* Laplace's equation for the electrodes, and the Pockels effect. The borders are insulating,
 * whatever they are for the light. These parts serve doped sections too. */
#ifndef WG_EFFECTS_ELECTROSTATICS_H
#define WG_EFFECTS_ELECTROSTATICS_H

#include "effects/domain.h"
#include "effects/effect.h"

#define VACUUM_PERMITTIVITY 0.088541878128 /* pF/cm */

enum { POTENTIAL, STATIC_X, STATIC_Y, STATIC_MEASURES };

#define STATIC_NAMES                                                                               \
    .tool = "wg-bias", .view = "static", .noun = "static field", .prefix = "static_",              \
    .change_variable = "pockels",                                                                  \
    .drive = {"a voltage", "electrode", "electrodes", "volts", "V", "voltage of each electrode"}

#define STATIC_MEASURE_ROWS                                                                        \
    {"potential", "potential", "potential", "V", "unit_potential", "1", .label = "V"},             \
        {"ex",           "static field", "static_field_x",     "V um-1",                           \
         "unit_field_x", "um-1",         .label = "V/\u00b5m", .vector = true},                    \
    {                                                                                              \
        "ey", "static field", "static_field_y", "V um-1", "unit_field_y", "um-1", .label = NULL    \
    }

static inline Electrodes section_electrodes(const Section *section) {
    return (Electrodes){section->electrode, section->electrodes};
}

/* These have the meanings of an Effect's members. */
Values statics_drives(Pool *pool, const Section *section);
uint64_t statics_fingerprint(const FieldTask *task);
Mesh *statics_prepare(Pool *pool, const FieldTask *task, Status *status);
bool statics_held(const void *task, const Mesh *mesh, const Edge *edge, int field);
double statics_weight(const Material *material, Point point);
Findings statics_report(Pool *pool, const FieldTask *task, const Adapted *solution,
                        const double *drive);
Tensor statics_response(const Material *material, Point point, int measure);

/* The kernel of the form. */
void statics_kernel(const void *task, const Site *site, Coefficients *coefficients);

/* The form of that kernel, which threads may share unless a medium is graded. */
Form statics_form(const FieldTask *task);

#endif
