/* The statements of wg-pert, applied to the modes in modes.nc. */
#include "fuzz.h"

#include "perturb/perturbation.h"
#include "record/modes_part.h"
#include "record/section_part.h"
#include "record/stream.h"

static const Guide *guide;
static Modes modes;

static void load_modes(Status *status) {
    static const char *path[] = {"modes.nc"};
    Pool *pool = pool_new(NULL);
    Record *record = NULL;
    if (stream_next(stream_open(pool, (Words){path, 1}), &record, status) &&
        record_get_modes(pool, record, true, &modes, status))
        guide = record_get_guide(pool, record, status);
    if (!guide)
        abort();
}

static bool try_input(Pool *pool, Bytes bytes, Status *status) {
    if (!guide)
        load_modes(status);
    const char *text = decoded(pool, bytes, status);
    Statements statements = {0};
    Shifts shifts;
    return text && statements_parse(pool, NULL, "-e", text, &statements, status) &&
           perturbation_check(statements, status) &&
           perturbation_apply(pool, statements, guide, &modes, &shifts, status);
}
