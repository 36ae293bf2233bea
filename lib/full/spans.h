/* The parts of a segment along which nothing jumps or kinks. They are found from its cross-sections
 * alone, whatever expressions drew them. */
#ifndef WG_FULL_SPANS_H
#define WG_FULL_SPANS_H

#include "full/device.h"
#include "full/knots.h"

/* In micrometres: a wall that jumps by less is continuous. */
#define WALL_GAP 5e-6

typedef struct Piece Piece;

typedef struct {
    int segment;
    double from, to;   /* fractions of the segment; a lead has one infinite end */
    bool moves;        /* its walls */
    bool media_change; /* its media, or its bend */
    Knots knots;       /* somewhere in it */
    uint64_t print;    /* equal for uniform spans of one cross-section */
    int values, pieces;
    Piece *piece; /* polynomials of the knots, and of probes of the media */
} Span;

typedef struct {
    const Span **item;
    int count;
} Spans;

static inline bool span_is_uniform(const Span *span) {
    return !span->moves && !span->media_change;
}
static inline bool span_is_lead(const Span *span) {
    return isinf(span->to - span->from);
}

/* A fraction within it. */
static inline double span_middle(const Span *span) {
    return (span->from + span->to) / 2;
}

/* Appends those of a segment. Uniform spans of one cross-section and length are one object. */
bool spans_of_segment(Pool *pool, const Device *device, int segment, Spans *spans, Status *status);
const Span *span_of_lead(Pool *pool, const Device *device, int end, Status *status);

/* All its values at a fraction of the segment, the knots first; and their slopes by that fraction,
 * unless `slopes` is NULL. */
double *span_values(Pool *pool, const Span *span, double fraction, double **slopes);
Knots span_knots(Pool *pool, const Span *span, double fraction, double **slopes);

#endif
