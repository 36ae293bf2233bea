#include "effects/contacts.h"

#include "effects/electrostatics.h"

/* In volts. Here a silicon junction injects 3e12 carriers per cm^3 into an intrinsic layer, and the
 * number grows tenfold with each 0.12 V. */
static const double FORWARD_LIMIT = 0.3;
/* A point of an edge is taken this share of the way into its triangle. */
static const double INWARDS = 1e-6;

typedef struct {
    const FieldTask *task;
    const Mesh *mesh;
    Contacts *contacts;
    int bodies, *body;
    double *doping; /* at each centroid */
    Point *centre;
} Survey;

double doping_at(const FieldTask *task, int region, Point point) {
    Mesh inner = {.box = box_grown(task->base->box, -1e-9)};
    return section_doping(task->section, region, domain_held(&inner, point));
}

bool conductor_blame(const Section *section, int conductor, Status *status) {
    const Electrode *electrode = section->electrode;
    while (electrode->conductor != conductor)
        electrode++;
    return statement_blame(electrode->statement, status);
}

static double volts_of(const Survey *survey, int conductor) {
    return survey->task->section->conductors.value[conductor];
}

static const char *name_of(const Survey *survey, int conductor) {
    return survey->task->section->conductors.names.item[conductor];
}

/* Two contacts on one zone are one conductor, or else a resistor. */
static bool join(const Survey *survey, int first, int second, Status *status) {
    int *joined = survey->contacts->joined;
    const int kept = smaller(joined[first], joined[second]),
              lost = larger(joined[first], joined[second]);
    for (int k = 0; k < survey->task->section->conductors.names.count; k++)
        joined[k] = joined[k] == lost ? kept : joined[k];
    if (volts_of(survey, first) == volts_of(survey, second))
        return true;
    status_set(status,
               "a current would flow between '%s' and '%s', since no junction lies between them",
               name_of(survey, first), name_of(survey, second));
    return conductor_blame(survey->task->section, larger(first, second), status);
}

/* An ohmic contact holds the semiconductor neutral. The rest of its electrode takes the potential
 * of its most heavily doped contact. */
static bool seed_contacts(Pool *pool, const Survey *survey, Status *status) {
    const Section *section = survey->task->section;
    const Mesh *mesh = survey->mesh;
    Contacts *contacts = survey->contacts;
    const Topology *topology = &contacts->topology;
    const Electrodes electrodes = section_electrodes(section);
    double *largest = NEW(pool, double, section->conductors.names.count);
    bool *ohmic = NEW(pool, bool, mesh->nodes);
    for (const Edge *edge = topology->edge; edge < topology->edge + topology->edges; edge++)
        for (int k = 0; k < 4; k++) {
            const int t = edge->triangle[k / 2], node = edge->node[k % 2];
            if (t < 0 || survey->body[t] < 0 || !terminals_hold(electrodes, mesh, edge))
                continue;
            const int region = mesh->triangle[t].region,
                      conductor = terminal_at(electrodes, mesh->node[node])->conductor;
            const Point point = point_between(mesh->node[node], survey->centre[t], INWARDS);
            const double doping = doping_at(survey->task, region, point),
                         ni = material_value(section_material(section, region), MATERIAL_NI, point),
                         offset = THERMAL_VOLTAGE * asinh(doping / (2 * ni));
            if (!ohmic[node] || fabs(offset) > fabs(contacts->offset[node]))
                contacts->offset[node] = offset;
            ohmic[node] = true;
            largest[conductor] =
                fabs(offset) > fabs(largest[conductor]) ? offset : largest[conductor];
            int *level = &contacts->level[doping > 0 ? ELECTRONS : HOLES][t];
            if (fabs(doping) <= ni)
                continue;
            if (*level >= 0 && !join(survey, *level, conductor, status))
                return false;
            *level = conductor;
        }
    for (int i = 0; i < mesh->nodes; i++) {
        const Electrode *electrode = ohmic[i] ? NULL : terminal_at(electrodes, mesh->node[i]);
        if (electrode)
            contacts->offset[i] = largest[electrode->conductor];
    }
    return true;
}

/* Carries a level along the shortest paths between centroids; within its zone they cost nothing. */
static bool spread(Pool *pool, const Survey *survey, int carrier, Status *status) {
    const Topology *topology = &survey->contacts->topology;
    int *level = survey->contacts->level[carrier];
    double *distance = NEW(pool, double, survey->mesh->triangles);
    for (bool changed = true; changed;) {
        changed = false;
        for (int k = 0; k < 2 * topology->edges; k++) {
            const int *pair =
                topology->edge[k < topology->edges ? k : 2 * topology->edges - 1 - k].triangle;
            for (int way = 0; way < 2 && pair[1] >= 0; way++) {
                const int from = pair[way], to = pair[!way];
                if (level[from] < 0 || survey->body[to] < 0)
                    continue;
                const bool within =
                    distance[from] == 0 && carrier_sign(carrier) * survey->doping[to] >= 0;
                const double path = within ? 0
                                           : distance[from] + point_distance(survey->centre[from],
                                                                             survey->centre[to]);
                if (level[to] < 0 || path < distance[to]) {
                    level[to] = level[from];
                    distance[to] = path;
                    changed = true;
                } else if (within && level[to] != level[from] &&
                           !join(survey, level[to], level[from], status)) {
                    return false;
                }
            }
        }
    }
    for (int t = 0; t < survey->mesh->triangles; t++)
        survey->contacts->afloat[carrier][t] = level[t] < 0 || distance[t] > 0;
    return true;
}

static bool refuse_uncontacted(const Survey *survey, int triangle, Status *status) {
    const Section *section = survey->task->section;
    const Point point = survey->centre[triangle];
    const Doping *doping = section->doping + section->dopings - 1;
    while (doping > section->doping &&
           !(box_contains(doping->box, point) &&
             section_region_is(section, survey->mesh->triangle[triangle].region, doping->region)))
        doping--;
    status_set(status,
               "the %c-type part at %.4g,%.4g has no contact, so its potential is not known; "
               "let an electrode touch it",
               survey->doping[triangle] > 0 ? 'n' : 'p', point.x, point.y);
    return statement_blame(doping->statement, status);
}

/* Completes the levels of one body, and checks them. */
static bool settle_body(const Survey *survey, int body, Status *status) {
    Contacts *contacts = survey->contacts;
    int *const *level = contacts->level, first = -1;
    bool several = false;
    for (int k = 0; k < CARRIER_KINDS * survey->mesh->triangles; k++) {
        const int t = k / CARRIER_KINDS, own = level[k % CARRIER_KINDS][t];
        if (survey->body[t] == body && own >= 0) {
            first = first < 0 ? contacts->joined[own] : first;
            several |= contacts->joined[own] != first;
        }
    }
    for (int t = 0; t < survey->mesh->triangles; t++) {
        if (survey->body[t] != body)
            continue;
        if (survey->doping[t] != 0 &&
            (first < 0 || (several && level[survey->doping[t] > 0 ? ELECTRONS : HOLES][t] < 0)))
            return refuse_uncontacted(survey, t, status);
        for (int c = 0; c < CARRIER_KINDS; c++) {
            level[c][t] = level[c][t] < 0 ? level[!c][t] : level[c][t];
            contacts->afloat[c][t] &= several;
        }
        const double forward =
            first < 0 ? 0
                      : volts_of(survey, level[HOLES][t]) - volts_of(survey, level[ELECTRONS][t]);
        if (forward > FORWARD_LIMIT * (1 + 1e-3)) {
            status_set(status,
                       "a forward current would flow, which is not modelled: '%s', on the p side, "
                       "is %g V above '%s', and the limit is %g V",
                       name_of(survey, level[HOLES][t]), forward,
                       name_of(survey, level[ELECTRONS][t]), FORWARD_LIMIT);
            return conductor_blame(survey->task->section, level[HOLES][t], status);
        }
    }
    return true;
}

bool contacts_find(Pool *pool, const FieldTask *task, const Mesh *mesh, Contacts *contacts,
                   Status *status) {
    const int count = mesh->triangles, conductors = task->section->conductors.names.count;
    Survey survey = {
        task, mesh, contacts, 0, NULL, NEW(pool, double, count), NEW(pool, Point, count)};
    bool *member = NEW(pool, bool, count);
    *contacts = (Contacts){{NEW(pool, int, count), NEW(pool, int, count)},
                           {NEW(pool, bool, count), NEW(pool, bool, count)},
                           NEW(pool, int, conductors),
                           NEW(pool, double, mesh->nodes),
                           mesh_topology(pool, mesh)};
    for (int k = 0; k < conductors; k++)
        contacts->joined[k] = k;
    for (int t = 0; t < count; t++) {
        const Chart chart = chart_of(mesh, &mesh->triangle[t]);
        member[t] = section_material(task->section, mesh->triangle[t].region)->semiconductor;
        survey.centre[t] = chart_map(&chart, (Point){1.0 / 3, 1.0 / 3}).point;
        survey.doping[t] =
            member[t] ? doping_at(task, mesh->triangle[t].region, survey.centre[t]) : 0;
        contacts->level[ELECTRONS][t] = contacts->level[HOLES][t] = -1;
    }
    survey.bodies = domain_bodies(pool, mesh, member, &survey.body);
    bool ok = seed_contacts(pool, &survey, status) && spread(pool, &survey, ELECTRONS, status) &&
              spread(pool, &survey, HOLES, status);
    for (int body = 0; ok && body < survey.bodies; body++)
        ok = settle_body(&survey, body, status);
    return ok;
}
