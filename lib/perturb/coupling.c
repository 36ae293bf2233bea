#include "perturb/coupling.h"

/* Where the guide has loss, a smaller departure from its own adjoint is the lesser error. */
static const double SLIGHT = 1e-3;

Unperturbed unperturbed_new(Pool *pool, const Guide *guide, const Modes *modes,
                            const Status *status) {
    Unperturbed base = {.guide = guide, .modes = modes, .norm = NEW(pool, Complex, modes->count)};
    double from_adjoint = 0;
    bool lossy = false, gyrotropic = false;
    for (int m = 0; m < modes->count; m++)
        lossy |= modes->mode[m].kind != MODE_GUIDED;
    for (int t = 0; t < guide->mesh->triangles; t++) {
        const Tensor eps = guide_permittivity(guide, guide->mesh->triangle[t].region,
                                              mesh_centroid(guide->mesh, t)),
                     image = tensor_mirrored(eps, 2);
        from_adjoint = fmax(from_adjoint, tensor_distance(eps, tensor_transposed(image)));
        base.lopsided |= tensor_distance(eps, image) > 1e-14;
        gyrotropic |= tensor_distance(eps, tensor_transposed(eps)) > 1e-14;
        lossy |= !tensor_is_hermitian(&eps);
    }
    base.one_way = base.lopsided && gyrotropic;
    base.conjugate = from_adjoint > (lossy ? SLIGHT : 1e-14);
    if (base.conjugate && lossy)
        status_warn(status, "the modes lose power, in media with gyrotropy or xz or yz terms, so "
                            "the shifts hold only as far as that loss is small");
    const double scale = (modes->backward ? -2 : 2) * VACUUM_IMPEDANCE;
    for (GaussPoints gauss = gauss_points_of(pool, &modes->field); gauss_points_next(&gauss);) {
        const Complex *value = gauss.values;
        for (int m = 0; m < modes->count; m++, value += COMPONENTS)
            base.norm[m] += scale * gauss.weight *
                            (base.conjugate ? gauss.site.area * 2 * light_flux(value)
                                            : gauss.site.measure *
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
            Complex opposite = sum[0] - sum[1];
            if (base->lopsided && i == j) {
                const Complex *field = trial + COMPONENTS * j;
                opposite = sum[0] + sum[1] + tensor_between(field, eps, test) -
                           tensor_between(test, eps, field);
            }
            matrix_increase(coupling->matrix[0], i, j, scale * (sum[0] + sum[1]));
            matrix_increase(coupling->matrix[1], i, j, scale * opposite);
        }
    }
}
