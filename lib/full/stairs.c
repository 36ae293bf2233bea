#include "full/stairs.h"

enum { LOOKS = 400 };

/* Walls are followed up to this slope. */
static const double STEEP = 4;

static bool is_steep(const Span *span, double fraction, double length) {
    Pool *pool = pool_new(NULL);
    double *slope = NULL;
    bool steep = false;
    span_values(pool, span, fraction, &slope);
    for (int k = 0; k < span->knots.count[0] + span->knots.count[1]; k++)
        steep |= fabs(slope[k]) > STEEP * length;
    pool_free(pool);
    return steep;
}

static void add_stairs(Pool *pool, Spans *spans, const Span *span, double from, double to,
                       double length, double tread, double *area) {
    const int count = (int)ceil((to - from) * length / tread);
    for (int k = 0; k < count; k++) {
        Span *stair = COPY(pool, span, 1);
        stair->from = from + (to - from) * k / count;
        stair->to = k + 1 < count ? from + (to - from) * (k + 1) / count : to;
        stair->knots = span_knots(pool, span, span_middle(stair), NULL);
        stair->moves = false;
        stair->print = fingerprint(span->print, &stair->from, sizeof stair->from);
        const double *first = span_values(pool, span, stair->from, NULL),
                     *last = span_values(pool, span, stair->to, NULL);
        for (int i = 0; i < span->knots.count[0] + span->knots.count[1]; i++)
            *area += fabs(last[i] - first[i]) * (to - from) * length / count / 4;
        APPEND(pool, spans->item, spans->count, stair);
    }
}

/* The looks crowd towards the ends, where a round wall turns. */
static double look(const Span *span, double k) {
    return k >= LOOKS ? span->to
                      : span->from + (span->to - span->from) * (1 - cos(PI * k / LOOKS)) / 2;
}

Spans spans_with_stairs(Pool *pool, Spans spans, double length, double tread, double *area) {
    Spans result = {0};
    for (int s = 0; s < spans.count; s++) {
        const Span *span = spans.item[s];
        if (!span->moves)
            APPEND(pool, result.item, result.count, span);
        for (int first = 0, end = 1; span->moves && first < LOOKS; first = end++) {
            const bool steep = is_steep(span, look(span, first + 0.5), length);
            while (end < LOOKS && is_steep(span, look(span, end + 0.5), length) == steep)
                end++;
            Span *part = COPY(pool, span, 1);
            part->from = look(span, first);
            part->to = look(span, end);
            if (steep)
                add_stairs(pool, &result, span, part->from, part->to, length, tread, area);
            else
                APPEND(pool, result.item, result.count, part);
        }
    }
    return result;
}
