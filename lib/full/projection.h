/* The weak form between the fields of a basis. */
#ifndef WG_FULL_PROJECTION_H
#define WG_FULL_PROJECTION_H

#include "full/model.h"

Matrix model_project(Pool *pool, const Model *model, const Integrand *integrand);

/* Projects all terms of some models, or only the electric ones without the PML. */
void models_project(Model *const *model, int count, IntegrandKind kind);

#endif
