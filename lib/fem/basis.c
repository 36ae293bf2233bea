#include "fem/basis.h"

#include "base/parallel.h"
#include "mesh/mesh.h"

/* A value with its gradient. */
typedef struct {
    double value, x, y;
} Dual;

static Dual mix(double p, Dual a, double q, Dual b) {
    return (Dual){p * a.value + q * b.value, p * a.x + q * b.x, p * a.y + q * b.y};
}

static Dual times(Dual a, Dual b) {
    return (Dual){a.value * b.value, a.x * b.value + a.value * b.x, a.y * b.value + a.value * b.y};
}

static const Dual ONE = {1, 0, 0};

/* The scaled Jacobi polynomial (a + b)^n P_n^(alpha, beta)((b - a) / (a + b)). */
static Dual jacobi(int n, double alpha, double beta, Dual a, Dual b) {
    const Dual x = mix(-1, a, 1, b), t = mix(1, a, 1, b);
    Dual before = ONE, now = mix((alpha + beta + 2) / 2, x, (alpha - beta) / 2, t);
    for (int k = 2; k <= n; k++) {
        const double s = 2 * k + alpha + beta, divisor = 2 * k * (k + alpha + beta) * (s - 2);
        const Dual next =
            mix((s - 1) / divisor, times(mix(s * (s - 2), x, alpha * alpha - beta * beta, t), now),
                -2 * (k + alpha - 1) * (k + beta - 1) * s / divisor, times(times(t, t), before));
        before = now;
        now = next;
    }
    return n ? now : ONE;
}

/* An integrated Legendre polynomial of this degree along the edge from a to b; it vanishes on the
 * other edges. */
static Dual edge_function(int degree, Dual a, Dual b) {
    return times(times(a, b), mix(2, jacobi(degree - 2, 1, 1, a, b), 0, ONE));
}

typedef struct {
    int count[FAMILIES];
    Function function[FAMILIES][FUNCTION_LIMIT];
    double jet[FAMILIES][FUNCTION_LIMIT][JET];
} Evaluation;

static void add(Evaluation *all, Family family, Function function, double first, double x,
                double y) {
    const int at = all->count[family]++;
    all->function[family][at] = function;
    all->jet[family][at][0] = first;
    all->jet[family][at][1] = x;
    all->jet[family][at][2] = y;
}

/* A gradient's curl is exactly zero, which keeps the tiny triangles at a corner free of
 * cancellation. */
static void add_with_gradient(Evaluation *all, Function function, Dual scalar) {
    add(all, SCALAR, function, scalar.value, scalar.x, scalar.y);
    add(all, VECTOR, function, 0, scalar.x, scalar.y);
}

/* factor (a grad b - b grad a) */
static void add_whitney(Evaluation *all, Function function, Dual factor, Dual a, Dual b) {
    const double x = a.value * b.x - b.value * a.x, y = a.value * b.y - b.value * a.y;
    add(all, VECTOR, function,
        factor.x * y - factor.y * x + 2 * factor.value * (a.x * b.y - a.y * b.x), factor.value * x,
        factor.value * y);
}

static void evaluate(int order, Point point, Evaluation *all) {
    const Dual lambda[3] = {{1 - point.x - point.y, -1, -1}, {point.x, 1, 0}, {point.y, 0, 1}},
               base = mix(1, lambda[0], 1, lambda[1]);
    all->count[SCALAR] = all->count[VECTOR] = 0;
    for (int k = 0; k < 3; k++) {
        add(all, SCALAR, (Function){k, 1, false}, lambda[k].value, lambda[k].x, lambda[k].y);
        add_whitney(all, (Function){ON_EDGE + k, 1, true}, ONE, lambda[EDGE_CORNERS[k][0]],
                    lambda[EDGE_CORNERS[k][1]]);
    }
    for (int level = 2; level <= order; level++) {
        const Function inside = {INSIDE, level, false}, whirl = {INSIDE, level, true};
        for (int k = 0; k < 3; k++)
            add_with_gradient(
                all, (Function){ON_EDGE + k, level, false},
                edge_function(level, lambda[EDGE_CORNERS[k][0]], lambda[EDGE_CORNERS[k][1]]));
        for (int i = 2; i < level; i++)
            add_with_gradient(all, inside,
                              times(times(edge_function(i, lambda[0], lambda[1]), lambda[2]),
                                    jacobi(level - 1 - i, 2 * i - 1, 1, base, lambda[2])));
        /* With these `level` bubbles the curls span all polynomials of degree level - 1. */
        for (int i = 0; i <= level - 2; i++)
            add_whitney(all, whirl,
                        times(times(jacobi(i, 0, 0, lambda[0], lambda[1]), lambda[2]),
                              jacobi(level - 2 - i, 2 * i + 3, 1, base, lambda[2])),
                        lambda[0], lambda[1]);
        add_whitney(all, whirl, times(lambda[1], jacobi(level - 2, 0, 0, lambda[0], lambda[1])),
                    lambda[0], lambda[2]);
    }
}

typedef struct {
    atomic_bool ready;
    Basis of[FAMILIES];
} Bases;

static void tabulate(int order, const Rule *rule, Bases *bases) {
    Basis *both = bases->of;
    Evaluation all;
    for (int q = 0; q < rule->count; q++) {
        evaluate(order, rule->point[q], &all);
        for (Family f = 0; f < FAMILIES; f++) {
            if (q == 0)
                both[f] = (Basis){.count = all.count[f],
                                  .function = COPY(reference_pool(), all.function[f], all.count[f]),
                                  .rule = rule};
            for (int j = 0; j < JET; j++) {
                if (q == 0) {
                    both[f].jet[j] = matrix_new(reference_pool(), REAL, rule->count, all.count[f]);
                    both[f].transposed[j] =
                        matrix_new(reference_pool(), REAL, all.count[f], rule->count);
                }
                for (int i = 0; i < all.count[f]; i++)
                    *matrix_entry(both[f].jet[j], q, i) =
                        *matrix_entry(both[f].transposed[j], i, q) = all.jet[f][i][j];
            }
        }
    }
    once_end(&bases->ready);
}

const Basis *basis_of(Family family, int order) {
    static Bases bases[ORDER_LIMIT + 2];
    if (once_begin(&bases[order].ready))
        tabulate(order, triangle_rule(order + 3), &bases[order]);
    return &bases[order].of[family];
}

const Basis *basis_on_lattice(Family family, int order) {
    static Bases bases[ORDER_LIMIT + 2];
    static Rule rules[ORDER_LIMIT + 2];
    if (once_begin(&bases[order].ready)) {
        rules[order] =
            (Rule){lattice_size(order), NEW(reference_pool(), Point, lattice_size(order)), NULL};
        lattice_points(order, rules[order].point);
        tabulate(order, &rules[order], &bases[order]);
    }
    return &bases[order].of[family];
}

Matrix basis_gram(Family test, int test_jet, Family trial, int trial_jet, int order) {
    static struct {
        atomic_bool ready;
        Matrix matrix;
    } grams[ORDER_LIMIT + 2][FAMILIES][JET][FAMILIES][JET];
    Matrix *gram = &grams[order][test][test_jet][trial][trial_jet].matrix;
    atomic_bool *ready = &grams[order][test][test_jet][trial][trial_jet].ready;
    if (!once_begin(ready))
        return *gram;
    Pool *scratch = pool_new(NULL);
    const Basis *basis = basis_of(trial, order);
    const Matrix weighted = matrix_copy(scratch, REAL, basis->jet[trial_jet]);
    for (int j = 0; j < weighted.columns; j++)
        for (int q = 0; q < weighted.rows; q++)
            *matrix_entry(weighted, q, j) *= basis->rule->weight[q];
    *gram = matrix_product(reference_pool(), "TN", basis_of(test, order)->jet[test_jet], weighted);
    pool_free(scratch);
    once_end(ready);
    return *gram;
}

void basis_on_interval(int order, double x, double *value, double *slope) {
    const Dual ends[2] = {{1 - x, -1, 0}, {x, 1, 0}};
    for (int k = 0; k <= order; k++) {
        const Dual function = k < 2 ? ends[k] : edge_function(k, ends[0], ends[1]);
        value[k] = function.value;
        slope[k] = function.x;
    }
}
