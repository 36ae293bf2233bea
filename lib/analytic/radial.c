#include "analytic/radial.h"

#include "analytic/cylinder.h"
#include "analytic/roots.h"

/* The logarithms of the excess at which signs are compared below the floor of the count. */
static const double TAIL[] = {-100, -1e18};

int rings_core(const Stack *rings) {
    int core = 0;
    for (int i = 1; i < rings->layers; i++)
        if (ring_permittivity(rings, i) > ring_permittivity(rings, core))
            core = i;
    return core;
}

double rings_contrast(const Stack *rings) {
    return ring_permittivity(rings, rings_core(rings)) -
           ring_permittivity(rings, rings->layers - 1);
}

double radial_radius(const Radial *radial, int ring) {
    return radial->stretch * radial->rings->wavenumber * radial->rings->layer[ring].to;
}

double radial_kappa_squared(const Radial *radial, int ring) {
    const Stack *rings = radial->rings;
    const double value = ring_permittivity(rings, ring) -
                         ring_permittivity(rings, rings->layers - 1) -
                         exp(fmax(radial->log_excess, LEAST_LOG_EXCESS));
    return value != 0 ? value : -exp(LEAST_LOG_EXCESS);
}

/* Negative for b. */
static int channel_order(const Radial *radial, int channel) {
    if (radial->family == FAMILY_LP)
        return radial->azimuthal;
    return channel ? 1 - radial->azimuthal : radial->azimuthal + 1;
}

static Cylinder channel_at(const Radial *radial, int ring, int channel, double radius) {
    const int order = channel_order(radial, channel);
    Cylinder cylinder =
        cylinder_at(order < 0 ? -order : order, radial_kappa_squared(radial, ring), radius);
    if (order == 0 && ring == radial->rings->layers - 1) /* K0 goes on as a logarithm */
        cylinder.value[CYLINDER_SINGULAR] += fmax(LEAST_LOG_EXCESS - radial->log_excess, 0) / 2;
    return cylinder;
}

/* Where a function's amplitude stands among the unknowns; -1 if the ring cannot hold it. */
static int unknown(const Radial *radial, int ring, int channel, CylinderKind kind) {
    const bool outermost = ring == radial->rings->layers - 1;
    if (kind == CYLINDER_REGULAR ? outermost : ring == 0)
        return -1;
    return radial_channels(radial) * (ring ? 2 * ring - 1 + (kind && !outermost) : 0) + channel;
}

/* The value and the derived value of one function, over its size at its larger end. */
static void basis(const Radial *radial, const Cylinder *cylinder, int channel, int kind,
                  double log_size, double result[2]) {
    const double factor = exp(side_sign(kind) * cylinder->scale - log_size);
    result[0] = factor * cylinder->value[kind];
    result[1] = factor * cylinder->slope[kind] + channel_order(radial, channel) * result[0];
}

/* Enters one channel of a ring into the conditions at the ring's two faces. */
static void enter_channel(const Radial *radial, int ring, int channel, BandMatrix band,
                          double log_size[2]) {
    const int channels = radial_channels(radial);
    const bool has_face[2] = {ring > 0, ring < radial->rings->layers - 1};
    const double eps = ring_permittivity(radial->rings, ring);
    Cylinder face[2] = {0};
    for (int side = 0; side < 2; side++)
        if (has_face[side])
            face[side] = channel_at(radial, ring, channel, radial_radius(radial, ring - 1 + side));
    for (int kind = 0; kind < 2; kind++) {
        const int column = unknown(radial, ring, channel, (CylinderKind)kind);
        const Cylinder *large = &face[!kind];
        if (column < 0)
            continue;
        log_size[kind] =
            side_sign(kind) * large->scale + log(hypot(large->value[kind], large->slope[kind]));
        for (int side = 0; side < 2; side++) {
            const int row = 2 * channels * (ring - 1 + side);
            double entry[2];
            if (!has_face[side])
                continue;
            basis(radial, &face[side], channel, kind, log_size[kind], entry);
            band_set(band, row + channel, column, side_sign(side) * entry[0]);
            band_set(band, row + channels, column,
                     side_sign(side) * entry[1] / (radial->family == FAMILY_TM ? eps : 1));
            if (channels == 2)
                band_set(band, row + 3, column,
                         -side_sign(side) * side_sign(channel) * entry[1] / eps);
        }
    }
}

static BandMatrix conditions(Pool *pool, RadialField *field) {
    const Radial *radial = &field->radial;
    const int channels = radial_channels(radial), rings = radial->rings->layers;
    const BandMatrix band = band_new(pool, 2 * channels * (rings - 1), 3 * channels - 1);
    field->log_size = pool_take(pool, (size_t)rings, sizeof *field->log_size);
    for (int ring = 0; ring < rings; ring++)
        for (int channel = 0; channel < channels; channel++)
            enter_channel(radial, ring, channel, band, field->log_size[ring][channel]);
    return band;
}

static double determinant(double log_excess, const void *radial) {
    Pool *pool = pool_new(NULL);
    RadialField field = {.radial = *(const Radial *)radial};
    field.radial.log_excess = log_excess;
    const double value = band_determinant(conditions(pool, &field));
    pool_free(pool);
    return value;
}

RadialField radial_field(Pool *pool, Radial radial) {
    RadialField field = {.radial = radial};
    field.amplitude = band_null_vector(pool, conditions(pool, &field), 0);
    return field;
}

void radial_field_at(const RadialField *field, int ring, double radius, double value[2],
                     double derived[2]) {
    const Radial *radial = &field->radial;
    value[0] = value[1] = derived[0] = derived[1] = 0;
    for (int channel = 0; channel < radial_channels(radial); channel++) {
        const Cylinder cylinder = channel_at(radial, ring, channel, radius);
        for (int kind = 0; kind < 2; kind++) {
            const int column = unknown(radial, ring, channel, (CylinderKind)kind);
            double part[2];
            if (column < 0)
                continue;
            basis(radial, &cylinder, channel, kind, field->log_size[ring][channel][kind], part);
            value[channel] += creal(field->amplitude[column]) * part[0];
            derived[channel] += creal(field->amplitude[column]) * part[1];
        }
    }
}

/* Carries r u' / u of a solution to a ring's outer face, and returns how many zeros u has on the
 * way: as many as half turns of the phase, or one more, as the sign of u tells. */
static int cross_ring(const Cylinder face[2], int ring, double *slope) {
    double weight[2] = {1, 0};
    if (ring) {
        weight[0] = *slope * face[0].value[1] - face[0].slope[1];
        weight[1] = (face[0].slope[0] - *slope * face[0].value[0]) *
                    exp(2 * (face[1].scale - face[0].scale));
    }
    const double value = weight[0] * face[1].value[0] + weight[1] * face[1].value[1];
    const int turns = (int)((face[1].phase - face[0].phase) / PI);
    *slope = (weight[0] * face[1].slope[0] + weight[1] * face[1].slope[1]) / value;
    return turns + (turns % 2 != (value < 0));
}

static void ring_faces(const Radial *radial, int ring, int order, Cylinder face[2]) {
    for (int side = 0; side < 2; side++)
        face[side] = ring + side ? cylinder_at(order, radial_kappa_squared(radial, ring),
                                               radial_radius(radial, ring - 1 + side))
                                 : (Cylinder){0};
}

static double cladding_slope(const Radial *radial, int order) {
    const int last = radial->rings->layers - 1;
    const Cylinder tail =
        cylinder_at(order, radial_kappa_squared(radial, last), radial_radius(radial, last - 1));
    return tail.slope[CYLINDER_SINGULAR] / tail.value[CYLINDER_SINGULAR];
}

/* By Sturm's theorem the modes above neff are as many as the zeros of the regular solution. */
static int count_scalar(const Radial *radial) {
    const int order = channel_order(radial, 0);
    double slope = 0;
    int count = 0;
    for (int ring = 0; ring < radial->rings->layers - 1; ring++) {
        Cylinder face[2];
        ring_faces(radial, ring, order, face);
        count += cross_ring(face, ring, &slope);
        if (radial->family == FAMILY_TM)
            slope = (slope + 1) * ring_permittivity(radial->rings, ring + 1) /
                        ring_permittivity(radial->rings, ring) -
                    1;
    }
    return count + (slope < cladding_slope(radial, order));
}

/* A symmetric matrix of two rows. */
typedef struct {
    double ee, eh, hh;
} Admittance;

/* The eigenvalues, and the angle of the first one's vector. */
static double diagonalise(Admittance matrix, double eigenvalue[2]) {
    const double angle = matrix.eh != 0 ? atan(2 * matrix.eh / (matrix.ee - matrix.hh)) / 2 : 0;
    eigenvalue[0] = matrix.ee + tan(angle) * matrix.eh;
    eigenvalue[1] = matrix.hh - tan(angle) * matrix.eh;
    return angle;
}

/* The admittance takes (Ez, Hz) to r (Hphi, Ephi), and is continuous. In a ring it is
 * (S Z S + m neff X) / kappa^2, where S = diag(n, 1), X exchanges the two, and the eigenvalues of Z
 * are r u' / u of two scalar solutions of order m. */
static Admittance admittance(const Radial *radial, int ring, const double slope[2], double angle) {
    const double eps = ring_permittivity(radial->rings, ring), c = cos(angle), s = sin(angle),
                 kappa_squared = radial_kappa_squared(radial, ring);
    return (Admittance){
        eps * (c * c * slope[0] + s * s * slope[1]) / kappa_squared,
        (sqrt(eps) * c * s * (slope[0] - slope[1]) + radial->azimuthal * radial_index(radial)) /
            kappa_squared,
        (s * s * slope[0] + c * c * slope[1]) / kappa_squared};
}

/* Sturm's theorem for a Hamiltonian system (the Maslov index): the admittance's poles along the
 * radius, signed as kappa^2, and the negative eigenvalues of its mismatch with the cladding's. One
 * more pole comes out of the axis as the first ring's kappa^2 turns positive. */
static int count_hybrid(const Radial *radial) {
    const int last = radial->rings->layers - 1;
    int count = (radial_kappa_squared(radial, 0) > 0) - 2;
    Admittance inner = {0};
    double slope[2];
    for (int ring = 0; ring < last; ring++) {
        const double eps = ring_permittivity(radial->rings, ring),
                     kappa_squared = radial_kappa_squared(radial, ring),
                     coupling = ring ? radial->azimuthal * radial_index(radial) : 0;
        const double angle =
            diagonalise((Admittance){kappa_squared * inner.ee / eps,
                                     (kappa_squared * inner.eh - coupling) / sqrt(eps),
                                     kappa_squared * inner.hh},
                        slope);
        Cylinder face[2];
        ring_faces(radial, ring, radial->azimuthal, face);
        for (int k = 0; k < 2; k++)
            count += (kappa_squared > 0 ? 1 : -1) * cross_ring(face, ring, &slope[k]);
        inner = admittance(radial, ring, slope, angle);
    }
    slope[0] = slope[1] = cladding_slope(radial, radial->azimuthal);
    const Admittance outer = admittance(radial, last, slope, 0);
    diagonalise((Admittance){inner.ee - outer.ee, inner.eh - outer.eh, inner.hh - outer.hh}, slope);
    return count + (slope[0] < 0) + (slope[1] < 0);
}

typedef struct {
    double log_excess;
    int above; /* modes */
} Mark;

static Mark mark_at(Radial radial, double log_excess) {
    radial.log_excess = log_excess;
    return (Mark){log_excess,
                  radial.family == FAMILY_HYBRID ? count_hybrid(&radial) : count_scalar(&radial)};
}

/* Nearer to cut-off than this, the admittance loses more than nine digits. */
static Mark floor_mark(Radial radial) {
    const double radius = radial_radius(&radial, radial.rings->layers - 2);
    return mark_at(radial, log(fmin(1e-7 / square(radius), rings_contrast(radial.rings) / 2)));
}

static bool changes_sign(const Radial *radial, double low, double high) {
    return (determinant(low, radial) < 0) != (determinant(high, radial) < 0);
}

/* Fills in the modes numbered from high.above up to low.above, or to the limit. */
static void isolate(const Radial *radial, Mark low, Mark high, int limit, double *log_excess) {
    const double width = high.log_excess - low.log_excess;
    if (high.above >= smaller(low.above, limit))
        return;
    if (low.above == high.above + 1 && changes_sign(radial, low.log_excess, high.log_excess)) {
        log_excess[high.above] = root_between(determinant, radial, low.log_excess, high.log_excess);
    } else if (width < 1e-14) {
        for (int i = high.above; i < smaller(low.above, limit); i++)
            log_excess[i] = low.log_excess;
    } else {
        Mark middle = mark_at(*radial, low.log_excess + log1p(expm1(width) / 2));
        middle.above = smaller(larger(middle.above, high.above), low.above);
        isolate(radial, middle, high, limit, log_excess);
        isolate(radial, low, middle, limit, log_excess);
    }
}

int radial_solve(Pool *pool, Radial radial, int limit, double **log_excess) {
    const Mark floor = floor_mark(radial);
    int count = smaller(larger(floor.above, 0), limit);
    *log_excess = NEW(pool, double, count + COUNT_OF(TAIL));
    isolate(&radial, floor, (Mark){log(1.01 * rings_contrast(radial.rings)), 0}, limit,
            *log_excess);
    for (int i = 0; i < COUNT_OF(TAIL) && count < limit; i++) {
        const double high = i ? TAIL[i - 1] : floor.log_excess;
        if (changes_sign(&radial, TAIL[i], high))
            (*log_excess)[count++] = root_between(determinant, &radial, TAIL[i], high);
    }
    return count;
}

static bool is_guided(Radial radial, int rank) {
    const Mark floor = floor_mark(radial);
    int count = floor.above;
    for (int i = 0; i < COUNT_OF(TAIL) && count <= rank && count + COUNT_OF(TAIL) - i > rank; i++)
        count += changes_sign(&radial, TAIL[i], i ? TAIL[i - 1] : floor.log_excess);
    return count > rank;
}

double radial_cutoff(Radial radial, int rank) {
    const double radius = radial_radius(&radial, radial.rings->layers - 2);
    double high = 1, low = fmin(1e-3 / (radius * sqrt(rings_contrast(radial.rings))), 0.5);
    radial.stretch = low;
    if (is_guided(radial, rank))
        return 0;
    while (high - low > 1e-13 * high) {
        radial.stretch = (low + high) / 2;
        *(is_guided(radial, rank) ? &high : &low) = radial.stretch;
    }
    return high;
}
