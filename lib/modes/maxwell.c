/* Maxwell's equations for E, with edge elements across the guide and nodal ones along it.
 *
 * With Ez = i n phi and u = Et + grad phi, and a test field (F, -i n psi) with v = F + grad psi,
 * the weak form is h curl u curl v - h F.eps.Et  +  i n (psi eps_zt.Et - F.eps_tz phi)  +  n^2 (u.v
 * - eps_zz phi psi) / h, where h = 1 + x / R is the exact metric of a bend. In the unknowns u and
 * phi it is quasi-definite for n above the spectrum. */
#include "modes/formulation.h"

enum { CURL, U, PHI = JET, GRADIENT };

static bool fixed(Border border, Side side, int field) {
    (void)side, (void)field;
    return border != BORDER_MAGNETIC;
}

static void terms(const Optics *optics, const Complex weight[3], Coefficients *coefficients) {
    Complex(*at)[JETS] = coefficients->at;
    const Complex transverse = weight[0] * optics->metric, axial = weight[2] / optics->metric;
    at[CURL][CURL] = transverse / (1 + optics->slack);
    at[PHI][PHI] = -axial * optics->eps.at[2][2];
    for (int i = 0; i < 2; i++) {
        for (int j = 0; j < 2; j++) {
            const Complex mass = transverse * optics->eps.at[i][j];
            at[U + i][U + j] = at[GRADIENT + i][GRADIENT + j] = -mass;
            at[U + i][GRADIENT + j] = at[GRADIENT + i][U + j] = mass;
        }
        at[U + i][U + i] += axial;
        at[GRADIENT + i][PHI] = I * weight[1] * optics->eps.at[i][2];
        at[U + i][PHI] = -at[GRADIENT + i][PHI];
        at[PHI][U + i] = I * weight[1] * optics->eps.at[2][i];
        at[PHI][GRADIENT + i] = -at[PHI][U + i];
    }
}

/* T0 vanishes on every field with Et = 0, a huge null space at n = 0. True modes obey u.grad psi =
 * eps_zz phi psi, so on them T2 is u.F / h; iterating with that never enters the null space. */
static void mass(const Optics *optics, Coefficients *coefficients) {
    for (int i = 0; i < 2; i++) {
        coefficients->at[U + i][U + i] = 1 / optics->metric;
        coefficients->at[GRADIENT + i][U + i] = -1 / optics->metric;
    }
}

static void components(const Optics *optics, Complex index, const Complex jets[JETS],
                       Complex values[COMPONENTS]) {
    const Complex local = index / optics->metric;
    values[EX] = jets[U] - jets[GRADIENT];
    values[EY] = jets[U + 1] - jets[GRADIENT + 1];
    values[EZ] = I * local * jets[PHI];
    values[HX] = -local * jets[U + 1];
    values[HY] = local * jets[U];
    values[HZ] = I * jets[CURL] / (1 + optics->slack);
}

const Formulation EDGE_FORMULATION = {.name = "edge",
                                      .fields = 2,
                                      .family = {VECTOR, SCALAR},
                                      .fixed = fixed,
                                      .terms = terms,
                                      .mass = mass,
                                      .components = components,
                                      .negative_field = 1};
