#include "modes/budget.h"

#include "modes/degenerate.h"

/* Each of two neighbours' errors, as a share of their gap; and that of keff, as a share of it. */
static const double BEAT_TOLERANCE = 2.5e-3, LOSS_TOLERANCE = 2e-3;

/* As shares of the tolerance: the error at which two modes that still cannot be told apart are
 * taken as degenerate, the least that a gap may ask for, and the least that keff may. */
static const double DEGENERATE_SHARE = 0.02, LEAST_BEAT_SHARE = 1e-3, LEAST_LOSS_SHARE = 1e-5;

/* A beat is not seen if the gap is under this share of keff. */
static const double DAMPED_GAP = 0.1;

/* A nonreciprocal guide is solved for the small difference between its two directions. */
static const double NONRECIPROCAL_SHARE = 0.03;

/* Rounding lets no estimate be trusted beneath these. */
static const double INDEX_NOISE = 1e-10, LOSS_NOISE = 1e-13;

Budget budget_of(Eigenpairs pairs, int mode, double tolerance, bool reciprocal) {
    const Eigenpair *own = &pairs.item[mode];
    const double loss = fabs(cimag(csqrt(own->value)));
    Budget budget = {tolerance,
                     fmax(LOSS_TOLERANCE * loss, fmax(LEAST_LOSS_SHARE * tolerance, LOSS_NOISE))};
    for (int k = larger(mode - 1, 0); k <= mode + 1 && k < pairs.count; k++) {
        if (k == mode)
            continue;
        const double gap = cabs(csqrt(own->value) - csqrt(pairs.item[k].value)),
                     beat = pairs_unresolved(own, &pairs.item[k])
                                ? DEGENERATE_SHARE * tolerance
                                : fmax(BEAT_TOLERANCE * gap, LEAST_BEAT_SHARE * tolerance);
        budget.index =
            fmin(budget.index, fmax(beat, fmax(DAMPED_GAP * BEAT_TOLERANCE * loss, INDEX_NOISE)));
    }
    if (!reciprocal)
        budget.index = fmin(budget.index, fmax(NONRECIPROCAL_SHARE * tolerance, INDEX_NOISE));
    return budget;
}
