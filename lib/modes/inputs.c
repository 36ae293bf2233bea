#include "modes/inputs.h"

#include <string.h>

/* As a share of the largest number of a kind. A slope is a difference, and has lost four digits. */
static const double ROUNDING = 1e-10;

/* The kinds are these, and then the medium of each region. */
enum { SHAPES, WAVELENGTH, CURVATURE, MEDIA };

typedef struct {
    Pool *pool;
    int count;
    double *value;
    int *kind;
} Numbers;

struct Inputs {
    int kinds;
    const int *kind;
    Matrix table; /* numbers by nodes */
    double *miss; /* the worst of each kind */
};

static void add_numbers(Numbers *numbers, int kind, const void *values, size_t bytes) {
    const int end = numbers->count + (int)(bytes / sizeof(double));
    numbers->value = pool_grow(numbers->pool, numbers->value, (size_t)end, sizeof(double));
    numbers->kind = pool_grow(numbers->pool, numbers->kind, (size_t)end, sizeof(int));
    if (bytes)
        memcpy(numbers->value + numbers->count, values, bytes);
    while (numbers->count < end)
        numbers->kind[numbers->count++] = kind;
}

static void add_medium(Numbers *numbers, const Guide *guide, int region, Point point) {
    const Tensor both[2] = {guide_permittivity(guide, region, point),
                            guide_energy_permittivity(guide, region, point)};
    add_numbers(numbers, MEDIA + region, both, sizeof both);
}

static Numbers numbers_of(Pool *pool, const Guide *guide) {
    const Mesh *mesh = guide->mesh;
    const Section *section = guide->section;
    Numbers numbers = {.pool = pool};
    add_numbers(&numbers, SHAPES, mesh->node, (size_t)mesh->nodes * sizeof *mesh->node);
    add_numbers(&numbers, SHAPES, mesh->ellipse, (size_t)mesh->ellipses * sizeof *mesh->ellipse);
    add_numbers(&numbers, SHAPES, &section->bend.origin, sizeof(double));
    add_numbers(&numbers, WAVELENGTH, &section->wavelength, sizeof(double));
    add_numbers(&numbers, CURVATURE, &section->bend.curvature, sizeof(double));
    for (int r = 0; r < guide->regions; r++)
        if (!guide->medium[r].varies)
            add_medium(&numbers, guide, r, box_centre(mesh->box));
    for (int t = 0; t < mesh->triangles; t++)
        if (guide->medium[mesh->triangle[t].region].varies)
            add_medium(&numbers, guide, mesh->triangle[t].region, mesh_centroid(mesh, t));
    return numbers;
}

Inputs *inputs_new(Pool *pool, const Guide *like, int nodes) {
    const Numbers numbers = numbers_of(pool, like);
    Inputs *inputs = NEW(pool, Inputs, 1);
    *inputs =
        (Inputs){MEDIA + like->regions, numbers.kind, matrix_new(pool, REAL, numbers.count, nodes),
                 NEW(pool, double, MEDIA + like->regions)};
    return inputs;
}

void inputs_set(Inputs *inputs, int node, const Guide *guide) {
    Pool *pool = pool_new(NULL);
    const Numbers numbers = numbers_of(pool, guide);
    matrix_assign(matrix_columns(inputs->table, node, 1),
                  matrix_over(numbers.value, REAL, numbers.count, 1));
    pool_free(pool);
}

/* The worst of each kind, beyond its rounding. */
static double *misses_of(Pool *pool, const Inputs *inputs, const Guide *guide, Matrix weights) {
    const Numbers numbers = numbers_of(pool, guide);
    const Matrix sum =
        matrix_product(pool, "NN", matrix_columns(inputs->table, 0, weights.rows), weights);
    double *miss = NEW(pool, double, inputs->kinds), *size = NEW(pool, double, inputs->kinds);
    for (int i = 0; i < numbers.count; i++) {
        const int kind = inputs->kind[i];
        const double own = fabs(sum.data[i] - numbers.value[i]);
        miss[kind] = own > miss[kind] ? own : miss[kind];
        size[kind] = fabs(sum.data[i]) > size[kind] ? fabs(sum.data[i]) : size[kind];
    }
    for (int kind = 0; kind < inputs->kinds; kind++)
        miss[kind] -= ROUNDING * size[kind];
    return miss;
}

void inputs_check(Inputs *inputs, const Guide *guide, Matrix weights) {
    Pool *pool = pool_new(NULL);
    const double *miss = misses_of(pool, inputs, guide, weights);
    for (int kind = 0; kind < inputs->kinds; kind++)
        inputs->miss[kind] = fmax(inputs->miss[kind], miss[kind]);
    pool_free(pool);
}

bool inputs_follow(const Inputs *inputs, const Guide *guide, Matrix weights, double factor) {
    Pool *pool = pool_new(NULL);
    const double *miss = misses_of(pool, inputs, guide, weights);
    bool follows = true;
    for (int kind = 0; kind < inputs->kinds; kind++)
        follows &= miss[kind] <= factor * inputs->miss[kind];
    pool_free(pool);
    return follows;
}
