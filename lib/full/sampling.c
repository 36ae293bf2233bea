#include "full/sampling.h"

Sampler sampler_new(Pool *pool, const Model *model) {
    const int order = model->space->element->order;
    const Basis *basis = basis_on_lattice(VECTOR, order);
    Mesh *mesh = mesh_new(pool, NULL);
    mesh_add_triangle(mesh, (Triangle){{0, 1, 2}, {STRAIGHT, STRAIGHT, STRAIGHT}, 0, order});
    const Field field = field_new(pool, mesh, 2 * basis->count);
    for (int k = 0; k < 2; k++)
        matrix_assign(matrix_rows(field.values, k * basis->count, basis->count),
                      basis->transposed[1 + k]);
    return (Sampler){field, model->enclosure->wavenumber};
}

Matrix sampler_vectors(Pool *pool, const Sampler *sampler, const Mesh *mesh, int triangle,
                       const Point *reference, int count) {
    const int functions = sampler->reference.values.rows / 2;
    const Matrix values = matrix_raw(pool, COMPLEX, 2 * functions, count);
    field_evaluate(&sampler->reference, 0, reference, values);
    const Chart chart = chart_of(mesh, &mesh->triangle[triangle]);
    Site site = site_at(mesh, triangle, &chart, reference[0]);
    for (int q = 0; q < count; q++) {
        Complex *x = (Complex *)matrix_entry(values, 0, q), *y = x + functions;
        site_move(&site, mesh, &chart, reference[q]);
        for (int i = 0; i < functions; i++) {
            const double along[2] = {creal(x[i]) / sampler->scale, creal(y[i]) / sampler->scale};
            x[i] = site.inverse[0][0] * along[0] + site.inverse[0][1] * along[1];
            y[i] = site.inverse[1][0] * along[0] + site.inverse[1][1] * along[1];
        }
    }
    return matrix_over(values.data, COMPLEX, functions, 2 * count);
}
