#include "record/device_part.h"
#include "view/export.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    double frequency; /* GHz */
    Scattering scattering;
    const int *label[2];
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

bool touchstone_add(Touchstone *touchstone, Records records, Status *status) {
    const Record *last = records.item[records.count - 1];
    Sample sample = {.frequency = 299792.458 / record_number(last, "wavelength")};
    if (!record_require(last, FILTER_EVOLVE, status) ||
        !record_get_scattering(touchstone->pool, last, 0, &sample.scattering, sample.label, status))
        return false;
    for (int side = 0; side < 2; side++)
        sample.label[side] =
            COPY(touchstone->pool, sample.label[side], sample.scattering.count[side]);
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

typedef struct {
    int side, label;
} Terminal;

static int position_of(const Sample *sample, Terminal terminal) {
    for (int m = 0; m < sample->scattering.count[terminal.side]; m++)
        if (sample->label[terminal.side][m] == terminal.label)
            return terminal.side * sample->scattering.count[0] + m;
    return -1;
}

/* The ports are the modes that exist at every wavelength. */
static Terminal *find_terminals(const Touchstone *touchstone, int *count, const Status *status) {
    const Sample *first = touchstone->sample;
    Terminal *terminal = NULL;
    int most = 0;
    for (int side = 0; side < 2; side++)
        for (int m = 0; m < first->scattering.count[side]; m++) {
            const Terminal own = {side, first->label[side][m]};
            bool everywhere = true;
            for (int k = 0; k < touchstone->count; k++) {
                everywhere &= position_of(&touchstone->sample[k], own) >= 0;
                most = larger(most, touchstone->sample[k].scattering.matrix.rows);
            }
            if (everywhere)
                APPEND(touchstone->pool, terminal, *count, own);
        }
    if (*count < most)
        status_warn(status, "modes that are cut off within the sweep are left out of the ports");
    return terminal;
}

bool touchstone_write(const Touchstone *touchstone, const char *path, FILE *file, Status *status) {
    int ports = 0;
    const Terminal *terminal =
        touchstone->count ? find_terminals(touchstone, &ports, status) : NULL;
    const char *ending = path ? strrchr(path, '.') : NULL,
               *wanted = text_format(touchstone->pool, ".s%dp", ports);
    if (!terminal)
        return FAIL(status, "the device has no confined mode to be a port");
    if (ending && strchr("sS", ending[1]) && strchr("pP", ending[strlen(ending) - 1]) &&
        strcasecmp(ending, wanted) != 0)
        return FAIL(status, "%s: the device has %d ports, so the name must end in %s", path, ports,
                    wanted);
    qsort(touchstone->sample, (size_t)touchstone->count, sizeof(Sample), by_frequency);
    fputs("! Amplitudes of modes of unit power, varying as exp(+i w t)\n# GHz S RI R 50\n", file);
    /* Readers look for the names after the option line. */
    for (int p = 0; p < ports; p++)
        fprintf(file, "! Port[%d] = %s%d\n", p + 1, terminal[p].side ? "out" : "in",
                terminal[p].label);
    for (const Sample *sample = touchstone->sample; sample < touchstone->sample + touchstone->count;
         sample++) {
        fprintf(file, "%.15g", sample->frequency);
        /* Two ports go by columns on one line; more go by rows, with at most four entries to a
         * line. */
        for (int k = 0; k < ports * ports; k++) {
            const int out = ports == 2 ? k % 2 : k / ports, in = ports == 2 ? k / 2 : k % ports;
            const Complex value =
                matrix_get(sample->scattering.matrix, position_of(sample, terminal[out]),
                           position_of(sample, terminal[in]));
            fprintf(file, "%s %.12g %.12g", ports > 2 && k && in % 4 == 0 ? "\n" : "", creal(value),
                    cimag(value));
        }
        fputc('\n', file);
    }
    return true;
}
