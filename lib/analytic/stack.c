#include "analytic/stack.h"

#include <stdlib.h>

/* Coordinates that differ by less than this, in micrometres, differ by rounding. */
static const double SLIVER = 1e-9;
static const double FREQUENCY_STEP = 1e-5;

typedef struct {
    double *at;
    int count;
} Cuts;

/* The section at its own frequency, and just below and above it. */
typedef struct {
    const Section *section, *detuned[2];
} Media;

static bool media_open(Pool *pool, const Section *section, Media *media, Status *status) {
    if (section->mesh)
        return FAIL(status, "this method needs shapes, not a mesh statement; use wg-modes");
    if (section->bend.curvature != 0)
        return FAIL(status, "this method cannot treat a bend; use wg-modes");
    media->section = section;
    for (int side = 0; side < 2; side++) {
        media->detuned[side] =
            section_varied(pool, section, "wavelength",
                           section->wavelength / (1 + side_sign(side) * FREQUENCY_STEP), status);
        if (!media->detuned[side])
            return false;
    }
    return true;
}

static bool layer_fill(Layer *layer, const Media *media, Point point, Status *status) {
    layer->region = section_region_at(media->section, point);
    const int index = media->section->region[layer->region].material;
    const Material *material = &media->section->material[index];
    if (material->graded)
        return FAIL(status, "the material '%s' is graded, and this method needs uniform media",
                    material->name);
    const Tensor eps = material_permittivity(material, point),
                 change = tensor_sum(
                     material_permittivity(&media->detuned[1]->material[index], point), -1,
                     material_permittivity(&media->detuned[0]->material[index], point));
    if (tensor_distance(eps, tensor_diagonal(eps.at[0][0], eps.at[1][1], eps.at[2][2])) >
        1e-14 * cabs(eps.at[0][0]))
        return FAIL(status,
                    "the material '%s' is rotated or gyrotropic, and this method needs a diagonal "
                    "permittivity",
                    material->name);
    for (int i = 0; i < 3; i++) {
        layer->eps[i] = eps.at[i][i];
        layer->slope[i] = change.at[i][i] / (2 * FREQUENCY_STEP);
    }
    return true;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Empty layers between the cuts that lie in a span. */
static Stack divide(Pool *pool, const Section *section, Cuts cuts, double from, double to) {
    Stack stack = {.wavenumber = 2 * PI / section->wavelength};
    if (cuts.count)
        qsort(cuts.at, (size_t)cuts.count, sizeof *cuts.at, ascending);
    for (int i = 0; i < cuts.count; i++)
        if (!is_far(cuts.at[i]) && cuts.at[i] > from + SLIVER && cuts.at[i] < to - SLIVER) {
            APPEND(pool, stack.layer, stack.layers, (Layer){.from = from, .to = cuts.at[i]});
            from = cuts.at[i];
        }
    APPEND(pool, stack.layer, stack.layers, (Layer){.from = from, .to = to});
    return stack;
}

static Stack divide_window(Pool *pool, const Section *section, Cuts cuts, int axis) {
    const double *edge = &section->window.edge[2 * axis];
    Stack stack = divide(pool, section, cuts, edge[0], edge[1]);
    for (int end = 0; end < 2; end++)
        stack.border[end] = section->border[2 * axis + end];
    return stack;
}

/* The medium at an open edge of the window goes on for ever. */
static void open_ends(Stack *stack) {
    if (stack->border[0] == BORDER_OPEN)
        stack->layer[0].from = -INFINITY;
    if (stack->border[1] == BORDER_OPEN)
        stack->layer[stack->layers - 1].to = INFINITY;
}

static double inside(const Layer *layer) {
    if (isinf(layer->from))
        return isinf(layer->to) ? 0 : layer->to - 1;
    return isinf(layer->to) ? layer->from + 1 : (layer->from + layer->to) / 2;
}

static bool fill_column(Stack *stack, const Media *media, double x, Status *status) {
    for (int i = 0; i < stack->layers; i++)
        if (!layer_fill(&stack->layer[i], media, (Point){x, inside(&stack->layer[i])}, status))
            return false;
    open_ends(stack);
    return true;
}

static bool is_seen(const Section *section, const Shape *shape) {
    return shape_area(shape) > 0 &&
           box_has_area(box_intersection(shape_bounds(shape), section->window));
}

bool layers_match(const Layer *a, const Layer *b) {
    return a->eps[0] == b->eps[0] && a->eps[1] == b->eps[1] && a->eps[2] == b->eps[2];
}

static bool same_region(const Layer *a, const Layer *b) {
    return a->region == b->region;
}

static Stack joined(Pool *pool, const Stack *stack, bool (*same)(const Layer *, const Layer *)) {
    Stack result = *stack;
    result.layer = COPY(pool, stack->layer, stack->layers);
    result.layers = 1;
    for (int i = 1; i < stack->layers; i++)
        if (same(&result.layer[result.layers - 1], &stack->layer[i]))
            result.layer[result.layers - 1].to = stack->layer[i].to;
        else
            result.layer[result.layers++] = stack->layer[i];
    return result;
}

Stack stack_merged(Pool *pool, const Stack *stack) {
    return joined(pool, stack, layers_match);
}

static bool is_rectilinear(const Shape *shape) {
    for (int i = 0; i < shape->corners; i++) {
        const Point side = point_minus(shape->corner[i], shape->corner[(i + 1) % shape->corners]);
        if (fabs(side.x) > SLIVER && fabs(side.y) > SLIVER)
            return false;
    }
    return shape->corners > 0;
}

static bool slices_match(const Stack *a, const Stack *b,
                         bool (*same)(const Layer *, const Layer *)) {
    for (int i = 0; i < a->layers; i++)
        if (!same(&a->layer[i], &b->layer[i]))
            return false;
    return true;
}

/* The coordinates of all the corners; returns a shape that is not made of rectangles, if any. */
static const Shape *gather_corners(Pool *pool, const Section *section, Cuts cuts[2]) {
    for (const Shape *shape = section->shape; shape < section->shape + section->shapes; shape++) {
        if (!is_seen(section, shape))
            continue;
        if (!is_rectilinear(shape))
            return shape;
        for (int i = 0; i < shape->corners; i++)
            for (int axis = 0; axis < 2; axis++)
                APPEND(pool, cuts[axis].at, cuts[axis].count,
                       point_coordinate(shape->corner[i], axis));
    }
    return NULL;
}

bool slices_cut(Pool *pool, const Section *section, Slices *slices, Status *status) {
    Media media;
    Cuts cuts[2] = {0};
    if (!media_open(pool, section, &media, status))
        return false;
    const Shape *odd = gather_corners(pool, section, cuts);
    if (odd)
        return FAIL(status, "a shape of '%s' is not made of rectangles; use wg-modes",
                    section->region[odd->region].name);
    const Stack heights = divide_window(pool, section, cuts[1], 1);
    Stack across = divide_window(pool, section, cuts[0], 0),
          *slice = NEW(pool, Stack, across.layers);
    int count = 0;
    for (int i = 0; i < across.layers; i++) {
        slice[count] = heights;
        slice[count].layer = COPY(pool, heights.layer, heights.layers);
        if (!fill_column(&slice[count], &media, inside(&across.layer[i]), status))
            return false;
        if (count && slices_match(&slice[count - 1], &slice[count], same_region))
            across.layer[count - 1].to = across.layer[i].to;
        else
            across.layer[count++] = across.layer[i];
    }
    across.layers = count;
    open_ends(&across);
    *slices = (Slices){across, slice};
    return true;
}

Stack slices_flattened(Pool *pool, const Slices *slices) {
    Stack cells = {.wavenumber = slices->across.wavenumber};
    for (int i = 0; i < slices->across.layers; i++)
        for (int j = 0; j < slices->slice[i].layers; j++)
            APPEND(pool, cells.layer, cells.layers, slices->slice[i].layer[j]);
    return cells;
}

static void add_crossings(Pool *pool, const Shape *shape, double x, Cuts *cuts) {
    const Ellipse ellipse = shape->ellipse;
    for (int side = 0; side < 2 && fabs(x - ellipse.centre.x) < ellipse.radius.x; side++)
        APPEND(pool, cuts->at, cuts->count,
               ellipse.centre.y + side_sign(side) * ellipse.radius.y *
                                      sqrt(1 - square((x - ellipse.centre.x) / ellipse.radius.x)));
    for (int i = 0; i < shape->corners; i++) {
        const Point a = shape->corner[i], b = shape->corner[(i + 1) % shape->corners];
        if ((a.x > x) != (b.x > x))
            APPEND(pool, cuts->at, cuts->count, a.y + (x - a.x) / (b.x - a.x) * (b.y - a.y));
    }
}

bool stack_cut(Pool *pool, const Section *section, double x, Stack *stack, Status *status) {
    Media media;
    Cuts cuts = {0}, corners[2] = {0};
    const double *span = section->window.edge;
    if (!media_open(pool, section, &media, status))
        return false;
    if (isnan(x)) {
        Slices slices;
        const bool curved = gather_corners(pool, section, corners) != NULL;
        if (!curved && !slices_cut(pool, section, &slices, status))
            return false;
        bool varies = curved;
        for (int i = 1; !varies && i < slices.across.layers; i++)
            varies = !slices_match(slices.slice, &slices.slice[i], layers_match);
        if (varies)
            return FAIL(status, "the section varies with x; choose a cut with --at X");
        *stack = joined(pool, slices.slice, same_region);
        return true;
    }
    if (x < span[LEFT] || x > span[RIGHT])
        return FAIL(status, "the cut at x=%g lies outside the window", x);
    x = fmin(x, span[RIGHT] - SLIVER);
    for (int i = 0; i < section->shapes; i++)
        add_crossings(pool, &section->shape[i], x, &cuts);
    Stack column = divide_window(pool, section, cuts, 1);
    if (!fill_column(&column, &media, x, status))
        return false;
    *stack = joined(pool, &column, same_region);
    return true;
}

static bool covers(Box outer, Box inner) {
    for (int side = 0; side < SIDES; side++)
        if (side_sign(side) * (clamp(inner.edge[side], -FAR, FAR) - outer.edge[side]) > 0)
            return false;
    return true;
}

bool stack_of_rings(Pool *pool, const Section *section, Stack *stack, Status *status) {
    Media media;
    Cuts cuts = {0};
    Point centre = {0, 0};
    if (!media_open(pool, section, &media, status))
        return false;
    for (int side = 0; side < SIDES; side++)
        if (section->border[side] != BORDER_OPEN)
            return FAIL(status, "a fibre cannot have walls; use wg-modes");
    for (const Shape *shape = section->shape; shape < section->shape + section->shapes; shape++) {
        const char *name = section->region[shape->region].name;
        const Ellipse ellipse = shape->ellipse;
        if (!is_seen(section, shape))
            continue;
        if (shape->corners || fabs(ellipse.radius.x - ellipse.radius.y) > SLIVER)
            return FAIL(status, "a shape of '%s' is not a circle; use wg-modes", name);
        if (cuts.count && point_distance(centre, ellipse.centre) > SLIVER)
            return FAIL(status, "a circle of '%s' is not concentric with the rest; use wg-modes",
                        name);
        if (!covers(section->window, shape_bounds(shape)))
            return FAIL(status, "the window cuts a circle of '%s'", name);
        centre = ellipse.centre;
        APPEND(pool, cuts.at, cuts.count, ellipse.radius.x);
    }
    Stack rings = divide(pool, section, cuts, 0, INFINITY);
    for (Layer *ring = rings.layer; ring < rings.layer + rings.layers; ring++)
        if (!layer_fill(ring, &media, (Point){centre.x + inside(ring), centre.y}, status))
            return false;
    *stack = joined(pool, &rings, same_region);
    return true;
}

Stack stack_detuned(Pool *pool, const Stack *stack, double step) {
    Stack result = *stack;
    result.wavenumber *= 1 + step;
    result.layer = COPY(pool, stack->layer, stack->layers);
    for (Layer *layer = result.layer; layer < result.layer + result.layers; layer++)
        for (int i = 0; i < 3; i++)
            layer->eps[i] += step * layer->slope[i];
    return result;
}

int stack_layer_at(const Stack *stack, double position) {
    int index = 0;
    while (index < stack->layers - 1 && position >= stack->layer[index].to)
        index++;
    return index;
}

double stack_face(const Stack *stack, int end) {
    const Layer *layer = &stack->layer[end ? stack->layers - 1 : 0];
    const double outer = end ? layer->to : layer->from, inner = end ? layer->from : layer->to;
    const double face = isinf(outer) ? inner : outer;
    return isinf(face) ? 0 : face;
}
