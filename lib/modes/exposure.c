#include "modes/exposure.h"

#include "mesh/locate.h"
#include "modes/corners.h"
#include "modes/media.h"

/* Distances that are interpolated across coarse triangles come out too long, and a conductor's
 * field dies more slowly than the size of its complex rate says. */
static const double CAUTION = 0.9, CONDUCTOR_CAUTION = 0.7;

/* Two slices at these shares of a stretch's width, where no node is likely to lie, have the same
 * layers if they differ only over slivers of this many micrometres. */
static const double PROBE[2] = {0.2718, 0.7071}, SLIVER = 1e-7;

/* The sweeps end once no depth falls by this many nepers. */
static const double NOTICEABLE = 0.01;

static bool same_layers(LayerSlice a, LayerSlice b) {
    for (int i = 0; a.layers && b.layers && i < a.layers + b.layers; i++) {
        const LayerSlice *own = i < a.layers ? &a : &b, *other = i < a.layers ? &b : &a;
        const Stratum *layer = &own->layer[i < a.layers ? i : i - a.layers];
        if (own->guide->medium[layer->region].varies)
            return false;
        for (const Stratum *facing = other->layer; facing < other->layer + other->layers; facing++)
            if (facing->region != layer->region &&
                fmin(facing->to, layer->to) - fmax(facing->from, layer->from) > SLIVER)
                return false;
    }
    return true;
}

Stretches stretches_of(Pool *pool, const Guide *guide, const Spectrum *spectrum) {
    enum { STRETCH_LIMIT = 16 };
    Stretches stretches = {0};
    if (guide->section->bend.curvature != 0 || guide->mesh->ellipses)
        return stretches;
    Pool *scratch = pool_new(NULL);
    const Mesh *mesh = mesh_cropped(scratch, guide->mesh, guide->mesh->box);
    const double *strength = corner_strengths(scratch, guide, mesh);
    Box box = spectrum->core;
    for (box.edge[RIGHT] = mesh->box.edge[LEFT];
         box.edge[RIGHT] < mesh->box.edge[RIGHT] && stretches.count < STRETCH_LIMIT;) {
        box.edge[LEFT] = box.edge[RIGHT];
        box.edge[RIGHT] = mesh->box.edge[RIGHT];
        for (int i = 0; i < mesh->nodes; i++)
            if (strength[i] > 0 && mesh->node[i].x > box.edge[LEFT])
                box.edge[RIGHT] = fmin(box.edge[RIGHT], mesh->node[i].x);
        const double width = box_extent(box, 0);
        if (width < guide->section->wavelength / 2)
            continue;
        const LayerSlice slice =
            slice_at_x(scratch, guide, mesh, box.edge[LEFT] + PROBE[0] * width);
        if (same_layers(slice, slice_at_x(scratch, guide, mesh, box.edge[LEFT] + PROBE[1] * width)))
            APPEND(pool, stretches.item, stretches.count,
                   (LayerStretch){
                       box, slice_threshold(slice_peeled(slice, spectrum->peak), WAVES_BOTH)});
    }
    pool_free(scratch);
    return stretches;
}

double stretches_threshold(Stretches stretches, const Mesh *mesh, int triangle) {
    const int *node = mesh->triangle[triangle].node;
    for (const LayerStretch *own = stretches.item; own < stretches.item + stretches.count; own++)
        if (box_contains(own->box, mesh->node[node[0]]) &&
            box_contains(own->box, mesh->node[node[1]]) &&
            box_contains(own->box, mesh->node[node[2]]))
            return own->threshold;
    return INFINITY;
}

/* The least depth at c by way of the segment ab, along which the depth is linear. */
static double depth_across(const Point corner[3], const double depth[2], double rate) {
    const Point a = corner[0], b = corner[1], c = corner[2];
    const double length = point_distance(a, b), slope = (depth[1] - depth[0]) / length,
                 at_ends = fmin(depth[0] + rate * point_distance(a, c),
                                depth[1] + rate * point_distance(b, c));
    if (!(fabs(slope) < rate))
        return at_ends;
    const double height = fabs(point_turn(a, b, c)) / length,
                 foot = point_dot(point_minus(c, a), point_minus(b, a)) / length,
                 best =
                     clamp(foot - height * slope / sqrt(square(rate) - square(slope)), 0, length);
    return depth[0] + slope * best + rate * hypot(height, foot - best);
}

/* Returns whether it lowered a corner's depth. */
static bool relax(const Mesh *mesh, const int node[3], double rate, double *depth) {

    bool lowered = false;
    for (int k = 0; k < 3; k++) {
        const int a = node[(k + 1) % 3], b = node[(k + 2) % 3], c = node[k];
        if (!(fmin(depth[a], depth[b]) < depth[c] - NOTICEABLE))
            continue;
        const double found =
            depth_across((const Point[]){mesh->node[a], mesh->node[b], mesh->node[c]},
                         (const double[]){depth[a], depth[b]}, rate);
        lowered |= found < depth[c] - NOTICEABLE;
        depth[c] = fmin(depth[c], found);
    }
    return lowered;
}

double *exposure_of(Pool *pool, const Guide *guide, const Mesh *mesh,
                    const ModeEnvelope *envelope) {
    const Box bright = envelope->bright;
    Pool *scratch = pool_new(NULL);
    double *depth = NEW(scratch, double, mesh->nodes),
           *rate = NEW(scratch, double, mesh->triangles),
           *exposure = NEW(pool, double, mesh->triangles);
    for (int i = 0; i < mesh->nodes; i++)
        depth[i] = INFINITY;
    for (int t = 0; t < mesh->triangles; t++) {
        const bool conducts = media_conductor(guide, mesh, t) != 0;
        const bool lit =
            !conducts && box_has_area(box_intersection(mesh_triangle_bounds(mesh, t), bright));
        const double height = envelope->squared - stretches_threshold(envelope->stretches, mesh, t),
                     decay = fmax(media_decay(guide, mesh, t, envelope->squared),
                                  guide->wavenumber * sqrt(fmax(height, 0)));
        rate[t] = fmax((conducts ? CONDUCTOR_CAUTION : CAUTION) * decay, envelope->least_decay);
        exposure[t] = lit ? 0 : INFINITY;
        for (int k = 0; lit && k < 3; k++) {
            const int node = mesh->triangle[t].node[k];
            depth[node] = fmin(depth[node], rate[t] * box_distance(bright, mesh->node[node]));
        }
    }
    for (bool lowered = true, back = false; lowered; back = !back) {
        lowered = false;
        for (int i = 0; i < mesh->triangles; i++) {
            const int t = back ? mesh->triangles - 1 - i : i;
            lowered |= relax(mesh, mesh->triangle[t].node, rate[t], depth);
        }
    }
    for (int t = 0; t < mesh->triangles; t++)
        for (int k = 0; k < 3; k++)
            exposure[t] = fmin(exposure[t], depth[mesh->triangle[t].node[k]]);
    pool_free(scratch);
    return exposure;
}
