#include "effects/poisson.h"

#include "base/parallel.h"
#include "fem/elliptic.h"

/* q / eps0 in V/um^2 for one carrier per cm^3. */
static const double CHARGE = 1.602176634e-19 / 8.8541878128e-12 * 1e-6;
/* Up to this density, per cm^3, a step is not damped: it barely bends the potential. */
static const double LOG_FREE = 34.5; /* 1e15 */
/* Where there are no carriers: its exponential is 0. */
static const double LOG_NONE = -800;
/* Newton's method ends when no density that counts changes by more than this share; what is left is
 * its square. One counts from this share of the doping, and from this many per cm^3. */
static const double LAST_STEP = 0.01, COUNTS_SHARE = 0.01, COUNTS_DENSITY = 1e13;
/* In units of eps0. */
static const double LEAST_CAPACITANCE = 1e-7;
enum { ITERATION_LIMIT = 200 };

/* A quadrature point of a triangle that has carriers. */
typedef struct {
    double weight, doping, log_ni;
    double log[CARRIER_KINDS], density[CARRIER_KINDS];
} Sample;

typedef struct {
    const FieldTask *task;
    Contacts contacts;
    Discrete discrete;
    const Product *laplace;
    Sample **sample; /* of each triangle, or NULL */
    int *cursor;     /* the point of each that the kernel met last */
    Form jacobian;
} Poisson;

static const Basis *basis_in(const Poisson *own, int triangle) {
    return basis_of(SCALAR, own->discrete.space->element[triangle].order);
}

/* The logarithm of a density at a potential. */
static double log_density(const Poisson *own, int triangle, int carrier, double log_ni,
                          double potential) {
    const double level =
        own->task->section->conductors.value[own->contacts.level[carrier][triangle]];
    return log_ni + carrier_sign(carrier) * (potential - level) / THERMAL_VOLTAGE;
}

static void jacobian(const void *context, const Site *site, Coefficients *coefficients) {
    const Poisson *own = context;
    const Sample *sample = own->sample[site->triangle];
    statics_kernel(own->task, site, coefficients);
    if (!sample)
        return;
    const Rule *rule = basis_in(own, site->triangle)->rule;
    int q = own->cursor[site->triangle];
    for (int tried = 0; tried < rule->count; tried++) { /* the assembler takes them in order */
        q = (q + 1) % rule->count;
        if (rule->point[q].x == site->reference.x && rule->point[q].y == site->reference.y)
            break;
    }
    own->cursor[site->triangle] = q;
    coefficients->at[0][0] =
        CHARGE / THERMAL_VOLTAGE * (sample[q].density[ELECTRONS] + sample[q].density[HOLES]);
}

static bool jacobian_varies(const void *context, int region) {
    const Material *material = section_material(((const Poisson *)context)->task->section, region);
    return material->semiconductor || material->graded;
}

/* The first case is the potential. Each other is a volt on one conductor, and on those joined to
 * it. */
static void lift_values(const void *context, const Mesh *mesh, int node, Complex *values) {
    const Poisson *own = context;
    const Section *section = own->task->section;
    const int conductor = terminal_at(section_electrodes(section), mesh->node[node])->conductor;
    values[0] = section->conductors.value[conductor] + own->contacts.offset[node];
    for (int k = 0; k < section->conductors.names.count; k++)
        values[1 + k] = own->contacts.joined[k] == own->contacts.joined[conductor];
}

static bool is_held(const void *own, const Mesh *mesh, const Edge *edge, int field) {
    return statics_held(((const Poisson *)own)->task, mesh, edge, field);
}

/* The densities of a nearby solution, or else those of neutral material. */
static bool start_samples(Pool *pool, const Poisson *own, int t, const Field *nearby,
                          const Locator *locator, Status *status) {
    const Mesh *mesh = own->discrete.space->mesh;
    const Rule *rule = basis_in(own, t)->rule;
    const Chart chart = chart_of(mesh, &mesh->triangle[t]);
    const Material *material = section_material(own->task->section, mesh->triangle[t].region);
    const double ni = material->quantity[MATERIAL_NI].value;
    Sample *sample = own->sample[t] = NEW(pool, Sample, rule->count);
    Pool *scratch = pool_new(NULL);
    const Matrix values = matrix_raw(scratch, COMPLEX, CARRIER_MEASURES, rule->count);
    if (nearby && !locator)
        field_evaluate(nearby, t, rule->point, values);
    bool finite = true;
    for (int q = 0; q < rule->count; q++, sample++) {
        const Mapped mapped = chart_map(&chart, rule->point[q]);
        Complex *known = (Complex *)matrix_entry(values, 0, q);
        *sample = (Sample){.weight = rule->weight[q] *
                                     fabs(point_cross(mapped.along[0], mapped.along[1])),
                           .doping = doping_at(own->task, mesh->triangle[t].region, mapped.point),
                           .log_ni = log(ni)};
        finite &= fabs(sample->doping) < 1e23;
        if (locator)
            field_probe(nearby, locator, mapped.point, known);
        for (int c = 0; c < CARRIER_KINDS; c++) {
            sample->log[c] = nearby ? fmin(creal(known[LOG_DENSITY + c]), log(1e23))
                                    : log(ni) + carrier_sign(c) * asinh(sample->doping / (2 * ni));
            sample->density[c] = exp(sample->log[c]);
        }
    }
    pool_free(scratch);
    const Point centre = mesh_centroid(mesh, t);
    return finite ||
           FAIL(status, "%s:%d: the doping near %g,%g is not finite, or is over 1e23 per cm^3",
                own->task->section->doping->statement->file,
                own->task->section->doping->statement->line, centre.x, centre.y);
}

static bool has_same_triangles(const Mesh *first, const Mesh *second) {
    for (int t = 0; t < first->triangles && first->triangles == second->triangles; t++)
        for (int k = 0; k < 3; k++)
            if (first->triangle[t].node[k] != second->triangle[t].node[k])
                return false;
    return first->triangles == second->triangles;
}

static void values_at_points(const Poisson *own, int t, const double *coefficients,
                             double *values) {
    const Element *element = &own->discrete.space->element[t];
    const Matrix shapes = basis_in(own, t)->jet[0];
    for (int q = 0; q < shapes.rows; q++)
        values[q] = 0;
    for (const Slot *slot = element->slot; slot < element->slot + element->count; slot++) {
        const double *shape = matrix_entry(shapes, 0, slot->function);
        for (int q = 0; q < shapes.rows; q++)
            values[q] += coefficients[slot->unknown] * shape[q];
    }
}

static void add_charges(const Poisson *own, int t, const double *charges, double *load) {
    const Element *element = &own->discrete.space->element[t];
    const Matrix shapes = basis_in(own, t)->jet[0];
    for (const Slot *slot = element->slot; slot < element->slot + element->count; slot++) {
        const double *shape = matrix_entry(shapes, 0, slot->function);
        double sum = 0;
        for (int q = 0; q < shapes.rows; q++)
            sum += charges[q] * shape[q];
        load[slot->unknown] += sum;
    }
}

enum { POINT_LIMIT = (ORDER_LIMIT + 4) * (ORDER_LIMIT + 4) };

/* With the charge linearised about the samples' densities. */
static void find_residual(const Poisson *own, Matrix potential, Matrix residual) {
    matrix_scale(residual, 0);
    product_add(own->laplace, -1, potential, residual);
    for (int t = 0; t < own->discrete.space->mesh->triangles; t++) {
        const Sample *sample = own->sample[t];
        double values[POINT_LIMIT] = {0};
        if (!sample)
            continue;
        values_at_points(own, t, potential.data, values);
        for (int q = 0; q < basis_in(own, t)->rule->count; q++, sample++) {
            double net = sample->doping;
            for (int c = 0; c < CARRIER_KINDS; c++)
                net -= carrier_sign(c) * sample->density[c] *
                       (1 + log_density(own, t, c, sample->log_ni, values[q]) - sample->log[c]);
            values[q] = CHARGE * sample->weight * net;
        }
        add_charges(own, t, values, residual.data);
    }
}

typedef struct {
    const Poisson *own;
    Matrix potential;
    double largest[THREAD_LIMIT]; /* of the steps that count */
} Update;

static void update_triangle(void *context, int t, int thread) {
    Update *update = context;
    const Poisson *own = update->own;
    Sample *sample = own->sample[t];
    double values[POINT_LIMIT] = {0}, largest = 0;
    if (!sample)
        return;
    values_at_points(own, t, update->potential.data, values);
    for (int q = 0; q < basis_in(own, t)->rule->count; q++, sample++)
        for (int c = 0; c < CARRIER_KINDS; c++) {
            const double wanted = log_density(own, t, c, sample->log_ni, values[q]),
                         step = fabs(wanted - sample->log[c]), before = sample->density[c],
                         base = fmax(sample->log[c], LOG_FREE);
            /* A small step is taken whole, so that the convergence is that of Newton's method. */
            sample->log[c] = wanted > base + 1 ? base + 1 + log(wanted - base) : wanted;
            sample->density[c] = sample->log[c] > 0 ? exp(sample->log[c]) : 0;
            const double most = fmax(before, sample->density[c]);
            largest =
                fmax(largest,
                     step * most / (most + COUNTS_SHARE * fabs(sample->doping) + COUNTS_DENSITY));
        }
    update->largest[thread] = fmax(update->largest[thread], largest);
}

/* Returns the largest step that counts. */
static double update_densities(const Poisson *own, Matrix potential) {
    Update update = {own, potential, {0}};
    parallel_for(own->discrete.space->mesh->triangles, true, update_triangle, &update);
    double largest = 0;
    for (int thread = 0; thread < THREAD_LIMIT; thread++)
        largest = fmax(largest, update.largest[thread]);
    return largest;
}

static bool iterate(Pool *pool, const Poisson *own, Matrix potential, Status *status) {
    const Matrix residual = matrix_new(pool, REAL, potential.rows, 1);
    for (int iteration = 1; iteration <= ITERATION_LIMIT; iteration++) {
        find_residual(own, potential, residual);
        if (!system_factorize(own->discrete.system, &own->jacobian, NULL, status) ||
            !elliptic_correct(&own->discrete, residual, status))
            return false;
        matrix_add(potential, 1, residual);
        if (update_densities(own, potential) < LAST_STEP) {
            status_trace(status, "%d unknowns, %d steps of Newton's method", potential.rows,
                         iteration);
            return true;
        }
    }
    return FAIL(status, "the carriers did not settle in %d steps of Newton's method",
                ITERATION_LIMIT);
}

/* How far a carrier's density moves with a volt on a conductor, in units of 1 / Vt. */
static double swing(const Poisson *own, int triangle, int carrier, int conductor, double response) {
    const int *joined = own->contacts.joined;
    return response - (joined[own->contacts.level[carrier][triangle]] == joined[conductor]);
}

/* Each column's product with the charges that the responses move: into `loads` for each unknown,
 * or if that has no data into `energy` for each two responses. */
static void add_swings(Pool *pool, const Poisson *own, Matrix responses, Matrix loads,
                       Matrix energy) {
    const Matrix values = matrix_new(pool, REAL, POINT_LIMIT, responses.columns);
    for (int t = 0; t < own->discrete.space->mesh->triangles; t++) {
        const Sample *sample = own->sample[t];
        for (int j = 0; sample && j < responses.columns; j++)
            values_at_points(own, t, matrix_entry(responses, 0, j), matrix_entry(values, 0, j));
        for (int j = 0; sample && j < responses.columns; j++) {
            double charges[POINT_LIMIT] = {0};
            for (int k = 0; k < CARRIER_KINDS * basis_in(own, t)->rule->count; k++) {
                const int q = k / CARRIER_KINDS, c = k % CARRIER_KINDS;
                const double moved = CHARGE / THERMAL_VOLTAGE * sample[q].weight *
                                     sample[q].density[c] *
                                     swing(own, t, c, j, *matrix_entry(values, q, j));
                charges[q] -= moved;
                for (int i = 0; !loads.data && i < responses.columns; i++)
                    *matrix_entry(energy, i, j) +=
                        moved * swing(own, t, c, i, *matrix_entry(values, q, i));
            }
            if (loads.data)
                add_charges(own, t, charges, matrix_entry(loads, 0, j));
        }
    }
}

/* The capacitances are the second derivatives of the free energy, which the responses make least.
 */
static bool find_capacitances(Pool *pool, const Poisson *own, Matrix responses, Matrix *capacitance,
                              Status *status) {
    const Matrix work = matrix_new(pool, REAL, responses.rows, responses.columns);
    product_add(own->laplace, -1, responses, work);
    add_swings(pool, own, responses, work, (Matrix){0});
    if (!elliptic_correct(&own->discrete, work, status))
        return false;
    matrix_add(responses, 1, work);
    matrix_scale(work, 0);
    product_add(own->laplace, 1, responses, work);
    *capacitance = matrix_product(pool, "TN", responses, work);
    add_swings(pool, own, responses, (Matrix){0}, *capacitance);
    for (int k = 0; k < responses.columns * responses.columns; k++) {
        double *entry = &capacitance->data[k]; /* it is rounding if all conductors are joined */
        *entry = fabs(*entry) < LEAST_CAPACITANCE ? 0 : *entry * VACUUM_PERMITTIVITY;
    }
    return true;
}

static void measures(const void *context, const Site *site, int solution, const Complex jets[JETS],
                     Complex *values) {
    const Poisson *own = context;
    const Sample *sample = own->sample[site->triangle];
    (void)solution;
    values[POTENTIAL] = jets[0];
    values[STATIC_X] = -jets[1];
    values[STATIC_Y] = -jets[2];
    for (int c = 0; c < CARRIER_KINDS; c++)
        values[LOG_DENSITY + c] =
            sample ? log_density(own, site->triangle, c, sample->log_ni, creal(jets[0])) : LOG_NONE;
}

bool poisson_solve(Pool *pool, const void *task, const Mesh *mesh, int extra, const Level *nearby,
                   Level *level, Status *status) {
    Poisson own = {.task = task,
                   .sample = NEW(pool, Sample *, mesh->triangles),
                   .cursor = NEW(pool, int, mesh->triangles)};
    const Form laplace = statics_form(task);
    own.jacobian = (Form){jacobian, jacobian_varies, &own, laplace.shared};
    const int conductors = own.task->section->conductors.names.count;
    const Elliptic problem = {.fields = 1,
                              .cases = 1 + conductors,
                              .width = REAL,
                              .form = own.jacobian,
                              .held = is_held,
                              .value = lift_values};
    if (!contacts_find(pool, task, mesh, &own.contacts, status))
        return false;
    own.discrete = elliptic_discretise(pool, &problem, mesh, extra);
    const Space *space = own.discrete.space;
    own.laplace = product_new(pool, space, REAL, &laplace, 1);
    const Field *start = nearby ? &nearby->field : NULL;
    const Locator *locator =
        start && !has_same_triangles(start->mesh, mesh) ? locator_new(pool, start->mesh) : NULL;
    for (int t = 0; t < mesh->triangles; t++)
        if (own.contacts.level[ELECTRONS][t] >= 0 &&
            !start_samples(pool, &own, t, start, locator, status))
            return false;
    const Matrix lift = elliptic_lift(pool, &problem, space),
                 potential = matrix_columns(lift, 0, 1);
    if (!iterate(pool, &own, potential, status) ||
        !find_capacitances(pool, &own, matrix_columns(lift, 1, conductors), &level->figures,
                           status))
        return false;
    level->field = field_from_solutions(
        pool, space, potential, &(Conversion){CARRIER_MEASURES, measures, NULL, &own, true});
    return true;
}
