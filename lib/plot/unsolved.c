#include "plot/unsolved.h"

#include "plot/walls.h"
#include "record/port_part.h"
#include "record/section_part.h"

/* How much is shown around the device: of its length, for each lead; and of its cross-section and
 * of the wavelength, beside it. */
static const double LEAD_SHARE = 0.12, MARGIN_SHARE = 0.15, MARGIN_WAVES = 0.25;
enum { DEPTH_SAMPLES = 16, MOST_ROWS = 240 };

typedef struct {
    Placed *placed;
    int count;
    double length;
    Box walls; /* their bounds in the cross-section, or the frame where there are none */
    Box frame;
} Drawing;

static bool place(Pool *pool, Records records, Drawing *drawing, Status *status) {
    for (int s = 0; s < records.count; s++) {
        if (record_ports(records.item[s]) > 0 && record_port_number(records.item[s]) > 0)
            continue;
        const Guide *guide = record_get_guide(pool, records.item[s], status);
        if (!guide)
            return FAIL_AT(status, "%s", records.item[s]->origin);
        /* A port's own section is confined to the port. */
        const Section *section = record_ports(records.item[s]) > 0
                                     ? section_at(pool, guide->section, -INFINITY, status)
                                     : guide->section;
        if (!section)
            return false;
        const double start = drawing->length;
        drawing->length += section->length;
        APPEND(pool, drawing->placed, drawing->count,
               (Placed){section, start, start, drawing->length});
    }
    if (!drawing->placed)
        return FAIL(status, "the first port of the device is missing");
    const double lead = drawing->length > 0
                            ? fmax(LEAD_SHARE * drawing->length,
                                   MARGIN_WAVES * drawing->placed->section->wavelength)
                            : 1;
    drawing->placed->from -= lead;
    drawing->placed[drawing->count - 1].to += lead;
    return true;
}

static bool choose_frame(Drawing *drawing, const Picture *picture, Status *status) {
    const Section *first = drawing->placed->section;
    drawing->walls = box_empty();
    for (int s = 0; s < drawing->count; s++)
        if (!placed_widen(&drawing->placed[s], &drawing->walls, status))
            return false;
    for (int axis = 0; axis < 2; axis++) {
        double *walls = &drawing->walls.edge[2 * axis], *frame = &drawing->frame.edge[2 * axis];
        const double *window = &first->window.edge[2 * axis], span = walls[1] - walls[0];
        for (int end = 0; end < 2; end++) {
            const double centre = span >= 0 ? walls[end] : clamp(0, window[0], window[1]),
                         margin = MARGIN_SHARE * fmax(span, 0) + MARGIN_WAVES * first->wavelength;
            frame[end] = isfinite(window[end]) && span < 0
                             ? window[end]
                             : clamp(centre + side_sign(end) * margin, window[0], window[1]);
        }
        for (int end = 0; end < 2 && !(span > 0); end++)
            walls[end] = frame[end];
    }
    drawing->frame = picture_frame(picture, drawing->frame);
    return true;
}

/* From above, the mean index over the height of the walls, so that a rib differs from its slab.
 * From the side, the index of the densest medium in the way. */
static double index_seen(const Section *section, Sight sight, double up, Levels depth) {
    const int parts = larger(DEPTH_SAMPLES / depth.count, 1);
    double sum = 0;
    Complex densest = 0;
    for (const double *level = depth.item; level + 1 < depth.item + depth.count; level++)
        for (int k = 0; k < parts; k++) {
            const double step = (level[1] - level[0]) / parts;
            const Point point = point_on_axis((int)sight, up, level[0] + (k + 0.5) * step);
            const Complex eps = tensor_mean(material_permittivity(
                section_material(section, section_region_at(section, point)), point));
            sum += step * creal(csqrt(eps));
            densest = cabs(eps) > cabs(densest) ? eps : densest;
        }
    return sight == FROM_ABOVE ? sum / (depth.item[depth.count - 1] - depth.item[0])
                               : creal(csqrt(densest));
}

static bool shade(Map *map, const Drawing *drawing, Sight sight, Status *status) {
    const double *range =
        sight == FROM_ABOVE ? &drawing->walls.edge[BOTTOM] : &drawing->frame.edge[LEFT];
    bool ok = true;
    for (int column = 0, s = 0; ok && column < map->columns; column++) {
        Pool *pool = pool_new(NULL);
        const double z = map_pixel(map, column).x;
        while (s + 1 < drawing->count && z >= drawing->placed[s].to)
            s++;
        const Section *section = placed_at(pool, &drawing->placed[s], z, status);
        ok = section != NULL;
        const Levels depth = section_levels(pool, &section, ok, !sight, range);
        for (int k = column; ok && k < map->columns * map->rows; k += map->columns)
            map->value[k] = index_seen(section, sight, map_pixel(map, k).y, depth);
        pool_free(pool);
    }
    return ok;
}

static bool outline(Pool *pool, Map *map, const Drawing *drawing, Sight sight, Status *status) {
    const Section *joint[2] = {NULL, NULL};
    for (const Placed *own = drawing->placed; own < drawing->placed + drawing->count; own++) {
        if (!(own->to > own->from))
            continue;
        joint[1] = placed_at(pool, own, own->from, status);
        if (!joint[1] || !map_add_walls(pool, map, own, sight, status))
            return false;
        if (joint[0])
            map_add_step(pool, map, joint, own->from, sight);
        joint[0] = placed_at(pool, own, nextafter(own->to, own->from), status);
        if (!joint[0])
            return false;
    }
    return true;
}

/* Each name stands at the edge of the picture, midway between the walls of its port. */
static bool name_ports(Figure *figure, Records records, const Drawing *drawing, Status *status) {
    for (int s = 0; s < records.count; s++) {
        const Record *record = records.item[s];
        PortRange port;
        if (!record_ports(record))
            continue;
        if (!record_get_port(figure->pool, record, &port, status))
            return false;
        const int first = s - record_port_number(record);
        if (port.end ? first + record_ports(record) < records.count : first > 0)
            continue; /* it lies within the chain */
        const Section *lead =
            placed_at(figure->pool, &drawing->placed[port.end * (drawing->count - 1)],
                      side_sign(port.end) * INFINITY, status);
        if (!lead)
            return false;
        const Levels walls = section_walls(figure->pool, lead, 0);
        double low = NAN, high = NAN;
        for (const double *x = walls.item; x < walls.item + walls.count; x++)
            if (*x >= port.x[0] && *x <= port.x[1]) {
                low = fmin(low, *x);
                high = fmax(high, *x);
            }
        const double *edge = drawing->frame.edge,
                     x = isnan(low) ? (edge[LEFT] + edge[RIGHT]) / 2 : (low + high) / 2;
        if (x > edge[LEFT] && x < edge[RIGHT])
            fprintf(figure->script, "set label %s at graph %d, first %.10g %s offset %d,0 front\n",
                    figure_quote(figure, port.name), port.end, x, port.end ? "right" : "left",
                    port.end ? -1 : 1);
    }
    return true;
}

bool picture_device(Figure *figure, Records records, const Picture *picture, Status *status) {
    Drawing drawing = {0};
    if (!place(figure->pool, records, &drawing, status) || !choose_frame(&drawing, picture, status))
        return false;
    const Series *z = &picture->selection.z;
    if (z->count == 1)
        return FAIL(status,
                    "-z needs the two ends of the picture; wg-mesh -z gives one cross-section");
    const double from = z->count ? series_value(z, 0) : drawing.placed->from,
                 to = z->count ? series_value(z, z->count - 1)
                               : drawing.placed[drawing.count - 1].to;
    if (!(to > from && isfinite(to - from)))
        return FAIL(status, "the range of z must rise");
    drawing.placed->from = fmin(drawing.placed->from, from);
    drawing.placed[drawing.count - 1].to = fmax(drawing.placed[drawing.count - 1].to, to);
    figure->size = figure->size.x > 0 ? figure->size : (Point){1100, 680};
    figure_lay_out(figure, 2, 1, 0.3, false, 115);
    for (Sight sight = FROM_ABOVE; sight <= FROM_THE_SIDE; sight++) {
        const double *up = &drawing.frame.edge[2 * sight];
        Map map = map_new(figure, (Box){{from, to, up[0], up[1]}}, PALETTE_PALE,
                          sight == FROM_ABOVE ? "index, mean over y" : "index, densest over x");
        map.rows = smaller(map.rows, MOST_ROWS);
        if (!shade(&map, &drawing, sight, status) ||
            !outline(figure->pool, &map, &drawing, sight, status))
            return false;
        figure_panel(figure, sight == FROM_ABOVE ? "from above" : "from the side", "z (\u00b5m)",
                     sight == FROM_ABOVE ? "x (\u00b5m)" : "y (\u00b5m)");
        if (sight == FROM_ABOVE && !z->count && !name_ports(figure, records, &drawing, status))
            return false;
        map_draw(figure, &map);
        fputs("unset label\n", figure->script);
    }
    return true;
}
