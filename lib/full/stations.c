#include "full/stations.h"

#include "linalg/hermitian.h"

/* One pass through a part; its light is taken at `plane` and carried to its two ends. */
typedef struct {
    int part;
    const Face *face;
    double z, length, plane[2];
} Station;

static void add_segment(Pool *pool, const Segment *segment, double z, Station **station,
                        int *count) {
    const double step = segment->slices ? segment->length / (segment->slices - 1) : segment->length;
    if (!segment->slices && (segment->face || !segment->guide))
        APPEND(pool, *station, *count,
               (Station){
                   segment->part, segment->face ? *segment->face : NULL, z, step, {z, z + step}});
    for (int k = 0; k < segment->slices; k++) {
        const double from = k ? z + (k - 0.5) * step : z - segment[-1].length,
                     to = k < segment->slices - 1 ? z + (k + 0.5) * step
                                                  : z + segment->length + segment[1].length;
        APPEND(pool, *station, *count,
               (Station){segment->part + k,
                         segment->face[k],
                         from,
                         to - from,
                         {z + k * step, z + k * step}});
    }
}

static Station *stations_of(Pool *pool, const Device *device, int *count) {
    Station *station = NULL;
    double z = 0;
    *count = 0;
    for (int first = 0, r = 0; first < device->segments;) {
        const Repeat own = r < device->repeats && device->repeat[r].first == first
                               ? device->repeat[r++]
                               : (Repeat){.first = first, .last = first, .times = 1};
        double period = 0;
        for (int s = first; s <= own.last; s++)
            period += device->segment[s].length;
        for (int k = 0; k < own.times; k = next_sampled_period(own.times, VISITED_PERIODS, k + 1)) {
            double start = z + k * period;
            for (int s = first; s <= own.last; s++) {
                add_segment(pool, &device->segment[s], start, &station, count);
                start += device->segment[s].length;
            }
        }
        z += own.times * period;
        first = own.last + 1;
    }
    return station;
}

Visit *stations_list(Pool *pool, const Device *device, int *count) {
    Pool *scratch = pool_new(NULL);
    const Station *station = stations_of(scratch, device, count);
    Visit *visit = NEW(pool, Visit, *count);
    for (int k = 0; k < *count; k++) {
        const int modes = station[k].face ? station[k].face->modes.count : 0;
        visit[k] =
            (Visit){station[k].part,
                    station[k].z,
                    {matrix_new(pool, COMPLEX, modes, 1), matrix_new(pool, COMPLEX, modes, 1)}};
    }
    pool_free(scratch);
    return visit;
}

/* A face's modes on the fields of one zone, as it lies in some plane. */
typedef struct {
    const Face *face;
    uint64_t print;
    Matrix reduced[PATTERNS];
    const Complex *power;
} Projector;

static const Projector *projector_at(Pool *pool, Projector **known, int *count,
                                     const Cascade *cascade, const Face *face,
                                     const Interval *interval, double share) {
    const Geometry *geometry = cascade->course->geometry;
    const Leaf *leaf = interval->leaf;
    const int zone = leaf->stretch->zone;
    const WallMap map =
        stretch_map(pool, &geometry->route, leaf->stretch,
                    leaf->kind == LEAF_ELEMENT ? leaf->from + share * (leaf->to - leaf->from)
                                               : stretch_middle(leaf->stretch),
                    0);
    const uint64_t print = fingerprint(wall_map_fingerprint(&map), &zone, sizeof zone);
    for (int k = 0; k < *count; k++)
        if ((*known)[k].face == face && (*known)[k].print == print)
            return &(*known)[k];
    Pool *scratch = pool_new(NULL);
    const Model *model = cascade->reduction->model[zone];
    const Probes probes =
        probes_new(scratch, model->zone, model->enclosure, &map, (End){1, &face}, NULL);
    Projector projector = {face, print, {{0}}, probes_powers(pool, &probes)};
    for (Pattern pattern = 0; pattern < PATTERNS; pattern++)
        projector.reduced[pattern] = loads_reduced(
            pool, model->transverse,
            probes_loads(scratch, &probes, pattern, model, cascade->reduction->sector));
    pool_free(scratch);
    APPEND(pool, *known, *count, projector);
    return &(*known)[*count - 1];
}

/* E gives the sum of the forward and the backward amplitude, and H their difference. */
void stations_add(Visit *visit, const Cascade *cascade, const Trace *trace) {
    Pool *pool = pool_new(NULL);
    const Course *course = cascade->course;
    const double scale = course->geometry->route.enclosure.wavenumber;
    int count = 0, projectors = 0;
    const Station *station = stations_of(pool, course->device, &count);
    Projector *known = NULL;
    for (int k = 0; k < 2 * count; k++) {
        const Station *own = &station[k / 2];
        const Direction way = k % 2;
        if (!own->face || !modes_confined(&own->face->modes))
            continue;
        /* A part of no length at an end of the device is its lead. */
        const double z = scale * own->plane[way], inward = k / 2 == 0 && own->length == 0 ? -1
                                                           : k / 2 == count - 1 && own->length == 0
                                                               ? 1
                                                               : -side_sign((int)way);
        const Interval *interval = trace_interval_at(trace, z + 1e-7 * inward);
        const double share = clamp((z - interval->z) / interval->length, 0, 1);
        const Projector *projector =
            projector_at(pool, &known, &projectors, cascade, own->face, interval, share);
        const Matrix weights = gauss_interpolation(pool, interval->order, share);
        Matrix product[PATTERNS];
        for (Pattern pattern = 0; pattern < PATTERNS; pattern++)
            product[pattern] =
                matrix_product(pool, "CN", projector->reduced[pattern],
                               matrix_product(pool, "NN", interval->state[pattern], weights));
        for (int m = 0; m < product->rows; m++) {
            const Complex sum = matrix_get(product[PATTERN_H], m, 0) / projector->power[m],
                          difference = I / course->kappa * matrix_get(product[PATTERN_E], m, 0) /
                                       conj(projector->power[m] *
                                            matrix_get(own->face->own.of[PRODUCT_FLUX], m, m));
            const double passed =
                way ? own->z + own->length - own->plane[way] : own->plane[way] - own->z;
            matrix_increase(visit[k / 2].amplitudes[way], m, 0,
                            (sum - side_sign((int)way) * difference) / 2 *
                                cexp(I * scale * course->kappa *
                                     mode_index(&own->face->modes.mode[m]) * passed));
        }
    }
    pool_free(pool);
}
