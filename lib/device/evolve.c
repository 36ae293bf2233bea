#include "device/evolve.h"

#include "device/doubts.h"
#include "device/join.h"
#include "device/launch.h"
#include "device/polarization.h"

/* What is needed to tell the powers in a section. */
struct PowerMeter {
    const Part *part;
    Polarization polarization;
    Matrix *port_flux;
    int samples; /* of each visit */
};

PowerMeter *power_meters_new(Pool *pool, const Part *part, int parts,
                             const DeviceOptions *options) {
    PowerMeter *meter = NEW(pool, PowerMeter, parts);
    for (int s = 0; s < parts; s++) {
        const Field *field = &part[s].face.modes.field;
        int twin = 0;
        while (part[twin].face.print != part[s].face.print)
            twin++;
        meter[s] =
            (PowerMeter){&part[s], face_polarization(pool, &part[s].face),
                         twin < s ? meter[twin].port_flux : NEW(pool, Matrix, options->ports), 0};
        for (int p = 0; twin == s && p < options->ports; p++)
            meter[s].port_flux[p] =
                modes_products(pool, field, field, options->port[p].box, 1U << PRODUCT_FLUX)
                    .of[PRODUCT_FLUX];
    }
    return meter;
}

/* Sets the columns NAME, NAME_te and NAME_tm; returns the first. */
static double set_powers(Table *table, const char *whole, const char *prefix, Matrix flux,
                         const Matrix amplitudes[2], const Matrix te[2]) {
    Pool *pool = pool_new(NULL);
    const double power = power_of(flux, amplitudes[FORWARD], amplitudes[BACKWARD]),
                 part = power_of(flux, te[FORWARD], te[BACKWARD]);
    table_set(table, whole, power);
    table_set(table, text_format(pool, "%s_te", prefix), part);
    table_set(table, text_format(pool, "%s_tm", prefix),
              fabs(power - part) < 1e-15 * power ? 0 : power - part);
    pool_free(pool);
    return power;
}

static void set_all_powers(Pool *pool, Table *table, const char *whole, const PowerMeter *meter,
                           const DeviceOptions *options, const Matrix amplitudes[2]) {
    Matrix te[2] = {{0}, {0}};
    for (Direction way = FORWARD; way <= BACKWARD; way++)
        if (amplitudes[way].data)
            te[way] = matrix_product(pool, "NN", meter->polarization.te_part, amplitudes[way]);
    set_powers(table, whole, "p", meter->part->face.own.of[PRODUCT_FLUX], amplitudes, te);
    for (int p = 0; p < options->ports; p++)
        set_powers(table, options->port[p].name, options->port[p].name, meter->port_flux[p],
                   amplitudes, te);
}

/* Of the forward light in the first TE and TM waves; s3 is positive when Ey leads Ex. */
static void set_stokes(Pool *pool, Table *table, const PowerMeter *meter, Matrix forward) {
    const Matrix jones = matrix_product(pool, "CN", meter->polarization.fundamental, forward);
    const Complex x = matrix_get(jones, 0, 0), y = matrix_get(jones, 1, 0);
    const double total = magnitude_squared(x) + magnitude_squared(y);
    table_set(table, "s1", (magnitude_squared(x) - magnitude_squared(y)) / total);
    table_set(table, "s2", 2 * creal(conj(x) * y) / total);
    table_set(table, "s3", 2 * cimag(conj(x) * y) / total);
}

static void add_samples(Table *table, const PowerMeter *meter, const DeviceOptions *options,
                        const Visit *visit, double length) {
    const Face *face = &meter->part->face;
    for (int k = 0; k < meter->samples; k++) {
        Pool *pool = pool_new(NULL);
        const double distance = k ? length * k / (meter->samples - 1) : 0;
        const Matrix amplitudes[2] = {
            travel_apply(pool, &meter->part->travel, FORWARD, distance, visit->amplitudes[FORWARD]),
            travel_apply(pool, &meter->part->travel, BACKWARD, length - distance,
                         visit->amplitudes[BACKWARD])};
        table_add_row(table);
        table_set(table, "z", visit->z + distance);
        set_all_powers(pool, table, "power", meter, options, amplitudes);
        table_set(table, "p_backward",
                  power_of(face->own.of[PRODUCT_FLUX], amplitudes[BACKWARD], (Matrix){0}));
        set_stokes(pool, table, meter, amplitudes[FORWARD]);
        for (int m = 0; m < modes_confined(&face->modes); m++)
            table_set(table, text_format(pool, "p_mode_%d", face->modes.mode[m].label),
                      magnitude_squared(matrix_get(amplitudes[FORWARD], m, 0)));
        pool_free(pool);
    }
}

/* A few hundred samples along the device, and a dozen for each half-beat; fewer in a sweep of
 * lengths. */
static void choose_samples(PowerMeter *meter, int parts, const Evolution *evolution) {
    const int runs = evolution->runs.runs;
    const double most =
        fmax(runs > 1 ? 20000.0 / runs : 4000, 2) / evolution->passage->visits * smaller(parts, 3);
    for (int s = 0; s < parts; s++) {
        double share = 0, beats = 0;
        for (int run = 0; run < runs; run++) {
            const double length = evolution->runs.length[run * parts + s];
            share = fmax(share, length / evolution->passage[run].length);
            beats = fmax(beats, length / meter[s].part->measures.beat);
        }
        meter[s].samples =
            share > 0
                ? 1 + 2 * (int)clamp(ceil(fmin(fmax(400 * share, 12 * beats), most) / 2), 1, 2000)
                : 1;
    }
}

/* What the launch sends out at one end, as amplitudes of all that end's modes. */
static Matrix leaving_at(Pool *pool, const Face *face, const Passage *passage, int end) {
    const Scattering whole = passage->whole;
    const Matrix amplitudes = matrix_new(pool, COMPLEX, face->modes.count, 1);
    matrix_assign(matrix_rows(amplitudes, 0, whole.count[end]),
                  passage->leaving.data
                      ? matrix_rows(passage->leaving, end * whole.count[0], whole.count[end])
                      : matrix_product(
                            pool, "NN", scattering_block(whole, end, 0),
                            matrix_rows(passage->visit[0].amplitudes[FORWARD], 0, whole.count[0])));
    return amplitudes;
}

static double last_value(const Table *table, const char *column) {
    return table_cell(table, table->rows - 1, words_find(table->columns, column)).number;
}

void evolution_add_summary(Evolution *evolution, const PowerMeter *meter, int parts,
                           const DeviceOptions *options, const Passage *passage, double angle) {
    Pool *pool = pool_new(NULL);
    Table *table = evolution->summary;
    const Runs *runs = &evolution->runs;
    table_add_row(table);
    for (int k = 0; k < runs->names.count; k++)
        table_set(table, runs->names.item[k], runs->setting[k * runs->runs + table->rows - 1]);
    const Face *first = &meter[0].part->face, *last = &meter[parts - 1].part->face;
    const Matrix launch = passage->visit[0].amplitudes[FORWARD], flux = first->own.of[PRODUCT_FLUX];
    const Matrix out[2] = {leaving_at(pool, last, passage, 1), {0}};
    const bool launched_te =
        !isnan(angle)
            ? fabs(remainder(angle, 180)) <= 45
            : 2 * power_of(flux, matrix_product(pool, "NN", meter[0].polarization.te_part, launch),
                           (Matrix){0}) >=
                  power_of(flux, launch, (Matrix){0}) * (1 - 1e-9);
    const Defects defects = scattering_defects(passage->whole, first, last);
    table_set(table, "length", passage->length);
    set_all_powers(pool, table, "transmitted", &meter[parts - 1], options, out);
    const double transmitted = last_value(table, "transmitted"),
                 conversion =
                     clamp(last_value(table, launched_te ? "p_tm" : "p_te") / transmitted, 0, 1);
    table_set(table, "reflected", power_of(flux, leaving_at(pool, first, passage, 0), (Matrix){0}));
    table_set(table, "conversion", transmitted > 0 ? conversion : NAN);
    table_set(table, "conversion_db", transmitted > 0 ? 10 * log10(conversion) : NAN);
    table_set(table, "crosstalk_db", transmitted > 0 ? 10 * log10(1 - conversion) : NAN);
    table_set(table, "loss_db", -10 * log10(transmitted));
    set_stokes(pool, table, &meter[parts - 1], out[FORWARD]);
    table_set(table, "reciprocity", defects.reciprocity);
    table_set(table, "passivity", defects.passivity);
    pool_free(pool);
}

void evolution_sample(Pool *pool, PowerMeter *meter, int parts, const DeviceOptions *options,
                      Evolution *evolution) {
    choose_samples(meter, parts, evolution);
    evolution->along = NEW(pool, Table *, parts);
    for (int s = 0; s < parts; s++)
        evolution->along[s] = table_new(pool);
    for (int run = 0; run < evolution->runs.runs; run++) {
        const Passage *passage = &evolution->passage[run];
        for (const Visit *visit = passage->visit; visit < passage->visit + passage->visits; visit++)
            if (visit->amplitudes->rows == meter[visit->section].part->face.modes.count)
                add_samples(evolution->along[visit->section], &meter[visit->section], options,
                            visit, evolution->runs.length[run * parts + visit->section]);
    }
}

/* A copy that has only the confined modes as ports; the launch may have fed the others too. */
static Passage confine(Pool *pool, Passage passage, const Modes *first, const Modes *last) {
    const Scattering all = passage.whole;
    passage.whole = scattering_confined(pool, all, first, last);
    const int *count = passage.whole.count;
    passage.leaving = matrix_new(pool, COMPLEX, count[0] + count[1], 1);
    for (int end = 0; end < 2; end++)
        matrix_multiply("NN", 1, matrix_rows(scattering_block(all, end, 0), 0, count[end]),
                        passage.visit[0].amplitudes[FORWARD], 0,
                        matrix_rows(passage.leaving, end * count[0], count[end]));
    passage.visit = COPY(pool, passage.visit, passage.visits);
    for (int k = 0; k < 2 * passage.visits; k++)
        passage.visit[k / 2].amplitudes[k % 2] =
            matrix_copy(pool, COMPLEX, passage.visit[k / 2].amplitudes[k % 2]);
    return passage;
}

bool eme_solve(Pool *pool, const Part *part, int parts, const DeviceOptions *options,
               const char *launch, JunctionCache *cache, Evolution *evolution, Status *status) {
    Measures *measures = NEW(pool, Measures, parts);
    Travel *travel = NEW(pool, Travel, parts);
    Scattering *junction = NEW(pool, Scattering, parts);
    Repeat *repeat = COPY(pool, options->repeat, options->repeats);
    for (int s = 0; s < parts; s++) {
        measures[s] = part[s].measures;
        travel[s] = part[s].travel;
        junction[s] = part[s].junction.scattering;
    }
    Junction *closing = NEW(pool, Junction, options->repeats);
    Matrix amplitudes;
    Runs *runs = &evolution->runs;
    if (!device_options_runs(pool, options, measures, parts, runs, status) ||
        !launch_parse(pool, launch, &part[0].face, &amplitudes, status))
        return false;
    for (int r = 0; r < options->repeats; r++) {
        if (!parts_close_repeat(pool, part, parts, &repeat[r], cache, &closing[r], status))
            return false;
        repeat[r].back = closing[r].scattering;
    }
    const Chain chain = {parts, options->repeats, travel, junction, repeat};
    evolution->passage = NEW(pool, Passage, runs->runs);
    for (int run = 0; run < runs->runs; run++) {
        Passage passage;
        Pool *scratch = pool_new(pool);
        if (!chain_solve(scratch, &chain, runs->length + (size_t)run * (size_t)parts, amplitudes,
                         &passage, status))
            return false;
        evolution->passage[run] =
            confine(pool, passage, &part[0].face.modes, &part[parts - 1].face.modes);
        pool_free(scratch);
    }
    PowerMeter *meter = power_meters_new(pool, part, parts, options);
    evolution->summary = table_new(pool);
    evolution->end[0] = &part[0].face;
    evolution->end[1] = &part[parts - 1].face;
    for (int run = 0; run < runs->runs; run++)
        evolution_add_summary(evolution, meter, parts, options, &evolution->passage[run], NAN);
    evolution_sample(pool, meter, parts, options, evolution);
    evolution_flag_doubts(part, &chain, closing, evolution, status);
    return true;
}
