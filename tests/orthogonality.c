/* orthogonality FILE: prints, for the modes of a record, the largest unconjugated product of two
 * different ones relative to their own, the largest conjugated product of two different ones, and
 * the largest departure of a mode's power from 1 W. */
#include "record/modes_part.h"
#include "record/stream.h"

#include <stdlib.h>

static void print_departures(Pool *pool, const Modes *modes) {
    const Products products = modes_products(pool, &modes->field, &modes->field, box_everything(),
                                             1U << PRODUCT_REACTION | 1U << PRODUCT_FLUX);
    const Matrix reaction = products.of[PRODUCT_REACTION], flux = products.of[PRODUCT_FLUX];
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
