/* A solved field on a section, and the change of the permittivity that it makes. */
#ifndef WG_EFFECTS_IMPOSED_H
#define WG_EFFECTS_IMPOSED_H

#include "effects/effect.h"

/* The light's rules integrate its intensity times a polynomial of this degree, and over a triangle
 * of the base mesh the intensity is near such a polynomial itself. */
enum { SMOOTH_DEGREE = 6 };

/* A region's share in the effect. The tensors are those of a uniform medium. */
typedef struct {
    bool acts, uniform;
    Tensor index, response[MEASURE_LIMIT];
} Susceptibility;

struct Imposed {
    const Effect *effect;
    const Section *section;
    const Mesh *base;
    Words drives;
    Field unit; /* the measures for each drive at 1; if the effect is nonlinear, the field itself */
    Field field; /* at the section's drives */
    const Locator *locator;
    Susceptibility *region;
    struct Smoothed *smoothed;
};

/* Keeps the mesh, the names and the field. */
Imposed *imposed_new(Pool *pool, const Effect *effect, const Section *section, const Mesh *base,
                     Words drives, Field unit);

/* The same solution with the drives and the optical coefficients of another section. */
Imposed *imposed_on(Pool *pool, const Imposed *imposed, const Section *section);

/* Whether the field is not zero throughout. */
bool imposed_is_live(const Imposed *imposed);

/* Whether it was solved with the field of its effect's cause. */
bool imposed_has_cause(const Imposed *imposed);

/* The value of each of its drives. */
double *imposed_drive_values(Pool *pool, const Imposed *imposed);

/* The measures at a point. Returns the region there, or -1 and zeros where there is no field. */
int imposed_probe(const Imposed *imposed, Point point, double values[MEASURE_LIMIT]);

/* The change of the permittivity that these measures make. */
Tensor imposed_change_for(const Imposed *imposed, int region, Point point, const double *values);

/* The change that the light is given. Its abrupt part is projected on polynomials over the base
 * mesh, which leaves its integral with any smooth intensity as it is, and spares the light a mesh
 * that resolves it. */
Tensor imposed_change(const Imposed *imposed, int region, Point point);
Complex imposed_abrupt_change(const Imposed *imposed, Point point);

#endif
