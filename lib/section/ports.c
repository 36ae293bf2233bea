#include "section/ports.h"

#include <stdlib.h>

/* Cores that are nearer than this many wavelengths are the rails of one slot guide. */
static const double SLOT_WIDTH = 0.1;

static int rising(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The coordinates of all corners within the window, rising and distinct, and one beyond each end.
 */
static double *coordinates(Pool *pool, const Section *section, int axis, int *count) {
    const double *window = &section->window.edge[2 * axis];
    double *value = NEW(pool, double, 1);
    int found = 1;
    for (const Shape *shape = section->shape; shape < section->shape + section->shapes; shape++)
        for (int i = 0; i < (shape->corners ? shape->corners : 4); i++) {
            const double own = point_coordinate(
                shape->corners ? shape->corner[i] : ellipse_point(shape->ellipse, i * PI / 2),
                axis);
            if (!is_far(own) && own > window[0] && own < window[1])
                APPEND(pool, value, found, own);
        }
    qsort(value + 1, (size_t)found - 1, sizeof *value, rising);
    *count = 1;
    for (int i = 1; i < found; i++)
        if (i == 1 || value[i] > value[*count - 1] + 1e-7)
            value[(*count)++] = value[i];
    if (*count == 1)
        return value;
    value[0] = fmax(value[1] - 1, window[0]);
    const double beyond = fmin(value[*count - 1] + 1, window[1]);
    APPEND(pool, value, *count, beyond);
    return value;
}

/* The integral of the permittivity up a line, in which a metal counts as a vacuum. */
static double density(const Section *section, double x, const double *y, int levels) {
    double sum = 0;
    for (int j = 0; j + 1 < levels; j++) {
        const Point point = {x, (y[j] + y[j + 1]) / 2};
        const Tensor eps = material_permittivity(
            section_material(section, section_region_at(section, point)), point);
        sum += (y[j + 1] - y[j]) * fmax(creal(tensor_mean(eps)), 1);
    }
    return sum;
}

/* The glass between a fibre's holes is no guide of its own. */
static bool has_holes(const Section *section) {
    for (const Shape *shape = section->shape; shape < section->shape + section->shapes; shape++) {
        const Point centre = shape->ellipse.centre,
                    beside = {centre.x + 1.001 * shape->ellipse.radius.x, centre.y};
        if (!shape->corners &&
            tensor_highest(
                material_permittivity(section_material(section, shape->region), centre)) <
                tensor_highest(material_permittivity(
                    section_material(section, section_region_at(section, beside)), beside)))
            return true;
    }
    return false;
}

/* A guide is a peak of the density across x. Ports part in the middle of the deepest valley between
 * two peaks. */
static void add_guides(Pool *pool, const Section *section, int end, PortRanges *ports) {
    int walls = 0, levels = 0;
    const double *x = coordinates(pool, section, 0, &walls),
                 *y = coordinates(pool, section, 1, &levels);
    double *level = NEW(pool, double, walls);
    for (int i = 0; i + 1 < walls; i++)
        level[i] = density(section, (x[i] + x[i + 1]) / 2, y, levels);
    /* Where the port starts, where the last peak ended, the last change, and the next parting. */
    double from = -INFINITY, peak = NAN, change = NAN, parting = NAN;
    bool climbing = false;
    for (int i = has_holes(section) ? walls : 1; i + 1 < walls; i++) {
        const double step = level[i] - level[i - 1];
        if (fabs(step) <= 1e-9 * level[i])
            continue;
        if (step > 0 && !climbing && x[i] - peak >= SLOT_WIDTH * section->wavelength)
            parting = (change + x[i]) / 2;
        if (step < 0 && climbing) {
            if (!isnan(parting)) {
                APPEND(pool, ports->item, ports->count, (PortRange){NULL, end, {from, parting}});
                from = parting;
            }
            peak = x[i];
            parting = NAN;
        }
        climbing = step > 0;
        change = x[i];
    }
    APPEND(pool, ports->item, ports->count, (PortRange){NULL, end, {from, INFINITY}});
}

static int clockwise(const void *a, const void *b) {
    const PortRange *first = a, *second = b;
    return first->end != second->end ? first->end - second->end
                                     : (first->end ? -1 : 1) * rising(first->x, second->x);
}

PortRanges ports_of_ends(Pool *pool, const Section *first, const Section *last) {
    PortRanges ports = {0};
    Words names = {0};
    for (int end = 0; end < 2; end++) {
        const Section *section = end ? last : first;
        const int before = ports.count;
        for (int k = 0; k < section->along.ports; k++)
            if (section->along.port[k].end == end) {
                APPEND(pool, ports.item, ports.count, section->along.port[k]);
                words_add(pool, &names, section->along.port[k].name);
            }
        if (ports.count == before)
            add_guides(pool, section, end, &ports);
    }
    if (ports.count)
        qsort(ports.item, (size_t)ports.count, sizeof *ports.item, clockwise);
    for (int k = 0; k < ports.count; k++)
        for (int number = k + 1; !ports.item[k].name; number++) {
            const char *name = text_format(pool, "o%d", number);
            if (words_find(names, name) < 0)
                ports.item[k].name = name;
            words_add(pool, &names, name);
        }
    return ports;
}

void section_confine(Section *section, const PortRange *port) {
    for (int side = LEFT; side <= RIGHT; side++)
        if (side_sign(side) * (section->window.edge[side] - port->x[side]) > 0) {
            section->window.edge[side] = port->x[side];
            section->border[side] = BORDER_OPEN;
        }
}
