#include "device/admittance.h"

/* The branch on which waves go forward or die. */
static Complex forward_root(Complex value) {
    return cexp(-I * PI / 4) * csqrt(I * value);
}

Complex inverse_root_at(const InverseRoot *root, Complex value) {
    Complex sum = 0;
    for (int j = 0; j < POLES; j++)
        sum += root->weight[j] / (value - root->pole[j]);
    return sum;
}

/* Zolotarev's poles are evenly spaced in the logarithm, for one accuracy over their whole range.
 * Grazing and steeply evanescent waves carry little here, so these spread out towards both ends,
 * and least squares along the real axis gives their weights. */
InverseRoot inverse_root(double scale, const Complex *exact, int count) {
    enum { SAMPLES = 400, BELOW = 6 };
    Pool *pool = pool_new(NULL);
    InverseRoot root;
    for (int j = 0; j < POLES; j++)
        root.pole[j] = I * scale * exp(4.2 * sinh(0.21 * (j - BELOW)));
    const Matrix terms = matrix_new(pool, COMPLEX, SAMPLES + count, POLES),
                 target = matrix_new(pool, COMPLEX, SAMPLES + count, 1);
    for (int i = 0; i < terms.rows; i++) {
        const double logarithm = -7 + 18.0 * i / SAMPLES,
                     weight = i < SAMPLES ? 1 / (1 + pow(logarithm / 2.5, 4)) : 30;
        const Complex value =
            i < SAMPLES ? side_sign(i) * scale * exp(logarithm) : exact[i - SAMPLES];
        matrix_set(target, i, 0, weight);
        for (int j = 0; j < POLES; j++)
            matrix_set(terms, i, j,
                       weight * forward_root(value) * sqrt(cabs(root.pole[j])) /
                           (value - root.pole[j]));
    }
    const Matrix weights = matrix_product(pool, "CN", terms, target);
    matrix_solve(matrix_product(pool, "CN", terms, terms), weights);
    for (int j = 0; j < POLES; j++)
        root.weight[j] = matrix_get(weights, j, 0) * sqrt(cabs(root.pole[j]));
    pool_free(pool);
    return root;
}

struct Admittance {
    InverseRoot root;
    System *system[POLES];
    Product *stiffness, *mass;
};

Admittance *admittance_new(Pool *pool, const Pencil *pencil, const InverseRoot *root,
                           Status *status) {
    Admittance *admittance = NEW(pool, Admittance, 1);
    const Terms first = {pencil->guide, pencil->formulation, {1, 0, 0}},
                second = {pencil->guide, pencil->formulation, {0, 0, 1}};
    const Form stiffness = terms_form(&first), mass = terms_form(&second);
    *admittance = (Admittance){*root,
                               {NULL},
                               product_new(pool, pencil->space, COMPLEX, &stiffness, FIELD_LIMIT),
                               product_new(pool, pencil->space, COMPLEX, &mass, FIELD_LIMIT)};
    for (int j = 0; j < POLES; j++) {
        const Terms terms = {pencil->guide, pencil->formulation, {1, 0, root->pole[j]}};
        const Form form = terms_form(&terms);
        admittance->system[j] = system_new(pool, pencil->space, COMPLEX, true);
        if (!system_factorize(admittance->system[j], &form, NULL, status))
            return NULL;
    }
    return admittance;
}

bool admittance_invert(const Admittance *admittance, Matrix magnetic, Matrix electric,
                       Status *status) {
    Pool *pool = pool_new(NULL);
    const Matrix term = matrix_new(pool, COMPLEX, magnetic.rows, magnetic.columns);
    bool ok = true;
    matrix_scale(electric, 0);
    for (int j = 0; ok && j < POLES; j++) {
        matrix_assign(term, magnetic);
        ok = system_solve(admittance->system[j], term, status);
        matrix_add(electric, -admittance->root.weight[j], term);
    }
    pool_free(pool);
    return ok;
}

bool admittance_apply(const Admittance *admittance, Matrix electric, Matrix magnetic,
                      Status *status) {
    Pool *pool = pool_new(NULL);
    const Matrix weighted = matrix_new(pool, COMPLEX, electric.rows, electric.columns),
                 inner = matrix_new(pool, COMPLEX, electric.rows, electric.columns);
    product_add(admittance->mass, 1, electric, weighted);
    const bool ok = admittance_invert(admittance, weighted, inner, status);
    matrix_scale(magnetic, 0);
    product_add(admittance->stiffness, -1, inner, magnetic);
    pool_free(pool);
    return ok;
}
