#include "fem/relaxation.h"

#include <gsl/gsl_eigen.h>

/* Six vectors at each rate hold the response to about 1e-6 as far as the next, which is this much
 * higher. Rates are added until only this share of the load's own response is left. */
static const double RATE_RATIO = 30, LEFT_OVER = 0.1;
enum { RUN = 6, LEAST_RATES = 3, MOST_RATES = 9 };

/* A vector that orthogonalisation shrinks by more than this is rounding. */
static const double DEPENDENT = 1e-9;

typedef struct {
    const Form *stiffness, *mass;
    double rate;
} Shifted;

static void shifted_kernel(const void *context, const Site *site, Coefficients *coefficients) {
    const Shifted *shifted = context;
    Coefficients mass = {0};
    shifted->stiffness->kernel(shifted->stiffness->context, site, coefficients);
    shifted->mass->kernel(shifted->mass->context, site, &mass);
    for (int i = 0; i < JETS; i++)
        for (int j = 0; j < JETS; j++)
            coefficients->at[i][j] += shifted->rate * mass.at[i][j];
}

static bool shifted_varies(const void *context, int region) {
    const Form *first = ((const Shifted *)context)->stiffness,
               *second = ((const Shifted *)context)->mass;
    return (first->varies && first->varies(first->context, region)) ||
           (second->varies && second->varies(second->context, region));
}

/* The basis is orthonormal under K; `image` is K times it. */
typedef struct {
    Pool *pool;
    Discrete discrete;
    const Product *stiffness, *mass;
    Matrix basis, image;
    int size;
} Krylov;

static Matrix applied(const Krylov *krylov, const Product *product, Matrix vectors) {
    const Matrix result = matrix_new(krylov->pool, REAL, vectors.rows, vectors.columns);
    product_add(product, 1, vectors, result);
    return result;
}

static double dot(Matrix a, Matrix b) {
    return creal(matrix_dot(a, b));
}

static bool extend(Krylov *krylov, Matrix vector) {
    const double before = dot(vector, applied(krylov, krylov->stiffness, vector));
    for (int pass = 0; pass < 2 && krylov->size; pass++)
        matrix_remove_span(krylov->pool, matrix_columns(krylov->basis, 0, krylov->size),
                           matrix_columns(krylov->image, 0, krylov->size), false, vector);
    const Matrix image = applied(krylov, krylov->stiffness, vector);
    const double after = dot(vector, image);
    if (!(after > square(DEPENDENT) * before))
        return false;
    matrix_add(matrix_columns(krylov->basis, krylov->size, 1), 1 / sqrt(after), vector);
    matrix_add(matrix_columns(krylov->image, krylov->size++, 1), 1 / sqrt(after), image);
    return true;
}

/* The system is factorized at the rate. `lack` gets the transform there. */
static bool add_run(Krylov *krylov, Matrix steady, Matrix lack, Status *status) {
    for (int k = 0; k < RUN; k++) {
        const Matrix vector = applied(
            krylov, krylov->mass, k ? matrix_columns(krylov->basis, krylov->size - 1, 1) : steady);
        if (!elliptic_correct(&krylov->discrete, vector, status))
            return false;
        if (k == 0)
            matrix_assign(lack, vector);
        if (!extend(krylov, vector))
            break;
    }
    return true;
}

static Relaxation decomposed(Pool *pool, const Krylov *krylov, Matrix steady) {
    const size_t size = (size_t)krylov->size;
    const Matrix basis = matrix_columns(krylov->basis, 0, krylov->size),
                 weighted = applied(krylov, krylov->mass, basis),
                 small = matrix_product(pool, "TN", basis, weighted),
                 rotation = matrix_new(pool, REAL, krylov->size, krylov->size);
    const Relaxation relaxation = {krylov->discrete.space,
                                   matrix_new(pool, REAL, steady.rows, krylov->size),
                                   NEW(pool, double, size)};
    gsl_matrix_view matrix = gsl_matrix_view_array(small.data, size, size),
                    vectors = gsl_matrix_view_array(rotation.data, size, size); /* transposed */
    gsl_vector_view times = gsl_vector_view_array(relaxation.time, size);
    gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(size);
    gsl_eigen_symmv(&matrix.matrix, &times.vector, &vectors.matrix, workspace);
    gsl_eigen_symmv_free(workspace);
    const Matrix amounts =
        matrix_product(pool, "NN", rotation, matrix_product(pool, "TN", weighted, steady));
    matrix_multiply("NT", 1, basis, rotation, 0, relaxation.parts);
    for (int k = 0; k < krylov->size; k++) {
        double *time = &relaxation.time[k];
        matrix_scale(matrix_columns(relaxation.parts, k, 1),
                     *time > 0 ? amounts.data[k] / *time : 0);
        *time = fabs(*time);
    }
    return relaxation;
}

bool elliptic_relax(Pool *pool, const Elliptic *problem, const Form *mass, const Mesh *mesh,
                    const double *amount, Relaxation *relaxation, Status *status) {
    const Discrete discrete = elliptic_discretise(pool, problem, mesh, 0);
    const Space *space = discrete.space;
    Krylov krylov = {pool,
                     discrete,
                     product_new(pool, space, REAL, &problem->form, problem->fields),
                     product_new(pool, space, REAL, mass, problem->fields),
                     matrix_new(pool, REAL, space->unknowns, RUN * MOST_RATES),
                     matrix_new(pool, REAL, space->unknowns, RUN * MOST_RATES),
                     0};
    const Matrix amounts = matrix_over(COPY(pool, amount, problem->cases), REAL, problem->cases, 1),
                 load = matrix_product(pool, "NN", elliptic_loads(pool, problem, space), amounts),
                 lift = matrix_product(pool, "NN", elliptic_lift(pool, problem, space), amounts),
                 steady = matrix_copy(pool, REAL, load),
                 lack = matrix_new(pool, REAL, space->unknowns, 1);
    product_add(krylov.stiffness, -1, lift, steady);
    if (!system_factorize(discrete.system, &problem->form, NULL, status) ||
        !elliptic_correct(&discrete, steady, status))
        return false;
    matrix_add(steady, 1, lift);
    if (!add_run(&krylov, steady, lack, status))
        return false;
    if (!krylov.size)
        return FAIL(status, "the step changes nothing");
    /* The first vector is the lack at s = 0, so this is about the slowest rate that matters. */
    const Matrix first = matrix_columns(krylov.basis, 0, 1);
    Shifted shifted = {&problem->form, mass, 1 / dot(first, applied(&krylov, krylov.mass, first))};
    for (int rates = 2; rates <= MOST_RATES; rates++) {
        shifted.rate *= RATE_RATIO;
        if (!system_factorize(discrete.system,
                              &(Form){shifted_kernel, shifted_varies, &shifted, false}, NULL,
                              status) ||
            !add_run(&krylov, steady, lack, status))
            return false;
        if (rates >= LEAST_RATES &&
            shifted.rate * dot(load, lack) >= (1 - LEFT_OVER) * dot(load, steady))
            break;
    }
    *relaxation = decomposed(pool, &krylov, steady);
    return true;
}
