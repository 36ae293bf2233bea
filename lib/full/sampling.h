/* The vector functions of a model at any points of a triangle. */
#ifndef WG_FULL_SAMPLING_H
#define WG_FULL_SAMPLING_H

#include "fem/field.h"
#include "full/model.h"

typedef struct {
    Field reference; /* one triangle, with each function's x component and then each one's y */
    double scale;
} Sampler;

Sampler sampler_new(Pool *pool, const Model *model);

/* On the model's mesh, moved or not: a row for each function, and the columns x and y for each
 * point. */
Matrix sampler_vectors(Pool *pool, const Sampler *sampler, const Mesh *mesh, int triangle,
                       const Point *reference, int count);

#endif
