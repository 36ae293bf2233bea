#include "effects/electrostatics.h"

#include "fem/elliptic.h"

#include <float.h>

/* Eight columns reach 650 times the size of the box, where a dipole has 1e-6 of its energy left. */
enum { ORDER = 4, LAYERS = 8 };

/* A metal that is painted inside an electrode needs no static permittivity. */
static bool static_at(const FieldTask *task, int region, Point point, Tensor *permittivity) {
    if (material_static(section_material(task->section, region), domain_held(task->base, point),
                        permittivity))
        return true;
    *permittivity = tensor_diagonal(1, 1, 1);
    return terminal_at(section_electrodes(task->section), point);
}

void statics_kernel(const void *task, const Site *site, Coefficients *coefficients) {
    Tensor permittivity;
    static_at(task, site->region, site->point, &permittivity);
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++)
            coefficients->at[1 + i][1 + j] = permittivity.at[i][j];
}

static bool is_graded(const void *task, int region) {
    return section_material(((const FieldTask *)task)->section, region)->graded;
}

Form statics_form(const FieldTask *task) {
    return (Form){statics_kernel, is_graded, task, !section_is_graded(task->section)};
}

bool statics_held(const void *task, const Mesh *mesh, const Edge *edge, int field) {
    (void)field;
    return terminals_hold(section_electrodes(((const FieldTask *)task)->section), mesh, edge);
}

static void one_volt(const void *task, const Mesh *mesh, int node, Complex *values) {
    values[terminal_at(section_electrodes(((const FieldTask *)task)->section), mesh->node[node])
               ->conductor] = 1;
}

static void potential_and_field(const void *context, const Site *site, int solution,
                                const Complex jets[JETS], Complex *values) {
    (void)context, (void)site, (void)solution;
    values[POTENTIAL] = jets[0];
    values[STATIC_X] = -jets[1];
    values[STATIC_Y] = -jets[2];
}

/* The figures are the capacitances. */
static bool solve(Pool *pool, const void *task, const Mesh *mesh, int extra, const Level *nearby,
                  Level *level, Status *status) {
    const Elliptic problem = {.fields = 1,
                              .cases = ((const FieldTask *)task)->section->conductors.names.count,
                              .width = REAL,
                              .form = statics_form(task),
                              .held = statics_held,
                              .value = one_volt};
    EllipticSolution solution;
    (void)nearby;
    if (!elliptic_solve(pool, &problem, mesh, extra, &solution, status))
        return false;
    matrix_scale(solution.energy, VACUUM_PERMITTIVITY);
    *level = (Level){.field = field_from_solutions(
                         pool, solution.space, solution.coefficients,
                         &(Conversion){STATIC_MEASURES, potential_and_field, NULL, NULL, true}),
                     .figures = solution.energy};
    return true;
}

uint64_t statics_fingerprint(const FieldTask *task) {
    uint64_t print = 0;
    for (int i = 0; i < task->section->electrodes; i++)
        print = fingerprint(print, &task->section->electrode[i].conductor, sizeof(int));
    for (int m = 0; m < task->section->materials; m++)
        print = fingerprint(print, task->section->material[m].crystal, sizeof(double[3][3]));
    return fingerprint(print, &task->section->placement.mirror, sizeof(bool));
}

static bool check(const FieldTask *task, Status *status) {
    const Section *section = task->section;
    if (section->conductors.names.count < 2)
        return FAIL(status,
                    "a static field needs at least two electrodes; the walls are not grounded");
    const Electrode *other, *touching = terminals_touching(section_electrodes(section), &other);
    if (touching) {
        status_set(status, "the electrode touches '%s'",
                   section->conductors.names.item[other->conductor]);
        return statement_blame(touching->statement, status);
    }
    for (int t = 0; t < task->base->triangles; t++) {
        const int region = task->base->triangle[t].region;
        const Material *material = section_material(section, region);
        Tensor permittivity;
        if (!static_at(task, region, mesh_centroid(task->base, t), &permittivity))
            return FAIL(status,
                        "%s:%d: the material '%s' needs static=, or static_o= and static_e=",
                        material->file, material->line, material->name);
        if (!(creal(permittivity.at[0][0]) > 0 && creal(permittivity.at[1][1]) > 0))
            return FAIL(status, "%s:%d: the static permittivity of '%s' must be positive",
                        material->file, material->line, material->name);
    }
    return true;
}

Mesh *statics_prepare(Pool *pool, const FieldTask *task, Status *status) {
    if (!check(task, status))
        return NULL;
    const Words names = task->section->conductors.names;
    Mesh *mesh = domain_extended(pool, task->base, ORDER, (const int[]){LAYERS, LAYERS});
    const Topology topology = mesh_topology(pool, mesh);
    bool *met = NEW(pool, bool, names.count);
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++)
        if (statics_held(task, mesh, edge, 0))
            met[terminal_at(section_electrodes(task->section), mesh->node[edge->node[0]])
                    ->conductor] = true;
    for (int k = 0; k < names.count; k++)
        if (!met[k]) {
            status_set(status,
                       "the electrode '%s' lies outside the window, or on no edge of the mesh",
                       names.item[k]);
            return NULL;
        }
    return mesh;
}

static bool reaches_infinity(const Section *section, int conductor) {
    for (int k = 0; k < SIDES * section->electrodes; k++) {
        const Electrode *electrode = &section->electrode[k / SIDES];
        if (electrode->conductor == conductor && section->border[k % SIDES] == BORDER_OPEN &&
            isinf(electrode->box.edge[k % SIDES]))
            return true;
    }
    return false;
}

Findings statics_report(Pool *pool, const FieldTask *task, const Adapted *solution,
                        const double *drive) {
    const Matrix capacitance = matrix_copy(pool, REAL, solution->level.figures);
    const double error = *solution->figure_error.data / fmax(*capacitance.data, DBL_MIN);
    Findings findings = {0};
    (void)drive;
    for (int i = 0; i < capacitance.rows; i++)
        for (int j = 0; j < capacitance.rows; j++)
            if (i != j && reaches_infinity(task->section, i) &&
                reaches_infinity(task->section, j)) {
                matrix_set(capacitance, i, i, INFINITY);
                matrix_set(capacitance, i, j, -INFINITY);
            }
    findings_add(pool, &findings, "capacitance", "pF cm-1",
                 "capacitance of the first electrode against all the others", *capacitance.data);
    findings_add(pool, &findings, "capacitance_err", "pF cm-1",
                 "estimated error of the capacitance", *capacitance.data * error);
    APPEND(pool, findings.item, findings.count,
           (Finding){"capacitance_matrix", "pF cm-1", "charge on each electrode for 1 V on each",
                     true, capacitance.data});
    return findings;
}

Values statics_drives(Pool *pool, const Section *section) {
    (void)pool;
    return section->conductors;
}

double statics_weight(const Material *material, Point point) {
    Tensor permittivity;
    return material_static(material, point, &permittivity) ? creal(tensor_mean(permittivity)) : 1;
}

Tensor statics_response(const Material *material, Point point, int measure) {
    return (measure == STATIC_X || measure == STATIC_Y) && material_is_electro_optic(material)
               ? material_pockels(material, point,
                                  (Point){measure == STATIC_X, measure == STATIC_Y})
               : (Tensor){0};
}

static bool has_electrodes(const Section *section) {
    return section->electrodes > 0;
}

static Boxes electrode_boxes(Pool *pool, const Section *section) {
    return terminals_boxes(pool, section_electrodes(section));
}

const Effect ELECTROSTATICS = {
    STATIC_NAMES,
    .measures = STATIC_MEASURES,
    .measure = {STATIC_MEASURE_ROWS},
    .wanted = has_electrodes,
    .drives = statics_drives,
    .constants = {MATERIAL_STATIC, MATERIAL_STATIC_E},
    .traced = electrode_boxes,
    .fingerprint = statics_fingerprint,
    .prepare = statics_prepare,
    .problem = {.solve = solve,
                .held = statics_held,
                .energetic = 1U << STATIC_X | 1U << STATIC_Y,
                .watched = 1U << POTENTIAL,
                .watch_diagonal = true,
                .highest_order = 7,
                .tolerance = 1e-4},
    .weight = statics_weight,
    .report = statics_report,
    .response = statics_response,
    .acts_on = material_is_electro_optic,
};
