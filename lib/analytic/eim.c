#include "analytic/eim.h"

#include <stdlib.h>

/* Of one polarization. Their number grows with the core's area, and each keeps its profile. */
enum { EIM_MODE_LIMIT = 20000 };

/* Relative, for the group index. */
static const double FREQUENCY_STEP = 1e-6;

typedef struct {
    Pool *pool;
    const Slices *slices;
    PlanarPolarization polarization;
    Planar *planar; /* of each slice, with its modes */
    PlanarModes *vertical;
    double cladding; /* the highest permittivity at infinity */
    bool lossless;
    EimModes *modes;
    Status *status;
} Reduction;

static bool is_side(const Slices *slices, int slice) {
    return isinf(slices->across.layer[slice].to - slices->across.layer[slice].from);
}

static bool is_uniform(Pool *pool, const Stack *slice) {
    return stack_merged(pool, slice).layers == 1;
}

/* The lateral slab, whose layers have the effective permittivities normal to them and along z.
 * The main electric field of a TE mode is normal to these layers, so there it is TM. */
static Planar *lateral_slab(const Reduction *reduction, const Complex *normal,
                            const Complex *along) {
    Pool *pool = reduction->pool;
    Stack *stack = COPY(pool, &reduction->slices->across, 1);
    stack->layer = COPY(pool, stack->layer, stack->layers);
    for (int i = 0; i < stack->layers; i++) {
        stack->layer[i].eps[0] = stack->layer[i].eps[1] = normal[i];
        stack->layer[i].eps[2] = along[i];
    }
    const Planar planar =
        planar_new(pool, stack, reduction->polarization == PLANAR_TE ? PLANAR_TM : PLANAR_TE);
    return COPY(pool, &planar, 1);
}

/* Adds a mode for each of the lateral slab's, with N raised by `shift`. A negative effective medium
 * brings surface waves above every slice, and complex pairs, which the guide does not have. */
static bool add_modes(const Reduction *reduction, const Planar *lateral, Complex shift,
                      EimMode mode) {
    PlanarModes found;
    double highest = 0;
    if (!planar_solve(reduction->pool, lateral, 0, &found, reduction->status))
        return false;
    profile_find(reduction->pool, lateral, found);
    for (int i = 0; i < lateral->stack->layers; i++)
        highest = fmax(highest, creal(lateral->film[i].eps));
    for (int m = 0; m < found.count; m++) {
        const Complex own = found.mode[m].base + found.mode[m].excess;
        const bool artefact =
            mode.factor[1].mode && (creal(own) > highest * (1 + 1e-12) ||
                                    (reduction->lossless && fabs(cimag(own)) > 1e-9));
        if (artefact || creal(own + shift) <= reduction->cladding)
            continue;
        if (reduction->modes->count == EIM_MODE_LIMIT)
            return FAIL(reduction->status,
                        "more than the limit of %d modes; lengths are in micrometres",
                        EIM_MODE_LIMIT);
        mode.index = csqrt(own + shift);
        mode.factor[0] = (Factor){lateral, &found.mode[m]};
        APPEND(reduction->pool, reduction->modes->mode, reduction->modes->count, mode);
        mode.order[0]++;
    }
    return true;
}

static bool reduce_plainly(const Reduction *reduction) {
    const int count = reduction->slices->across.layers;
    Complex *eps = NEW(reduction->pool, Complex, count);
    for (int order = 0;; order++) {
        EimMode mode = {.polarization = reduction->polarization, .order = {0, order}};
        bool guides = false;
        for (int i = 0; i < count; i++) {
            const Planar *planar = &reduction->planar[i];
            if (order < reduction->vertical[i].count) {
                eps[i] = reduction->vertical[i].mode[order].base +
                         reduction->vertical[i].mode[order].excess;
                guides = true;
            } else if (planar_base(planar) > 0 && !is_uniform(reduction->pool, planar->stack)) {
                eps[i] = planar_base(planar);
                mode.doubtful = true;
            } else {
                const bool walled = !planar_is_open(planar, 0) && !planar_is_open(planar, 1);
                eps[i] = walled ? 1e-6 : planar->film[0].eps;
                mode.doubtful |= walled || !is_uniform(reduction->pool, planar->stack);
            }
        }
        if (!guides)
            return true;
        if (!add_modes(reduction, lateral_slab(reduction, eps, eps), 0, mode))
            return false;
    }
}

/* The trial field is a mode of the reference slice, turned about y and scaled by unknown functions
 * of x. Making the functional of Maxwell's equations stationary leaves a lateral slab. With <> the
 * integral over y, d the slice's permittivity less the reference's, and N, u, p and the weight w
 * those of the reference, that slab has
 *
 *   for TE, eps_x = N + <d_xx u u> / <u u>, and eps_z likewise;
 *   for TM, mu_x = N + <d_zz p p u' u'> / <w u u>, mu_z likewise with eps_xx in place of eps_zz,
 *   and eps_y = 1 + <d_yy w w u u> / <w u u>. */
static void effective_medium(Factor reference, const Stack *slice, Complex medium[3]) {
    const Planar *planar = reference.planar;
    const bool te = planar->polarization == PLANAR_TE;
    Complex norm = 0, change[3] = {0};
    for (int j = 0; j < slice->layers; j++) {
        const Moments moments = profile_moments(planar, reference.mode, reference.mode, j, false);
        const Complex p = planar->film[j].p, weight = p * planar->film[j].ratio,
                      *own = planar->stack->layer[j].eps, *eps = slice->layer[j].eps,
                      level = te ? moments.value : p * p * moments.slope, base = own[te ? 0 : 2];
        norm += weight * moments.value;
        change[0] += (eps[te ? 0 : 2] - base) * level;
        change[1] += te ? 0 : (eps[1] - own[1]) * weight * weight * moments.value;
        change[2] += (eps[te ? 2 : 0] - base) * level;
    }
    for (int k = 0; k < 3; k++)
        medium[k] = (k == 1 ? 1 : reference.mode->base + reference.mode->excess) + change[k] / norm;
}

static bool is_lossless(const Stack *stack) {
    for (int i = 0; i < stack->layers; i++)
        for (int k = 0; k < 3; k++)
            if (cimag(stack->layer[i].eps[k]) != 0)
                return false;
    return true;
}

static bool reduce_variationally(const Reduction *reduction, Factor reference, int order) {
    const int count = reduction->slices->across.layers;
    Complex *normal = NEW(reduction->pool, Complex, count),
            *along = NEW(reduction->pool, Complex, count),
            *ratio = NEW(reduction->pool, Complex, count);
    EimMode mode = {
        .polarization = reduction->polarization, .order = {0, order}, .factor[1] = reference};
    for (int i = 0; i < count; i++) {
        Complex medium[3];
        effective_medium(reference, &reduction->slices->slice[i], medium);
        for (int k = 0; k < 3 && reduction->lossless; k++)
            medium[k] = creal(medium[k]);
        normal[i] = medium[0] * medium[1];
        along[i] = medium[2];
        ratio[i] = medium[2] == medium[0] ? 1 : medium[2] / medium[0];
        mode.doubtful |= creal(medium[0]) <= 0 || creal(medium[1]) <= 0;
        mode.doubtful |= is_side(reduction->slices, i) && !reduction->vertical[i].count &&
                         creal(normal[i]) > reference.mode->base + creal(reference.mode->excess);
        if (creal(ratio[i]) <= 0)
            return FAIL(reduction->status, "the variational method does not apply: a slice's "
                                           "effective medium is hyperbolic; try --method eim");
    }
    Planar *lateral = lateral_slab(reduction, normal, along);
    for (int i = 0; i < count; i++) {
        lateral->film[i].p = 1 / along[i];
        lateral->film[i].ratio = ratio[i];
    }
    reduction->modes->strained |= mode.doubtful && order == 0;
    return add_modes(reduction, lateral, 0, mode);
}

static bool reduce_about(const Reduction *reduction, double x) {
    const PlanarModes *vertical = reduction->vertical;
    int reference = stack_layer_at(&reduction->slices->across, x);
    for (int i = 0; isnan(x) && i < reduction->slices->across.layers; i++)
        if (vertical[i].count &&
            (!vertical[reference].count ||
             creal(planar_index(vertical[i].mode)) > creal(planar_index(vertical[reference].mode))))
            reference = i;
    if (!isnan(x) && !vertical[reference].count)
        status_warn(reduction->status, "the reference slice at x=%g guides no %s mode", x,
                    POLARIZATION_NAMES[reduction->polarization]);
    for (int order = 0; order < vertical[reference].count; order++)
        if (!reduce_variationally(
                reduction,
                (Factor){&reduction->planar[reference], &vertical[reference].mode[order]}, order))
            return false;
    return true;
}

/* N = Nx + Ny - eps_core, from the two slabs through the core. The corners are ignored. */
static bool reduce_rectangle(const Reduction *reduction) {
    const Slices *slices = reduction->slices;
    const int axis = reduction->polarization == PLANAR_TM;
    const Stack middle = stack_merged(reduction->pool, &slices->slice[slices->across.layers / 2]);
    bool fits = slices->across.layers == 3 && middle.layers == 3 && is_side(slices, 0) &&
                is_side(slices, 2) && isinf(middle.layer[0].from) && isinf(middle.layer[2].to);
    Complex normal[3], along[3];
    for (int i = 0; fits && i < 3; i++) {
        const Stack slice = stack_merged(reduction->pool, &slices->slice[i]);
        const Layer *core = &middle.layer[1],
                    *beside = &slice.layer[stack_layer_at(&slice, core->from)];
        normal[i] = beside->eps[axis];
        along[i] = beside->eps[2];
        fits = beside->to >= core->to;
        for (const Layer *layer = slice.layer; layer < slice.layer + slice.layers; layer++)
            fits &=
                creal(layer->eps[axis]) > 0 &&
                ((i == 1 && layer == beside) || creal(layer->eps[axis]) < creal(core->eps[axis]));
    }
    if (!fits)
        return FAIL(reduction->status,
                    "Marcatili's method needs one rectangle, with one dielectric of lower index on "
                    "each of its sides and no walls; try --method veim");
    for (int order = 0; order < reduction->vertical[1].count; order++) {
        const PlanarMode *vertical = &reduction->vertical[1].mode[order];
        if (!add_modes(reduction, lateral_slab(reduction, normal, along),
                       vertical->base + vertical->excess - normal[1],
                       (EimMode){.polarization = reduction->polarization, .order = {0, order}}))
            return false;
    }
    return true;
}

static bool reduce(Pool *pool, const Slices *slices, EimRequest request,
                   PlanarPolarization polarization, EimModes *modes, Status *status) {
    const int count = slices->across.layers;
    Reduction reduction = {.pool = pool,
                           .slices = slices,
                           .polarization = polarization,
                           .planar = NEW(pool, Planar, count),
                           .vertical = NEW(pool, PlanarModes, count),
                           .lossless = true,
                           .modes = modes,
                           .status = status};
    *modes = (EimModes){0};
    for (int i = 0; i < count; i++) {
        reduction.planar[i] = planar_new(pool, &slices->slice[i], polarization);
        if (!planar_solve(pool, &reduction.planar[i], 0, &reduction.vertical[i], status))
            return false;
        profile_find(pool, &reduction.planar[i], reduction.vertical[i]);
        reduction.lossless &= is_lossless(&slices->slice[i]);
        reduction.cladding = fmax(reduction.cladding, planar_base(&reduction.planar[i]));
    }
    return request.method == EIM_PLAIN         ? reduce_plainly(&reduction)
           : request.method == EIM_VARIATIONAL ? reduce_about(&reduction, request.reference)
                                               : reduce_rectangle(&reduction);
}

/* By differences, one-sided where the mode is cut off on the other side. */
static void set_group_indices(const Slices *slices, EimRequest request, EimModes modes) {
    Pool *pool = pool_new(NULL);
    EimModes near[2] = {0};
    for (int side = 0; side < 2 && modes.count; side++) {
        const double step = side_sign(side) * FREQUENCY_STEP;
        Slices detuned = {stack_detuned(pool, &slices->across, step),
                          NEW(pool, Stack, slices->across.layers)};
        for (int i = 0; i < slices->across.layers; i++)
            detuned.slice[i] = stack_detuned(pool, &slices->slice[i], step);
        reduce(pool, &detuned, request, modes.mode[0].polarization, &near[side], &(Status){0});
    }
    for (EimMode *mode = modes.mode; mode < modes.mode + modes.count; mode++) {
        double change = 0, span = 0;
        for (int side = 0; side < 2; side++)
            for (int m = 0; m < near[side].count; m++) {
                const EimMode *other = &near[side].mode[m];
                if (other->order[0] != mode->order[0] || other->order[1] != mode->order[1])
                    continue;
                change += side_sign(side) * creal(other->index - mode->index);
                span += FREQUENCY_STEP;
            }
        mode->group_index = span > 0 ? creal(mode->index) + change / span : NAN;
    }
    pool_free(pool);
}

/* The highest index of the slabs that reach to infinity at the sides. */
static bool side_index(Pool *pool, const Slices *slices, double *index, Status *status) {
    for (int i = 0; i < slices->across.layers; i++)
        for (PlanarPolarization p = 0; is_side(slices, i) && p < POLARIZATIONS; p++) {
            const Planar planar = planar_new(pool, &slices->slice[i], p);
            PlanarModes modes;
            if (!planar_solve(pool, &planar, 0, &modes, status))
                return false;
            if (modes.count)
                *index = fmax(*index, creal(planar_index(modes.mode)));
        }
    return true;
}

static int by_falling_index(const void *a, const void *b) {
    const double first = creal(((const EimMode *)a)->index),
                 second = creal(((const EimMode *)b)->index);
    return (first < second) - (first > second);
}

bool eim_solve(Pool *pool, const Slices *slices, EimRequest request,
               PlanarPolarization polarization, EimModes *modes, Status *status) {
    double beside = 0;
    if (slices->across.layers == 1 && is_side(slices, 0))
        return FAIL(status, "the section does not vary with x; use wg-slab");
    if (!reduce(pool, slices, request, polarization, modes, status) ||
        !side_index(pool, slices, &beside, status))
        return false;
    if (modes->count)
        qsort(modes->mode, (size_t)modes->count, sizeof *modes->mode, by_falling_index);
    for (int m = 0; m < modes->count; m++)
        modes->mode[m].leaky = creal(modes->mode[m].index) < beside;
    set_group_indices(slices, request, *modes);
    return true;
}

/* The integral of w |u|^2 over a film. */
static Complex weighted_square(Factor factor, int film) {
    return factor.planar->film[film].p * factor.planar->film[film].ratio *
           creal(profile_moments(factor.planar, factor.mode, factor.mode, film, true).value);
}

double eim_power(const EimMode *mode, double *share) {
    const Stack *across = mode->factor[0].planar->stack;
    const int layers = mode->factor[1].planar->stack->layers, cells = across->layers * layers;
    double total = 0;
    for (int i = 0; i < cells; i++)
        total += share[i] = creal(mode->index * weighted_square(mode->factor[0], i / layers) *
                                  weighted_square(mode->factor[1], i % layers));
    for (int i = 0; i < cells; i++)
        share[i] /= total;
    return across->wavenumber * sqrt(2 * VACUUM_IMPEDANCE / fabs(total));
}

Components eim_field(const EimMode *mode, Point point) {
    Complex x[2], y[2];
    const Factor *factor = mode->factor;
    const Film *
        lateral = &factor[0].planar->film[profile_at(factor[0].planar, factor[0].mode, point.x, x)],
       *vertical =
           &factor[1].planar->film[profile_at(factor[1].planar, factor[1].mode, point.y, y)];
    const Complex dual = mode->index * lateral->p * lateral->ratio * x[0];
    if (mode->polarization == PLANAR_TE)
        return (Components){{dual * y[0], 0, -I * x[1] * y[0]},
                            {x[1] * y[1], x[0] * y[0], -I * dual * y[1]}};
    return (Components){
        {x[1] * y[1], vertical->p * vertical->ratio * x[0] * y[0], -I * dual * y[1]},
        {-dual * y[0], 0, I * x[1] * y[0]}};
}
