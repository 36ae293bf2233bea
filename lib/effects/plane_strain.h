/* The stress in a long, free chip.
 *
 * The stress is lambda tr(e) + 2 mu e - E / (1 - 2 nu) e0, where e0 is the strain that a material
 * would take if it were free. Along z each body has the strain a + b x + c y (generalized plane
 * strain). Its three terms are three more loads on the plane problem, and their amounts are those
 * that leave no net force or moment. */
#ifndef WG_EFFECTS_PLANE_STRAIN_H
#define WG_EFFECTS_PLANE_STRAIN_H

#include "effects/imposed.h"

#define MPA_PER_GPA 1e3

enum { SXX, SYY, SZZ, SXY, STRESSES };

/* The `solve` of an Adaptive, for a FieldTask. The cases are the cooling, each film's stress, and
 * each of the cause's drives. The figures are the largest body's b and c in 1/m, by cases. */
bool plane_strain_solve(Pool *pool, const void *task, const Mesh *mesh, int extra,
                        const Level *nearby, Level *level, Status *status);

#endif
