#include "record/device_part.h"
#include "record/full_part.h"
#include "record/port_part.h"
#include "view/export.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    double frequency; /* GHz */
    Scattering scattering;
    Words names; /* of its rows */
} Sample;

struct Touchstone {
    Pool *pool;
    Sample *sample;
    int count;
};

Touchstone *touchstone_new(Pool *pool) {
    Touchstone *touchstone = NEW(pool, Touchstone, 1);
    touchstone->pool = pool;
    return touchstone;
}

/* PORT:MODE for a file that uses z; else in0, in1, ..., out0, ... */
static Words name_rows(Pool *pool, Records records, Scattering scattering,
                       const int *const label[2]) {
    Words names = records_use_z(records) ? record_terminals(pool, records.item[records.count - 1])
                                         : (Words){0};
    if (names.count == scattering.matrix.rows)
        return names;
    names = (Words){0};
    for (int side = 0; side < 2; side++)
        for (int m = 0; m < scattering.count[side]; m++)
            APPEND(pool, names.item, names.count,
                   text_format(pool, "%s%d", side ? "out" : "in", label[side][m]));
    return names;
}

bool touchstone_add(Touchstone *touchstone, Records records, Status *status) {
    const Record *last = records.item[records.count - 1];
    Sample sample = {.frequency = 299792.458 / record_number(last, "wavelength")};
    const int *label[2];
    if (!record_require(last, FILTER_EVOLVE, status) ||
        !record_get_scattering(touchstone->pool, last, 0, &sample.scattering, label, status))
        return false;
    sample.names = name_rows(touchstone->pool, records, sample.scattering, label);
    bool repeated = record_runs(last) > 1;
    for (int k = 0; k < touchstone->count; k++)
        repeated |= touchstone->sample[k].frequency == sample.frequency;
    if (repeated)
        return FAIL(status,
                    "Touchstone holds one matrix for each wavelength, and %g um has several; sweep "
                    "only the wavelength",
                    record_number(last, "wavelength"));
    APPEND(touchstone->pool, touchstone->sample, touchstone->count, sample);
    return true;
}

static int by_frequency(const void *a, const void *b) {
    return ((const Sample *)a)->frequency < ((const Sample *)b)->frequency ? -1 : 1;
}

/* The ports are the modes that exist at every wavelength. */
static Words find_terminals(const Touchstone *touchstone, const Status *status) {
    const Words first = touchstone->sample->names;
    Words terminals = {0};
    int most = 0;
    for (int m = 0; m < first.count; m++) {
        bool everywhere = true;
        for (int k = 0; k < touchstone->count; k++) {
            everywhere &= words_find(touchstone->sample[k].names, first.item[m]) >= 0;
            most = larger(most, touchstone->sample[k].names.count);
        }
        if (everywhere)
            words_add(touchstone->pool, &terminals, first.item[m]);
    }
    if (terminals.count < most)
        status_warn(status, "modes that are cut off within the sweep are left out of the ports");
    return terminals;
}

bool touchstone_write(const Touchstone *touchstone, const char *path, FILE *file, Status *status) {
    const Words terminals = touchstone->count ? find_terminals(touchstone, status) : (Words){0};
    const int ports = terminals.count;
    const char *ending = path ? strrchr(path, '.') : NULL,
               *wanted = text_format(touchstone->pool, ".s%dp", ports);
    if (!ports)
        return FAIL(status, "the device has no confined mode to be a port");
    if (ending && strchr("sS", ending[1]) && strchr("pP", ending[strlen(ending) - 1]) &&
        strcasecmp(ending, wanted) != 0)
        return FAIL(status, "%s: the device has %d ports, so the name must end in %s", path, ports,
                    wanted);
    qsort(touchstone->sample, (size_t)touchstone->count, sizeof(Sample), by_frequency);
    fputs("! Amplitudes of modes of unit power, varying as exp(+i w t)\n# GHz S RI R 50\n", file);
    /* Readers look for the names after the option line. */
    for (int p = 0; p < ports; p++)
        fprintf(file, "! Port[%d] = %s\n", p + 1, terminals.item[p]);
    for (const Sample *sample = touchstone->sample; sample < touchstone->sample + touchstone->count;
         sample++) {
        fprintf(file, "%.15g", sample->frequency);
        /* Two ports go by columns on one line; more go by rows, with at most four entries to a
         * line. */
        for (int k = 0; k < ports * ports; k++) {
            const int out = ports == 2 ? k % 2 : k / ports, in = ports == 2 ? k / 2 : k % ports;
            const Complex value = matrix_get(sample->scattering.matrix,
                                             words_find(sample->names, terminals.item[out]),
                                             words_find(sample->names, terminals.item[in]));
            fprintf(file, "%s %.12g %.12g", ports > 2 && k && in % 4 == 0 ? "\n" : "", creal(value),
                    cimag(value));
        }
        fputc('\n', file);
    }
    return true;
}
