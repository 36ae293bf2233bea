#include "fem/field.h"

#include "base/parallel.h"

/* The Lagrange polynomials of the lattice at a point: products of one falling factorial in each
 * barycentric coordinate. */
static void lagrange(int degree, Point point, double *weights) {
    const double lambda[3] = {1 - point.x - point.y, point.x, point.y};
    double falling[3][DEGREE_LIMIT + 1];
    falling[0][0] = falling[1][0] = falling[2][0] = 1;
    for (int i = 0; i < degree; i++) {
        const double reciprocal = 1.0 / (i + 1);
        for (int k = 0; k < 3; k++)
            falling[k][i + 1] = falling[k][i] * ((degree * lambda[k] - i) * reciprocal);
    }
    for (int j = 0; j <= degree; j++)
        for (int i = 0; i + j <= degree; i++)
            *weights++ = falling[0][degree - i - j] * falling[1][i] * falling[2][j];
}

typedef struct {
    atomic_bool ready;
    Matrix matrix;
} Tabulation;

/* Lattice points by the points of a rule. */
static Matrix interpolation(int degree, int rule_size) {
    static Tabulation tables[DEGREE_LIMIT + 1][RULE_LIMIT + 1];
    Tabulation *table = &tables[degree][rule_size];
    if (once_begin(&table->ready)) {
        const Rule *rule = triangle_rule(rule_size);
        table->matrix = matrix_new(reference_pool(), REAL, lattice_size(degree), rule->count);
        for (int q = 0; q < rule->count; q++)
            lagrange(degree, rule->point[q], matrix_entry(table->matrix, 0, q));
        once_end(&table->ready);
    }
    return table->matrix;
}

/* The same shape: the least-squares polynomial of values at the points of a rule. */
static Matrix projection(int degree, int rule_size) {
    static Tabulation tables[DEGREE_LIMIT + 1][RULE_LIMIT + 1];
    Tabulation *table = &tables[degree][rule_size];
    if (once_begin(&table->ready)) {
        Pool *scratch = pool_new(NULL);
        table->matrix = matrix_copy(reference_pool(), REAL, interpolation(degree, rule_size));
        for (int q = 0; q < table->matrix.columns; q++)
            matrix_scale(matrix_columns(table->matrix, q, 1), triangle_rule(rule_size)->weight[q]);
        matrix_solve(matrix_product(scratch, "NT", table->matrix, interpolation(degree, rule_size)),
                     table->matrix);
        pool_free(scratch);
        once_end(&table->ready);
    }
    return table->matrix;
}

Field field_new(Pool *pool, const Mesh *mesh, int quantities) {
    int *first = NEW(pool, int, mesh->triangles + 1);
    for (int t = 0; t < mesh->triangles; t++)
        first[t + 1] = first[t] + lattice_size(mesh->triangle[t].order);
    return (Field){mesh, first, matrix_new(pool, COMPLEX, quantities, first[mesh->triangles])};
}

Point *field_points(Pool *pool, const Field *field) {
    Point *point = NEW(pool, Point, field->values.columns);
    for (int t = 0; t < field->mesh->triangles; t++) {
        const Chart chart = chart_of(field->mesh, &field->mesh->triangle[t]);
        lattice_points(field->mesh->triangle[t].order, point + field->first[t]);
        for (int i = field->first[t]; i < field->first[t + 1]; i++)
            point[i] = chart_map(&chart, point[i]).point;
    }
    return point;
}

static Matrix triangle_values(const Field *field, int triangle) {
    return matrix_as_real(matrix_columns(field->values, field->first[triangle],
                                         field->first[triangle + 1] - field->first[triangle]));
}

typedef struct {
    const Space *space;
    Matrix coefficients;
    const Conversion *conversion;
    Field field;
} Sampler;

/* Where a polynomial is exact, it is sampled on its lattice at once. */
static void sample_triangle(const Sampler *sampler, int t) {
    Pool *scratch = pool_new(NULL);
    const Conversion *conversion = sampler->conversion;
    const Field *field = &sampler->field;
    const int order = sampler->space->element[t].order, degree = field->mesh->triangle[t].order;
    const bool exact = degree == order;
    const Basis *basis = (exact ? basis_on_lattice : basis_of)(SCALAR, order);
    const Chart chart = chart_of(field->mesh, &field->mesh->triangle[t]);
    const Matrix values =
        exact ? matrix_columns(field->values, field->first[t], basis->rule->count)
              : matrix_raw(scratch, COMPLEX, field->values.rows, basis->rule->count);
    Matrix jets[JETS];
    element_jets(scratch, sampler->space, t, exact ? basis_on_lattice : basis_of,
                 sampler->coefficients, jets);
    Site site = site_at(field->mesh, t, &chart, basis->rule->point[0]);
    for (int q = 0; q < basis->rule->count; q++) {
        site_move(&site, field->mesh, &chart, basis->rule->point[q]);
        for (int m = 0; m < sampler->coefficients.columns; m++) {
            Complex in_plane[JETS];
            jets_in_plane(&sampler->space->layout, &site, jets, m, q, in_plane);
            conversion->convert(conversion->context, &site, m, in_plane,
                                (Complex *)matrix_entry(values, m * conversion->quantities, q));
        }
    }
    if (!exact)
        matrix_multiply("NT", 1, matrix_as_real(values), projection(degree, order + 3), 0,
                        triangle_values(field, t));
    pool_free(scratch);
}

static void sample_part(void *context, int part, int thread) {
    const Sampler *sampler = context;
    const int triangles = sampler->field.mesh->triangles;
    (void)thread;
    for (int t = part_start(part, triangles); t < part_start(part + 1, triangles); t++)
        sample_triangle(sampler, t);
}

Field field_from_solutions(Pool *pool, const Space *space, Matrix coefficients,
                           const Conversion *conversion) {
    Mesh *mesh = mesh_copy(pool, space->mesh);
    for (Triangle *triangle = mesh->triangle; triangle < mesh->triangle + mesh->triangles;
         triangle++)
        if (chart_of(mesh, triangle).curved ||
            (conversion->varies && conversion->varies(conversion->context, triangle->region)))
            triangle->order += 2;
    Sampler sampler = {space, coefficients, conversion,
                       field_new(pool, mesh, conversion->quantities * coefficients.columns)};
    parallel_for(coefficients.columns ? PARTS : 0, conversion->shared, sample_part, &sampler);
    return sampler.field;
}

void field_evaluate(const Field *field, int triangle, const Point *reference, Matrix values) {
    enum { BATCH = 64 };
    const int degree = field->mesh->triangle[triangle].order;
    double buffer[LATTICE_LIMIT * BATCH];
    for (int first = 0; first < values.columns; first += BATCH) {
        const Matrix weights =
            matrix_over(buffer, REAL, lattice_size(degree), smaller(BATCH, values.columns - first));
        for (int q = 0; q < weights.columns; q++)
            lagrange(degree, reference[first + q], matrix_entry(weights, 0, q));
        matrix_multiply("NN", 1, triangle_values(field, triangle), weights, 0,
                        matrix_as_real(matrix_columns(values, first, weights.columns)));
    }
}

int field_probe(const Field *field, const Locator *locator, Point point, Complex *values) {
    const Matrix column = matrix_over(values, COMPLEX, field->values.rows, 1);
    Point reference;
    const int triangle = locator_find(locator, point, &reference);
    if (triangle >= 0)
        field_evaluate(field, triangle, &reference, column);
    else
        matrix_scale(column, 0);
    return triangle;
}

GaussPoints gauss_points_of(Pool *pool, const Field *field) {
    return gauss_points_between(pool, field, 0, field->mesh->triangles);
}

GaussPoints gauss_points_between(Pool *pool, const Field *field, int first, int end) {
    int degree = 1;
    for (int t = first; t < end; t++)
        degree = larger(degree, field->mesh->triangle[t].order);
    return (GaussPoints){
        .field = field,
        .triangle = first - 1,
        .end = end,
        .buffer = matrix_raw(pool, COMPLEX, field->values.rows, (degree + 1) * (degree + 1))};
}

bool gauss_points_next(GaussPoints *gauss) {
    const Mesh *mesh = gauss->field->mesh;
    if (!gauss->rule || ++gauss->point == gauss->rule->count) {
        if (++gauss->triangle == gauss->end)
            return false;
        const int degree = mesh->triangle[gauss->triangle].order;
        gauss->rule = triangle_rule(degree + 1);
        gauss->point = 0;
        gauss->chart = chart_of(mesh, &mesh->triangle[gauss->triangle]);
        matrix_multiply("NN", 1, triangle_values(gauss->field, gauss->triangle),
                        interpolation(degree, degree + 1), 0,
                        matrix_as_real(matrix_columns(gauss->buffer, 0, gauss->rule->count)));
    }
    if (gauss->point == 0)
        gauss->site = site_at(mesh, gauss->triangle, &gauss->chart, gauss->rule->point[0]);
    else
        site_move(&gauss->site, mesh, &gauss->chart, gauss->rule->point[gauss->point]);
    gauss->weight = gauss->rule->weight[gauss->point];
    gauss->values = (const Complex *)matrix_entry(gauss->buffer, 0, gauss->point);
    return true;
}
