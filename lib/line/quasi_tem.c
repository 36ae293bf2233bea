#include "line/quasi_tem.h"

#include "line/potentials.h"

/* The energy of Ez and Hz, as a share of that of Et, is the share by which n^2 is off, to first
 * order. The error of n is taken as this much of it, which is twice what that gives. */
static const double NEGLECT_FACTOR = 1;

/* One mode: its index, and its voltages for a power of 1 W. */
typedef struct {
    Complex index;
    Matrix volts;
    Complex reaction; /* V' Km V */
    double share;     /* of the signal in its power */
} Wave;

typedef struct {
    const Guide *guide;
    const Adapted *solution;
    int count;
    Matrix electric, magnetic;
    Point centre; /* of the signal */
} Solved;

static Wave wave_of(Pool *pool, const Solved *solved, Complex squared, Matrix volts) {
    const Matrix currents = matrix_product(pool, "NN", solved->magnetic, volts);
    Wave wave = {.index = csqrt(squared), .volts = volts};
    double power = 0, sizes = 0;
    for (int k = 0; k < solved->count; k++) {
        const Complex own = matrix_get(volts, k, 0) *
                            conj(wave.index * matrix_get(currents, k, 0)) / (2 * VACUUM_IMPEDANCE);
        power += creal(own);
        sizes += cabs(own);
        wave.share = k == SIGNAL ? cabs(own) : wave.share;
    }
    wave.share /= sizes;
    const Complex first = matrix_get(volts, SIGNAL, 0),
                  scale = (first == 0 ? 1 : conj(first) / cabs(first)) / sqrt(fabs(power));
    wave.reaction = matrix_dot(volts, currents) * scale * scale;
    matrix_scale(volts, scale);
    return wave;
}

/* Those in which the signal has about the same share go by their index. */
static bool comes_before(const Wave *a, const Wave *b) {
    return fabs(a->share - b->share) > 0.01 ? a->share > b->share
                                            : creal(a->index) > creal(b->index);
}

static Wave *find_waves(Pool *pool, const Solved *solved) {
    const int count = solved->count;
    const Matrix pencil = matrix_copy(pool, COMPLEX, solved->electric),
                 volts = matrix_new(pool, COMPLEX, count, count);
    Complex *squared = NEW(pool, Complex, count);
    Wave *wave = NEW(pool, Wave, count);
    if (!matrix_solve(matrix_copy(pool, COMPLEX, solved->magnetic), pencil) ||
        !matrix_eigenvectors(pencil, squared, volts))
        return NULL;
    for (int m = 0; m < count; m++) {
        const Wave own = wave_of(pool, solved, squared[m], matrix_columns(volts, m, 1));
        int place = m;
        for (; place > 0 && comes_before(&own, &wave[place - 1]); place--)
            wave[place] = wave[place - 1];
        wave[place] = own;
    }
    return wave;
}

/* The jets of v and of a. */
static void mix(const Solved *solved, const Wave *wave, const Complex *values,
                Complex jets[2][JET]) {
    for (int kind = 0; kind < 2; kind++)
        for (int j = 0; j < JET; j++) {
            jets[kind][j] = 0;
            for (int k = 0; k < solved->count; k++)
                jets[kind][j] +=
                    matrix_get(wave->volts, k, 0) * values[(kind * solved->count + k) * JET + j];
        }
}

static void set_components(const Solved *solved, const Wave *wave, const Complex *values,
                           Complex light[COMPONENTS]) {
    Complex jets[2][JET];
    mix(solved, wave, values, jets);
    light[EX] = -jets[0][1];
    light[EY] = -jets[0][2];
    light[EZ] = I * solved->guide->wavenumber * wave->index * (jets[0][0] - jets[1][0]);
    light[HX] = wave->index * jets[1][2] / VACUUM_IMPEDANCE;
    light[HY] = -wave->index * jets[1][1] / VACUUM_IMPEDANCE;
    light[HZ] = 0;
}

typedef struct {
    double electric[2], intensity[2], peak[2];
    Complex dispersion,
        magnetic; /* the integrals of omega d(eps)/d(omega) Et.Et and of grad a . grad a */
    double stored, along[2]; /* |eps| |Et|^2, and |eps| |Ez|^2 with and without its far value */
} Sums;

static void add_point(const Solved *solved, const Wave *wave, const GaussPoints *gauss,
                      const Complex *light, Complex far, Sums *sums) {
    const Guide *guide = solved->guide;
    const Site *site = &gauss->site;
    const double weight = gauss->weight * site->area,
                 transverse = magnitude_squared(light[EX]) + magnitude_squared(light[EY]);
    for (int axis = 0; axis < 2; axis++) {
        sums->electric[axis] += weight * magnitude_squared(light[EX + axis]);
        sums->intensity[axis] += weight * (axis ? square(transverse) : transverse);
        sums->peak[axis] = fmax(sums->peak[axis], cabs(light[HX + axis]));
    }
    sums->magnetic += weight * (light[HX] * light[HX] + light[HY] * light[HY]) *
                      square(VACUUM_IMPEDANCE) / (wave->index * wave->index);
    if (region_is_metal(guide, site->region))
        return;
    const Tensor eps = guide_permittivity(guide, site->region, site->point),
                 slope = tensor_sum(guide_energy_permittivity(guide, site->region, site->point), -1,
                                    eps);
    const Complex across[3] = {light[EX], light[EY], 0};
    /* Beyond a radian of the wave the field is no longer static, and falls away. */
    const double reach = guide->wavenumber * cabs(wave->index) *
                         point_distance(site->point, solved->centre),
                 size = weight * cabs(tensor_mean(eps));
    sums->dispersion += weight * tensor_between(across, &slope, across);
    sums->stored += size * transverse;
    for (int k = 0; k < 2; k++)
        sums->along[k] += size * magnitude_squared(light[EZ] - k * far) / (1 + pow(reach, 4));
}

/* An unbalanced line lifts the far potentials a little, which is the business of its ends. */
static Complex far_value(const Field *field, int mode) {
    const Point corner = {mesh_bounds(field->mesh).edge[RIGHT], mesh_bounds(field->mesh).edge[TOP]};
    int furthest = 0;
    for (int t = 1; t < field->mesh->triangles; t++)
        if (point_distance(mesh_centroid(field->mesh, t), corner) <
            point_distance(mesh_centroid(field->mesh, furthest), corner))
            furthest = t;
    return matrix_get(field->values, COMPONENTS * mode + EZ, field->first[furthest]);
}

/* The errors of the real and the imaginary part of the index, from those of Ke and Km. */
static Complex index_error(const Solved *solved, const Wave *wave) {
    double error[2] = {0, 0};
    for (int k = 0; k < 2 * solved->count; k++) {
        const Complex own = matrix_get(solved->solution->figure_error, k, k),
                      volts = matrix_get(wave->volts, k % solved->count, 0),
                      slope = volts * volts / (2 * wave->reaction) *
                              (k < solved->count ? 1 / wave->index : wave->index);
        error[0] += fabs(creal(slope)) * creal(own) + fabs(cimag(slope)) * cimag(own);
        error[1] += fabs(cimag(slope)) * creal(own) + fabs(creal(slope)) * cimag(own);
    }
    return CMPLX(error[0], error[1]);
}

/* Returns the error that the approximation leaves in the index. */
static double measure(Pool *pool, const Solved *solved, const Wave *wave, const Modes *modes, int m,
                      double axial) {
    const Complex far = far_value(&modes->field, m), index = wave->index,
                  error = index_error(solved, wave);
    const Field field = field_of_modes(&modes->field, m, 1);
    Sums sums = {0};
    for (GaussPoints gauss = gauss_points_of(pool, &field); gauss_points_next(&gauss);) {
        add_point(solved, wave, &gauss, gauss.values, far, &sums);
        modes->power[m * modes->regions + gauss.site.region] +=
            gauss.weight * gauss.site.area * light_flux(gauss.values);
    }
    const double neglected =
        NEGLECT_FACTOR * (fmin(sums.along[0], sums.along[1]) + axial) / sums.stored;
    /* omega d(ln n^2)/d(omega), from Ke, and from omega dKm/d(omega) = Km - (grad a, grad a). */
    const Complex growth = (sums.dispersion / (index * index) + sums.magnetic) / wave->reaction - 1;
    modes->mode[m] =
        (Mode){.label = m,
               .kind = MODE_GUIDED,
               .neff = creal(index),
               .keff = -cimag(index),
               .neff_error = creal(error) + neglected * cabs(index),
               .keff_error = cimag(error) + neglected * fabs(cimag(index)),
               .te_fraction = sums.electric[0] / (sums.electric[0] + sums.electric[1]),
               .hybridity = fmin(sums.peak[0], sums.peak[1]) / fmax(sums.peak[0], sums.peak[1]),
               .group_index = creal(index * (1 + growth / 2)),
               .area = square(sums.intensity[0]) / sums.intensity[1],
               .dispersion = NAN};
    return neglected * cabs(index);
}

static double nearest_nanometre(double micrometres) {
    return round(1000 * micrometres) / 1000 + 0.0; /* never -0 */
}

bool quasi_tem_solve(Pool *pool, const Guide *guide, double tolerance, Modes *modes,
                     double neglected[CONDUCTOR_LIMIT], Status *status) {
    Adapted solution;
    Conductors conductors;
    if (!conductors_find(pool, guide, guide->mesh, &conductors, status) ||
        !potentials_solve(pool, guide, tolerance, &solution, status))
        return false;
    if (!section_names_signal(guide->section))
        status_warn(
            status,
            "no region is named signal, so the smallest conductor, at %.10g,%.10g, is taken for it",
            nearest_nanometre(box_centre(conductors.signal).x),
            nearest_nanometre(box_centre(conductors.signal).y));
    if (solution.error > tolerance)
        status_warn(status,
                    "the line's constants are rough: their error is about %.2g of them, where %g "
                    "was wanted",
                    solution.error, tolerance);
    const Field *potentials = &solution.level.field;
    const Matrix figures = solution.level.figures;
    const int count = figures.rows / 2;
    const Solved solved = {guide,
                           &solution,
                           count,
                           matrix_block(figures, 0, 0, count, count),
                           matrix_block(figures, count, count, count, count),
                           box_centre(conductors.signal)};
    const Wave *wave = find_waves(pool, &solved);
    if (!wave)
        return FAIL(status, "the line's matrices are singular");
    *modes = (Modes){.count = count,
                     .regions = guide->regions,
                     .mode = NEW(pool, Mode, count),
                     .power = NEW(pool, double, count * guide->regions),
                     .field = field_new(pool, potentials->mesh, COMPONENTS * count),
                     .backward = guide->reversed};
    for (int m = 0; m < count; m++) {
        for (int q = 0; q < potentials->values.columns; q++)
            set_components(&solved, &wave[m],
                           (const Complex *)matrix_entry(potentials->values, 0, q),
                           (Complex *)matrix_entry(modes->field.values, COMPONENTS * m, q));
        const Field own = field_of_modes(&modes->field, m, 1);
        double axial = 0;
        if (!potentials_axial_energy(guide, &own, wave[m].index, &axial, status))
            return false;
        neglected[m] = measure(pool, &solved, &wave[m], modes, m, axial);
        if (guide->reversed)
            field_reverse_mode(&modes->field, m);
    }
    return true;
}
