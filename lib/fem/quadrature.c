#include "fem/quadrature.h"

#include "base/parallel.h"

#include <gsl/gsl_integration.h>

Pool *reference_pool(void) {
    static Pool *pool = NULL;
    if (!pool)
        pool = pool_new(NULL);
    return pool;
}

static Rule new_rule(int count) {
    return (Rule){count, NEW(reference_pool(), Point, count), NEW(reference_pool(), double, count)};
}

/* For the weight (1 - x)^power on (0, 1). */
static Rule jacobi_rule(int size, double power) {
    const Rule rule = new_rule(size);
    gsl_integration_fixed_workspace *table =
        gsl_integration_fixed_alloc(gsl_integration_fixed_jacobi, (size_t)size, 0, 1, power, 0);
    for (int i = 0; i < size; i++) {
        rule.point[i].x = gsl_integration_fixed_nodes(table)[i];
        rule.weight[i] = gsl_integration_fixed_weights(table)[i];
    }
    gsl_integration_fixed_free(table);
    return rule;
}

const Rule *interval_rule(int size) {
    static Rule rules[RULE_LIMIT + 1];
    static atomic_bool ready[RULE_LIMIT + 1];
    if (once_begin(&ready[size])) {
        rules[size] = jacobi_rule(size, 0);
        once_end(&ready[size]);
    }
    return &rules[size];
}

/* The square collapsed onto the triangle: x = s (1 - y). */
const Rule *triangle_rule(int size) {
    static Rule rules[RULE_LIMIT + 1];
    Rule *rule = &rules[size];
    static atomic_bool ready[RULE_LIMIT + 1];
    if (!once_begin(&ready[size]))
        return rule;
    const Rule across = *interval_rule(size), up = jacobi_rule(size, 1);
    *rule = new_rule(size * size);
    for (int j = 0; j < size; j++)
        for (int i = 0; i < size; i++) {
            rule->point[j * size + i] =
                (Point){across.point[i].x * (1 - up.point[j].x), up.point[j].x};
            rule->weight[j * size + i] = across.weight[i] * up.weight[j];
        }
    once_end(&ready[size]);
    return rule;
}

void lattice_points(int degree, Point *points) {
    for (int j = 0; j <= degree; j++)
        for (int i = 0; i + j <= degree; i++)
            *points++ = (Point){(double)i / degree, (double)j / degree};
}
