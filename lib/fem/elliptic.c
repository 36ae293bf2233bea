#include "fem/elliptic.h"

#include <string.h>

Discrete elliptic_discretise(Pool *pool, const Elliptic *problem, const Mesh *mesh, int extra) {
    Layout layout = {.fields = problem->fields, .context = problem->form.context, .scale = 1};
    Mesh *raised = mesh_copy(pool, mesh); /* a field takes its degrees from the mesh */
    for (int t = 0; t < raised->triangles; t++)
        raised->triangle[t].order += extra;
    const Space *space = space_new(pool, raised, layout, 0);
    layout.fixed = problem->held;
    const Space *unheld = problem->held ? space_new(pool, raised, layout, 0) : space;
    return (Discrete){space, unheld, system_new(pool, unheld, problem->width, true)};
}

static void add_load(const Elliptic *problem, const Space *space, int triangle, Matrix loads) {
    Pool *pool = pool_new(NULL);
    const Element *element = &space->element[triangle];
    const Basis *basis = basis_of(SCALAR, element->order);
    const Chart chart = chart_of(space->mesh, &space->mesh->triangle[triangle]);
    const int cases = problem->cases, rows = problem->fields * cases;
    Complex(*source)[JETS] = pool_take(pool, (size_t)cases, sizeof *source);
    Matrix weighted[JET]; /* in reference coordinates: fields and cases by points */
    for (int j = 0; j < JET; j++)
        weighted[j] = matrix_raw(pool, loads.width, rows, basis->rule->count);
    Site site = site_at(space->mesh, triangle, &chart, basis->rule->point[0]);
    for (int q = 0; q < basis->rule->count; q++) {
        site_move(&site, space->mesh, &chart, basis->rule->point[q]);
        memset(source, 0, (size_t)cases * sizeof *source);
        problem->load(problem->form.context, &site, source);
        const double weight = basis->rule->weight[q] * site.area;
        for (int row = 0; row < rows; row++) {
            const Complex *jet = &source[row % cases][JET * (row / cases)];
            matrix_set(weighted[0], row, q, weight * jet[0]);
            for (int k = 0; k < 2; k++)
                matrix_set(weighted[1 + k], row, q,
                           weight * (jet[1] * site.inverse[0][k] + jet[2] * site.inverse[1][k]));
        }
    }
    const Matrix local = matrix_new(pool, loads.width, rows, basis->count);
    for (int j = 0; j < JET; j++)
        matrix_multiply("NN", 1, matrix_as_real(weighted[j]), basis->jet[j], 1,
                        matrix_as_real(local));
    for (const Slot *slot = element->slot; slot < element->slot + element->count; slot++)
        for (int c = 0; c < cases; c++)
            matrix_increase(loads, slot->unknown, c,
                            matrix_get(local, slot->field * cases + c, slot->function));
    pool_free(pool);
}

Matrix elliptic_loads(Pool *pool, const Elliptic *problem, const Space *space) {
    const Matrix loads = matrix_new(pool, problem->width, space->unknowns, problem->cases);
    for (int t = 0; problem->load && t < space->mesh->triangles; t++)
        if (!problem->loaded ||
            problem->loaded(problem->form.context, space->mesh->triangle[t].region))
            add_load(problem, space, t, loads);
    return loads;
}

Matrix elliptic_lift(Pool *pool, const Elliptic *problem, const Space *space) {
    const Matrix lift = matrix_new(pool, problem->width, space->unknowns, problem->cases);
    const void *context = problem->form.context;
    Complex *values = NEW(pool, Complex, problem->cases);
    for (const Edge *edge = space->topology.edge;
         problem->value && edge < space->topology.edge + space->topology.edges; edge++)
        for (int k = 0; k < 2 && problem->held(context, space->mesh, edge, 0); k++) {
            memset(values, 0, (size_t)problem->cases * sizeof *values);
            problem->value(context, space->mesh, edge->node[k], values);
            for (int c = 0; c < problem->cases; c++) /* the nodes' unknowns come first */
                matrix_set(lift, problem->fields * edge->node[k], c, values[c]);
        }
    return lift;
}

bool elliptic_correct(const Discrete *discrete, Matrix residuals, Status *status) {
    Pool *pool = pool_new(NULL);
    const Matrix unheld = space_transfer(pool, discrete->space, residuals, discrete->unheld);
    const bool ok = system_solve(discrete->system, unheld, status);
    matrix_assign(residuals, space_transfer(pool, discrete->unheld, unheld, discrete->space));
    pool_free(pool);
    return ok;
}

bool elliptic_solve(Pool *pool, const Elliptic *problem, const Mesh *mesh, int extra,
                    EllipticSolution *solution, Status *status) {
    const Discrete discrete = elliptic_discretise(pool, problem, mesh, extra);
    const Space *space = discrete.space;
    const Matrix lift = elliptic_lift(pool, problem, space),
                 found = elliptic_loads(pool, problem, space);
    const Product *form =
        problem->value ? product_new(pool, space, problem->width, &problem->form, problem->fields)
                       : NULL;
    if (form)
        product_add(form, -1, lift, found);
    if (!system_factorize(discrete.system, &problem->form, NULL, status) ||
        !elliptic_correct(&discrete, found, status))
        return false;
    matrix_add(found, 1, lift);
    *solution = (EllipticSolution){.space = space, .coefficients = found};
    if (form) {
        const Matrix image = matrix_new(pool, problem->width, space->unknowns, problem->cases);
        product_add(form, 1, found, image);
        solution->energy = matrix_product(pool, "TN", found, image);
    }
    return true;
}
