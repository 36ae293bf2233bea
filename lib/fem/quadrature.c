#include "fem/quadrature.h"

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
    if (!rules[size].count)
        rules[size] = jacobi_rule(size, 0);
    return &rules[size];
}

/* The square collapsed onto the triangle: x = s (1 - y). */
const Rule *triangle_rule(int size) {
    static Rule rules[RULE_LIMIT + 1];
    Rule *rule = &rules[size];
    if (rule->count)
        return rule;
    const Rule across = *interval_rule(size), up = jacobi_rule(size, 1);
    *rule = new_rule(size * size);
    for (int j = 0; j < size; j++)
        for (int i = 0; i < size; i++) {
            rule->point[j * size + i] =
                (Point){across.point[i].x * (1 - up.point[j].x), up.point[j].x};
            rule->weight[j * size + i] = across.weight[i] * up.weight[j];
        }
    return rule;
}
