#include "modes/slice.h"

#include "modes/media.h"

#include <stdlib.h>

/* Where a line only grazes a triangle, it cuts less than this many micrometres. */
static const double GRAZING = 1e-9;

static int by_start(const void *a, const void *b) {
    const Stratum *first = a, *second = b;
    return (first->from > second->from) - (first->from < second->from);
}

static LayerSlice sorted(LayerSlice slice) {
    if (slice.layers)
        qsort(slice.layer, (size_t)slice.layers, sizeof(Stratum), by_start);
    return slice;
}

Tensor slice_permittivity(const LayerSlice *slice, int region, double along) {
    const Tensor eps = guide_permittivity(slice->guide, region,
                                          slice->normal ? (Point){along, slice->position}
                                                        : (Point){slice->position, along});
    Tensor metal = {0};
    for (int k = 0; k < 3; k++)
        metal.at[k][k] = -cabs(eps.at[k][k]);
    return tensor_conducts(&eps) ? metal : eps;
}

double slice_highest(const LayerSlice *slice, int layer) {
    const Stratum *own = &slice->layer[layer];
    return tensor_highest(slice_permittivity(slice, own->region, (own->from + own->to) / 2));
}

double slice_opacity(const LayerSlice *slice) {
    double highest = -INFINITY;
    for (int i = 0; i < slice->layers; i++)
        highest = fmax(highest, slice_highest(slice, i));
    return slice->layers && highest < 0 ? slice->guide->wavenumber * sqrt(-highest) : 0;
}

LayerSlice slice_at_side(Pool *pool, const Guide *guide, const Mesh *mesh, const Topology *topology,
                         int side) {
    const int along = 1 - side / 2;
    LayerSlice slice = {
        .guide = guide,
        .normal = side / 2,
        .position = mesh->box.edge[side],
        .end = {mesh->border[along ? BOTTOM : LEFT], mesh->border[along ? TOP : RIGHT]}};
    for (const Edge *edge = topology->edge; edge < topology->edge + topology->edges; edge++)
        if (edge->triangle[1] < 0 && (int)mesh_edge_side(mesh, edge) == side) {
            const double a = point_coordinate(mesh->node[edge->node[0]], along),
                         b = point_coordinate(mesh->node[edge->node[1]], along);
            APPEND(pool, slice.layer, slice.layers,
                   (Stratum){fmin(a, b), fmax(a, b), mesh->triangle[edge->triangle[0]].region});
        }
    return sorted(slice);
}

LayerSlice slice_at_x(Pool *pool, const Guide *guide, const Mesh *mesh, double x) {
    LayerSlice slice = {
        .guide = guide, .position = x, .end = {mesh->border[BOTTOM], mesh->border[TOP]}};
    for (const Triangle *triangle = mesh->triangle; triangle < mesh->triangle + mesh->triangles;
         triangle++) {
        Stratum layer = {INFINITY, -INFINITY, triangle->region};
        for (int k = 0; k < 3; k++) {
            const Point a = mesh->node[triangle->node[k]],
                        b = mesh->node[triangle->node[(k + 1) % 3]];
            if ((a.x < x) != (b.x < x)) {
                const double y = point_between(a, b, (x - a.x) / (b.x - a.x)).y;
                layer.from = fmin(layer.from, y);
                layer.to = fmax(layer.to, y);
            }
        }
        if (layer.to > layer.from + GRAZING)
            APPEND(pool, slice.layer, slice.layers, layer);
    }
    return sorted(slice);
}

LayerSlice slice_peeled(LayerSlice slice, Peak peak) {
    const double place = point_coordinate(peak.point, 1 - slice.normal);
    slice.end[0] = slice.end[1] = BORDER_OPEN;
    for (int end = 0; end < 2; end++) {
        const int step = end ? -1 : 1, first = end ? slice.layers - 1 : 0;
        int count = 1;
        while (count < slice.layers &&
               slice.layer[first + step * count].region == slice.layer[first].region)
            count++;
        if (count >= slice.layers ||
            slice_highest(&slice, first + step * count) >= slice_highest(&slice, first) ||
            slice_highest(&slice, first + step * count) <= 0)
            continue;
        const Stratum *front = &slice.layer[first + step * count];
        if (peak.permittivity > slice_highest(&slice, first) * (1 + SAME_MEDIUM) &&
            (end ? place > front->to : place < front->from))
            continue;
        slice.layer += end ? 0 : count;
        slice.layers -= count;
    }
    return slice;
}
