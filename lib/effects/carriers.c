/* The free carriers of a doped section, and their change of the index and the absorption. */
#include "effects/poisson.h"

/* Per cm^3. More than this, between two levels or in a part with no contact, matters. */
static const double STRAY_DENSITY = 1e14;
/* Per cm^3: beyond silicon's density of states a layer is degenerate, and thicker than Boltzmann's.
 */
static const double DEGENERATE = 1e20;
/* In V/um: silicon's narrowest junctions break down at about this field. */
static const double BREAKDOWN = 120;

static bool is_doped(const Section *section) {
    return section->dopings > 0;
}

static Boxes traced(Pool *pool, const Section *section) {
    (void)pool;
    return section->traced;
}

static uint64_t dopings(const FieldTask *task) {
    uint64_t print = statics_fingerprint(task);
    for (int t = 0; t < task->base->triangles; t++) {
        const int region = task->base->triangle[t].region;
        const Material *material = section_material(task->section, region);
        const Chart chart = chart_of(task->base, &task->base->triangle[t]);
        const Rule *rule = triangle_rule(3);
        for (int q = 0; q < rule->count && material->semiconductor; q++) {
            const double values[2] = {
                doping_at(task, region, chart_map(&chart, rule->point[q]).point),
                material->quantity[MATERIAL_NI].value};
            print = fingerprint(print, values, sizeof values);
        }
    }
    return print;
}

static double doping_distance(const FieldTask *task, const Section *other) {
    const FieldTask varied = {other, task->base, NULL};
    double change = 0;
    for (int t = 0; t < task->base->triangles; t++) {
        const int region = task->base->triangle[t].region;
        const Point centre = mesh_centroid(task->base, t);
        const double doping = doping_at(task, region, centre);
        change =
            fmax(change, fabs(doping_at(&varied, region, centre) - doping) / (fabs(doping) + 1e17));
    }
    return change;
}

static Mesh *prepare(Pool *pool, const FieldTask *task, Status *status) {
    Mesh *mesh = statics_prepare(pool, task, status);
    for (int t = 0; mesh && t < mesh->triangles; t++)
        mesh->triangle[t].order = 3;
    return mesh;
}

static void centre_values(const Field *field, int triangle, double values[CARRIER_MEASURES]) {
    Complex found[CARRIER_MEASURES];
    field_evaluate(field, triangle, &(Point){1.0 / 3, 1.0 / 3},
                   matrix_over(found, COMPLEX, CARRIER_MEASURES, 1));
    for (int k = 0; k < CARRIER_MEASURES; k++)
        values[k] = k < LOG_DENSITY ? creal(found[k]) : exp(creal(found[k]));
}

/* Carriers that reach from one level to another would flow: the barrier is punched through. */
static bool check_barriers(const Section *section, const Contacts *contacts, const Field *field,
                           Status *status) {
    const Topology *topology = &contacts->topology;
    for (int k = 0; k < CARRIER_KINDS * topology->edges; k++) {
        const Edge *edge = &topology->edge[k / CARRIER_KINDS];
        const int carrier = k % CARRIER_KINDS, *level = contacts->level[carrier],
                  *pair = edge->triangle;
        if (pair[1] < 0 || level[pair[0]] < 0 || level[pair[1]] < 0 ||
            section->conductors.value[level[pair[0]]] == section->conductors.value[level[pair[1]]])
            continue;
        for (int side = 0; side < 2; side++) {
            const Chart chart = chart_of(field->mesh, &field->mesh->triangle[pair[side]]);
            const Point middle =
                chart_invert(&chart, mesh_edge_point(field->mesh, edge, 0.5, NULL));
            Complex values[CARRIER_MEASURES];
            field_evaluate(field, pair[side], &middle,
                           matrix_over(values, COMPLEX, CARRIER_MEASURES, 1));
            if (exp(creal(values[LOG_DENSITY + carrier])) > STRAY_DENSITY) {
                status_set(status,
                           "a current would flow between '%s' and '%s': the barrier between them "
                           "is punched through",
                           section->conductors.names.item[level[pair[0]]],
                           section->conductors.names.item[level[pair[1]]]);
                return conductor_blame(section, level[pair[0]], status);
            }
        }
    }
    return true;
}

static bool verify(Pool *pool, const FieldTask *task, const Field *field, Status *status) {
    const Mesh *mesh = field->mesh;
    Contacts contacts;
    if (!contacts_find(pool, task, mesh, &contacts, status) ||
        !check_barriers(task->section, &contacts, field, status))
        return false;
    int afloat = -1, dense = -1;
    double strongest = 0;
    for (int t = 0; t < mesh->triangles; t++) {
        double values[CARRIER_MEASURES];
        if (contacts.level[ELECTRONS][t] < 0)
            continue;
        const double doping = doping_at(task, mesh->triangle[t].region, mesh_centroid(mesh, t));
        centre_values(field, t, values);
        for (int c = 0; c < CARRIER_KINDS; c++) {
            const double density = values[LOG_DENSITY + c];
            if (contacts.afloat[c][t] && carrier_sign(c) * doping > STRAY_DENSITY &&
                density > 0.5 * fabs(doping))
                afloat = t;
            dense = density > DEGENERATE + 2 * fabs(doping) ? t : dense;
        }
        if (values[LOG_DENSITY + ELECTRONS] + values[LOG_DENSITY + HOLES] < STRAY_DENSITY)
            strongest = fmax(strongest, hypot(values[STATIC_X], values[STATIC_Y]));
    }
    const Point place = mesh_centroid(mesh, larger(afloat >= 0 ? afloat : dense, 0));
    if (afloat >= 0)
        status_warn(status,
                    "the doped part at %.4g,%.4g has no contact, and is taken to be at the voltage "
                    "of the nearest one of its type",
                    place.x, place.y);
    else if (dense >= 0)
        status_warn(status,
                    "over %g carriers per cm^3 gather at %.4g,%.4g, where Boltzmann's statistics "
                    "make the layer too thin and the capacitance too large",
                    DEGENERATE, place.x, place.y);
    if (strongest > BREAKDOWN)
        status_warn(status,
                    "the field in the junction reaches %.3g V/um, at which it would break down",
                    strongest);
    return true;
}

static Complex plasma(const Material *material, const double *values) {
    if (!material->semiconductor || material->is_static)
        return 0;
    const double per_absorption = material->wavelength / (4 * PI * MICROMETRES_PER_CM);
    Complex step = 0;
    for (int c = 0; c < CARRIER_KINDS; c++) {
        const PowerLaw index = material->plasma[DN_ELECTRONS + c],
                       absorption = material->plasma[DALPHA_ELECTRONS + c];
        const double logarithm = values[LOG_DENSITY + c];
        if (logarithm > 0)
            step -= index.factor * exp(index.power * logarithm) +
                    I * per_absorption * absorption.factor * exp(absorption.power * logarithm);
    }
    return step;
}

static bool acts_on(const Material *material) {
    return material->semiconductor || material_is_electro_optic(material);
}

const Effect CARRIERS = {
    STATIC_NAMES,
    .measures = CARRIER_MEASURES,
    .measure = {STATIC_MEASURE_ROWS,
                {"electrons", "density of electrons", "log_electrons", "cm-3",
                 .label = "1/cm\u00b3", .logarithmic = true},
                {"holes", "density of holes", "log_holes", "cm-3", .label = "1/cm\u00b3",
                 .logarithmic = true}},
    .wanted = is_doped,
    .drives = statics_drives,
    .nonlinear = true,
    .constants = {MATERIAL_STATIC, MATERIAL_STATIC_E},
    .traced = traced,
    .by_region = true,
    .fingerprint = dopings,
    .distance = doping_distance,
    .prepare = prepare,
    .problem = {.solve = poisson_solve,
                .held = statics_held,
                .energetic = 1U << STATIC_X | 1U << STATIC_Y,
                .watched = 1U << POTENTIAL,
                .watch_diagonal = true,
                .highest_order = 4,
                .tolerance = 1e-3},
    .weight = statics_weight,
    .verify = verify,
    .report = statics_report,
    .response = statics_response,
    .bounded = true,
    .abrupt = plasma,
    .acts_on = acts_on,
};
