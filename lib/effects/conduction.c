/* The conduction of heat, -div(k grad T) = P / A, and the thermo-optic effect. Lengths cancel in
 * the plane, so that W/m over W/(m K) is the rise in K. */
#include "effects/domain.h"
#include "effects/imposed.h"
#include "fem/relaxation.h"

#include <string.h>

/* Eight columns reach 650 times the size of the box, where a dipole has 1e-6 of its energy left. */
enum { ORDER = 3, LAYERS = 8 };
enum { RISE, FLUX_X, FLUX_Y, MEASURES };

/* J/(m^3 K) times um^2 over W/(m K), in microseconds. */
static const double MICROSECONDS = 1e-6;

/* The task, with the area over which each heater's power is spread. */
typedef struct {
    const FieldTask *task;
    double *area;
} Conduction;

static Electrodes sinks_of(const Section *section) {
    return (Electrodes){section->thermal.sink, section->thermal.sinks};
}

static double constant_at(const Conduction *own, const Site *site, MaterialQuantity which) {
    return material_value(section_material(own->task->section, site->region), which,
                          domain_held(own->task->base, site->point));
}

static void conductance(const void *own, const Site *site, Coefficients *coefficients) {
    coefficients->at[1][1] = coefficients->at[2][2] =
        constant_at(own, site, MATERIAL_THERMAL_CONDUCTIVITY);
}

static void capacity(const void *own, const Site *site, Coefficients *coefficients) {
    coefficients->at[0][0] = MICROSECONDS * constant_at(own, site, MATERIAL_DENSITY) *
                             constant_at(own, site, MATERIAL_HEAT_CAPACITY);
}

static bool is_graded(const void *own, int region) {
    return !material_is_uniform(section_material(((const Conduction *)own)->task->section, region));
}

static bool on_sink(const void *task, const Mesh *mesh, const Edge *edge, int field) {
    (void)field;
    return terminals_hold(sinks_of(((const FieldTask *)task)->section), mesh, edge);
}

static bool is_held(const void *own, const Mesh *mesh, const Edge *edge, int field) {
    return on_sink(((const Conduction *)own)->task, mesh, edge, field);
}

static bool is_heated(const void *own, int region) {
    const Section *section = ((const Conduction *)own)->task->section;
    for (int h = 0; h < section->thermal.powers.names.count; h++)
        if (section_region_is(section, region, section->thermal.powers.names.item[h]))
            return true;
    return false;
}

static void unit_power(const void *context, const Site *site, Complex (*source)[JETS]) {
    const Conduction *own = context;
    const Words heaters = own->task->section->thermal.powers.names;
    for (int h = 0; h < heaters.count; h++)
        if (section_region_is(own->task->section, site->region, heaters.item[h]))
            source[h][0] = 1 / own->area[h];
}

static void unit_rise(const void *own, const Mesh *mesh, int node, Complex *values) {
    const Section *section = ((const Conduction *)own)->task->section;
    const int drive = terminal_at(sinks_of(section), mesh->node[node])->conductor;
    if (drive >= 0)
        values[section->thermal.powers.names.count + drive] = 1;
}

static void rise_and_flux(const void *own, const Site *site, int solution, const Complex jets[JETS],
                          Complex *values) {
    const double conductivity = constant_at(own, site, MATERIAL_THERMAL_CONDUCTIVITY);
    (void)solution;
    values[RISE] = jets[0];
    values[FLUX_X] = -conductivity * jets[1];
    values[FLUX_Y] = -conductivity * jets[2];
}

static Elliptic problem_on(Pool *pool, const FieldTask *task, const Mesh *mesh) {
    const Thermal *thermal = &task->section->thermal;
    const Words heaters = thermal->powers.names;
    const Conduction own = {task, NEW(pool, double, heaters.count)};
    for (int t = 0; t < mesh->triangles; t++)
        for (int h = 0; h < heaters.count; h++)
            if (section_region_is(task->section, mesh->triangle[t].region, heaters.item[h]))
                own.area[h] += mesh_triangle_area(mesh, t);
    return (Elliptic){.fields = 1,
                      .cases = heaters.count + thermal->rises.names.count,
                      .width = REAL,
                      .form = {conductance, is_graded, COPY(pool, &own, 1), false},
                      .load = unit_power,
                      .loaded = is_heated,
                      .held = is_held,
                      .value = thermal->rises.names.count ? unit_rise : NULL};
}

static Field field_of(Pool *pool, const Elliptic *problem, const Space *space, Matrix solutions) {
    return field_from_solutions(
        pool, space, solutions,
        &(Conversion){MEASURES, rise_and_flux, NULL, problem->form.context, false});
}

static bool solve(Pool *pool, const void *task, const Mesh *mesh, int extra, const Level *nearby,
                  Level *level, Status *status) {
    const Elliptic problem = problem_on(pool, task, mesh);
    EllipticSolution solution;
    (void)nearby;
    if (!elliptic_solve(pool, &problem, mesh, extra, &solution, status))
        return false;
    level->field = field_of(pool, &problem, solution.space, solution.coefficients);
    return true;
}

static bool require_constants(const FieldTask *task, const Mesh *mesh, MaterialQuantity last,
                              Status *status) {
    for (int t = 0; t < mesh->triangles; t++) {
        const Material *material = section_material(task->section, mesh->triangle[t].region);
        if (domain_is_solid(material, MATERIAL_THERMAL_CONDUCTIVITY) &&
            !material_require(material, MATERIAL_THERMAL_CONDUCTIVITY, last,
                              domain_held(task->base, mesh_centroid(mesh, t)), status))
            return false;
    }
    return true;
}

static bool lag(Pool *pool, const FieldTask *task, const Mesh *mesh, const double *step, Lags *lags,
                Status *status) {
    const Elliptic problem = problem_on(pool, task, mesh);
    Relaxation relaxation;
    if (!require_constants(task, mesh, MATERIAL_HEAT_CAPACITY, status) ||
        !elliptic_relax(pool, &problem, &(Form){capacity, is_graded, problem.form.context, false},
                        mesh, step, &relaxation, status))
        return false;
    *lags = (Lags){relaxation.parts.columns, relaxation.time,
                   field_of(pool, &problem, relaxation.space, relaxation.parts)};
    return true;
}

static bool check_statements(const Section *section, Status *status) {
    const Thermal *thermal = &section->thermal;
    const Electrode *other, *touching = terminals_touching(sinks_of(section), &other);
    if (!thermal->powers.names.count && !thermal->rises.names.count)
        return FAIL(status, "%s:%d: nothing is heated; add heat REGION power=P",
                    thermal->sinks ? thermal->sink->statement->file : section_name(section),
                    thermal->sinks ? thermal->sink->statement->line : 1);
    if (!thermal->sinks) {
        status_set(status, "the heat has no sink, so the rise has no end; add one such as sink "
                           "y=-500, under the wafer");
        return statement_blame(thermal->heat[0], status);
    }
    if (!touching)
        return true;
    status_set(status, "the sink touches that of line %d, which has another rise",
               other->statement->line);
    return statement_blame(touching->statement, status);
}

/* `body` is -1 for a triangle that has no path to a sink. */
static bool check_heater(const FieldTask *task, const Mesh *mesh, const int *body, const char *name,
                         Status *status) {
    bool found = false;
    for (int t = 0; t < mesh->triangles; t++) {
        const int region = mesh->triangle[t].region;
        if (!section_region_is(task->section, region, name))
            continue;
        found = true;
        if (!domain_is_solid(section_material(task->section, region),
                             MATERIAL_THERMAL_CONDUCTIVITY))
            return FAIL(status, "'%s' is air, which takes no part in heat", name);
        if (!box_contains(task->base->box, mesh_centroid(mesh, t)))
            return FAIL(status,
                        "'%s' has no end, so a power cannot be spread over it; give it a "
                        "finite size, or walls",
                        name);
        if (body[t] < 0)
            return FAIL(status,
                        "'%s' touches nothing that leads to a sink, and air carries no heat", name);
    }
    return found || FAIL(status, "'%s' has no area", name);
}

/* Leaves a body's number only on the triangles of those that touch a sink. */
static bool keep_cooled(Pool *pool, const Section *section, const Mesh *mesh, int *body, int bodies,
                        Status *status) {
    const Topology topology = mesh_topology(pool, mesh);
    bool *cooled = NEW(pool, bool, bodies);
    for (const Electrode *sink = section->thermal.sink;
         sink < section->thermal.sink + section->thermal.sinks; sink++) {
        bool met = false;
        for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++)
            for (int k = 0; k < 2 && terminals_hold((Electrodes){sink, 1}, mesh, edge); k++)
                if (edge->triangle[k] >= 0 && body[edge->triangle[k]] >= 0)
                    met = cooled[body[edge->triangle[k]]] = true;
        if (!met) {
            status_set(status, "the sink touches no solid%s",
                       section->mesh ? " along an edge of the mesh" : "");
            return statement_blame(sink->statement, status);
        }
    }
    for (int t = 0; t < mesh->triangles; t++)
        body[t] = body[t] >= 0 && cooled[body[t]] ? body[t] : -1;
    return true;
}

/* Two walls that face each other make the chip a narrow bar, or one period of an array. */
static void flag_walls(const Section *section, const Mesh *base, const Status *status) {
    bool cut = false;
    for (const Shape *shape = section->shape; shape < section->shape + section->shapes; shape++)
        cut |= is_far(shape_bounds(shape).edge[LEFT]) || is_far(shape_bounds(shape).edge[RIGHT]);
    for (int t = 0; t < base->triangles; t++)
        cut &= !(domain_reaches(base, t, LEFT) &&
                 is_heated(&(Conduction){&(FieldTask){.section = section}, NULL},
                           base->triangle[t].region));
    if (cut && section->thermal.powers.names.count && base->border[LEFT] != BORDER_OPEN &&
        base->border[RIGHT] != BORDER_OPEN)
        status_warn(status,
                    "the walls at x = %g and %g cut the layers, and insulate; for a wider chip, "
                    "draw it with its width or leave the borders open",
                    base->box.edge[LEFT], base->box.edge[RIGHT]);
}

static Mesh *prepare(Pool *pool, const FieldTask *task, Status *status) {
    const Section *section = task->section;
    const Mesh *mesh = domain_extended(pool, task->base, ORDER, (const int[]){LAYERS, LAYERS});
    int *body;
    const int bodies = domain_bodies(
        pool, mesh, domain_solids(pool, section, mesh, MATERIAL_THERMAL_CONDUCTIVITY), &body);
    if (!check_statements(section, status) ||
        !require_constants(task, mesh, MATERIAL_THERMAL_CONDUCTIVITY, status) ||
        !keep_cooled(pool, section, mesh, body, bodies, status))
        return NULL;
    for (int h = 0; h < section->thermal.powers.names.count; h++)
        if (!check_heater(task, mesh, body, section->thermal.powers.names.item[h], status)) {
            statement_blame(section->thermal.heat[h], status);
            return NULL;
        }
    flag_walls(section, task->base, status);
    return domain_of_bodies(pool, mesh, body);
}

static bool wanted(const Section *section) {
    return section->thermal.powers.names.count || section->thermal.sinks;
}

static Values drives(Pool *pool, const Section *section) {
    return values_merged(pool, section->thermal.powers, section->thermal.rises);
}

static Boxes sink_boxes(Pool *pool, const Section *section) {
    return terminals_boxes(pool, sinks_of(section));
}

static unsigned walls(const Section *section) {
    Pool *pool = pool_new(NULL);
    const unsigned outer = domain_outer_walls(section, sink_boxes(pool, section));
    pool_free(pool);
    return outer;
}

static uint64_t assignment(const FieldTask *task) {
    const Section *section = task->section;
    uint64_t print = fingerprint(0, task->base->border, sizeof task->base->border);
    for (int i = 0; i < section->thermal.sinks; i++)
        print = fingerprint(print, &section->thermal.sink[i].conductor, sizeof(int));
    for (int r = 0; r < section->regions; r++)
        print = fingerprint(print, section->region[r].name, strlen(section->region[r].name) + 1);
    return print;
}

static double resistivity(const Material *material, Point point) {
    return 1 / material_value(material, MATERIAL_THERMAL_CONDUCTIVITY, point);
}

static Findings report(Pool *pool, const FieldTask *task, const Adapted *solution,
                       const double *drive) {
    Findings findings = {0};
    (void)task;
    findings_add(pool, &findings, "rise_err", "K", "estimated error of the mean rises",
                 effect_error(&CONDUCTION, solution, drive));
    return findings;
}

static Tensor response(const Material *material, Point point, int measure) {
    const bool scalar = material_has(material, MATERIAL_DN_DT);
    return measure == RISE ? material_uniaxial(material, scalar ? MATERIAL_DN_DT : MATERIAL_DNO_DT,
                                               scalar ? MATERIAL_DN_DT : MATERIAL_DNE_DT, point)
                           : (Tensor){0};
}

static bool is_thermo_optic(const Material *material) {
    return material_has(material, MATERIAL_DN_DT) || material_has(material, MATERIAL_DNO_DT);
}

const Effect CONDUCTION = {
    .tool = "wg-heat",
    .view = "heat",
    .noun = "temperature",
    .prefix = "heat_",
    .change_variable = "thermo_optic",
    .drive = {"a heater or a sink", "heat_source", "heat_sources", "heat_drive", "mW mm-1 or K",
              "power of each heater, and rise of each sink"},
    .measures = MEASURES,
    .measure = {{"rise", "rise of temperature", "rise", "K", "unit_rise", "K", .label = "K",
                 .averaged = true},
                {"qx", "heat flux", "heat_flux_x", "uW um-2", "unit_heat_flux_x", "uW um-2",
                 .label = "\u00b5W/\u00b5m\u00b2", .vector = true},
                {"qy", "heat flux", "heat_flux_y", "uW um-2", "unit_heat_flux_y", "uW um-2",
                 .label = NULL}},
    .wanted = wanted,
    .drives = drives,
    .constants = {MATERIAL_THERMAL_CONDUCTIVITY, MATERIAL_THERMAL_CONDUCTIVITY},
    .traced = sink_boxes,
    .by_region = true,
    .fingerprint = assignment,
    .walls = walls,
    .prepare = prepare,
    .problem = {.solve = solve,
                .held = on_sink,
                .energetic = 1U << FLUX_X | 1U << FLUX_Y,
                .watched = 1U << RISE,
                .highest_order = 6,
                .tolerance = 1e-4},
    .weight = resistivity,
    .report = report,
    .lag = lag,
    .response = response,
    .of_index = true,
    .bounded = true,
    .acts_on = is_thermo_optic,
};
