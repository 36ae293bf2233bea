/* The classical formulations, with continuous nodal elements. */
#include "modes/formulation.h"

enum { VALUE, SLOPE };

/* Quasi-TE, for Ex:   h |grad psi|^2 + (n^2 / h - h eps) psi^2
 * Quasi-TM, for Hx:  (h |grad psi|^2 + n^2 psi^2 / h) / eps - h psi^2 */
static void scalar_terms(Complex weight_of_slope[2], Complex weight_of_index, Complex mass,
                         Complex metric, const Complex weight[3], Coefficients *coefficients) {
    coefficients->at[VALUE][VALUE] =
        weight[2] * weight_of_index / metric - weight[0] * metric * mass;
    for (int i = 0; i < 2; i++)
        coefficients->at[SLOPE + i][SLOPE + i] = weight[0] * metric * weight_of_slope[i];
}

static void te_terms(const Optics *optics, const Complex weight[3], Coefficients *coefficients) {
    scalar_terms((Complex[]){1, 1}, 1, optics->eps.at[0][0], optics->metric, weight, coefficients);
}

static void tm_terms(const Optics *optics, const Complex weight[3], Coefficients *coefficients) {
    const Complex vertical = 1 / optics->eps.at[1][1];
    scalar_terms((Complex[]){vertical, 1 / optics->eps.at[2][2]}, vertical, 1, optics->metric,
                 weight, coefficients);
}

static bool te_fixed(Border border, Side side, int field) {
    (void)field;
    return border != (side / 2 ? BORDER_MAGNETIC : BORDER_ELECTRIC);
}

static bool tm_fixed(Border border, Side side, int field) {
    (void)field;
    return border != (side / 2 ? BORDER_ELECTRIC : BORDER_MAGNETIC);
}

static void te_components(const Optics *optics, Complex index, const Complex jets[JETS],
                          Complex values[COMPONENTS]) {
    const Complex local = index / optics->metric;
    values[EX] = jets[VALUE];
    values[EZ] = -I * jets[SLOPE] / local;
    values[HY] = local * jets[VALUE];
    values[HZ] = -I * jets[SLOPE + 1];
    values[EY] = values[HX] = 0;
}

static void tm_components(const Optics *optics, Complex index, const Complex jets[JETS],
                          Complex values[COMPONENTS]) {
    const Complex local = index / optics->metric;
    values[HX] = jets[VALUE];
    values[HZ] = -I * jets[SLOPE] / local;
    values[EY] = -local * jets[VALUE] / optics->eps.at[1][1];
    values[EZ] = I * jets[SLOPE + 1] / optics->eps.at[2][2];
    values[EX] = values[HY] = 0;
}

const Formulation SCALAR_TE_FORMULATION = {.name = "scalar-te",
                                           .fields = 1,
                                           .fixed = te_fixed,
                                           .terms = te_terms,
                                           .components = te_components,
                                           .negative_field = -1,
                                           .waves = WAVES_TE};
const Formulation SCALAR_TM_FORMULATION = {.name = "scalar-tm",
                                           .fields = 1,
                                           .fixed = tm_fixed,
                                           .terms = tm_terms,
                                           .components = tm_components,
                                           .negative_field = -1,
                                           .waves = WAVES_TM};

/* Rahman and Davies: curl G . eps^-1 curl H + s div G div H - G . H, in the unknowns Hx, Hy and eta
 * = Hz / i. Gradients are false modes with n^2 below 1 / s. The curl and the divergence are each
 * linear in n: [0] + n [1]. */
enum { X = 0, Y = JET, ETA = 2 * JET };
enum { CURL = 3, ROWS = CURL + 1 }; /* the curl's components, and then the divergence */

static const Complex DERIVATIVE[2][ROWS][JETS] = {
    {{[ETA + SLOPE + 1] = I},
     {[ETA + SLOPE] = -I},
     {[Y + SLOPE] = 1, [X + SLOPE + 1] = -1},
     {[X + SLOPE] = 1, [Y + SLOPE + 1] = 1}},
    {{[Y] = I}, {[X] = -I}, {0}, {[ETA] = 1}},
};

static void magnetic_terms(const Optics *optics, const Complex weight[3],
                           Coefficients *coefficients) {
    const Tensor inverse = tensor_inverse(optics->eps);
    for (int test = 0; test < 2 * ROWS; test++)
        for (int trial = 0; trial < 2 * ROWS; trial++) {
            const int a = test % ROWS, b = trial % ROWS;
            const Complex factor =
                weight[test / ROWS + trial / ROWS] * (a < CURL && b < CURL ? inverse.at[a][b]
                                                      : a == b             ? optics->penalty
                                                                           : 0);
            for (int i = 0; i < JETS && factor != 0; i++)
                for (int j = 0; j < JETS && DERIVATIVE[test / ROWS][a][i] != 0; j++)
                    coefficients->at[i][j] += factor * conj(DERIVATIVE[test / ROWS][a][i]) *
                                              DERIVATIVE[trial / ROWS][b][j];
        }
    for (int at = 0; at < JETS; at += JET)
        coefficients->at[at][at] -= weight[0];
}

static bool magnetic_fixed(Border border, Side side, int field) {
    return (field == (int)side / 2) != (border == BORDER_MAGNETIC);
}

static void magnetic_derivatives(Complex index, const Complex jets[JETS], Complex values[ROWS]) {
    for (int a = 0; a < ROWS; a++) {
        values[a] = 0;
        for (int j = 0; j < JETS; j++)
            values[a] += (DERIVATIVE[0][a][j] + index * DERIVATIVE[1][a][j]) * jets[j];
    }
}

static void magnetic_components(const Optics *optics, Complex index, const Complex jets[JETS],
                                Complex values[COMPONENTS]) {
    const Tensor inverse = tensor_inverse(optics->eps);
    Complex curl[ROWS];
    magnetic_derivatives(index, jets, curl);
    for (int i = 0; i < 3; i++)
        values[EX + i] = -I * (inverse.at[i][0] * curl[0] + inverse.at[i][1] * curl[1] +
                               inverse.at[i][2] * curl[2]);
    values[HX] = jets[X];
    values[HY] = jets[Y];
    values[HZ] = I * jets[ETA];
}

const Formulation MAGNETIC_FORMULATION = {.name = "hfield",
                                          .fields = 3,
                                          .fixed = magnetic_fixed,
                                          .terms = magnetic_terms,
                                          .components = magnetic_components,
                                          .derivatives = magnetic_derivatives,
                                          .negative_field = -1,
                                          .waves = WAVES_BOTH};
