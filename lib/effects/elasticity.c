/* The stress in a long, free chip, and the photoelastic effect.
 *
 * The stress is lambda tr(e) + 2 mu e - E / (1 - 2 nu) e0, where e0 is the strain that a material
 * would take if it were free. Along z each body has the strain a + b x + c y (generalized plane
 * strain). Its three terms are three more loads on the plane problem, and their amounts are those
 * that leave no net force or moment. */
#include "effects/domain.h"
#include "effects/imposed.h"
#include "fem/elliptic.h"

#include <string.h>

/* A wafer with no end is a plate 6000 times as thick as the box, if it has no bottom, and nine
 * times as wide as that. Five columns make a plate of given thickness wide enough. */
enum { ORDER = 3, DEEP_LAYERS = 10, WIDE_LAYERS = 12, PLATE_LAYERS = 5 };
enum { SXX, SYY, SZZ, SXY, MEASURES };
enum { AXIAL = 3 }; /* the terms of the strain along z */

static const double MPA_PER_GPA = 1e3, MPA_PER_TPA = 1e6, MICROMETRES_PER_METRE = 1e6;
/* The loads balance, so a spring of this share of one triangle's stiffness holds a body still. */
static const double SPRING = 1e-7;
/* Errors are shares of the largest stress, or of this share of that in a clamped chip. */
static const double LEAST_STRESS = 1e-2;

typedef struct {
    int anchor; /* the triangle that has the spring: the largest in the box */
    double anchor_area, area;
    Point centre;
    bool mirrored[2]; /* by a wall across each axis, so that it cannot bend that way */
} Body;

/* The cases are the cooling, each film's stress, each of the cause's drives, and the axial terms.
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

/* A film's stress is the one that it has as a blanket on a thick wafer. */
static void find_free_stresses(const Elastic *own, const Site *site) {
    const Section *section = own->task->section;
    const Imposed *cause = own->task->cause;
    const Material *material = section_material(section, site->region);
    const Point point = domain_held(own->task->base, site->point);
    const Moduli moduli = moduli_at(own, site);
    const double nu = material_value(material, MATERIAL_POISSON, point),
                 per_kelvin = (3 * moduli.lambda + 2 * moduli.mu) *
                              material_value(material, MATERIAL_EXPANSION, point);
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
    find_free_stresses(own, site);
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
        find_free_stresses(own, site);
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
    return own;
}

/* For each body, the amounts of the axial terms that cancel each case's force and moments. */
static Matrix *balance(Pool *pool, const Elastic *own, const Field *field) {
    Matrix *moments = NEW(pool, Matrix, own->bodies);
    for (int b = 0; b < own->bodies; b++)
        moments[b] = matrix_new(pool, REAL, AXIAL, own->cases + AXIAL);
    for (Tour tour = tour_start(pool, field); tour_next(&tour);)
        for (int term = 0; term < AXIAL; term++) {
            const double weight = tour.weight * tour.site.area *
                                  axial_term(own, tour.triangle, tour.site.point, term);
            for (int c = 0; c < own->cases + AXIAL; c++)
                matrix_increase(moments[own->body_of[tour.triangle]], term, c,
                                weight * tour.values[c * MEASURES + SZZ]);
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

/* The figures are the largest body's b and c, by cases. */
static bool solve(Pool *pool, const void *task, const Mesh *mesh, int extra, const Level *nearby,
                  Level *level, Status *status) {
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
                                           &(Conversion){MEASURES, stresses, NULL, own, false});
    const Matrix *amounts = balance(pool, own, &all);
    for (int t = 0; t < mesh->triangles; t++) {
        const Matrix values =
            matrix_columns(all.values, all.first[t], all.first[t + 1] - all.first[t]);
        for (int c = 0; c < own->cases; c++)
            for (int term = 0; term < AXIAL; term++)
                matrix_add(matrix_rows(values, c * MEASURES, MEASURES),
                           matrix_get(amounts[own->body_of[t]], term, c),
                           matrix_rows(values, (own->cases + term) * MEASURES, MEASURES));
    }
    int largest = 0;
    for (int b = 1; b < own->bodies; b++)
        largest = own->body[b].area > own->body[largest].area ? b : largest;
    *level = (Level){{all.mesh, all.first, matrix_rows(all.values, 0, own->cases * MEASURES)},
                     matrix_rows(amounts[largest], 1, 2),
                     matrix_over(own->clamped, REAL, own->cases, 1)};
    matrix_scale(level->figures, MICROMETRES_PER_METRE / sqrt(own->body[largest].area));
    matrix_scale(level->least, LEAST_STRESS);
    return true;
}

static Values drives(Pool *pool, const Section *section) {
    Values values = {0};
    if (section->thermal.cool)
        values_set(pool, &values, "_cool", section->thermal.cooling);
    for (const Material *material = section->material;
         material < section->material + section->materials; material++) {
        const Quantity *stress = &material->quantity[MATERIAL_STRESS];
        if (stress->given)
            values_set(pool, &values, text_format(pool, "_film_%s", material->name),
                       stress->profile ? 1 : stress->value);
    }
    return values;
}

static bool wanted(const Section *section) {
    for (int m = 0; m < section->materials; m++)
        if (material_has(&section->material[m], MATERIAL_STRESS))
            return true;
    return section->thermal.cool;
}

/* The solid that runs on through a side, or NULL. `mixed` is set if several do. */
static const Material *solid_beyond(const FieldTask *task, int side, bool *mixed) {
    const Material *found = NULL;
    for (int t = 0; t < task->base->triangles && task->base->border[side] == BORDER_OPEN; t++) {
        const Material *material = section_material(task->section, task->base->triangle[t].region);
        if (domain_is_solid(material, MATERIAL_YOUNG) && domain_reaches(task->base, t, side)) {
            *mixed |= found && found != material;
            found = material;
        }
    }
    return found;
}

/* One solid may fill a half-space or more. Of two that do, the stress hangs on their thicknesses.
 */
static bool choose_layers(const FieldTask *task, int layers[2], Status *status) {
    const Material *beyond[SIDES];
    bool mixed[SIDES] = {false};
    for (int side = 0; side < SIDES; side++)
        beyond[side] = solid_beyond(task, side, &mixed[side]);
    const bool wide = beyond[LEFT] || beyond[RIGHT], deep = beyond[BOTTOM] || beyond[TOP];
    const Material *upper = beyond[TOP] ? beyond[TOP] : beyond[BOTTOM];
    if (wide && upper &&
        (mixed[BOTTOM] || mixed[TOP] || (beyond[BOTTOM] && beyond[BOTTOM] != upper)))
        return FAIL(status,
                    "%s:%d: '%s' and another solid are both infinitely thick, so their stress has "
                    "no value; give the cladding its thickness, with air above it",
                    upper->file, upper->line, upper->name);
    layers[0] = wide && deep ? WIDE_LAYERS : PLATE_LAYERS;
    layers[1] = wide && deep ? DEEP_LAYERS : PLATE_LAYERS;
    return true;
}

static Mesh *prepare(Pool *pool, const FieldTask *task, Status *status) {
    const Section *section = task->section;
    int layers[2], *body;
    if (!wanted(section) && !task->cause) {
        status_set(status,
                   "%s:1: nothing strains the chip; add cool by=K or a film's stress=, or "
                   "run wg-heat first",
                   section_name(section));
        return NULL;
    }
    for (int t = 0; t < task->base->triangles; t++) {
        const Material *material = section_material(section, task->base->triangle[t].region);
        if (domain_is_solid(material, MATERIAL_YOUNG) &&
            !material_require(material, MATERIAL_YOUNG,
                              section->thermal.cool || task->cause ? MATERIAL_EXPANSION
                                                                   : MATERIAL_POISSON,
                              mesh_centroid(task->base, t), status))
            return NULL;
    }
    if (!choose_layers(task, layers, status))
        return NULL;
    const Mesh *mesh = domain_extended(pool, task->base, ORDER, layers);
    if (domain_bodies(pool, mesh, domain_solids(pool, section, mesh, MATERIAL_YOUNG), &body))
        return domain_of_bodies(pool, mesh, body);
    status_set(status, "%s:1: there is nothing but air", section_name(section));
    return NULL;
}

static Boxes no_boxes(Pool *pool, const Section *section) {
    (void)pool, (void)section;
    return (Boxes){0};
}

/* A lone wall at which the drawing ends is a mirror. A pair of walls only bounds the light, and so
 * does a floor within the wafer. */
static unsigned walls(const Section *section) {
    unsigned kept = domain_outer_walls(section, (Boxes){0});
    for (int side = 0; side < SIDES; side++) {
        bool cuts = side >= BOTTOM && domain_is_solid(section_material(section, 0), MATERIAL_YOUNG);
        for (int s = 0; s < section->shapes && side >= BOTTOM; s++)
            cuts |= is_far(shape_bounds(&section->shape[s]).edge[side]);
        if (cuts || section->border[side ^ 1] != BORDER_OPEN)
            kept &= ~(1U << side);
    }
    return kept;
}

/* Which materials the films are, and the profiles of their stresses. */
static uint64_t films(const FieldTask *task) {
    uint64_t print = fingerprint(0, task->base->border, sizeof task->base->border);
    for (int t = 0; t < task->base->triangles; t++) {
        const Material *material = section_material(task->section, task->base->triangle[t].region);
        const double value =
            material->quantity[MATERIAL_STRESS].profile
                ? material_value(material, MATERIAL_STRESS, mesh_centroid(task->base, t))
                : 1;
        if (material_has(material, MATERIAL_STRESS))
            print = fingerprint(fingerprint(print, &t, sizeof t), &value, sizeof value);
    }
    return print;
}

static double compliance(const Material *material, Point point) {
    return 1 / material_value(material, MATERIAL_YOUNG, point);
}

static Findings report(Pool *pool, const FieldTask *task, const Adapted *solution,
                       const double *drive) {
    const Matrix figures = solution->level.figures;
    Findings findings = {0};
    double bow[2] = {0, 0};
    (void)task;
    for (int c = 0; c < figures.columns; c++)
        for (int axis = 0; axis < 2; axis++)
            bow[axis] += drive[c] * creal(matrix_get(figures, axis, c));
    findings_add(pool, &findings, "stress_err", "MPa", "estimated error of the mean stresses",
                 effect_error(&ELASTICITY, solution, drive));
    findings_add(pool, &findings, "bow", "m-1",
                 "curvature of the chip along z, positive if its top is convex", bow[1]);
    findings_add(pool, &findings, "bow_x", "m-1",
                 "curvature of the chip along z, positive if its right side is convex", bow[0]);
    return findings;
}

/* The index for a field along a normal stress falls by c1 times it, and the others by c2. */
static Tensor response(const Material *material, Point point, int measure) {
    double c1 = material_value(material, MATERIAL_C1, point) / MPA_PER_TPA,
           c2 = material_value(material, MATERIAL_C2, point) / MPA_PER_TPA;
    if (material_has(material, MATERIAL_P11) && material_has(material, MATERIAL_YOUNG)) {
        const double p11 = material_value(material, MATERIAL_P11, point),
                     p12 = material_value(material, MATERIAL_P12, point),
                     nu = material_value(material, MATERIAL_POISSON, point),
                     scale = pow(creal(tensor_mean(material_index(material, point))), 3) /
                             (2 * MPA_PER_GPA * material_value(material, MATERIAL_YOUNG, point));
        c1 = scale * (p11 - 2 * nu * p12);
        c2 = scale * (p12 - nu * (p11 + p12));
    }
    if (measure == SXY)
        return (Tensor){{{0, c2 - c1, 0}, {c2 - c1, 0, 0}}};
    Tensor change = tensor_diagonal(-c2, -c2, -c2);
    change.at[measure - SXX][measure - SXX] = -c1;
    return change;
}

static bool is_photoelastic(const Material *material) {
    return material_has(material, MATERIAL_C1) || material_has(material, MATERIAL_P11);
}

#define STRESS(name)                                                                               \
    { name, "stress " name, name, "MPa", "unit_" name, "MPa", .label = "MPa", .averaged = true }

const Effect ELASTICITY = {
    .tool = "wg-stress",
    .view = "stress",
    .noun = "stress",
    .prefix = "stress_",
    .change_variable = "photoelastic",
    .drive = {"a cooling or a film's stress", "stress_source", "stress_sources", "stress_drive",
              "K, MPa or mW mm-1", "cooling, each film's stress, and each heater's power"},
    .measures = MEASURES,
    .measure = {STRESS("sxx"), STRESS("syy"), STRESS("szz"), STRESS("sxy")},
    .wanted = wanted,
    .drives = drives,
    .cause = &CONDUCTION,
    .constants = {MATERIAL_YOUNG, MATERIAL_EXPANSION},
    .traced = no_boxes,
    .fingerprint = films,
    .walls = walls,
    .prepare = prepare,
    .problem = {.solve = solve,
                .energetic = (1U << MEASURES) - 1,
                .watched = (1U << MEASURES) - 1,
                .local = true,
                .highest_order = 6,
                .tolerance = 1e-3},
    .weight = compliance,
    .report = report,
    .response = response,
    .of_index = true,
    .acts_on = is_photoelastic,
};
