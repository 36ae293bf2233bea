/* orthogonality FILE: prints, for the modes of a record, the largest unconjugated product of two
 * different ones relative to their own, the largest conjugated product of two different ones, and
 * the largest departure of a mode's power from 1 W. */
#include "fem/overlap.h"
#include "record/modes_part.h"
#include "record/stream.h"

#include <stdlib.h>

/* (E x H) / 2 and (E x H*) / 2, with E of mode i and H of mode j at [i][j]. */
typedef struct {
    Matrix reaction, flux;
} Sums;

static void add_point(void *context, const Site *site, double weight, const Complex *values) {
    const Sums *sums = context;
    for (int i = 0; i < sums->flux.rows; i++)
        for (int j = 0; j < sums->flux.columns; j++) {
            const Complex *a = &values[(size_t)COMPONENTS * i],
                          *b = &values[(size_t)COMPONENTS * j];
            matrix_increase(sums->reaction, i, j,
                            weight * site->measure * (a[EX] * b[HY] - a[EY] * b[HX]) / 2);
            matrix_increase(sums->flux, i, j,
                            weight * site->area * (a[EX] * conj(b[HY]) - a[EY] * conj(b[HX])) / 2);
        }
}

static void print_departures(Pool *pool, const Modes *modes) {
    const Matrix reaction = matrix_new(pool, COMPLEX, modes->count, modes->count),
                 flux = matrix_new(pool, COMPLEX, modes->count, modes->count);
    field_integrate(&modes->field, box_everything(), add_point, &(Sums){reaction, flux});
    double unconjugated = 0, conjugated = 0, power = 0;
    for (int i = 0; i < modes->count; i++) {
        power = fmax(power, fabs(creal(matrix_get(flux, i, i)) - 1));
        for (int j = 0; j < modes->count; j++) {
            if (i == j)
                continue;
            const double own = sqrt(cabs(matrix_get(reaction, i, i) * matrix_get(reaction, j, j)));
            unconjugated = fmax(unconjugated, cabs(matrix_get(reaction, i, j)) / own);
            conjugated = fmax(conjugated, cabs(matrix_get(flux, i, j)));
        }
    }
    printf("modes\tunconjugated\tconjugated\tpower\n%d\t%g\t%g\t%g\n", modes->count, unconjugated,
           conjugated, power);
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: orthogonality FILE\n");
        return 2;
    }
    Pool *pool = pool_new(NULL);
    Status status = {0};
    Words paths = {0};
    words_add(pool, &paths, argv[1]);
    Record *record = NULL;
    Modes modes;
    const bool ok = stream_next(stream_open(pool, paths), &record, &status) && record &&
                    record_get_modes(pool, record, true, &modes, &status);
    if (ok)
        print_departures(pool, &modes);
    else
        fprintf(stderr, "%s\n", status.error);
    if (record)
        pool_free(record->pool);
    pool_free(pool);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
