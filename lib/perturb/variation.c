#include "perturb/variation.h"

#include "perturb/flow_probe.h"

/* (trace L + growth) t - L t - t L' */
static Tensor strained(const Tensor *tensor, const Tensor *strain, double growth) {
    Tensor change = tensor_sum((Tensor){0}, growth + 3 * tensor_mean(*strain), *tensor);
    for (int i = 0; i < 3; i++)
        for (int k = 0; k < 3; k++)
            for (int j = 0; j < 3 && strain->at[i][k] != 0; j++) {
                change.at[i][j] -= strain->at[i][k] * tensor->at[k][j];
                change.at[j][i] -= strain->at[i][k] * tensor->at[j][k];
            }
    return change;
}

/* What all variations share at a point of the integral. */
typedef struct {
    const Site *site;
    const Complex *values;
    const FlowProbe *probe;
    Complex weight, metric;
    Tensor eps;
} Sample;

static void add_strain(const Coupling *coupling, const Sample *sample, const Tensor *strain,
                       double growth, Tensor change) {
    const Tensor vacuum = tensor_diagonal(1, 1, 1), mu = strained(&vacuum, strain, growth);
    change = tensor_sum(change, 1, strained(&sample->eps, strain, growth));
    coupling_add(coupling, sample->weight, sample->values, &change, &mu, sample->values);
}

static double wavenumber_growth(const Guide *guide, const Variation *variation) {
    return (variation->varied[1]->wavenumber - variation->varied[0]->wavenumber) /
           (2 * variation->motion.step * guide->wavenumber);
}

/* `tilt` gets the strain of a motion that grows along z at unit rate. */
static void add_sample(const Coupling *coupling, const Coupling *tilt, const Variation *variation,
                       const Sample *sample) {
    const Guide *guide = coupling->base->guide, *const *varied = variation->varied;
    const Site *site = sample->site;
    const Flow flow = flow_probe_read(sample->probe, &variation->motion);
    const double step = variation->motion.step, growth = wavenumber_growth(guide, variation);
    const Point back = flow_carry(&flow, site->point, -step),
                forth = flow_carry(&flow, site->point, step);
    const Complex stretch = (guide_metric(varied[1], site->x + (forth.x - site->point.x)) -
                             guide_metric(varied[0], site->x + (back.x - site->point.x))) /
                            (2 * step * sample->metric);
    Tensor imposed = {0},
           change = tensor_sum((Tensor){0}, 0.5 / step,
                               tensor_sum(guide_unbiased(varied[1], site->region, forth), -1,
                                          guide_unbiased(varied[0], site->region, back)));
    for (int k = 0; k < 2; k++)
        if (varied[k]->medium[site->region].varies)
            imposed = tensor_sum(
                imposed, side_sign(k),
                guide_change(varied[k], site->region, k ? forth : back, variation->frozen));
    change = tensor_sum(change, 0.5 / step, imposed);
    if (flow.moves || growth != 0 || stretch != 0) {
        const Complex shrink = flow_probe_shrink(sample->probe);
        const Tensor strain = {{{shrink * flow.gradient[0][0], shrink * flow.gradient[0][1], 0},
                                {shrink * flow.gradient[1][0], shrink * flow.gradient[1][1], 0},
                                {0, 0, stretch}}};
        add_strain(coupling, sample, &strain, growth, change);
    } else if (tensor_distance(change, (Tensor){0}) != 0) {
        coupling_add(coupling, sample->weight, sample->values, &change, NULL, sample->values);
    }
    if (flow.moves && !coupling->diagonal) {
        const Tensor strain = {{{0, 0, flow.velocity.x / sample->metric},
                                {0, 0, flow.velocity.y / sample->metric},
                                {0, 0, 0}}};
        add_strain(tilt, sample, &strain, 0, (Tensor){0});
    }
}

/* A slip puts a strip of one medium in the other. Its term pairs the fields on the two sides,
 * F_out . (eps_in - eps_out) E_in, which treats tangential E and normal D apart. */
static void add_strip(const Coupling *coupling, const Slip *slip, const Edge *edge, double amount,
                      Matrix values) {
    const Guide *guide = coupling->base->guide;
    const Field *field = &coupling->base->modes->field;
    const Mesh *mesh = field->mesh;
    const WallSegment *segment = &slip->segment;
    const Point a = mesh->node[edge->node[0]], b = mesh->node[edge->node[1]],
                inner = mesh->node[mesh_opposite(mesh, edge, 0)];
    const Rule *rule = interval_rule(DEGREE_LIMIT);
    double part[2];
    if (!segment_covers(segment, a, b, part))
        return;
    const double length = point_distance(a, b) * (part[1] - part[0]),
                 outward = point_dot(point_minus(inner, a), segment->normal) < 0 ? 1 : -1;
    for (int q = 0; q < rule->count; q++) {
        const Point point = point_between(a, b, part[0] + (part[1] - part[0]) * rule->point[q].x);
        const double place = (point_dot(point_minus(point, segment->from), segment->along) -
                              segment->span[0]) /
                             (segment->span[1] - segment->span[0]),
                     speed = outward * (slip->speed[0] + place * (slip->speed[1] - slip->speed[0]));
        Tensor contrast = {0};
        Site site;
        for (int k = 0; k < 2; k++) {
            const Chart chart = chart_of(mesh, &mesh->triangle[edge->triangle[k]]);
            site = site_at(mesh, edge->triangle[k], &chart, chart_invert(&chart, point));
            field_evaluate(field, site.triangle, &site.reference, matrix_columns(values, k, 1));
            contrast =
                tensor_sum(contrast, -side_sign(k), guide_permittivity(guide, site.region, point));
        }
        const Complex weight = amount * speed * rule->weight[q] * length * site.measure /
                               site.area * guide_metric(guide, site.x);
        for (int k = 0; k < 2; k++)
            coupling_add(coupling, weight / 2, (const Complex *)matrix_entry(values, 0, k),
                         &contrast, NULL, (const Complex *)matrix_entry(values, 0, !k));
    }
}

static void add_slips(Pool *pool, const Coupling *coupling, const Motion *motion, double amount) {
    const Field *field = &coupling->base->modes->field;
    const Triangle *triangle = field->mesh->triangle;
    const Topology topology = mesh_topology(pool, field->mesh);
    const Matrix values = matrix_new(pool, COMPLEX, field->values.rows, 2);
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++)
        if (edge->triangle[1] >= 0 && edge->arc == STRAIGHT &&
            triangle[edge->triangle[0]].region != triangle[edge->triangle[1]].region)
            for (int k = 0; k < motion->slips; k++)
                add_strip(coupling, &motion->slip[k], edge, amount, values);
}

static Point velocity_at(const Motion *motion, Point point) {
    return motion->any ? motion_at(motion, motion_locate(motion, point)).velocity : (Point){0, 0};
}

/* Where a field's mesh moves otherwise than the light's, the light sees the field slide by. The
 * samples get its slope, but not the small steps that it has between its triangles. */
static void add_seam(const Coupling *coupling, const Variation *variation, int slot,
                     const Edge *edge, double amount, const Locator *locator, Complex *values) {
    const double beside = 1e-6; /* as a share of the way to the opposite corner */
    const Guide *guide = coupling->base->guide;
    const Imposed *imposed = guide->imposed[slot];
    const Mesh *mesh = imposed->field.mesh;
    const Rule *rule = interval_rule(mesh->triangle[edge->triangle[0]].order + 1);
    const double length = point_distance(mesh->node[edge->node[0]], mesh->node[edge->node[1]]);
    for (int q = 0; q < rule->count; q++) {
        Point tangent;
        const Point point = mesh_edge_point(mesh, edge, rule->point[q].x, &tangent);
        if (!box_contains(guide->mesh->box, point))
            continue;
        const Point slide = point_minus(velocity_at(&variation->motion, point),
                                        velocity_at(variation->followed[slot], point));
        Tensor step = {0};
        if (point_cross(tangent, slide) == 0)
            continue;
        for (int k = 0; k < 2; k++) {
            const Point corner = mesh->node[mesh_opposite(mesh, edge, k)];
            step = tensor_sum(step, copysign(1, point_cross(tangent, point_minus(corner, point))),
                              imposed_change(imposed, mesh->triangle[edge->triangle[k]].region,
                                             point_between(point, corner, beside)));
        }
        field_probe(&coupling->base->modes->field, locator, point, values);
        coupling_add(coupling,
                     amount * rule->weight[q] * length * point_cross(tangent, slide) *
                         guide_metric(guide, point.x),
                     values, &step, NULL, values);
    }
}

static void add_seams(Pool *pool, const Coupling *coupling, const Variation *variation, int slot,
                      double amount) {
    const Guide *guide = coupling->base->guide;
    const Field *light = &coupling->base->modes->field;
    const Mesh *mesh = guide->imposed[slot]->field.mesh;
    const Topology topology = mesh_topology(pool, mesh);
    const Locator *locator = locator_new(pool, light->mesh);
    Complex *values = NEW(pool, Complex, light->values.rows);
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
        const int region = mesh->triangle[edge->triangle[0]].region;
        if (edge->triangle[1] >= 0 && guide->imposed[slot]->region[region].acts &&
            section_material(guide->section, region) ==
                section_material(guide->section, mesh->triangle[edge->triangle[1]].region))
            add_seam(coupling, variation, slot, edge, amount, locator, values);
    }
}

/* Adds the tilt at the rate of each pair's beat. The rest was the change of beta / k0 at the old
 * k0. */
static void finish_coupling(const Coupling *coupling, const Coupling *tilt, double growth) {
    const Modes *modes = coupling->base->modes;
    for (int way = 0; way < 2; way++) {
        const Complex rate = (way == modes->backward ? -I : I) * coupling->base->guide->wavenumber;
        for (int i = 0; i < modes->count; i++) {
            const Complex index = mode_index(&modes->mode[i]);
            matrix_increase(coupling->matrix[way], i, i, -growth * index);
            for (int j = 0; j < modes->count; j++)
                matrix_increase(coupling->matrix[way], i, j,
                                rate * (index - mode_index(&modes->mode[j])) *
                                    matrix_get(tilt->matrix[way], i, j));
        }
    }
}

/* A field's Gauss points integrate only the square of its field. An abrupt change is a polynomial
 * of high degree too, so where there is one the light is given more points. */
static Field with_room(Pool *pool, const Guide *guide, const Field *light) {
    Mesh *mesh = mesh_copy(pool, light->mesh);
    bool raised = false;
    for (int slot = 0; slot < FIELD_TOOLS; slot++) {
        const Imposed *imposed = guide->imposed[slot];
        for (int t = 0; imposed && imposed->effect->abrupt && t < mesh->triangles; t++)
            if (imposed->region[mesh->triangle[t].region].acts &&
                mesh->triangle[t].order < SMOOTH_DEGREE) {
                mesh->triangle[t].order = SMOOTH_DEGREE;
                raised = true;
            }
    }
    if (!raised)
        return *light;
    const Field field = field_new(pool, mesh, light->values.rows);
    Point lattice[LATTICE_LIMIT];
    for (int t = 0; t < mesh->triangles; t++) {
        lattice_points(mesh->triangle[t].order, lattice);
        field_evaluate(
            light, t, lattice,
            matrix_columns(field.values, field.first[t], field.first[t + 1] - field.first[t]));
    }
    return field;
}

void couplings_add_variations(const Coupling *coupling, const Variation *variation, int count,
                              double amount) {
    if (!count)
        return;
    Pool *pool = pool_new(NULL);
    const Guide *guide = coupling->base->guide;
    Coupling *tilt = NEW(pool, Coupling, count);
    bool moves = false;
    for (int k = 0; k < count; k++) {
        tilt[k] = coupling_new(pool, coupling->base, false);
        moves |= variation[k].motion.any;
        if (variation[k].motion.slips)
            add_slips(pool, &coupling[k], &variation[k].motion, amount);
        for (int slot = 0; slot < FIELD_TOOLS; slot++)
            if (variation[k].followed[slot])
                add_seams(pool, &coupling[k], &variation[k], slot, amount);
    }
    const Field light = with_room(pool, guide, &coupling->base->modes->field);
    FlowProbe probe = flow_probe_new(pool, &variation->motion, light.mesh);
    for (GaussPoints gauss = gauss_points_of(pool, &light); gauss_points_next(&gauss);) {
        const Site *site = &gauss.site;
        if (moves)
            flow_probe_move(&probe, site);
        Sample sample = {.site = site,
                         .values = gauss.values,
                         .probe = &probe,
                         .metric = guide_metric(guide, site->x)};
        sample.weight = amount * gauss.weight * site->measure * sample.metric;
        sample.eps = tensor_sum(guide_unbiased(guide, site->region, site->point), 1,
                                guide_change(guide, site->region, site->point, 0));
        for (int k = 0; k < count; k++)
            add_sample(&coupling[k], &tilt[k], &variation[k], &sample);
    }
    for (int k = 0; k < count; k++)
        finish_coupling(&coupling[k], &tilt[k], amount * wavenumber_growth(guide, &variation[k]));
    pool_free(pool);
}

bool coupling_add_segment(const Coupling *coupling, const WallSegment *segment, double amount,
                          Status *status) {
    Pool *pool = pool_new(NULL);
    const Guide *guide = coupling->base->guide;
    const Variation variation = {
        .varied = {guide, guide}, .motion = motion_of_segment(pool, guide, segment), .frozen = ~0U};
    const bool found = variation.motion.any || variation.motion.slips;
    if (variation.motion.kinked)
        status_warn(status, "a curved boundary meets the segment's end, so the shift is rough");
    couplings_add_variations(coupling, &variation, 1, amount);
    pool_free(pool);
    return found || FAIL(status, "no interface lies on that segment");
}
