/* Complex 3 by 3 tensors in the axes x, y, z. */
#ifndef WG_BASE_TENSOR_H
#define WG_BASE_TENSOR_H

#include "base/numbers.h"

typedef struct {
    Complex at[3][3];
} Tensor;

static inline Tensor tensor_diagonal(Complex x, Complex y, Complex z) {
    return (Tensor){{{x, 0, 0}, {0, y, 0}, {0, 0, z}}};
}

/* a + factor * b */
static inline Tensor tensor_sum(Tensor a, Complex factor, Tensor b) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            a.at[i][j] += factor * b.at[i][j];
    return a;
}

static inline Tensor tensor_product(Tensor a, Tensor b) {
    Tensor product = {0};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            for (int k = 0; k < 3; k++)
                product.at[i][j] += a.at[i][k] * b.at[k][j];
    return product;
}

static inline Tensor tensor_inverse(Tensor a) {
    Tensor cofactor;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            cofactor.at[j][i] = a.at[(i + 1) % 3][(j + 1) % 3] * a.at[(i + 2) % 3][(j + 2) % 3] -
                                a.at[(i + 1) % 3][(j + 2) % 3] * a.at[(i + 2) % 3][(j + 1) % 3];
    return tensor_sum((Tensor){0},
                      1 / (a.at[0][0] * cofactor.at[0][0] + a.at[0][1] * cofactor.at[1][0] +
                           a.at[0][2] * cofactor.at[2][0]),
                      cofactor);
}

static inline bool tensor_is_hermitian(const Tensor *a) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++)
            if (a->at[i][j] != conj(a->at[j][i]))
                return false;
    return true;
}

static inline Tensor tensor_transposed(Tensor a) {
    Tensor transposed;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            transposed.at[i][j] = a.at[j][i];
    return transposed;
}

/* The tensor of the medium's mirror image, with one axis reversed. */
static inline Tensor tensor_mirrored(Tensor a, int axis) {
    for (int i = 0; i < 3; i++) {
        a.at[axis][i] *= -1;
        a.at[i][axis] *= -1;
    }
    return a;
}

/* `across` perpendicular to a unit vector, and `along` parallel to it. */
static inline Tensor tensor_uniaxial(Complex across, Complex along, const double axis[3]) {
    Tensor tensor = tensor_diagonal(across, across, across);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            tensor.at[i][j] += (along - across) * (axis[i] * axis[j]);
    return tensor;
}

/* The largest difference between two tensors' entries. */
static inline double tensor_distance(Tensor a, Tensor b) {
    double largest = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            largest = fmax(largest, magnitude_squared(a.at[i][j] - b.at[i][j]));
    return sqrt(largest);
}

static inline Complex tensor_mean(Tensor a) {
    return (a.at[0][0] + a.at[1][1] + a.at[2][2]) / 3;
}

/* The larger eigenvalue of the Hermitian part across z: it bounds the squared index of any wave
 * along z. */
static inline double tensor_highest(Tensor a) {
    const double xx = creal(a.at[0][0]), yy = creal(a.at[1][1]);
    return (xx + yy) / 2 + hypot((xx - yy) / 2, cabs(a.at[0][1] + conj(a.at[1][0])) / 2);
}

/* left . tensor . right, with no conjugation. */
static inline Complex tensor_between(const Complex left[3], const Tensor *tensor,
                                     const Complex right[3]) {
    Complex sum = 0;
    for (int i = 0; i < 3; i++)
        sum += left[i] * (tensor->at[i][0] * right[0] + tensor->at[i][1] * right[1] +
                          tensor->at[i][2] * right[2]);
    return sum;
}

#endif
