#include "full/cascade.h"

#include "base/parallel.h"
#include "full/collocation.h"
#include "full/projection.h"
#include "linalg/symmetric.h"

/* In bytes: what the elements along z may take, and what the terms' matrices may, which are
 * otherwise assembled again in every round. */
static const double MEMORY_LIMIT = 6e9, MATRIX_BUDGET = 8e8;

static void make_mortar(void *context, int index, int thread) {
    const Reduction *reduction = context;
    const Cut *cut = &reduction->geometry->cut[index];
    Pool *pool = reduction->coupler_pool[index];
    (void)thread;
    reduction->mortar[index] =
        mortar_new(pool, cut,
                   (const Model *[]){reduction->model[cut->stretch[0]->zone],
                                     reduction->model[cut->stretch[1]->zone]});
}

Reduction reduction_new(Pool *pool, const Geometry *geometry, int sector, int order) {
    const Route *route = &geometry->route;
    Reduction reduction = {.geometry = geometry,
                           .sector = sector,
                           .model = NEW(pool, Model *, route->zones),
                           .mortar = NEW(pool, Mortar, geometry->cuts),
                           .mortar_pool = pool_new(pool),
                           .coupler_pool = NEW(pool, Pool *, geometry->cuts),
                           .coupler = NEW(pool, Coupler, geometry->cuts),
                           .pool = pool};
    for (int z = 0; z < route->zones; z++)
        reduction.model[z] =
            model_new(pool_new(pool), &geometry->zone[z], &route->enclosure, sector, order);
    double budget = MATRIX_BUDGET;
    for (int z = 0; z < route->zones; z++)
        model_keep_matrices(reduction.model[z], &budget);
    for (int k = 0; k < geometry->cuts; k++)
        reduction.coupler_pool[k] = pool_new(reduction.mortar_pool);
    parallel_for(geometry->cuts, true, make_mortar, &reduction);
    for (int k = 0; k < geometry->cuts; k++)
        reduction.coupler_pool[k] = NULL;
    return reduction;
}

void reduction_finish(Reduction *reduction) {
    for (int z = 0; z < reduction->geometry->route.zones; z++)
        model_drop_matrices(reduction->model[z]);
    pool_free(reduction->mortar_pool);
    reduction->mortar = NULL;
}

static void make_coupler(void *context, int index, int thread) {
    const Reduction *reduction = context;
    (void)thread;
    reduction->coupler[index] =
        cut_couple(reduction->coupler_pool[index], &reduction->mortar[index]);
}

void reduction_project(Reduction *reduction) {
    const Geometry *geometry = reduction->geometry;
    models_project(reduction->model, geometry->route.zones, INTEGRAND_BLOCK);
    for (int k = 0; k < geometry->cuts; k++) {
        pool_free(reduction->coupler_pool[k]);
        reduction->coupler_pool[k] = pool_new(reduction->pool);
    }
    parallel_for(geometry->cuts, true, make_coupler, reduction);
}

static void stiffness_to_scattering(Matrix matrix, const Geometry *geometry) {
    const Complex admittance = wave_admittance(geometry);
    matrix_shift(matrix, admittance);
    symmetric_invert(geometry->route.enclosure.reciprocal, matrix);
    matrix_scale(matrix, 2 * admittance);
    matrix_shift(matrix, -1);
}

typedef struct {
    Cascade *cascade;
    Pool **pool;   /* of each uniform cross-section, then of each leaf */
    TwoPort *port; /* of each leaf */
} Work;

static void make_source(Pool *pool, const Reduction *reduction, TwoPort *port) {
    const Leaf *leaf = port->leaf;
    if (leaf->blend.summed)
        return;
    port->scattering =
        collocation_stiffness(pool, reduction->model[leaf->stretch->zone], leaf, &port->inner);
    stiffness_to_scattering(port->scattering, reduction->geometry);
}

static void make_leaf(const Work *work, int index) {
    const Cascade *cascade = work->cascade;
    const Reduction *reduction = cascade->reduction;
    const Leaf *leaf = &cascade->course->leaf[index];
    Pool *pool = work->pool[cascade->course->uniforms + index];
    TwoPort *port = &work->port[index];
    *port = (TwoPort){.length = leaf->length, .leaf = leaf};
    for (int end = 0; end < 2; end++) {
        const Stretch *stretch =
            leaf->stretch ? leaf->stretch : reduction->geometry->cut[leaf->number].stretch[end];
        port->size[end] = reduction->model[stretch->zone]->transverse.rows;
    }
    if (!leaf->stretch)
        port->stiffness = reduction->coupler[leaf->number].stiffness;
    else if (leaf->kind == LEAF_UNIFORM)
        port->stiffness = waves_stiffness(pool, &cascade->waves[leaf->number], leaf->length);
    else if (leaf->blend.sources)
        make_source(pool, reduction, port);
    else
        port->stiffness =
            collocation_stiffness(pool, reduction->model[leaf->stretch->zone], leaf, &port->inner);
}

static void make_first(void *context, int index, int thread) {
    const Work *work = context;
    const Course *course = work->cascade->course;
    (void)thread;
    if (index < course->uniforms)
        work->cascade->waves[index] = waves_new(
            work->pool[index], work->cascade->reduction->model[course->uniform[index].zone],
            course->uniform[index].weight);
    else if (course->leaf[index - course->uniforms].kind != LEAF_UNIFORM)
        make_leaf(work, index - course->uniforms);
}

static void make_uniform(void *context, int index, int thread) {
    const Work *work = context;
    (void)thread;
    if (work->cascade->course->leaf[index].kind == LEAF_UNIFORM)
        make_leaf(work, index);
}

Matrix two_port_apply(Pool *pool, Matrix matrix, const Matrix a[2]) {
    const Matrix product = matrix_product(pool, "NN", matrix_columns(matrix, 0, a[0].rows), a[0]);
    matrix_multiply("NN", 1, matrix_columns(matrix, a[0].rows, a[1].rows), a[1], 1, product);
    return product;
}

static TwoPort *joined(Pool *pool, const TwoPort *first, const TwoPort *second) {
    Pool *scratch = pool_new(NULL);
    const int size[2] = {first->size[0], second->size[1]}, middle = first->size[1],
              total = size[0] + size[1];
    TwoPort *port = NEW(pool, TwoPort, 1);
    *port = (TwoPort){.size = {size[0], size[1]},
                      .length = first->length + second->length,
                      .stiffness = matrix_new(pool, COMPLEX, total, total),
                      .inner = matrix_raw(pool, COMPLEX, middle, total),
                      .part = {first, second},
                      .periods = first->periods + second->periods};
    const Matrix pivot = matrix_copy(scratch, COMPLEX, two_port_block(first, 1, 1));
    matrix_add(pivot, 1, two_port_block(second, 0, 0));
    matrix_scale(pivot, -1);
    for (int k = 0; k < 2; k++) {
        matrix_assign(matrix_columns(port->inner, k * size[0], size[k]),
                      two_port_block(port->part[k], !k, k));
        matrix_assign(two_port_block(port, k, k), two_port_block(port->part[k], k, k));
    }
    matrix_solve(pivot, port->inner);
    for (int k = 0; k < 2; k++)
        matrix_multiply("NN", 1, two_port_block(port->part[k], k, !k), port->inner, 1,
                        matrix_rows(port->stiffness, k * size[0], size[k]));
    pool_free(scratch);
    return port;
}

static void add_link(Pool *pool, Cascade *cascade, const UnitCell *cell, const TwoPort *port) {
    int links = cascade->links;
    APPEND(pool, cascade->cell_of, links, cell);
    APPEND(pool, cascade->link, cascade->links, port);
}

/* A repeated cell is doubled again and again; the last doubling is left to the sweep. */
static void add_cell(Pool *pool, Cascade *cascade, const UnitCell *cell, const TwoPort *port) {
    const int open = cell->count - cell->closed;
    if (cell->repeated && open) {
        TwoPort *period = COPY(pool, port, 1);
        for (int k = 1; k < cell->count; k++)
            period = joined(pool, period, &port[k]);
        period->periods = 1;
        cascade->period[cell - cascade->course->cell] = period;
        const TwoPort *power = period;
        for (int left = cell->times - cell->closed; left > 0; left /= 2) {
            for (int k = 0; k < (left < 6 ? left : left % 2); k++)
                add_link(pool, cascade, cell, power);
            left = left < 6 ? 0 : left;
            power = left ? joined(pool, power, power) : NULL;
        }
    }
    for (int k = 0; k < open && (cell->closed || !cell->repeated); k++)
        add_link(pool, cascade, cell, &port[k]);
}

bool cascade_new(Pool *pool, const Reduction *reduction, const Course *course, Cascade *cascade,
                 Status *status) {
    const int tasks = course->uniforms + course->leaves;
    double bytes = 0;
    for (const Leaf *leaf = course->leaf; leaf < course->leaf + course->leaves; leaf++)
        if (leaf->stretch)
            bytes += (double)sizeof(Complex) *
                     (leaf->blend.summed ? 2 : 4 + larger(leaf->order * (leaf->order + 1) / 2, 1)) *
                     square(reduction->model[leaf->stretch->zone]->transverse.rows);
    if (bytes > MEMORY_LIMIT)
        return FAIL(status,
                    "the full method would need %.0f GB for the %d parts of this device, "
                    "over its limit of %g; a wider --tol needs less",
                    bytes / 1e9, course->leaves, MEMORY_LIMIT / 1e9);
    *cascade = (Cascade){.course = course,
                         .reduction = reduction,
                         .waves = NEW(pool, WaveSet, course->uniforms),
                         .period = NEW(pool, const TwoPort *, course->cells)};
    Work work = {cascade, NEW(pool, Pool *, tasks), NEW(pool, TwoPort, course->leaves)};
    for (int k = 0; k < tasks; k++)
        work.pool[k] = pool_new(pool);
    parallel_for(tasks, true, make_first, &work);
    for (int k = 0; k < course->uniforms; k++)
        if (!cascade->waves[k].sound)
            return FAIL(status, "the waves of a uniform stretch could not be found");
    parallel_for(course->leaves, true, make_uniform, &work);
    for (const UnitCell *cell = course->cell; cell < course->cell + course->cells; cell++)
        add_cell(pool, cascade, cell, work.port + cell->first);
    return true;
}
