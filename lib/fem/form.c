#include "fem/form.h"

#include "base/parallel.h"
#include "linalg/kernels.h"

#include <string.h>

struct Assembler {
    const Space *space;
    Width width;
    double *element, *block, *weighted;
    Coefficients *at_points;
};

Assembler *assembler_new(Pool *pool, const Space *space, Width width) {
    int order = 1, size = 1;
    for (int t = 0; t < space->mesh->triangles; t++) {
        order = larger(order, space->element[t].order);
        size = larger(size, space->element[t].count);
    }
    const int functions = basis_of(VECTOR, order)->count,
              points = basis_of(VECTOR, order)->rule->count;
    Assembler *assembler = NEW(pool, Assembler, 1);
    *assembler = (Assembler){space,
                             width,
                             NEW(pool, double, 2 * size * size),
                             NEW(pool, double, 2 * functions * functions),
                             NEW(pool, double, points *functions),
                             NEW(pool, Coefficients, points)};
    return assembler;
}

/* A jet in the plane is `first` times its first component, and `rest` times the other two. */
typedef struct {
    Complex first, rest[2][2];
} Transform;

static Transform transform_at(const Site *site, Family family, double scale) {
    const double shrink = 1 / scale;
    return (Transform){family == VECTOR ? site->curl * square(shrink) : 1,
                       {{site->inverse[0][0] * shrink, site->inverse[0][1] * shrink},
                        {site->inverse[1][0] * shrink, site->inverse[1][1] * shrink}}};
}

/* Multiplies three coefficients, `step` apart, by the transform's transpose. */
static void pull_back(const Transform *transform, Complex factor, Complex *jet, size_t step) {
    const Complex x = factor * jet[step], y = factor * jet[2 * step];
    jet[0] *= factor * transform->first;
    jet[step] = x * transform->rest[0][0] + y * transform->rest[1][0];
    jet[2 * step] = x * transform->rest[0][1] + y * transform->rest[1][1];
}

/* The coefficients between jets in reference coordinates, with the measure. */
static void reference_coefficients(const Layout *layout, const Form *form, const Site *site,
                                   double weight, Coefficients *coefficients) {
    const int jets = JET * layout->fields;
    memset(coefficients, 0, (size_t)jets * sizeof coefficients->at[0]);
    form->kernel(form->context, site, coefficients);
    Complex *entries = &coefficients->at[0][0];
    for (size_t f = 0; f < (size_t)layout->fields; f++) {
        const Transform transform = transform_at(site, layout->family[f], layout->scale);
        for (size_t k = 0; k < (size_t)jets; k++)
            pull_back(&transform, 1, entries + k * JETS + JET * f, 1);
        for (size_t k = 0; k < (size_t)jets; k++)
            pull_back(&transform, weight * square(layout->scale) * site->measure,
                      entries + JET * f * JETS + k, JETS);
    }
}

static double part_of(Complex value, int imaginary) {
    return imaginary ? cimag(value) : creal(value);
}

typedef struct {
    int test, trial, order;
    int imaginary; /* which part of the coefficients to take */
} Pairing;

/* Constant coefficients on a straight triangle: a sum of reference matrices. False if the block is
 * zero. */
VECTORISED static bool block_from_grams(const Assembler *assembler, Pairing pair, Matrix block) {
    const Family *family = assembler->space->layout.family;
    const size_t size = (size_t)block.rows * (size_t)block.columns;
    bool any = false;
    for (int a = 0; a < JET; a++)
        for (int b = 0; b < JET; b++) {
            const double factor =
                part_of(assembler->at_points->at[JET * pair.test + a][JET * pair.trial + b],
                        pair.imaginary);
            if (factor == 0)
                continue;
            const double *restrict gram =
                basis_gram(family[pair.test], a, family[pair.trial], b, pair.order).data;
            double *restrict sum = block.data;
            for (size_t i = 0; i < size; i++)
                sum[i] = (any ? sum[i] : 0) + factor * gram[i];
            any = true;
        }
    return any;
}

VECTORISED static bool block_from_points(const Assembler *assembler, Pairing pair, Matrix block) {
    const Family *family = assembler->space->layout.family;
    const Basis *test = basis_of(family[pair.test], pair.order),
                *trial = basis_of(family[pair.trial], pair.order);
    const Matrix weighted =
        matrix_over(assembler->weighted, REAL, trial->rule->count, trial->count);
    bool any = false;
    for (int a = 0; a < JET; a++) {
        bool started = false;
        for (int b = 0; b < JET; b++) {
            double factor[RULE_POINT_LIMIT];
            bool used = false;
            for (int q = 0; q < weighted.rows; q++) {
                factor[q] =
                    part_of(assembler->at_points[q].at[JET * pair.test + a][JET * pair.trial + b],
                            pair.imaginary);
                used |= factor[q] != 0;
            }
            for (int j = 0; used && j < weighted.columns; j++) {
                const double *restrict from = matrix_entry(trial->jet[b], 0, j);
                double *restrict to = matrix_entry(weighted, 0, j);
                for (int q = 0; q < weighted.rows; q++)
                    to[q] = (started ? to[q] : 0) + factor[q] * from[q];
            }
            started |= used;
        }
        if (started)
            matrix_multiply("NN", 1, test->transposed[a], weighted, any, block);
        any |= started;
    }
    return any;
}

/* The slots of one field. */
typedef struct {
    int count;
    int position[FUNCTION_LIMIT], function[FUNCTION_LIMIT];
} Members;

static void place_block(Matrix block, const Members *test, const Members *trial, int imaginary,
                        Matrix element) {
    for (int j = 0; j < trial->count; j++) {
        const double *from = matrix_entry(block, 0, trial->function[j]);
        double *to = matrix_entry(element, 0, trial->position[j]) + imaginary;
        for (int i = 0; i < test->count; i++)
            to[(size_t)test->position[i] * element.width] = from[test->function[i]];
    }
}

/* Whether the block of two fields is the transpose of that of the same two the other way round. */
static bool mirrors(const Assembler *assembler, int points, int test, int trial) {
    for (const Coefficients *own = assembler->at_points; own < assembler->at_points + points; own++)
        for (int a = JET * test; a < JET * (test + 1); a++)
            for (int b = JET * trial; b < JET * (trial + 1); b++)
                if (magnitude_squared(own->at[a][b] - own->at[b][a]) >
                    1e-30 * magnitude_squared(own->at[a][b]))
                    return false;
    return true;
}

static void mirror_block(const Members *test, const Members *trial, Matrix element) {
    for (int j = 0; j < trial->count; j++)
        for (int i = 0; i < test->count; i++)
            matrix_set(element, test->position[i], trial->position[j],
                       matrix_get(element, trial->position[j], test->position[i]));
}

Matrix assemble(Assembler *assembler, const Form *form, int triangle) {
    const Space *space = assembler->space;
    const Layout *layout = &space->layout;
    const Element *element = &space->element[triangle];
    const Chart chart = chart_of(space->mesh, &space->mesh->triangle[triangle]);
    const bool varies =
        chart.curved ||
        (form->varies && form->varies(form->context, space->mesh->triangle[triangle].region));
    const Rule *rule = basis_of(SCALAR, element->order)->rule;
    for (int q = 0; q < (varies ? rule->count : 1); q++) {
        const Site site = site_at(space->mesh, triangle, &chart,
                                  varies ? rule->point[q] : (Point){1.0 / 3, 1.0 / 3});
        reference_coefficients(layout, form, &site, varies ? rule->weight[q] : 1,
                               &assembler->at_points[q]);
    }
    Members members[FIELD_LIMIT];
    for (int f = 0; f < FIELD_LIMIT; f++)
        members[f].count = 0;
    for (int i = 0; i < element->count; i++) {
        Members *own = &members[element->slot[i].field];
        own->position[own->count] = i;
        own->function[own->count++] = element->slot[i].function;
    }
    const Matrix matrix =
        matrix_over(assembler->element, assembler->width, element->count, element->count);
    memset(matrix.data, 0,
           sizeof(double) * (size_t)element->count * (size_t)element->count * matrix.width);
    for (int test = 0; test < layout->fields; test++)
        for (int trial = 0; trial < layout->fields; trial++) {
            if (varies && trial < test && mirrors(assembler, rule->count, test, trial)) {
                mirror_block(&members[test], &members[trial], matrix);
                continue;
            }
            for (int imaginary = 0; imaginary < (int)matrix.width; imaginary++) {
                const Pairing pair = {test, trial, element->order, imaginary};
                const Matrix block = matrix_over(
                    assembler->block, REAL, basis_of(layout->family[test], pair.order)->count,
                    basis_of(layout->family[trial], pair.order)->count);
                if (varies ? block_from_points(assembler, pair, block)
                           : block_from_grams(assembler, pair, block))
                    place_block(block, &members[test], &members[trial], imaginary, matrix);
            }
        }
    return matrix;
}

Assembler **assemblers_new(Pool *pool, const Space *space, Width width) {
    Assembler **assembler = NEW(pool, Assembler *, parallel_threads());
    for (int thread = 0; thread < parallel_threads(); thread++)
        assembler[thread] = assembler_new(pool, space, width);
    return assembler;
}

void element_jets(Pool *pool, const Space *space, int triangle,
                  const Basis *(*tabulated)(Family, int), Matrix coefficients, Matrix jets[JETS]) {
    const Element *element = &space->element[triangle];
    for (int f = 0; f < space->layout.fields; f++) {
        const Basis *basis = tabulated(space->layout.family[f], element->order);
        const Matrix local = matrix_new(pool, COMPLEX, coefficients.columns, basis->count);
        for (const Slot *slot = element->slot; slot < element->slot + element->count; slot++)
            for (int m = 0; slot->field == f && m < coefficients.columns; m++)
                matrix_set(local, m, slot->function, matrix_get(coefficients, slot->unknown, m));
        for (int j = 0; j < JET; j++) {
            jets[JET * f + j] = matrix_raw(pool, COMPLEX, local.rows, basis->rule->count);
            matrix_multiply("NT", 1, matrix_as_real(local), basis->jet[j], 0,
                            matrix_as_real(jets[JET * f + j]));
        }
    }
}

void jets_in_plane(const Layout *layout, const Site *site, const Matrix jets[JETS], int solution,
                   int point, Complex result[JETS]) {
    for (int f = 0; f < layout->fields; f++) {
        const Transform transform = transform_at(site, layout->family[f], layout->scale);
        const int at = JET * f;
        const Complex x = matrix_get(jets[at + 1], solution, point),
                      y = matrix_get(jets[at + 2], solution, point);
        result[at] = transform.first * matrix_get(jets[at], solution, point);
        for (int d = 0; d < 2; d++)
            result[at + 1 + d] = transform.rest[d][0] * x + transform.rest[d][1] * y;
    }
}
