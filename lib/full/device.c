#include "full/device.h"

#include "full/knots.h"

#include <string.h>

const Section *segment_at(Pool *pool, const Segment *segment, double fraction, Status *status) {
    if (segment_is_uniform(segment))
        return segment->section;
    if (!segment->slices)
        return section_at(pool, segment->section,
                          isinf(fraction) ? fraction : fraction * segment->length, status);
    const double place = clamp(fraction, 0, 1) * (segment->slices - 1);
    const int before = smaller((int)place, segment->slices - 2);
    Values given = values_merged(pool, segment->slice[before]->given, (Values){0});
    for (int k = 0; k < given.names.count; k++) {
        const double next =
            values_get(segment->slice[before + 1]->given, given.names.item[k], given.value[k]);
        if (next != given.value[k])
            given.value[k] += (place - before) * (next - given.value[k]);
    }
    return section_evaluate(pool, segment->section->source, given, 0, status);
}

Tensor segment_permittivity(const Segment *segment, const Section *section, int region, Box box,
                            Point point) {
    if (segment->guide)
        return guide_permittivity(segment->guide, region, point);
    return material_permittivity(section_material(section, region),
                                 (Point){clamp(point.x, box.edge[LEFT], box.edge[RIGHT]),
                                         clamp(point.y, box.edge[BOTTOM], box.edge[TOP])});
}

bool segment_is_graded(const Segment *segment, const Section *section, int region) {
    return segment->guide ? segment->guide->medium[region].varies
                          : section_material(section, region)->graded;
}

int end_modes(End end) {
    int count = 0;
    for (int f = 0; f < end.faces; f++)
        count += modes_confined(&end.face[f]->modes);
    return count;
}

double device_length(const Device *device) {
    double length = 0;
    for (int s = 0; s < device->segments; s++) {
        int times = 1;
        for (const Repeat *repeat = device->repeat; repeat < device->repeat + device->repeats;
             repeat++)
            times = s >= repeat->first && s <= repeat->last ? repeat->times : times;
        length += times * device->segment[s].length;
    }
    return length;
}

static bool same_but_wavelength(const Section *a, const Section *b) {
    bool same = a->source->texts.count == b->source->texts.count &&
                a->given.names.count == b->given.names.count &&
                a->along.ranges == b->along.ranges && a->length == b->length;
    for (int k = 0; same && k < a->source->texts.count; k++)
        same = text_equal(a->source->texts.item[k], b->source->texts.item[k]);
    for (int k = 0; same && k < a->given.names.count; k++)
        same = text_equal(a->given.names.item[k], "wavelength") ||
               a->given.value[k] == values_get(b->given, a->given.names.item[k], NAN);
    for (int k = 0; same && k < a->along.ranges; k++) {
        const Range one = a->along.range[k], other = b->along.range[k];
        same = one.from == other.from && one.to == other.to && one.period == other.period &&
               one.count == other.count;
    }
    return same;
}

/* A size may be written in wavelengths, so the shapes are compared too. */
static bool same_shapes(const Segment *a, const Segment *b, double fraction) {
    Pool *pool = pool_new(NULL);
    Status ignored = {0};
    const Section *one = segment_at(pool, a, fraction, &ignored),
                  *other = segment_at(pool, b, fraction, &ignored);
    bool same = one && other && knots_agree(knots_of(pool, one), knots_of(pool, other), 0) &&
                one->bend.curvature == other->bend.curvature;
    for (int side = 0; same && side < SIDES; side++)
        same = one->window.edge[side] == other->window.edge[side];
    pool_free(pool);
    return same;
}

/* Tapers share a route if their slopes differ by less than this. */
static const double LENGTH_FACTOR = 4;

static bool segments_are_alike(const Segment *a, const Segment *b) {
    enum { PLACES = 7 };
    bool alike = a->slices == b->slices && segment_is_uniform(a) == segment_is_uniform(b) &&
                 same_but_wavelength(a->section, b->section) &&
                 (segment_is_uniform(a) ||
                  fmax(a->length, b->length) <= LENGTH_FACTOR * fmin(a->length, b->length));
    for (int k = 0; alike && k < a->slices; k++)
        alike = same_but_wavelength(a->slice[k], b->slice[k]);
    for (int k = 0; alike && a->section != b->section && k < (a->guide ? 1 : PLACES); k++)
        alike = same_shapes(a, b, (k + 0.43) / PLACES);
    for (int r = 0; alike && a->guide && a->guide != b->guide && r < a->guide->regions; r++)
        alike = !a->guide->medium[r].varies && !b->guide->medium[r].varies;
    return alike;
}

bool devices_are_alike(const Device *a, const Device *b) {
    bool alike = a->segments == b->segments && a->end[0].faces == b->end[0].faces &&
                 a->end[1].faces == b->end[1].faces;
    for (int s = 0; alike && s < a->segments; s++)
        alike = segments_are_alike(&a->segment[s], &b->segment[s]);
    return alike;
}
