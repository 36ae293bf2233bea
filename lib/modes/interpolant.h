/* The modes of a family of guides on one moved mesh, as weighted sums of those at some nodes. Each
 * mode is followed by its field, so it stays smooth where it crosses another. */
#ifndef WG_MODES_INTERPOLANT_H
#define WG_MODES_INTERPOLANT_H

#include "modes/answer.h"

/* A solved guide, with the place and the sign that each followed mode has in it. */
typedef struct {
    const Guide *guide;
    const Answer *answer;
    int *position;
    double *sign;
} Sample;

/* Follows the modes from a neighbour, or for NULL starts with these. False if they are not the same
 * modes, of the same kinds and with the same warnings. */
bool sample_follow(Pool *pool, const Sample *neighbour, Sample *sample);

typedef struct Interpolant Interpolant;

/* The first samples are the nodes, and any others serve as checks. */
Interpolant *interpolant_new(Pool *pool, const Request *request, const Sample *sample, int samples,
                             int nodes);

/* In what follows `weights` is a real column, with a row for each of the first nodes. */

/* Compares a sample with its sum, and adds the difference to the errors that are reported. Returns
 * the worst difference as a share of what is allowed. */
double interpolant_check(Interpolant *interpolant, int sample, Matrix weights);

/* Whether the sum may stand for the modes of this guide: its shapes and media follow the same
 * polynomial as well as those of the checks did, no mode can have come or gone, and the errors are
 * within their budgets. */
bool interpolant_serves(const Interpolant *interpolant, const Guide *guide, Matrix weights);

/* Only the first of those conditions. */
bool interpolant_follows(const Interpolant *interpolant, const Guide *guide, Matrix weights);

/* Where the modes of a guide lie, if the checks have shown that none can have come or gone there;
 * else an empty forecast. */
Forecast interpolant_forecast(const Interpolant *interpolant, Matrix weights);

/* The real index of the last mode; 0 if there is none. */
double interpolant_last_index(const Interpolant *interpolant, Matrix weights);

/* They have fields if `mesh` is not NULL; that is the moved one. */
Modes interpolant_modes(Pool *pool, const Interpolant *interpolant, Matrix weights,
                        const Mesh *mesh);

#endif
