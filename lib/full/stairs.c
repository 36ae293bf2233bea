#include "full/stairs.h"

enum { LOOKS = 400 };

/* Walls are followed up to this slope. */
static const double STEEP = 4;

/* In treads. A run of moving walls between a stair and a step needs a mesh of its own, and meshes
 * meet badly where the light is so rough. So a run that is shorter than this becomes stairs too. */
static const double SHORT_RUN = 12;

static double steepest(const Span *span, double fraction, double length) {
    Pool *pool = pool_new(NULL);
    double *slope = NULL, most = 0;
    span_values(pool, span, fraction, &slope);
    for (int k = 0; k < span->knots.count[0] + span->knots.count[1]; k++)
        most = fmax(most, fabs(slope[k]) / length);
    pool_free(pool);
    return most;
}

static void add_stairs(Pool *pool, Spans *spans, const Span *span, double length, double tread,
                       double *area) {
    const double from = span->from, to = span->to;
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

/* A span, or a part of one that is steep or gentle throughout. */
typedef struct {
    const Span *span;
    double slope; /* the greatest */
    bool stairs;
} Part;

static void add_parts(Pool *pool, const Span *span, double length, Part **part, int *parts) {
    if (!span->moves)
        APPEND(pool, *part, *parts, (Part){span, 0, false});
    for (int first = 0, end = 1; span->moves && first < LOOKS; first = end++) {
        double most = steepest(span, look(span, first + 0.5), length);
        for (; end < LOOKS; end++) {
            const double slope = steepest(span, look(span, end + 0.5), length);
            if ((slope > STEEP) != (most > STEEP))
                break;
            most = fmax(most, slope);
        }
        Span *own = COPY(pool, span, 1);
        own->from = look(span, first);
        own->to = look(span, end);
        APPEND(pool, *part, *parts, (Part){own, most, most > STEEP});
    }
}

static bool runs_on(Pool *pool, const Part *before, const Part *after) {
    return !before->stairs && !after->stairs &&
           knots_agree(span_knots(pool, before->span, before->span->to, NULL),
                       span_knots(pool, after->span, after->span->from, NULL), WALL_GAP);
}

/* `shortest` is a fraction of the segment. */
static void mark_short_runs(Pool *pool, Part *part, int parts, double shortest) {
    for (int first = 0, end = 1; first < parts; first = end++) {
        double length = part[first].span->to - part[first].span->from;
        for (; end < parts && runs_on(pool, &part[end - 1], &part[end]); end++)
            length += part[end].span->to - part[end].span->from;
        if (first > 0 && end < parts && length < shortest &&
            (part[first - 1].slope > STEEP || part[end].slope > STEEP))
            for (int k = first; k < end; k++)
                part[k].stairs = part[k].span->moves;
    }
}

Spans spans_with_stairs(Pool *pool, Spans spans, double length, double tread, double *area) {
    Part *part = NULL;
    int parts = 0;
    for (int s = 0; s < spans.count; s++)
        add_parts(pool, spans.item[s], length, &part, &parts);
    mark_short_runs(pool, part, parts, SHORT_RUN * tread / length);
    Spans result = {0};
    for (const Part *own = part; own < part + parts; own++)
        if (own->stairs) /* a gentle wall's stair misplaces as much as a steep one's */
            add_stairs(pool, &result, own->span, length,
                       tread * sqrt(STEEP / clamp(own->slope, 1e-6, STEEP)), area);
        else
            APPEND(pool, result.item, result.count, own->span);
    return result;
}
