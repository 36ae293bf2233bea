#include "analytic/fibre.h"

#include <gsl/gsl_integration.h>
#include <stdlib.h>

enum { GAUSS_POINTS = 12 };

/* Of the normalised frequency of any ring. */
static const double FREQUENCY_LIMIT = 2000;

static Components field_in_ring(const RadialField *field, int ring, double radius) {
    const Radial *radial = &field->radial;
    const double index = radial_index(radial), eps = ring_permittivity(radial->rings, ring),
                 turning = radial->azimuthal / radius;
    double value[2], derived[2];
    radial_field_at(field, ring, radius, value, derived);
    if (radial->family == FAMILY_LP)
        return (Components){{value[0], 0, 0}, {0, index * value[0], 0}};
    const double has_r = radial->family != FAMILY_TM, has_phi = radial->family != FAMILY_TE;
    const double h_r = has_r * (value[0] + value[1]), h_phi = has_phi * (value[0] - value[1]),
                 divergence = has_r * (derived[0] + derived[1]) / radius,
                 curl = has_phi * (derived[0] - derived[1]) / radius;
    return (Components){{(index * h_phi + turning * divergence / index) / eps,
                         (turning * curl / eps - h_r) / index, -I * curl / eps},
                        {h_r, h_phi, -I * divergence / index}};
}

Components fibre_field(const FibreMode *mode, double radius) {
    const Stack *rings = mode->field.radial.rings;
    return field_in_ring(
        &mode->field, stack_layer_at(rings, radius),
        fmax(radius * rings->wavenumber, 1e-8 * radial_radius(&mode->field.radial, 0)));
}

/* Integrals over a ring, with the weight r. */
typedef struct {
    double flux, electric, magnetic;
    double handedness; /* of Ez Hz, whose sign tells EH from HE */
} RingSums;

static void add_panel(const RadialField *field, int ring, double from, double to,
                      const gsl_integration_glfixed_table *rule, RingSums *sums) {
    for (size_t i = 0; i < rule->n; i++) {
        double radius = 0, weight = 0;
        gsl_integration_glfixed_point(from, to, i, &radius, &weight, rule);
        const Components at = field_in_ring(field, ring, radius);
        weight *= radius;
        sums->flux += weight * components_flux(at);
        sums->handedness += weight * cimag(at.e[2]) * cimag(at.h[2]);
        for (int k = 0; k < 3; k++) {
            sums->electric += weight * magnitude_squared(at.e[k]);
            sums->magnetic += weight * magnitude_squared(at.h[k]);
        }
    }
}

/* A panel spans a few radians or decay lengths, and a bounded change of the power law r^m. */
static RingSums integrate_ring(const RadialField *field, int ring,
                               const gsl_integration_glfixed_table *rule) {
    const Radial *radial = &field->radial;
    const double outer = radial_radius(radial, ring),
                 growth = fmin(0.7, 6.0 / (radial->azimuthal + 2)),
                 wave = 4 / sqrt(fabs(radial_kappa_squared(radial, ring)));
    RingSums sums = {0};
    double from = ring ? radial_radius(radial, ring - 1) : 0;
    while (from < outer) {
        const double to = fmin(from + fmin(wave, growth * (ring ? from : outer)), outer),
                     before = sums.magnetic;
        add_panel(field, ring, from, to, rule, &sums);
        if (isinf(outer) && !(sums.magnetic - before > 1e-16 * sums.magnetic))
            break;
        from = to;
    }
    if (radial->family == FAMILY_LP) /* the scalar equation's own balance of energy */
        sums.magnetic = ring_permittivity(radial->rings, ring) * sums.electric;
    return sums;
}

/* ng is the energy over the flux, and keff the absorption over it. */
static void measure(Pool *pool, FibreMode *mode, const gsl_integration_glfixed_table *rule) {
    static const char *const names[] = {"LP", "TE", "TM", "HE"};
    const Radial radial = mode->field.radial;
    const Stack *rings = radial.rings;
    const bool boundless = radial.log_excess < LEAST_LOG_EXCESS;
    const double index = radial_index(&radial);
    double flux = 0, energy = 0, absorption = 0, handedness = 0;
    mode->field = radial_field(pool, radial);
    mode->share = NEW(pool, double, rings->layers);
    for (int ring = boundless ? rings->layers - 1 : 0; ring < rings->layers; ring++) {
        const Layer *layer = &rings->layer[ring];
        const RingSums sums = boundless ? (RingSums){index, 1, square(index), 0}
                                        : integrate_ring(&mode->field, ring, rule);
        flux += mode->share[ring] = sums.flux;
        energy += creal(layer->eps[0] + layer->slope[0]) * sums.electric + sums.magnetic;
        absorption += cimag(layer->eps[0]) * sums.electric;
        handedness += sums.handedness;
    }
    for (int ring = 0; ring < rings->layers; ring++)
        mode->share[ring] /= flux;
    mode->index = index + I * absorption / (2 * flux);
    mode->group_index = energy / (2 * flux);
    mode->polarization =
        radial.family == FAMILY_HYBRID && handedness > 0 ? "EH" : names[radial.family];
    const Components inner = field_in_ring(&mode->field, 0, radial_radius(&radial, 0) * 1e-3);
    const double sign = creal(inner.h[1] - inner.h[0] * (radial.family == FAMILY_TE)) < 0 ? -1 : 1;
    mode->factor = boundless
                       ? 0
                       : sign * rings->wavenumber *
                             sqrt(VACUUM_IMPEDANCE / (flux * PI * (radial.azimuthal ? 0.5 : 1)));
}

static bool check_media(const Stack *rings, Status *status) {
    const double contrast = rings_contrast(rings);
    double loss = 0, frequency = 0;
    for (const Layer *ring = rings->layer; ring < rings->layer + rings->layers; ring++) {
        if (ring->eps[0] != ring->eps[1] || ring->eps[0] != ring->eps[2])
            return FAIL(status, "a fibre's media must be isotropic; use wg-modes");
        if (creal(ring->eps[0]) <= 0)
            return FAIL(status, "a fibre's media must be dielectrics, not metals; use wg-modes");
        const double rise = creal(ring->eps[0]) - ring_permittivity(rings, rings->layers - 1);
        if (rise > 0)
            frequency = fmax(frequency, rings->wavenumber * ring->to * sqrt(rise));
        loss = fmax(loss, fabs(cimag(ring->eps[0])));
    }
    if (contrast <= 0)
        return true;
    if (loss > 0.05 * contrast)
        return FAIL(status, "the loss or gain is too strong to be a perturbation; use wg-modes");
    if (square(loss) / contrast > 1e-10)
        status_warn(status, "loss and gain are taken to first order: neff may be off by about %.0e",
                    square(loss) / contrast);
    return frequency <= FREQUENCY_LIMIT ||
           FAIL(status, "the normalised frequency is over the limit of %g", FREQUENCY_LIMIT);
}

static int add_family(Pool *pool, Radial radial, int limit, FibreModes *modes) {
    double *log_excess = NULL;
    const int count = radial_solve(pool, radial, limit, &log_excess);
    for (int rank = 0; rank < count; rank++) {
        radial.log_excess = log_excess[rank];
        APPEND(pool, modes->mode, modes->count, (FibreMode){.field.radial = radial, .rank = rank});
    }
    return count;
}

static int by_falling_index(const void *a, const void *b) {
    const FibreMode *one = a, *two = b;
    const double first = one->field.radial.log_excess, second = two->field.radial.log_excess;
    return first != second ? (first < second) - (first > second) : one->rank - two->rank;
}

static void name_mode(Pool *pool, FibreMode *mode, const FibreMode *first, const Status *status) {
    const Radial *own = &mode->field.radial;
    const FibreMode *twin = NULL;
    mode->radial_order = 1;
    for (const FibreMode *other = first; other < mode; other++) {
        const Radial *theirs = &other->field.radial;
        if (theirs->azimuthal != own->azimuthal || theirs->family != own->family)
            continue;
        mode->radial_order += text_equal(other->polarization, mode->polarization);
        if (theirs->log_excess - own->log_excess < 1e-11)
            twin = other;
    }
    mode->name =
        text_format(pool, "%s%d%s%d", mode->polarization, own->azimuthal,
                    larger(own->azimuthal, mode->radial_order) > 9 ? "_" : "", mode->radial_order);
    if (twin)
        status_warn(status, "%s and %s are degenerate within rounding, which mixes their fields",
                    twin->name, mode->name);
}

static void release_rule(void *rule) {
    gsl_integration_glfixed_table_free(rule);
}

bool fibre_solve(Pool *pool, const Stack *rings, bool scalar, int limit, FibreModes *modes,
                 Status *status) {
    *modes = (FibreModes){0};
    if (!check_media(rings, status))
        return false;
    if (rings_contrast(rings) <= 0)
        return true;
    for (FibreFamily family = FAMILY_TE; !scalar && family <= FAMILY_TM; family++)
        add_family(pool, (Radial){rings, family, 0, 1, 0}, limit, modes);
    /* From m = 2 on, a higher m has no more modes. */
    for (int m = !scalar, found = 1; (found || m <= 2) && m - 2 <= limit; m++)
        found = add_family(pool, (Radial){rings, scalar ? FAMILY_LP : FAMILY_HYBRID, m, 1, 0},
                           limit, modes);
    if (modes->count)
        qsort(modes->mode, (size_t)modes->count, sizeof *modes->mode, by_falling_index);
    modes->count = smaller(modes->count, limit);
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(GAUSS_POINTS);
    pool_defer(pool, release_rule, rule);
    for (int i = 0; i < modes->count; i++) {
        measure(pool, &modes->mode[i], rule);
        name_mode(pool, &modes->mode[i], modes->mode, status);
    }
    return true;
}

double fibre_frequency(const Stack *rings) {
    return rings->wavenumber * rings->layer[rings_core(rings)].to * sqrt(rings_contrast(rings));
}

double fibre_reach(const FibreMode *mode) {
    const Radial *radial = &mode->field.radial;
    const double radius = stack_face(radial->rings, 1);
    return radius + fmin(4 * exp(-radial->log_excess / 2) / radial->rings->wavenumber, 10 * radius);
}
