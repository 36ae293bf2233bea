#include "full/enclosure.h"

#include "mesher/window.h"

/* The box ends between these many wavelengths beyond the last feature: where the ends' modes have
 * fallen to SEEN of their peak. The PML is exact wherever it starts, so this only decides what can
 * be looked at. */
static const double LEAST_MARGIN = 0.45, MOST_MARGIN = 4, SEEN = 0.03;

/* Radiation is resolved whose transverse wavenumber is up to the root of this many times that of
 * the ends' modes in their cores; a weak guide sends out little at wider angles. */
static const double ANGLE_RANGE = 4;

/* A plane is one of symmetry if the walls mirror each other to this many micrometres. */
static const double MIRROR_GAP = 2e-6;

/* Cross-sections from all over a device. */
typedef struct {
    const Segment *segment;
    const Section *section;
    Knots knots;
} SampledSection;

static bool sample_sections(Pool *pool, const Device *device, Spans spans, SampledSection **sampled,
                            int *count, Status *status) {
    enum { PLACES = 5 };
    for (int s = 0; s < spans.count; s++) {
        const Span *span = spans.item[s];
        const Segment *segment = &device->segment[span->segment];
        const int places = span_is_uniform(span) ? 1 : PLACES;
        for (int k = 0; k < places; k++) {
            const Section *section =
                segment_at(pool, segment,
                           places == 1 ? span_middle(span)
                                       : span->from + (span->to - span->from) * (k + 0.47) / places,
                           status);
            if (!section)
                return false;
            APPEND(pool, *sampled, *count,
                   (SampledSection){segment, section, knots_of(pool, section)});
        }
    }
    return true;
}

static Box with_knots(Box box, Knots knots) {
    for (int side = 0; side < SIDES; side++)
        for (int k = 0; k < knots.count[side / 2]; k++)
            if (side_sign(side) * (knots.at[side / 2][k] - box.edge[side]) > 0)
                box.edge[side] = knots.at[side / 2][k];
    return box;
}

enum { MOTION_SAMPLES = 64 };

static Knots knots_along(Pool *pool, const Span *span, int sample) {
    return span->moves
               ? span_knots(pool, span,
                            span->from + (span->to - span->from) * sample / MOTION_SAMPLES, NULL)
               : span->knots;
}

static bool find_features(Pool *pool, Spans spans, const SampledSection *sampled, int samples,
                          Box *features, Status *status) {
    *features = box_empty();
    for (int s = 0; s < spans.count; s++)
        for (int k = 0; k <= (spans.item[s]->moves ? MOTION_SAMPLES : 0); k++)
            *features = with_knots(*features, knots_along(pool, spans.item[s], k));
    for (int g = 0; g < samples; g++) {
        Section *section = (Section *)sampled[g].section;
        Box box = box_empty();
        if (section_is_graded(section) && !window_choose(&section, 1, &box, status))
            return false;
        *features = box_union(*features, box);
    }
    return true;
}

/* Where the ends' modes, or the beam, are over a share of their peak. */
static Box light_bounds(const Device *device, double share) {
    Box box = box_empty();
    for (int k = 0; k < device->end[0].faces + device->end[1].faces; k++) {
        const bool last = k >= device->end[0].faces;
        const Modes *modes = &device->end[last].face[k - last * device->end[0].faces]->modes;
        if (modes_confined(modes))
            box = box_union(box, modes_bounds(&modes->field, modes_confined(modes), share));
    }
    if (device->beam)
        box = box_union(box, box_grown(box_including(box_empty(), device->beam->centre),
                                       device->beam->waist * sqrt(-2.5 * log(fmax(share, SEEN)))));
    return box;
}

static Tensor permittivity(const SampledSection *sampled, Box box, Point point) {
    return segment_permittivity(sampled->segment, sampled->section,
                                section_region_beyond(sampled->section, point), box, point);
}

/* Some places in each cell between the knots. */
static Point *look_points(Pool *pool, Knots knots, Box box, int *count) {
    enum { LOOKS = 6, LOOK_LIMIT = 20000 };
    const int columns = knots.count[0] + 1, cells = columns * (knots.count[1] + 1);
    *count = smaller(cells * LOOKS + (knots.rectilinear ? 0 : 400), LOOK_LIMIT);
    Point *point = NEW(pool, Point, *count);
    uint64_t seed = 1;
    for (int k = 0; k < *count; k++) {
        const int cell = k % cells, strip[2] = {cell % columns, cell / columns};
        double place[2];
        for (int axis = 0; axis < 2; axis++) {
            const int i = strip[axis];
            const double from = i ? knots.at[axis][i - 1] : box.edge[2 * axis],
                         to = i < knots.count[axis] ? knots.at[axis][i] : box.edge[2 * axis + 1];
            place[axis] = from + (to - from) * (0.02 + 0.96 * random_uniform(&seed));
        }
        point[k] = (Point){place[0], place[1]};
    }
    return point;
}

static bool knots_mirror(Knots knots, int axis, double centre) {
    const double *at = knots.at[axis];
    for (int k = 0; k < knots.count[axis]; k++)
        if (fabs(at[k] + at[knots.count[axis] - 1 - k] - 2 * centre) > MIRROR_GAP)
            return false;
    return true;
}

/* Sets what follows from the media. The box's centre is that of the features. */
static void survey_media(Pool *pool, Spans spans, const SampledSection *sampled, int samples,
                         Enclosure *enclosure) {
    const Box box = enclosure->box;
    for (int axis = 0; axis < 2; axis++) {
        bool *mirror = &enclosure->mirror[axis];
        *mirror = enclosure->border[2 * axis] == enclosure->border[2 * axis + 1];
        for (int s = 0; s < spans.count; s++)
            for (int k = 0; k <= (spans.item[s]->moves ? MOTION_SAMPLES : 0); k++)
                *mirror &= knots_mirror(knots_along(pool, spans.item[s], k), axis,
                                        point_coordinate(box_centre(box), axis));
    }
    for (const SampledSection *own = sampled; own < sampled + samples; own++) {
        int count = 0;
        const Point *point = look_points(pool, own->knots, box, &count);
        enclosure->mirror[0] &= own->section->bend.curvature == 0;
        for (int k = 0; k < count; k++) {
            const Tensor eps = permittivity(own, box, point[k]);
            const double real = tensor_highest(eps);
            enclosure->lossy |= !tensor_is_hermitian(&eps);
            for (int i = 0; i < 3; i++)
                enclosure->amplifies |= cimag(eps.at[i][i]) > 0;
            enclosure->reciprocal &= tensor_distance(eps, tensor_transposed(eps)) == 0;
            enclosure->highest = fmax(enclosure->highest, real);
            enclosure->lowest = fmin(enclosure->lowest, real > 0 ? real : INFINITY);
            for (int axis = 0; axis < 2; axis++)
                enclosure->mirror[axis] &=
                    tensor_distance(tensor_mirrored(eps, axis),
                                    permittivity(own, box, image_point(box, 1 << axis, point[k]))) <
                    1e-11;
        }
    }
}

static bool check_walls(const SampledSection *sampled, int samples, Status *status) {
    const Section *first = sampled->section;
    int magnetic = 0;
    for (int k = 0; k < samples * SIDES; k++) {
        const Section *own = sampled[k / SIDES].section;
        const int side = k % SIDES;
        magnetic += k < SIDES && own->border[side] == BORDER_MAGNETIC;
        if (own->border[side] != first->border[side] ||
            (own->border[side] != BORDER_OPEN &&
             fabs(own->window.edge[side] - first->window.edge[side]) > KNOT_GAP))
            return FAIL(status, "%s and %s: the sections of a whole device need the same walls",
                        section_name(first), section_name(own));
    }
    return magnetic < SIDES ||
           FAIL(status, "%s: the full method cannot solve a box whose four walls are all magnetic",
                section_name(first));
}

static void choose_box(Box features, Box light, Box window, double wavelength, bool beam,
                       Enclosure *enclosure) {
    for (int side = 0; side < SIDES; side++) {
        const int axis = side / 2;
        const double sign = side_sign(side),
                     edge = box_extent(features, axis) >= 0
                                ? features.edge[side]
                                : clamp(0, window.edge[2 * axis], window.edge[2 * axis + 1]);
        const double wanted = fmax(sign * (light.edge[side] - edge),
                                   sign * (features.edge[side ^ 1] - light.edge[side ^ 1])),
                     margin = clamp(isfinite(window.edge[side]) ? sign * (window.edge[side] - edge)
                                    : isfinite(wanted)          ? wanted
                                                                : 0,
                                    LEAST_MARGIN * wavelength,
                                    beam ? INFINITY : MOST_MARGIN * wavelength);
        enclosure->box.edge[side] =
            enclosure->border[side] != BORDER_OPEN
                ? window.edge[side]
                : sign * fmin(sign * edge + margin, sign * window.edge[side]);
    }
}

/* The PML holds the modes' tails, and radiation so shallow that it crosses it only once along the
 * device. On the inside of a bend it stops short of the axis. */
static bool choose_pml(const Device *device, const SampledSection *sampled, int samples,
                       double length, double tolerance, Enclosure *enclosure, Status *status) {
    const Box tails = light_bounds(device, 0.1 * tolerance);
    const double wavelength = device->wavelength / sqrt(enclosure->lowest),
                 radiation = (4 * wavelength + 1.5 * sqrt(length * wavelength)) *
                             fmax(pow(1e-3 / tolerance, 0.4), 1);
    for (int side = 0; side < SIDES; side++) {
        double *thickness = &enclosure->pml_thickness[side], *edge = &enclosure->box.edge[side];
        *thickness = enclosure->border[side] != BORDER_OPEN
                         ? 0
                         : fmax(radiation, side_sign(side) * (tails.edge[side] - *edge));
        for (int g = 0; g < samples && side <= RIGHT; g++) {
            const Bend bend = sampled[g].section->bend;
            if (side_sign(side) * bend.curvature >= 0)
                continue;
            const double room = side_sign(side) * (bend.origin - 1 / bend.curvature - *edge);
            if (room <= 0)
                return FAIL(status,
                            "%s: the bend's axis is too near for the full method, at x = %g",
                            section_name(sampled[g].section), bend.origin - 1 / bend.curvature);
            *thickness = fmin(*thickness, 0.9 * room);
        }
    }
    for (int side = LEFT; side < SIDES; side += 2)
        if (enclosure->mirror[side / 2])
            enclosure->pml_thickness[side + 1] =
                fmax(enclosure->pml_thickness[side], enclosure->pml_thickness[side + 1]);
    return true;
}

static void choose_resolution(const Device *device, Enclosure *enclosure) {
    double lowest = INFINITY;
    for (int end = 0; end < 2; end++)
        for (int f = 0; f < device->end[end].faces; f++) {
            const Modes *modes = &device->end[end].face[f]->modes;
            for (int m = 0; m < modes_confined(modes); m++) {
                lowest = fmin(lowest, square(modes->mode[m].neff));
                enclosure->guided = fmax(enclosure->guided, square(modes->mode[m].neff));
            }
        }
    if (isinf(lowest))
        lowest = enclosure->guided = enclosure->lowest;
    const double beam = device->beam ? square(device->wavelength / device->beam->waist) / 8 : 0,
                 spread = ANGLE_RANGE * fmax(fmax(enclosure->highest - lowest, beam), 1e-4);
    enclosure->floor = fmax(lowest - spread, 0);
    enclosure->least = fmin(spread, enclosure->lowest);
}

/* Of the media at the box's edges, which run on for ever. */
static void find_cladding(const SampledSection *sampled, int samples, Enclosure *enclosure) {
    Pool *pool = pool_new(NULL);
    enclosure->cladding = fmin(enclosure->lowest, enclosure->guided);
    for (const SampledSection *own = sampled; own < sampled + samples; own++) {
        int count = 0;
        const Point *point = look_points(pool, own->knots, enclosure->box, &count);
        for (int k = 0; k < SIDES * smaller(count, 200); k++) {
            Point place = point[k / SIDES];
            *(k % SIDES / 2 ? &place.y : &place.x) = enclosure->box.edge[k % SIDES];
            const double eps = tensor_highest(permittivity(own, enclosure->box, place));
            if (enclosure->border[k % SIDES] == BORDER_OPEN && eps < enclosure->guided)
                enclosure->cladding = fmax(enclosure->cladding, eps);
        }
    }
    pool_free(pool);
}

bool enclosure_choose(const Device *device, int devices, Spans spans, double tolerance,
                      Enclosure *enclosure, Status *status) {
    Pool *pool = pool_new(NULL);
    const Device *longest = device;
    double length = 0;
    *enclosure = (Enclosure){.lowest = INFINITY, .reciprocal = true};
    for (const Device *own = device; own < device + devices; own++) {
        longest = own->wavelength > longest->wavelength ? own : longest;
        length = fmax(length, device_length(own));
        enclosure->wavenumber = fmax(enclosure->wavenumber, 2 * PI / own->wavelength);
    }
    enclosure->length = length * enclosure->wavenumber;
    SampledSection *sampled = NULL;
    int samples = 0;
    Box features, window = box_empty();
    bool ok =
        sample_sections(pool, device, spans, &sampled, &samples, status) &&
        (longest == device || sample_sections(pool, longest, spans, &sampled, &samples, status));
    ok = ok && sampled && check_walls(sampled, samples, status) &&
         find_features(pool, spans, sampled, samples, &features, status);
    if (ok) {
        for (int g = 0; g < samples; g++)
            window = box_union(window, sampled[g].section->window);
        for (int side = 0; side < SIDES; side++)
            enclosure->border[side] = sampled->section->border[side];
        choose_box(features, light_bounds(longest, SEEN), window, longest->wavelength,
                   device->beam != NULL, enclosure);
        survey_media(pool, spans, sampled, samples, enclosure);
        enclosure->lowest = fmin(enclosure->lowest, fmax(enclosure->highest, 1));
        choose_resolution(longest, enclosure);
        find_cladding(sampled, samples, enclosure);
        ok = choose_pml(longest, sampled, samples, length, tolerance, enclosure, status);
    }
    pool_free(pool);
    return ok;
}

Box enclosure_part(const Enclosure *enclosure) {
    Box part = enclosure->box;
    for (int axis = 0; axis < 2; axis++)
        if (enclosure->mirror[axis])
            part.edge[2 * axis] = point_coordinate(box_centre(enclosure->box), axis);
    return part;
}

Point image_point(Box box, int image, Point point) {
    const Point centre = box_centre(box);
    return (Point){image & 1 ? 2 * centre.x - point.x : point.x,
                   image & 2 ? 2 * centre.y - point.y : point.y};
}

/* At an electric wall the normal E and the tangential H are even. */
double image_sign(int sector, int image, Component component) {
    double sign = 1;
    for (int axis = 0; axis < 2; axis++) {
        const bool normal = (int)component % 3 == axis, magnetic = sector >> axis & 1;
        if (image >> axis & 1 && (normal == (component >= HX)) != magnetic)
            sign = -sign;
    }
    return sign;
}
