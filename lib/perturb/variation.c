#include "perturb/variation.h"

static Tensor strained(const Tensor *tensor, const Tensor *strain, Complex growth) {
    const Tensor shear = tensor_sum(tensor_product(*strain, *tensor), 1,
                                    tensor_product(*tensor, tensor_transposed(*strain)));
    return tensor_sum(tensor_sum((Tensor){0}, growth + 3 * tensor_mean(*strain), *tensor), -1,
                      shear);
}

/* `varied` are the guides a step back and a step forward. */
static void add_volume(const Coupling *coupling, const Motion *motion, const Guide *const varied[2],
                       double amount) {
    Pool *pool = pool_new(NULL);
    const Guide *guide = coupling->base->guide;
    const Modes *modes = coupling->base->modes;
    const Tensor vacuum = tensor_diagonal(1, 1, 1);
    const double rate = 0.5 / motion->step,
                 growth =
                     rate * (varied[1]->wavenumber - varied[0]->wavenumber) / guide->wavenumber;
    for (Tour tour = tour_start(pool, &modes->field); tour_next(&tour);) {
        const Site *site = &tour.site;
        const Flow flow = motion_at(motion, site->point);
        const Complex metric = guide_metric(guide, site->x);
        Tensor change = {0},
               strain = {{{flow.gradient[0][0], flow.gradient[0][1], 0},
                          {flow.gradient[1][0], flow.gradient[1][1], 0},
                          {0, 0, 0}}},
               side[2];
        for (int k = 0; k < 2; k++) {
            const Point shift =
                point_between((Point){0, 0}, flow.velocity, side_sign(k) * motion->step);
            side[k] = guide_unbiased(varied[k], site->region,
                                     (Point){site->point.x + shift.x, site->point.y + shift.y});
            strain.at[2][2] += side_sign(k) * rate *
                               (guide_metric(varied[k], site->x + shift.x) - metric) / metric;
            if (guide->bias)
                change = tensor_sum(change, side_sign(k) * rate,
                                    guide_pockels(varied[k], site->region, site->point));
        }
        change = tensor_sum(change, rate, tensor_sum(side[1], -1, side[0]));
        const Complex weight = amount * tour.weight * site->measure * metric;
        if (growth != 0 || tensor_distance(strain, (Tensor){0}) > 0) {
            const Tensor eps = guide_permittivity(guide, site->region, site->point),
                         mu = strained(&vacuum, &strain, growth);
            change = tensor_sum(change, 1, strained(&eps, &strain, growth));
            coupling_add(coupling, weight, tour.values, &change, &mu, tour.values);
        } else if (tensor_distance(change, (Tensor){0}) > 0) {
            coupling_add(coupling, weight, tour.values, &change, NULL, tour.values);
        }
    }
    /* That was the change of beta / k0 at the old k0. */
    for (int k = 0; k < 2 * modes->count; k++)
        matrix_increase(coupling->matrix[k % 2], k / 2, k / 2,
                        -amount * growth * mode_index(&modes->mode[k / 2]));
    pool_free(pool);
}

bool coupling_add_parameter(const Coupling *coupling, const char *name, double amount,
                            bool *voltage, Status *status) {
    const Guide *guide = coupling->base->guide, *varied[2] = {NULL, NULL};
    const double value = section_value(guide->section, name), step = 1e-5 * fmax(fabs(value), 0.1);
    if (!isfinite(value))
        return FAIL(status, "%s is not finite, so it has no derivative", name);
    Pool *pool = pool_new(NULL);
    varied[0] = guide_varied(pool, guide, name, value - step, status);
    varied[1] = varied[0] ? guide_varied(pool, guide, name, value + step, status) : NULL;
    if (varied[1]) {
        const Section *const sections[2] = {varied[0]->section, varied[1]->section};
        const Motion motion = motion_between(pool, guide, sections, step);
        bool electrodes_move = false;
        *voltage = false;
        for (int i = 0; i < guide->section->electrodes; i++) {
            const int conductor = sections[0]->electrode[i].conductor;
            *voltage |= sections[0]->conductors.value[conductor] !=
                        sections[1]->conductors.value[conductor];
            for (int side = 0; side < SIDES; side++)
                electrodes_move |= sections[0]->electrode[i].box.edge[side] !=
                                   sections[1]->electrode[i].box.edge[side];
        }
        if (!motion.smooth)
            status_warn(status,
                        "%s parts boundaries that now coincide, so its derivative is only a mean "
                        "of the two directions",
                        name);
        if (*voltage && !guide->bias)
            status_warn(status,
                        "%s sets a voltage, but the record has no static field; run wg-bias before "
                        "wg-modes",
                        name);
        if (guide->bias && (electrodes_move || motion.any) &&
            matrix_norm(guide->bias->field.values) > 0)
            status_warn(status, "the derivative by %s leaves out the change of the static field",
                        name);
        add_volume(coupling, &motion, varied, amount);
    }
    pool_free(pool);
    return varied[1] || FAIL_AT(status, "%s cannot be varied both ways", name);
}

/* What the deformation misses of the wanted motion is a strip of one medium in the other. Its term
 * pairs the fields on the two sides, F_out . (eps_in - eps_out) E_in, which treats tangential E and
 * normal D apart. */
static void add_strip(const Coupling *coupling, const Motion *motion, const Edge *edge,
                      const double part[2], Point wanted, double amount, Matrix values) {
    const Guide *guide = coupling->base->guide;
    const Field *field = &coupling->base->modes->field;
    const Mesh *mesh = field->mesh;
    const Point a = mesh->node[edge->node[0]], b = mesh->node[edge->node[1]];
    const double length = point_distance(a, b),
                 turn = point_turn(a, b, mesh->node[mesh_opposite(mesh, edge, 0)]) > 0 ? 1 : -1;
    const Point outward = {turn * (b.y - a.y) / length, turn * (a.x - b.x) / length};
    const Rule *rule = interval_rule(DEGREE_LIMIT);
    for (int q = 0; q < rule->count && part[1] > part[0]; q++) {
        const Point point = point_between(a, b, part[0] + (part[1] - part[0]) * rule->point[q].x);
        const double speed =
            point_dot(point_minus(wanted, motion_at(motion, point).velocity), outward);
        Tensor contrast = {0};
        Site site;
        if (fabs(speed) < 1e-7)
            continue;
        for (int k = 0; k < 2; k++) {
            const Chart chart = chart_of(mesh, &mesh->triangle[edge->triangle[k]]);
            site = site_at(mesh, edge->triangle[k], &chart, chart_invert(&chart, point));
            field_evaluate(field, site.triangle, &site.reference, matrix_columns(values, k, 1));
            contrast =
                tensor_sum(contrast, -side_sign(k), guide_permittivity(guide, site.region, point));
        }
        const Complex weight = amount * speed * rule->weight[q] * length * (part[1] - part[0]) *
                               site.measure / site.area * guide_metric(guide, site.x);
        for (int k = 0; k < 2; k++)
            coupling_add(coupling, weight / 2, (const Complex *)matrix_entry(values, 0, k),
                         &contrast, NULL, (const Complex *)matrix_entry(values, 0, !k));
    }
}

bool coupling_add_segment(const Coupling *coupling, const Segment *segment, double amount,
                          Status *status) {
    Pool *pool = pool_new(NULL);
    const Guide *guide = coupling->base->guide;
    const Field *field = &coupling->base->modes->field;
    const Motion motion = motion_of_segment(pool, guide, segment);
    const Topology topology = mesh_topology(pool, field->mesh);
    const Matrix values = matrix_new(pool, COMPLEX, field->values.rows, 2);
    bool found = false;
    add_volume(coupling, &motion, (const Guide *const[]){guide, guide}, amount);
    for (const Edge *edge = topology.edge; edge < topology.edge + topology.edges; edge++) {
        if (edge->triangle[1] < 0 || edge->arc != STRAIGHT ||
            field->mesh->triangle[edge->triangle[0]].region ==
                field->mesh->triangle[edge->triangle[1]].region)
            continue;
        double cuts[4] = {0, 0, 0, 1};
        if (segment_covers(segment, field->mesh->node[edge->node[0]],
                           field->mesh->node[edge->node[1]], cuts + 1))
            found = true;
        else
            cuts[1] = cuts[2] = 0;
        for (int k = 0; k < 3; k++)
            add_strip(coupling, &motion, edge, cuts + k, k == 1 ? segment->normal : (Point){0, 0},
                      amount, values);
    }
    pool_free(pool);
    return found || FAIL(status, "no interface lies on that segment");
}
