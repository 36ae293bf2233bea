#include "effects/plane_strain.h"

#include "effects/domain.h"
#include "fem/elliptic.h"

#include <string.h>

enum { AXIAL = 3 }; /* the terms of the strain along z */

static const double MICROMETRES_PER_METRE = 1e6;
/* The loads balance, so a spring of this share of one triangle's stiffness holds a body still. */
static const double SPRING = 1e-7;
/* Errors are shares of the largest stress, or of this share of that in a clamped chip. */
static const double LEAST_STRESS = 1e-2;

typedef struct {
    int anchor; /* the triangle that has the spring: the largest in the box */
    double anchor_area, area;
    int bulk; /* its largest triangle of all */
    double bulk_area;
    double *strain; /* each case's free strain there */
    Point centre;
    bool mirrored[2]; /* by a wall across each axis, so that it cannot bend that way */
} Body;

/* The axial terms follow the task's own cases.
 */
typedef struct {
    const FieldTask *task;
    int cases, first_caused, bodies;
    int *film_case; /* of each material, or -1 */
    int *body_of;   /* each triangle */
    Body *body;
    Box heated;
    Complex *rises;  /* the cause's measures at a point */
    double *free;    /* each case's E e0 / (1 - 2 nu) there */
    double *clamped; /* and the largest of those so far */
} Elastic;

typedef struct {
    double lambda, mu;
} Moduli;

static Moduli moduli_at(const Elastic *own, const Site *site) {
    const Material *material = section_material(own->task->section, site->region);
    const Point point = domain_held(own->task->base, site->point);
    const double nu = material_value(material, MATERIAL_POISSON, point),
                 mu = MPA_PER_GPA * material_value(material, MATERIAL_YOUNG, point) / (2 + 2 * nu);
    return (Moduli){2 * mu * nu / (1 - 2 * nu), mu};
}

static double bulk_stiffness(Moduli moduli) {
    return 3 * moduli.lambda + 2 * moduli.mu;
}

/* A film's stress is the one that it has as a blanket on a thick wafer. */
static void find_free_stresses(const Elastic *own, const Site *site) {
    const Section *section = own->task->section;
    const Imposed *cause = own->task->cause;
    const Material *material = section_material(section, site->region);
    const Point point = domain_held(own->task->base, site->point);
    const Moduli moduli = moduli_at(own, site);
    const double nu = material_value(material, MATERIAL_POISSON, point),
                 per_kelvin =
                     bulk_stiffness(moduli) * material_value(material, MATERIAL_EXPANSION, point);
    const int film = own->film_case[section->region[site->region].material];
    memset(own->free, 0, (size_t)own->cases * sizeof *own->free);
    if (section->thermal.cool)
        own->free[0] = -per_kelvin;
    if (film >= 0)
        own->free[film] = -(1 - nu) / (1 - 2 * nu) *
                          (material->quantity[MATERIAL_STRESS].profile
                               ? material_value(material, MATERIAL_STRESS, point)
                               : 1);
    if (cause)
        field_probe(&cause->unit, cause->locator,
                    domain_held(&(Mesh){.box = own->heated}, site->point), own->rises);
    for (int c = own->first_caused; cause && c < own->cases; c++)
        own->free[c] =
            per_kelvin *
            creal(own->rises[(ptrdiff_t)(c - own->first_caused) * cause->effect->measures]);
    for (int c = 0; c < own->cases; c++)
        own->clamped[c] = fmax(own->clamped[c], fabs(own->free[c]));
}

/* A uniform strain makes no stress. Without that of its bulk a body moves far less, and so a large
 * one keeps its digits. */
static void find_net_stresses(const Elastic *own, const Site *site) {
    const Moduli moduli = moduli_at(own, site);
    find_free_stresses(own, site);
    for (int c = 0; c < own->cases; c++)
        own->free[c] -= bulk_stiffness(moduli) * own->body[own->body_of[site->triangle]].strain[c];
}

static double axial_term(const Elastic *own, int triangle, Point point, int term) {
    const Body *body = &own->body[own->body_of[triangle]];
    return term == 0 ? 1
           : body->mirrored[term - 1]
               ? 0
               : point_coordinate(point_minus(point, body->centre), term - 1) / sqrt(body->area);
}

static void stiffness(const void *context, const Site *site, Coefficients *coefficients) {
    enum { UX, UX_X, UX_Y, UY, UY_X, UY_Y };
    const Elastic *own = context;
    const Body *body = &own->body[own->body_of[site->triangle]];
    const Moduli moduli = moduli_at(own, site);
    Complex(*at)[JETS] = coefficients->at;
    at[UX_X][UX_X] = at[UY_Y][UY_Y] = moduli.lambda + 2 * moduli.mu;
    at[UX_X][UY_Y] = at[UY_Y][UX_X] = moduli.lambda;
    at[UX_Y][UX_Y] = at[UY_X][UY_X] = at[UX_Y][UY_X] = at[UY_X][UX_Y] = moduli.mu;
    if (site->triangle == body->anchor)
        at[UX][UX] = at[UY][UY] = SPRING * moduli.mu / body->anchor_area;
}

static bool is_graded(const void *own, int region) {
    return !material_is_uniform(section_material(((const Elastic *)own)->task->section, region));
}

static void load(const void *context, const Site *site, Complex (*source)[JETS]) {
    const Elastic *own = context;
    const double lambda = moduli_at(own, site).lambda;
    find_net_stresses(own, site);
    for (int c = 0; c < own->cases + AXIAL; c++)
        source[c][1] = source[c][JET + 2] =
            c < own->cases ? own->free[c]
                           : -lambda * axial_term(own, site->triangle, site->point, c - own->cases);
}

static bool on_wall(const Mesh *base, const Mesh *mesh, const int node[2], int axis) {
    for (int side = 2 * axis; side < 2 * axis + 2; side++) {
        bool on = base->border[side] != BORDER_OPEN;
        for (int k = 0; k < 2; k++)
            on &= fabs(point_coordinate(mesh->node[node[k]], axis) - base->box.edge[side]) < 1e-4;
        if (on)
            return true;
    }
    return false;
}

static bool is_held(const void *own, const Mesh *mesh, const Edge *edge, int field) {
    return edge->triangle[1] < 0 &&
           on_wall(((const Elastic *)own)->task->base, mesh, edge->node, field);
}

/* A site's solutions come in order. */
static void stresses(const void *context, const Site *site, int solution, const Complex jets[JETS],
                     Complex *values) {
    const Elastic *own = context;
    const Moduli moduli = moduli_at(own, site);
    const bool axial = solution >= own->cases;
    if (solution == 0)
        find_net_stresses(own, site);
    const Complex strain[3] = {
        jets[1], jets[JET + 2],
        axial ? axial_term(own, site->triangle, site->point, solution - own->cases) : 0};
    for (int k = 0; k < 3; k++)
        values[SXX + k] = moduli.lambda * (strain[0] + strain[1] + strain[2]) +
                          2 * moduli.mu * strain[k] - (axial ? 0 : own->free[solution]);
    values[SXY] = moduli.mu * (jets[2] + jets[JET + 1]);
}

static void find_bodies(Pool *pool, Elastic *own, const Mesh *mesh) {
    own->bodies = domain_bodies(pool, mesh, NULL, &own->body_of);
    own->body = NEW(pool, Body, own->bodies);
    for (int t = 0; t < mesh->triangles; t++) {
        Body *body = &own->body[own->body_of[t]];
        const double area = mesh_triangle_area(mesh, t);
        const Point centre = mesh_centroid(mesh, t);
        if (area > body->anchor_area && box_contains(own->task->base->box, centre)) {
            body->anchor = t;
            body->anchor_area = area;
        }
        if (area > body->bulk_area) {
            body->bulk = t;
            body->bulk_area = area;
        }
        body->area += area;
        body->centre = point_between(body->centre, centre, area / body->area);
    }
    const Topology topology = mesh_topology(pool, mesh);
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++)
        for (int axis = 0; axis < 2; axis++)
            own->body[own->body_of[edge->triangle[0]]].mirrored[axis] |=
                is_held(own, mesh, edge, axis);
}

static Elastic *elastic_new(Pool *pool, const FieldTask *task, const Mesh *mesh) {
    const Section *section = task->section;
    Elastic *own = NEW(pool, Elastic, 1);
    own->task = task;
    own->cases = section->thermal.cool != NULL;
    own->film_case = NEW(pool, int, section->materials);
    for (int m = 0; m < section->materials; m++)
        own->film_case[m] =
            material_has(&section->material[m], MATERIAL_STRESS) ? own->cases++ : -1;
    own->first_caused = own->cases;
    if (task->cause) {
        own->cases += task->cause->drives.count;
        own->heated = mesh_bounds(task->cause->unit.mesh);
        own->rises = NEW(pool, Complex, task->cause->unit.values.rows);
    }
    own->free = NEW(pool, double, own->cases);
    own->clamped = NEW(pool, double, own->cases);
    find_bodies(pool, own, mesh);
    for (Body *body = own->body; body < own->body + own->bodies; body++) {
        const Site site = {.region = mesh->triangle[body->bulk].region,
                           .point = mesh_centroid(mesh, body->bulk)};
        find_free_stresses(own, &site);
        body->strain = NEW(pool, double, own->cases);
        for (int c = 0; c < own->cases; c++)
            body->strain[c] = own->free[c] / bulk_stiffness(moduli_at(own, &site));
    }
    return own;
}

/* For each body, the amounts of the axial terms that cancel each case's force and moments. */
static Matrix *balance(Pool *pool, const Elastic *own, const Field *field) {
    Matrix *moments = NEW(pool, Matrix, own->bodies);
    for (int b = 0; b < own->bodies; b++)
        moments[b] = matrix_new(pool, REAL, AXIAL, own->cases + AXIAL);
    for (GaussPoints gauss = gauss_points_of(pool, field); gauss_points_next(&gauss);)
        for (int term = 0; term < AXIAL; term++) {
            const double weight = gauss.weight * gauss.site.area *
                                  axial_term(own, gauss.triangle, gauss.site.point, term);
            for (int c = 0; c < own->cases + AXIAL; c++)
                matrix_increase(moments[own->body_of[gauss.triangle]], term, c,
                                weight * gauss.values[c * STRESSES + SZZ]);
        }
    for (int b = 0; b < own->bodies; b++) {
        const Matrix axial = matrix_columns(moments[b], own->cases, AXIAL);
        for (int axis = 0; axis < 2; axis++)
            matrix_increase(axial, 1 + axis, 1 + axis, own->body[b].mirrored[axis]);
        moments[b] = matrix_columns(moments[b], 0, own->cases);
        matrix_scale(moments[b], matrix_solve(axial, moments[b]) ? -1 : NAN);
    }
    return moments;
}

bool plane_strain_solve(Pool *pool, const void *task, const Mesh *mesh, int extra,
                        const Level *nearby, Level *level, Status *status) {
    const Elastic *own = elastic_new(pool, task, mesh);
    const Elliptic problem = {.fields = 2,
                              .cases = own->cases + AXIAL,
                              .width = REAL,
                              .form = {stiffness, is_graded, own, false},
                              .load = load,
                              .held = is_held};
    EllipticSolution solution;
    (void)nearby;
    if (!elliptic_solve(pool, &problem, mesh, extra, &solution, status))
        return false;
    const Field all = field_from_solutions(pool, solution.space, solution.coefficients,
                                           &(Conversion){STRESSES, stresses, NULL, own, false});
    const Matrix *amounts = balance(pool, own, &all);
    for (int t = 0; t < mesh->triangles; t++) {
        const Matrix values =
            matrix_columns(all.values, all.first[t], all.first[t + 1] - all.first[t]);
        for (int c = 0; c < own->cases; c++)
            for (int term = 0; term < AXIAL; term++)
                matrix_add(matrix_rows(values, c * STRESSES, STRESSES),
                           matrix_get(amounts[own->body_of[t]], term, c),
                           matrix_rows(values, (own->cases + term) * STRESSES, STRESSES));
    }
    int largest = 0;
    for (int b = 1; b < own->bodies; b++)
        largest = own->body[b].area > own->body[largest].area ? b : largest;
    *level = (Level){{all.mesh, all.first, matrix_rows(all.values, 0, own->cases * STRESSES)},
                     matrix_rows(amounts[largest], 1, 2),
                     matrix_over(own->clamped, REAL, own->cases, 1)};
    matrix_scale(level->figures, MICROMETRES_PER_METRE / sqrt(own->body[largest].area));
    matrix_scale(level->least, LEAST_STRESS);
    return true;
}
