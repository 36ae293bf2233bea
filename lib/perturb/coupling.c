#include "perturb/coupling.h"

Unperturbed unperturbed_new(Pool *pool, const Guide *guide, const Modes *modes,
                            const Status *status) {
    Unperturbed base = {guide, modes, false, NEW(pool, Complex, modes->count)};
    bool lossy = mesh_has_absorber(modes->field.mesh);
    for (int t = 0; t < guide->mesh->triangles; t++) {
        const Tensor eps = guide_permittivity(guide, guide->mesh->triangle[t].region,
                                              mesh_centroid(guide->mesh, t));
        base.conjugate |= tensor_distance(eps, tensor_transposed(tensor_mirrored(eps, 2))) > 1e-14;
        lossy |= !tensor_is_hermitian(&eps);
    }
    if (base.conjugate && lossy)
        status_warn(status, "the guide has loss as well as gyrotropy or xz or yz terms, so the "
                            "shifts hold only as far as that loss is small");
    for (Tour tour = tour_start(pool, &modes->field); tour_next(&tour);) {
        const Complex *value = tour.values;
        for (int m = 0; m < modes->count; m++, value += COMPONENTS)
            base.norm[m] += 2 * VACUUM_IMPEDANCE * tour.weight *
                            (base.conjugate ? tour.site.area * 2 * light_flux(value)
                                            : tour.site.measure *
                                                  (value[EX] * value[HY] - value[EY] * value[HX]));
    }
    return base;
}

Coupling coupling_new(Pool *pool, const Unperturbed *base, bool diagonal) {
    const int count = base->modes->count;
    return (Coupling){
        base,
        diagonal,
        {matrix_new(pool, COMPLEX, count, count), matrix_new(pool, COMPLEX, count, count)}};
}

/* The terms that keep their sign when z is reversed, and those that do not. */
static void add_terms(const Complex test[3], const Tensor *tensor, const Complex trial[3],
                      double factor, Complex sum[2]) {
    const Complex(*at)[3] = tensor->at;
    sum[0] += factor * (test[0] * (at[0][0] * trial[0] + at[0][1] * trial[1]) +
                        test[1] * (at[1][0] * trial[0] + at[1][1] * trial[1]) +
                        test[2] * at[2][2] * trial[2]);
    sum[1] += factor * ((test[0] * at[0][2] + test[1] * at[1][2]) * trial[2] +
                        test[2] * (at[2][0] * trial[0] + at[2][1] * trial[1]));
}

void coupling_add(const Coupling *coupling, Complex weight, const Complex *tested,
                  const Tensor *eps, const Tensor *mu, const Complex *trial) {
    const Unperturbed *base = coupling->base;
    const int count = base->modes->count;
    for (int i = 0; i < count; i++) {
        Complex test[COMPONENTS];
        for (int c = 0; c < COMPONENTS; c++) {
            const Complex value = tested[COMPONENTS * i + c];
            test[c] = base->conjugate ? conj(value) : c % 3 == 2 ? -value : value;
        }
        const Complex scale = weight / base->norm[i];
        for (int j = coupling->diagonal ? i : 0; j < (coupling->diagonal ? i + 1 : count); j++) {
            Complex sum[2] = {0, 0};
            add_terms(test, eps, trial + COMPONENTS * j, 1, sum);
            if (mu)
                add_terms(test + HX, mu, trial + COMPONENTS * j + HX, square(VACUUM_IMPEDANCE),
                          sum);
            matrix_increase(coupling->matrix[0], i, j, scale * (sum[0] + sum[1]));
            matrix_increase(coupling->matrix[1], i, j, scale * (sum[0] - sum[1]));
        }
    }
}
