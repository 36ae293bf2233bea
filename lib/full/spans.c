#include "full/spans.h"

#include "base/sorted.h"
#include "section/along.h"

#include <string.h>

enum { DEGREE = 10, SCAN_LIMIT = 400, PIECE_LIMIT = 200000, BREAK_LIMIT = 2000000 };

/* All in micrometres. A scan starts with pieces this long, so that it sees features a tenth of
 * that; it halves them until a polynomial fits to FIT, and what does not fit at KINK has a kink or
 * a jump, which is placed to within PLACE. Spans under SLIVER go to their neighbours. */
static const double SCAN = 0.5, FIT = 2e-8, KINK = 5e-4, PLACE = 1e-9, SLIVER = 1e-4;

/* Values that differ by less are equal, and a change by more within PLACE is a jump. */
static const double ROUNDING = 1e-12, JUMP = 1e-5;

struct Piece {
    double from, to;
    double *series; /* of Chebyshev, for each value in turn */
};

/* A cross-section as numbers. */
typedef struct {
    Knots knots;
    int count;
    double *value;
} Sample;

typedef struct {
    Pool *pool;
    const Segment *segment;
    int number;
    Spans *spans;
    Span *open; /* the span that the next piece may continue */
    int pieces;
    Status *status;
} Scan;

/* A mixture of all entries, so that no change of a tensor is likely to leave it the same. */
static double tensor_probe(Tensor eps) {
    double sum = 0;
    for (int k = 0; k < 9; k++)
        sum += creal(eps.at[k / 3][k % 3]) / (3.1 + k) + cimag(eps.at[k / 3][k % 3]) / (2.3 + k);
    return sum;
}

/* A graded medium may change where no probe is, so in a file that moves it counts as changing. */
static Sample sample_section(Pool *pool, const Segment *segment, const Section *section,
                             double fraction) {
    enum { GRADED_PROBES = 24 };
    Sample sample = {knots_of(pool, section), 0, NULL};
    for (int axis = 0; axis < 2; axis++)
        for (int k = 0; k < sample.knots.count[axis]; k++)
            APPEND(pool, sample.value, sample.count, sample.knots.at[axis][k]);
    APPEND(pool, sample.value, sample.count, section->bend.curvature);
    APPEND(pool, sample.value, sample.count, section->bend.curvature * section->bend.origin);
    for (int r = 0; r < section->regions; r++) {
        const bool graded = segment_is_graded(segment, section, r);
        for (int k = 0; k < (graded ? GRADED_PROBES : 1); k++) {
            const double radius = 0.05 * pow(1.3, k), angle = 2.4 * k;
            const double probe = tensor_probe(
                segment_permittivity(segment, section, r, section->window,
                                     (Point){radius * cos(angle), radius * sin(angle)}));
            APPEND(pool, sample.value, sample.count, isfinite(probe) ? probe : 0);
        }
        if (graded && !segment->guide && (segment->slices || section->along.moving))
            APPEND(pool, sample.value, sample.count, clamp(fraction, 0, 1));
    }
    return sample;
}

static bool take_sample(Pool *pool, const Scan *scan, double fraction, Sample *sample) {
    Pool *scratch = pool_new(NULL);
    const Section *section = segment_at(scratch, scan->segment, fraction, scan->status),
                  *first = scan->segment->section;
    bool ok = section != NULL;
    for (int side = 0; ok && side < SIDES; side++)
        ok = section->window.edge[side] == first->window.edge[side] ||
             FAIL(scan->status, "%s: the window and the walls cannot vary along a device",
                  section_name(section));
    if (ok)
        *sample = sample_section(pool, scan->segment, section, fraction);
    pool_free(scratch);
    return ok;
}

static double distance(const Sample *a, const Sample *b) {
    double largest = a->knots.paint == b->knots.paint && a->count == b->count ? 0 : INFINITY;
    for (int k = 0; k < a->count && isfinite(largest); k++)
        largest = fmax(largest, fabs(a->value[k] - b->value[k]));
    return largest;
}

static Span *new_span(Pool *pool, int segment, double from, double to, const Sample *sample) {
    Span *span = NEW(pool, Span, 1);
    *span = (Span){.segment = segment,
                   .from = from,
                   .to = to,
                   .knots = knots_copy(pool, sample->knots),
                   .print = sample->knots.paint,
                   .values = sample->count};
    for (int k = 0; k < sample->count; k++) {
        const double rounded = rint(sample->value[k] / PLACE) + 0.0;
        span->print = fingerprint(span->print, &rounded, sizeof rounded);
    }
    return span;
}

/* The series through samples at the points -cos(pi k / DEGREE); returns the size of its tail. */
static double fit_series(const Sample *sample, double *series) {
    double tail = 0;
    for (int v = 0; v < sample->count; v++, series += DEGREE + 1) {
        for (int j = 0; j <= DEGREE; j++) {
            series[j] = 0;
            for (int k = 0; k <= DEGREE; k++)
                series[j] += (k % DEGREE ? 2.0 : 1.0) * (sample[k].value[v] - sample->value[v]) *
                             cos(PI * j * (DEGREE - k) / DEGREE);
            series[j] /= j % DEGREE ? DEGREE : 2 * DEGREE;
        }
        series[0] += sample->value[v];
        tail = fmax(tail, fmax(fabs(series[DEGREE]), fabs(series[DEGREE - 1])));
    }
    return tail;
}

static void add_piece(Scan *scan, double from, double to, const Sample *sample,
                      const double *series) {
    const int knots = sample->knots.count[0] + sample->knots.count[1];
    bool changes[2] = {false, false};
    for (int k = 1; k <= DEGREE; k++)
        for (int v = 0; v < sample->count; v++)
            changes[v >= knots] |= fabs(sample[k].value[v] - sample->value[v]) > ROUNDING;
    Span *span = scan->open;
    if (!span || span_is_uniform(span) == (changes[0] || changes[1])) {
        span = scan->open = new_span(scan->pool, scan->number, from, to, &sample[DEGREE / 2]);
        APPEND(scan->pool, scan->spans->item, scan->spans->count, span);
    }
    span->to = to;
    span->moves |= changes[0];
    span->media_change |= changes[1];
    if (!span_is_uniform(span))
        APPEND(scan->pool, span->piece, span->pieces,
               (Piece){from, to, COPY(scan->pool, series, sample->count * (DEGREE + 1))});
}

typedef enum { EVENT_PAINT, EVENT_STARTS, EVENT_STOPS, EVENT_JUMP } Event;

/* Narrows `at` down to an event between two samples, which follow it. */
static bool locate(Pool *pool, const Scan *scan, Event event, double at[2], Sample end[2]) {
    const Sample first = end[0], last = end[1];
    while ((at[1] - at[0]) * scan->segment->length > PLACE && at[1] - at[0] > 1e-15) {
        const double middle = (at[0] + at[1]) / 2;
        Sample sample;
        if (!take_sample(pool, scan, middle, &sample))
            return false;
        const bool after = event == EVENT_PAINT    ? isinf(distance(&first, &sample))
                           : event == EVENT_STARTS ? distance(&first, &sample) > ROUNDING
                           : event == EVENT_STOPS
                               ? distance(&last, &sample) <= ROUNDING
                               : distance(&end[0], &sample) > distance(&end[1], &sample);
        at[after] = middle;
        end[after] = sample;
    }
    return true;
}

/* The first sample after which the paint changes, or a uniform run ends or begins; else -1. */
static int find_event(const Sample *sample, Event *event) {
    int first = 0, last = DEGREE;
    *event = EVENT_PAINT;
    for (int k = 0; k < DEGREE; k++)
        if (isinf(distance(&sample[k], &sample[k + 1])))
            return k;
    while (first < DEGREE && distance(sample, &sample[first + 1]) <= ROUNDING)
        first++;
    while (last > 0 && distance(&sample[DEGREE], &sample[last - 1]) <= ROUNDING)
        last--;
    *event = first > 0 ? EVENT_STARTS : EVENT_STOPS;
    return first == DEGREE ? -1 : first > 0 ? first : last < DEGREE ? last - 1 : -1;
}

static bool scan_between(Scan *scan, double from, double to);

static bool scan_samples(Pool *pool, Scan *scan, const double *place, const Sample *sample) {
    const double from = place[0], to = place[DEGREE], width = (to - from) * scan->segment->length;
    double *series = NEW(pool, double, sample->count *(DEGREE + 1));
    Event event;
    int k = find_event(sample, &event);
    k = width < KINK && event != EVENT_PAINT ? -1 : k;
    const bool rough = k < 0 && fit_series(sample, series) > FIT;
    if (rough && width > KINK)
        return scan_between(scan, from, (from + to) / 2) && scan_between(scan, (from + to) / 2, to);
    for (int j = 0; rough && j < DEGREE; j++) {
        event = EVENT_JUMP;
        if (k < 0 || distance(&sample[j], &sample[j + 1]) > distance(&sample[k], &sample[k + 1]))
            k = j;
    }
    if (k >= 0) {
        double at[2] = {place[k], place[k + 1]};
        Sample end[2] = {sample[k], sample[k + 1]};
        if (!locate(pool, scan, event, at, end))
            return false;
        if (event != EVENT_JUMP || distance(&end[0], &end[1]) > JUMP) {
            const bool ok = scan_between(scan, from, at[0]);
            scan->open = NULL;
            return ok && scan_between(scan, at[1], to);
        }
    }
    add_piece(scan, from, to, sample, series);
    scan->open = rough ? NULL : scan->open;
    return true;
}

static bool scan_between(Scan *scan, double from, double to) {
    if ((to - from) * scan->segment->length < SLIVER / 10) {
        scan->open = NULL;
        return true;
    }
    if (++scan->pieces > PIECE_LIMIT)
        return FAIL(scan->status, "%s: the device varies too quickly along z to be followed",
                    section_name(scan->segment->section));
    Pool *pool = pool_new(NULL);
    Sample sample[DEGREE + 1];
    double place[DEGREE + 1];
    bool ok = true;
    for (int k = 0; ok && k <= DEGREE; k++) {
        place[k] = k == DEGREE ? to : from + (to - from) * (1 - cos(PI * k / DEGREE)) / 2;
        ok = take_sample(pool, scan, place[k], &sample[k]);
    }
    ok = ok && scan_samples(pool, scan, place, sample);
    pool_free(pool);
    return ok;
}

/* Between two ends of ranges. The samples keep clear of those, where a shape may or may not be. */
static bool scan_interval(Scan *scan, double from, double to) {
    const double length = scan->segment->length, inset = 100 * PLACE / length;
    const int parts =
        (int)clamp(ceil((to - from) * fmin(length / SCAN, SCAN_LIMIT)), 1, SCAN_LIMIT);
    const int first = scan->spans->count;
    scan->open = NULL;
    for (int k = 0; k < parts; k++)
        if (!scan_between(scan, k ? from + (to - from) * k / parts : from + inset,
                          k < parts - 1 ? from + (to - from) * (k + 1) / parts : to - inset))
            return false;
    const int found = scan->spans->count;
    scan->spans->count = first;
    for (int k = first; k < found; k++) {
        Span *span = (Span *)scan->spans->item[k];
        if ((span->to - span->from) * length < SLIVER)
            continue;
        span->from =
            scan->spans->count > first ? scan->spans->item[scan->spans->count - 1]->to : from;
        scan->spans->item[scan->spans->count++] = span;
    }
    if (scan->spans->count > first)
        ((Span *)scan->spans->item[scan->spans->count - 1])->to = to;
    return true;
}

/* The ends of a file's ranges, in micrometres, with 0 and its length. */
static double *list_breaks(Pool *pool, const Segment *segment, int *count, Status *status) {
    const Along *along = &segment->section->along;
    double *z = NULL;
    *count = 0;
    APPEND(pool, z, *count, 0);
    for (int r = 0; !segment->slices && r < along->ranges; r++)
        for (int k = 0; k < 2 * along->range[r].count; k++) {
            const Range range = along->range[r];
            const int copy = k / 2;
            const double end = (k % 2 ? range.to : range.from) + copy * range.period;
            if (*count == BREAK_LIMIT) {
                status_set(status, "%s: more than the limit of %d ends of shapes along z",
                           section_name(segment->section), BREAK_LIMIT);
                return NULL;
            }
            if (end > SLIVER && end < segment->length - SLIVER)
                APPEND(pool, z, *count, end);
        }
    *count = sorted_distinct(z, *count, SLIVER);
    APPEND(pool, z, *count, segment->length);
    return z;
}

/* Which shapes are there, if that alone decides the cross-section; else 0. */
static uint64_t presence_at(const Along *along, double z) {
    uint64_t print = 1;
    for (const Range *range = along->range; range < along->range + along->ranges; range++) {
        const bool present = range_holds(range, z);
        if (range->from == range->to)
            return 0;
        print = fingerprint(print, &present, sizeof present);
    }
    return print;
}

/* The distinct uniform spans so far. */
typedef struct {
    const Span *span;
    uint64_t presence;
} Known;

static const Span *recall(const Known *known, int count, uint64_t presence, uint64_t print,
                          double width) {
    enum { RECENT = 256 };
    for (int k = count - 1; k >= larger(count - RECENT, 0); k--)
        if ((presence ? known[k].presence == presence : known[k].span->print == print) &&
            fabs(known[k].span->to - known[k].span->from - width) < 1e-9 * width + 1e-15)
            return known[k].span;
    return NULL;
}

bool spans_of_segment(Pool *pool, const Device *device, int number, Spans *spans, Status *status) {
    const Segment *segment = &device->segment[number];
    Scan scan = {pool, segment, number, spans, NULL, 0, status};
    const bool uniform = segment_is_uniform(segment);
    if (!uniform && segment->length == 0)
        return true;
    const Along *along = &segment->section->along;
    const bool moving = !uniform && (segment->slices || along->moving);
    int breaks = 2, kinds = 0;
    const double *z = uniform ? NULL : list_breaks(pool, segment, &breaks, status);
    Known *known = NULL;
    if (!uniform && !z)
        return false;
    for (int k = 0; k + 1 < breaks; k++) {
        const double from = z ? z[k] / segment->length : 0, to = z ? z[k + 1] / segment->length : 1;
        const uint64_t presence = z && !moving ? presence_at(along, (z[k] + z[k + 1]) / 2) : 0;
        const Span *span = presence ? recall(known, kinds, presence, 0, to - from) : NULL;
        const int first = spans->count;
        Sample sample;
        if (moving ? !scan_interval(&scan, from, to)
                   : !span && !take_sample(pool, &scan, (from + to) / 2, &sample))
            return false;
        if (!moving)
            APPEND(pool, spans->item, spans->count,
                   span ? span : new_span(pool, number, from, to, &sample));
        for (int s = first; !span && s < spans->count; s++) {
            const Span *own = spans->item[s],
                       *twin = recall(known, kinds, 0, own->print, own->to - own->from);
            if (span_is_uniform(own))
                APPEND(pool, known, kinds, (Known){spans->item[s] = twin ? twin : own, presence});
        }
    }
    return true;
}

const Span *span_of_lead(Pool *pool, const Device *device, int end, Status *status) {
    const int number = end ? device->segments - 1 : 0;
    const Scan scan = {.segment = &device->segment[number], .status = status};
    Sample sample;
    return take_sample(pool, &scan, end ? INFINITY : -INFINITY, &sample)
               ? new_span(pool, number, end ? 1 : -INFINITY, end ? INFINITY : 0, &sample)
               : NULL;
}

double *span_values(Pool *pool, const Span *span, double fraction, double **slopes) {
    double *value = NEW(pool, double, span->values), *slope = NEW(pool, double, span->values);
    if (slopes)
        *slopes = slope;
    if (!span->pieces)
        return value;
    int low = 0, high = span->pieces - 1;
    while (low < high)
        if (fraction > span->piece[(low + high) / 2].to)
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    const Piece *piece = &span->piece[low];
    const double width = piece->to - piece->from,
                 t = clamp(2 * (fraction - piece->from) / width - 1, -1.01, 1.01);
    double term[DEGREE + 1] = {1, t}, rate[DEGREE + 1] = {0, 1};
    for (int j = 2; j <= DEGREE; j++) {
        term[j] = 2 * t * term[j - 1] - term[j - 2];
        rate[j] = 2 * term[j - 1] + 2 * t * rate[j - 1] - rate[j - 2];
    }
    for (int v = 0; v < span->values; v++)
        for (int j = 0; j <= DEGREE; j++) {
            value[v] += piece->series[v * (DEGREE + 1) + j] * term[j];
            slope[v] += piece->series[v * (DEGREE + 1) + j] * rate[j] * 2 / width;
        }
    return value;
}

Knots span_knots(Pool *pool, const Span *span, double fraction, double **slopes) {
    double *value = span_values(pool, span, fraction, slopes);
    Knots knots = span->knots;
    if (span->moves) {
        knots.at[0] = value;
        knots.at[1] = value + knots.count[0];
    }
    return knots;
}
