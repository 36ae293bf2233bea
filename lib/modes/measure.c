#include "modes/measure.h"

#include "modes/degenerate.h"

/* A confined mode loses less than these shares of its power while a free beam would spread: one of
 * its own width, and one as wide as the part of it outside the box. */
static const double CONFINED_SPREAD = 0.25, CONFINED_TAIL = 0.02;

/* The root mean square of a mode's distance from the box: at most this share of the whole mesh if
 * it leaks, and this many decay lengths if it is bound. */
static const double WIDEST_TAIL = 0.02, LONGEST_TAIL = 3;

/* A mode's sign is that of its major field under a weight that rises along LEAN, in the mode's
 * widths, and fades beyond LEAN_RANGE. The direction, and the turn in the complex plane, are
 * oblique so that no symmetry leaves the sign to rounding. */
static const Point LEAN = {0.7, 0.43};
static const double LEAN_RANGE = 3, LEAN_TURN = 0.5;

/* A mode whose flux is under this share of its reaction carries no power. */
static const double REACTIVE = 1e-6;

/* Beneath this, the keff of a lossless box's mode is the iteration's noise. */
static const double BOX_LOSS_NOISE = 1e-10;

/* Integrals over the section of one mode. The conjugated ones take the real area, the others the
 * absorber's complex measure. */
typedef struct {
    double electric[2], intensity, intensity_squared;
    double first[2], second[2]; /* moments of |Et|^2 about the box's centre */
    double outside;             /* its second moment by the distance from the box */
    double flux, absorbed; /* Re(E x H*) / 2, and the part of keff times it that is absorption */
    Complex reaction;      /* (E x H) / 2 */
    double peak[2];        /* of |Hx|^2 and |Hy|^2, */
    int peak_triangle[2];  /* and where they are */
} Moments;

/* In a triangle that spans fewer radians than this, rounding can swamp H, and adds nothing to any
 * integral. H is continuous, so its peaks are sought in the others. */
static const double LEAST_PEAK_PHASE = 1e-4;

static bool shows_peaks(const Guide *guide, const Mesh *mesh, int triangle) {
    return guide->wavenumber * mesh_longest_edge(mesh, triangle) >
           LEAST_PEAK_PHASE * fmin(guide->wavenumber * box_size(mesh->box), 1);
}

static void add_site(const Guide *guide, const GaussPoints *gauss, const Tensor *eps,
                     const Complex *value, Moments *sum) {
    const Box box = guide->mesh->box;
    const Point point = gauss->site.point, offset = point_minus(point, box_centre(box));
    const double weight = gauss->weight * gauss->site.area,
                 transverse = magnitude_squared(value[EX]) + magnitude_squared(value[EY]),
                 intensity = transverse + magnitude_squared(value[EZ]);
    for (int axis = 0; axis < 2; axis++) {
        const double along = point_coordinate(offset, axis),
                     beyond = fabs(along) - box_extent(box, axis) / 2;
        sum->electric[axis] += weight * magnitude_squared(value[EX + axis]);
        sum->first[axis] += weight * transverse * along;
        sum->second[axis] += weight * transverse * square(along);
        sum->outside += beyond > 0 ? weight * transverse * square(beyond) : 0;
        if (magnitude_squared(value[HX + axis]) > sum->peak[axis] &&
            shows_peaks(guide, gauss->field->mesh, gauss->triangle)) {
            sum->peak[axis] = magnitude_squared(value[HX + axis]);
            sum->peak_triangle[axis] = gauss->triangle;
        }
    }
    sum->intensity += weight * intensity;
    sum->intensity_squared += weight * square(intensity);
    sum->reaction +=
        0.5 * gauss->weight * gauss->site.measure * (value[EX] * value[HY] - value[EY] * value[HX]);
    if (eps) {
        const Complex conjugate[3] = {conj(value[EX]), conj(value[EY]), conj(value[EZ])};
        sum->absorbed -= weight * creal(guide_metric(guide, point.x)) *
                         cimag(tensor_between(conjugate, eps, value)) / (4 * VACUUM_IMPEDANCE);
    }
}

/* `power` may be NULL. */
static Moments *integrate(Pool *pool, const Guide *guide, const Field *field, double *power) {
    const int count = field->values.rows / COMPONENTS;
    Moments *sums = NEW(pool, Moments, count);
    for (GaussPoints gauss = gauss_points_of(pool, field); gauss_points_next(&gauss);) {
        const Tensor eps = guide_permittivity(guide, gauss.site.region, gauss.site.point);
        const Complex *value = gauss.values;
        for (int m = 0; m < count; m++, value += COMPONENTS) {
            const double flux = gauss.weight * gauss.site.area * light_flux(value);
            add_site(guide, &gauss, tensor_is_hermitian(&eps) ? NULL : &eps, value, &sums[m]);
            sums[m].flux += flux;
            if (power)
                power[m * guide->section->regions + gauss.site.region] += flux;
        }
    }
    return sums;
}

static double variance(const Moments *sum, int axis) {
    const double total = sum->electric[0] + sum->electric[1];
    return fmax(sum->second[axis] / total - square(sum->first[axis] / total), 0);
}

/* A wave of width w spreads in a distance k0 n w^2. A confined mode outlives that by far, for its
 * width and still more for the part of it that lies outside the box; the absorber's own modes do
 * not. */
static Confinement confinement_of(const Guide *guide, const Mesh *mesh, Complex value,
                                  const Moments *sum) {
    const Complex index = csqrt(value);
    const double leak = 2 * creal(index) * fabs(-cimag(index) - sum->absorbed / sum->flux) *
                        square(guide->wavenumber);
    const double outside = sum->outside / (sum->electric[0] + sum->electric[1]);
    double width = INFINITY;
    for (int side = 0; side < SIDES; side++)
        if (mesh->border[side] == BORDER_OPEN)
            width = fmin(width, variance(sum, side / 2));
    if (!(sum->flux > 0 && creal(value) > 0 && leak * outside < 1 &&
          sqrt(outside) < WIDEST_TAIL * box_size(mesh_bounds(mesh))))
        return UNCONFINED;
    return leak * width < CONFINED_SPREAD && leak * outside < CONFINED_TAIL ? CONFINED : RESONANT;
}

/* A mode above the cut-off has a tail no longer than its height allows. Coarse far layers can lift
 * the continuum, whose waves have no such bound. */
static bool is_bound(const Guide *guide, double height, const Moments *sum) {
    return square(guide->wavenumber) * height * sum->outside /
               (sum->electric[0] + sum->electric[1]) <
           square(LONGEST_TAIL);
}

Confinement *pairs_confinement(Pool *pool, const Pencil *pencil, const Spectrum *spectrum,
                               Eigenpairs pairs) {
    Pool *scratch = pool_new(NULL);
    Confinement *confined = NEW(pool, Confinement, pairs.count);
    const Field field = pencil_fields(scratch, pencil, pairs, false);
    const Moments *sums = pairs.count ? integrate(scratch, pencil->guide, &field, NULL) : NULL;
    for (int m = 0; m < pairs.count; m++)
        confined[m] =
            mesh_has_absorber(field.mesh)
                ? confinement_of(pencil->guide, field.mesh, pairs.item[m].value, &sums[m])
            : is_bound(pencil->guide, creal(pairs.item[m].value) - spectrum->cutoff, &sums[m])
                ? CONFINED
                : UNCONFINED;
    pool_free(scratch);
    return confined;
}

/* Looks closely at the triangle where quadrature found a component's peak, and at all lattice
 * points. */
static double peak_of(Pool *pool, const Guide *guide, const Field *field, int row, int triangle) {
    enum { STEPS = 30 };
    Point *points = NEW(pool, Point, lattice_size(STEPS));
    const Field single = {field->mesh, field->first, matrix_rows(field->values, row, 1)};
    const Matrix values = matrix_new(pool, COMPLEX, 1, lattice_size(STEPS));
    lattice_points(STEPS, points);
    field_evaluate(&single, triangle, points, values);
    double peak = 0;
    for (int k = 0; k < values.columns; k++)
        peak = fmax(peak, magnitude_squared(matrix_get(values, 0, k)));
    for (int t = 0; t < field->mesh->triangles; t++)
        for (int k = field->first[t]; k < field->first[t + 1]; k++) {
            const double own = magnitude_squared(matrix_get(single.values, 0, k));
            peak = own > peak && shows_peaks(guide, field->mesh, t) ? own : peak;
        }
    return sqrt(peak);
}

/* A second pass, once each mode's centre and width are known. */
typedef struct {
    Complex lean; /* the major component of E, weighted towards the upper right so that no symmetry
                     cancels it */
    Complex energy, flow; /* with the adjoint mode: their ratio is the group index */
} Signature;

static Signature *sign_modes(Pool *pool, const Guide *guide, const Field *field,
                             const Field *partner, const Moments *sums) {
    const int count = field->values.rows / COMPONENTS;
    Signature *signature = NEW(pool, Signature, count);
    Point *centre = NEW(pool, Point, count), *slope = NEW(pool, Point, count);
    for (int m = 0; m < count; m++) {
        const double total = sums[m].electric[0] + sums[m].electric[1];
        centre[m] = point_minus(box_centre(guide->mesh->box),
                                (Point){-sums[m].first[0] / total, -sums[m].first[1] / total});
        slope[m] =
            (Point){LEAN.x / sqrt(variance(&sums[m], 0)), LEAN.y / sqrt(variance(&sums[m], 1))};
    }
    GaussPoints other = gauss_points_of(pool, partner);
    for (GaussPoints gauss = gauss_points_of(pool, field);
         gauss_points_next(&gauss) && (partner == field || gauss_points_next(&other));) {
        const Tensor eps = guide_energy_permittivity(guide, gauss.site.region, gauss.site.point);
        const Complex *v = gauss.values, *p = partner == field ? v : other.values,
                      weight = gauss.weight * gauss.site.measure,
                      metric = guide_metric(guide, gauss.site.x);
        for (int m = 0; m < count; m++, v += COMPONENTS, p += COMPONENTS) {
            const Complex adjoint[3] = {p[EX], p[EY], -p[EZ]};
            const double lean = point_dot(point_minus(gauss.site.point, centre[m]), slope[m]);
            signature[m].lean += gauss.weight * gauss.site.area *
                                 v[sums[m].electric[0] >= sums[m].electric[1] ? EX : EY] *
                                 (lean + sqrt(1 + square(lean))) / (1 + square(lean / LEAN_RANGE));
            signature[m].energy +=
                weight * metric *
                (tensor_between(adjoint, &eps, v) / VACUUM_IMPEDANCE +
                 VACUUM_IMPEDANCE * (p[HX] * v[HX] + p[HY] * v[HY] - p[HZ] * v[HZ]));
            signature[m].flow +=
                weight * (v[EX] * p[HY] - v[EY] * p[HX] + p[EX] * v[HY] - p[EY] * v[HX]);
        }
    }
    return signature;
}

static ModeKind kind_of(const Pencil *pencil, const Spectrum *spectrum, Complex value,
                        const Moments *sum, bool continuum) {
    const Mesh *mesh = pencil->space->mesh;
    const bool closed = spectrum->closed || continuum;
    if (creal(value) <= 0 || (closed && fabs(sum->flux) < REACTIVE * cabs(sum->reaction)))
        return MODE_EVANESCENT;
    if (continuum)
        return spectrum->closed || creal(value) > spectrum->cutoff ? MODE_GUIDED : MODE_RADIATION;
    if (creal(value) > spectrum->cutoff)
        return MODE_GUIDED;
    return confinement_of(pencil->guide, mesh, value, sum) != UNCONFINED ? MODE_LEAKY
                                                                         : MODE_RADIATION;
}

/* The root that goes forward: it dies along z if it is evanescent, and else carries its power that
 * way. Without leakage the balance of power gives keff, to full precision and with the right sign
 * however small it is. */
static void set_index(Mode *mode, const Eigenpair *pair, const Moments *sum, bool *reverse) {
    const Complex index = csqrt(pair->value);
    const double absorption = sum->absorbed / sum->flux, leak = -cimag(index) - absorption;
    *reverse = mode->kind == MODE_EVANESCENT ? cimag(index) > 0 : sum->flux < 0;
    mode->neff = creal(index);
    mode->keff = mode->kind == MODE_GUIDED || (mode->kind == MODE_LEAKY && leak < pair->loss_error)
                     ? absorption
                     : -cimag(index);
    if (mode->kind == MODE_RADIATION && sum->absorbed == 0 && fabs(mode->keff) < BOX_LOSS_NOISE)
        mode->keff = 0;
    mode->leak = mode->keff - absorption;
    mode->neff_error = pair->error;
    mode->keff_error =
        mode->kind == MODE_GUIDED && sum->absorbed == 0 ? 0 : fmax(pair->loss_error, LOSS_ROUNDING);
    if (*reverse) {
        mode->neff *= -1;
        mode->keff *= -1;
    }
}

Modes modes_measure(Pool *pool, const Pencil *pencil, const Spectrum *spectrum, Eigenpairs pairs,
                    bool continuum) {
    Pool *scratch = pool_new(NULL);
    const Guide *guide = pencil->guide;
    const int regions = guide->section->regions;
    pairs.item = COPY(scratch, pairs.item, pairs.count);
    Modes modes = {pairs.count,
                   regions,
                   NEW(pool, Mode, pairs.count),
                   NEW(pool, double, pairs.count *regions),
                   pencil_fields(pool, pencil, pairs, false),
                   guide->reversed};
    const Field adjoint =
                    pencil->symmetric ? modes.field : pencil_fields(scratch, pencil, pairs, true),
                *partner = pencil->symmetric ? &modes.field : &adjoint;
    double *divergence = NEW(scratch, double, pairs.count);
    for (int m = 0; m < pairs.count; m++)
        divergence[m] = pencil_divergence(pencil, &pairs.item[m]);
    align_degenerate(&modes.field, partner, pairs);
    const Moments *sums = integrate(scratch, guide, &modes.field, modes.power);
    const Signature *signature = sign_modes(scratch, guide, &modes.field, partner, sums);
    for (int m = 0; m < pairs.count; m++) {
        const Moments *sum = &sums[m];
        Mode *mode = &modes.mode[m];
        const double peak[2] = {
            peak_of(scratch, guide, &modes.field, COMPONENTS * m + HX, sum->peak_triangle[0]),
            peak_of(scratch, guide, &modes.field, COMPONENTS * m + HY, sum->peak_triangle[1])};
        *mode = (Mode){.label = m,
                       .kind = (int)kind_of(pencil, spectrum, pairs.item[m].value, sum, continuum),
                       .te_fraction = sum->electric[0] / (sum->electric[0] + sum->electric[1]),
                       .hybridity = hybridity_of(peak[0] / peak[1]),
                       .peak_ratio = peak[0] / peak[1],
                       .area = square(sum->intensity) / sum->intensity_squared,
                       .dispersion = NAN,
                       .divergence = divergence[m]};
        const bool evanescent = mode->kind == MODE_EVANESCENT;
        bool reverse = false;
        set_index(mode, &pairs.item[m], sum, &reverse);
        mode->group_index =
            evanescent ? NAN : (reverse ? -1 : 1) * creal(signature[m].energy / signature[m].flow);
        for (int r = 0; r < regions; r++)
            modes.power[m * regions + r] =
                evanescent ? NAN : modes.power[m * regions + r] / sum->flux;
        /* Where the mode is its own adjoint, E x H integrates to a positive number; that leaves the
         * sign to choose. */
        Complex phase = pencil->symmetric ? 1 / csqrt(reverse ? -sum->reaction : sum->reaction)
                                          : conj(signature[m].lean);
        const Complex lean = phase * signature[m].lean;
        phase *= (creal(lean) + LEAN_TURN * cimag(lean) < 0 ? -1 : 1) / cabs(phase);
        field_scale_mode(&modes.field, m,
                         phase / sqrt(evanescent ? cabs(sum->reaction) : fabs(sum->flux)));
        if (reverse != guide->reversed)
            field_reverse_mode(&modes.field, m);
    }
    pool_free(scratch);
    return modes;
}
