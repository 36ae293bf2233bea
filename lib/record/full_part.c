#include "record/full_part.h"

#include "record/device_part.h"
#include "record/mesh_part.h"

enum { INTERVAL_INTEGERS = sizeof(LightInterval) / sizeof(int) };

static const char *const TERMINAL_NAMES[2] = {"terminal_ports", "terminal_modes"};

static const Description ERRORS[2] = {
    {"scattering_error", "run device_in", "1", "error of the amplitudes from each input"},
    {"scattering_phase_error", "run device_in", "1", "error of those as complex numbers"}};

static const Description BLOCH[BLOCH_FIGURES] = {
    {"bloch_run", "bloch", "1", "run of each Bloch mode"},
    {"bloch_cell", "bloch", "1", "number of its repeated cell"},
    {"bloch_terminal", "bloch", "1", "input that excites it"},
    {"bloch_period", "bloch", "um", "length of its cell"},
    {"bloch_neff", "bloch", "1", "its effective index"},
    {"bloch_keff", "bloch", "1", "its extinction coefficient"},
    {"bloch_ng", "bloch", "1", "its group index"},
    {"bloch_neff_err", "bloch", "1", "error of its complex index"}};

static void put_bloch(Record *record, const Outcome *outcome, int runs) {
    int count = 0;
    for (int run = 0; run < runs; run++)
        count += outcome[run].bloch.count;
    for (int k = 0; k < BLOCH_FIGURES; k++) {
        double *value =
            dataset_add(record->dataset, FILTER_NAMES[FILTER_EVOLVE], BLOCH[k], DATA_REAL, &count);
        for (int run = 0; run < runs; run++)
            for (int m = 0; m < outcome[run].bloch.count; m++) {
                const BlochMode mode = outcome[run].bloch.item[m];
                *value++ = (double[]){run,
                                      mode.cell,
                                      mode.terminal,
                                      mode.period,
                                      creal(mode.index),
                                      -cimag(mode.index),
                                      mode.group_index,
                                      mode.error}[k];
            }
    }
}

static const char *zone_prefix(Pool *pool, int zone) {
    return text_format(pool, "light%d_", zone);
}

static void put_zone(Record *record, const LightZone *zone, const char *prefix) {
    Pool *pool = record->pool;
    bool meshed = false;
    for (int sector = 0; sector < SECTORS; sector++) {
        if (!zone->field[sector].mesh)
            continue;
        if (!meshed)
            record_put_lattice(record, FILTER_EVOLVE, prefix, &zone->field[sector]);
        meshed = true;
        record_put_matrix(
            record, FILTER_EVOLVE,
            (Description){text_format(pool, "%sfields%d", prefix, sector),
                          text_format(pool, "%snumber%d %spoint complex", prefix, sector, prefix),
                          "1",
                          "Ex, Ey, Ez (V/um), Hy, -Hx, Hz (A/um) of each component of the light, "
                          "on the unmoved mesh"},
            zone->field[sector].values);
        record_put_matrix(
            record, FILTER_EVOLVE,
            (Description){text_format(pool, "%samounts%d", prefix, sector),
                          text_format(pool, "%scomponent%d %sz complex", prefix, sector, prefix),
                          "1", "amount of each component at the Gauss points along z"},
            zone->coefficient[sector]);
    }
}

static void put_light(Record *record, const DeviceLight *light, int run) {
    const int *count = (int[]){light->intervals, INTERVAL_INTEGERS};
    record_put(record, FILTER_EVOLVE,
               (Description){"light_layout", "three", "1",
                             "the light's run, its zones, and its mirror planes as bits"},
               DATA_INTEGER, &(int){3}, (int[]){run, light->zones, light->mirrors});
    record_put(record, FILTER_EVOLVE,
               (Description){"light_box", "side", "um", "where the light is known"}, DATA_REAL,
               &(int){SIDES}, light->box.edge);
    record_put(record, FILTER_EVOLVE,
               (Description){"light_interval", "light_interval light_figure", "1",
                             "zone, order, section, first point, knots in x and y, and starts of "
                             "the walls and the paint"},
               DATA_INTEGER, count, light->interval);
    record_put(record, FILTER_EVOLVE,
               (Description){"light_z", "light_interval two", "um", "ends of each interval"},
               DATA_REAL, (int[]){light->intervals, 2}, light->range);
    record_put(record, FILTER_EVOLVE,
               (Description){"light_walls", "light_wall", "1",
                             "bend and map of the walls at each Gauss point"},
               DATA_REAL, &light->wall_count, light->walls);
    record_put(record, FILTER_EVOLVE,
               (Description){"light_paint", "light_painted", "1",
                             "region of each triangle in each stretch"},
               DATA_INTEGER, &light->paint_count, light->paint);
    for (int z = 0; z < light->zones; z++)
        put_zone(record, &light->zone[z], zone_prefix(record->pool, z));
}

void record_put_outcomes(Record *record, const Problem *problem, const Outcome *outcome) {
    const int runs = problem->runs.runs, count = problem->terminals.count;
    Words names[2] = {{0}, {0}};
    for (int k = 0; k < 2 * count; k++)
        APPEND(record->pool, names[k % 2].item, names[k % 2].count,
               text_split(record->pool, problem->terminals.item[k / 2], ':').item[k % 2]);
    for (int k = 0; k < 2; k++)
        record_set_words(record, TERMINAL_NAMES[k], names[k]);
    for (int k = 0; k < 2; k++) {
        double *value = dataset_add(record->dataset, FILTER_NAMES[FILTER_EVOLVE], ERRORS[k],
                                    DATA_REAL, (int[]){runs, count});
        for (int i = 0; i < runs * count; i++)
            value[i] = (k ? outcome[i / count].phase_error : outcome[i / count].error)[i % count];
    }
    put_bloch(record, outcome, runs);
    if (outcome[runs - 1].light.zones)
        put_light(record, &outcome[runs - 1].light, runs - 1);
}

bool record_is_full(const Record *record) {
    return dataset_find(record->dataset, "device_s_err") != NULL;
}

Words record_terminals(Pool *pool, const Record *record) {
    const Words port = record_words(pool, record, TERMINAL_NAMES[0]),
                mode = record_words(pool, record, TERMINAL_NAMES[1]);
    Words names = {0};
    for (int k = 0; k < smaller(port.count, mode.count) && record_is_full(record); k++)
        APPEND(pool, names.item, names.count,
               text_format(pool, "%s:%s", port.item[k], mode.item[k]));
    return names;
}

bool record_get_errors(Pool *pool, const Record *record, int run, const double *error[2],
                       Status *status) {
    const size_t count = (size_t)dataset_length(record->dataset, "scattering", 1);
    for (int k = 0; k < 2; k++) {
        error[k] = dataset_get(pool, record->dataset, ERRORS[k].name, DATA_REAL,
                               (size_t)record_runs(record) * count, status);
        if (!error[k])
            return FAIL_AT(status, "%s", record->origin);
        error[k] += (size_t)run * count;
    }
    return true;
}

bool record_get_bloch(Pool *pool, const Record *record, const double *figure[BLOCH_FIGURES],
                      int *count, Status *status) {
    *count = dataset_length(record->dataset, BLOCH->name, 0);
    for (int k = 0; k < BLOCH_FIGURES; k++)
        if (!(figure[k] = dataset_get(pool, record->dataset, BLOCH[k].name, DATA_REAL,
                                      (size_t)*count, status)))
            return FAIL_AT(status, "%s", record->origin);
    return true;
}

int record_light_run(const Record *record) {
    Pool *pool = pool_new(NULL);
    const int *layout =
                  dataset_get(pool, record->dataset, "light_layout", DATA_INTEGER, 3, &(Status){0}),
              run = layout ? layout[0] : -1;
    pool_free(pool);
    return run;
}

static bool get_zone(Pool *pool, const Record *record, const char *prefix, LightZone *zone,
                     Status *status) {
    for (int sector = 0; sector < SECTORS; sector++) {
        const char *amounts = text_format(pool, "%samounts%d", prefix, sector);
        const int components = dataset_length(record->dataset, amounts, 0);
        Field *field = &zone->field[sector];
        if (components &&
            !(record_get_lattice(pool, record, prefix, 0, field, status) &&
              record_get_matrix(pool, record, text_format(pool, "%sfields%d", prefix, sector),
                                STATE * components, field->values.columns, &field->values,
                                status) &&
              record_get_matrix(pool, record, amounts, components,
                                dataset_length(record->dataset, amounts, 1),
                                &zone->coefficient[sector], status)))
            return false;
    }
    return true;
}

static bool interval_is_sound(const DeviceLight *light, int number) {
    const LightInterval *own = &light->interval[number];
    const double walls = own->order * (2 + 3.0 * own->knots[0] + 3.0 * own->knots[1]);
    bool sound = own->zone >= 0 && own->zone < light->zones && own->order > 0 &&
                 own->order <= Z_ORDER_LIMIT && own->knots[0] > 1 && own->knots[1] > 1 &&
                 own->walls >= 0 && own->walls + walls <= light->wall_count && own->point >= 0 &&
                 own->paint >= 0 && own->part >= 0 &&
                 light->range[number][1] > light->range[number][0];
    for (int k = 0; sound && k < (int)walls; k++)
        sound = isfinite(light->walls[own->walls + k]);
    for (int sector = 0; sound && sector < SECTORS; sector++) {
        const LightZone *zone = &light->zone[own->zone];
        sound = !zone->field[sector].mesh ||
                (own->point <= zone->coefficient[sector].columns - own->order &&
                 own->paint <= light->paint_count - zone->field[sector].mesh->triangles);
    }
    return sound;
}

bool record_get_light(Pool *pool, const Record *record, DeviceLight *light, Status *status) {
    const Dataset *dataset = record->dataset;
    const int *layout = dataset_get(pool, dataset, "light_layout", DATA_INTEGER, 3, status);
    const double *box = dataset_get(pool, dataset, "light_box", DATA_REAL, SIDES, status),
                 *length = dataset_get(pool, dataset, "device_length", DATA_REAL,
                                       (size_t)record_runs(record), status);
    *light = (DeviceLight){.intervals = dataset_length(dataset, "light_interval", 0),
                           .wall_count = dataset_length(dataset, "light_walls", 0),
                           .paint_count = dataset_length(dataset, "light_paint", 0)};
    const size_t intervals = (size_t)light->intervals;
    light->interval = (LightInterval *)dataset_get(pool, dataset, "light_interval", DATA_INTEGER,
                                                   intervals * INTERVAL_INTEGERS, status);
    light->range =
        (double(*)[2])dataset_get(pool, dataset, "light_z", DATA_REAL, 2 * intervals, status);
    light->walls = (double *)dataset_get(pool, dataset, "light_walls", DATA_REAL,
                                         (size_t)light->wall_count, status);
    light->paint = (int *)dataset_get(pool, dataset, "light_paint", DATA_INTEGER,
                                      (size_t)light->paint_count, status);
    if (!layout || !box || !length || !light->interval || !light->range || !light->walls ||
        !light->paint)
        return FAIL_AT(status, "%s", record->origin);
    bool sound = layout[0] >= 0 && layout[0] < record_runs(record) && layout[1] > 0 &&
                 layout[1] <= light->intervals + 2000;
    if (sound) {
        light->box = (Box){{box[LEFT], box[RIGHT], box[BOTTOM], box[TOP]}};
        light->length = length[layout[0]];
        light->mirrors = layout[2] & (SECTORS - 1);
        light->zones = layout[1];
        light->zone = NEW(pool, LightZone, light->zones);
    }
    for (int z = 0; z < light->zones; z++)
        if (!get_zone(pool, record, zone_prefix(pool, z), &light->zone[z], status))
            return FAIL_AT(status, "%s", record->origin);
    for (int k = 0; sound && k < light->intervals; k++)
        sound = interval_is_sound(light, k);
    return sound || FAIL(status, "%s: the record is damaged: its light does not fit together",
                         record->origin);
}
