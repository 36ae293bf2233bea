#include "modes/modes.h"

#include "base/parallel.h"
#include "fem/overlap.h"

const char *const MODE_KIND_NAMES[MODE_KINDS] = {"guided", "leaky", "radiation", "evanescent"};
const char *const COMPONENT_NAMES[COMPONENTS] = {"Ex", "Ey", "Ez", "Hx", "Hy", "Hz"};

int modes_confined(const Modes *modes) {
    int count = 0;
    while (count < modes->count && mode_is_confined(&modes->mode[count]))
        count++;
    return count;
}

int modes_find(const Modes *modes, int label) {
    for (int m = 0; m < modes->count; m++)
        if (modes->mode[m].label == label)
            return m;
    return -1;
}

int modes_next_lower(const Modes *modes, int position) {
    const Mode *own = &modes->mode[position];
    int next = -1;
    for (int m = 0; m < modes_confined(modes) && mode_is_confined(own); m++) {
        const double neff = modes->mode[m].neff;
        if ((neff < own->neff || (neff == own->neff && m > position)) &&
            (next < 0 || neff > modes->mode[next].neff))
            next = m;
    }
    return next;
}

double modes_half_beat(const Modes *modes, int position, double wavelength) {
    const int next = modes_next_lower(modes, position);
    return next < 0 ? NAN
                    : wavelength / (2 * (modes->mode[position].neff - modes->mode[next].neff));
}

void modes_copy_figures(const Modes *target, int to, const Modes *source, int from) {
    target->mode[to] = source->mode[from];
    for (int r = 0; r < source->regions; r++)
        target->power[to * source->regions + r] = source->power[from * source->regions + r];
}

Modes modes_select(Pool *pool, const Modes *modes, const int *position, int count) {
    Modes chosen = {count,
                    modes->regions,
                    NEW(pool, Mode, count),
                    NEW(pool, double, count * modes->regions),
                    modes->field.mesh
                        ? field_new(pool, mesh_copy(pool, modes->field.mesh), COMPONENTS * count)
                        : (Field){0},
                    modes->backward};
    for (int m = 0; m < count; m++) {
        const int from = position ? position[m] : m;
        modes_copy_figures(&chosen, m, modes, from);
        if (chosen.field.mesh)
            matrix_assign(matrix_rows(chosen.field.values, COMPONENTS * m, COMPONENTS),
                          matrix_rows(modes->field.values, COMPONENTS * from, COMPONENTS));
    }
    return chosen;
}

Field field_mixed(Pool *pool, const Field *field, Matrix mixture) {
    const Field mixed = {
        field->mesh, field->first,
        matrix_new(pool, COMPLEX, COMPONENTS * mixture.columns, field->values.columns)};
    for (int j = 0; j < mixture.columns; j++)
        for (int i = 0; i < mixture.rows; i++)
            if (matrix_get(mixture, i, j) != 0)
                matrix_add(matrix_rows(mixed.values, COMPONENTS * j, COMPONENTS),
                           matrix_get(mixture, i, j),
                           matrix_rows(field->values, COMPONENTS * i, COMPONENTS));
    return mixed;
}

void field_scale_mode(const Field *field, int mode, Complex factor) {
    matrix_scale(matrix_rows(field->values, COMPONENTS * mode, COMPONENTS), factor);
}

void field_reverse_mode(const Field *field, int mode) {
    matrix_scale(matrix_rows(field->values, COMPONENTS * mode + EZ, HZ - EZ), -1);
}

/* Each part of the work holds all the sums, so with more modes than this there are only two. */
enum { GATHERED_POINTS = 256, MANY_MODES = 500 };

/* Points are gathered until a matrix product pays. Each side has Et and (Hy, -Hx) as modes by
 * points: the x parts, then the y parts. */
typedef struct {
    Products products;
    Matrix electric[2], magnetic[2];
    int points;
} Sums;

static void flush(Sums *sums) {
    const Matrix *of = sums->products.of;
    for (int part = 0; part < 2; part++) {
        Matrix e[2], h[2];
        for (int side = 0; side < 2; side++) {
            e[side] = matrix_columns(sums->electric[side], part * GATHERED_POINTS, sums->points);
            h[side] = matrix_columns(sums->magnetic[side], part * GATHERED_POINTS, sums->points);
        }
        if (of[PRODUCT_ELECTRIC].data)
            matrix_multiply("NC", 1, e[0], e[1], 1, of[PRODUCT_ELECTRIC]);
        if (of[PRODUCT_MAGNETIC].data)
            matrix_multiply("NC", square(VACUUM_IMPEDANCE), h[0], h[1], 1, of[PRODUCT_MAGNETIC]);
        if (of[PRODUCT_FLUX].data)
            matrix_multiply("NC", 0.5, e[0], h[1], 1, of[PRODUCT_FLUX]);
        if (of[PRODUCT_FLUX_BACK].data)
            matrix_multiply("NC", 0.5, h[0], e[1], 1, of[PRODUCT_FLUX_BACK]);
        if (of[PRODUCT_FLUX_TE].data && part == 0)
            matrix_multiply("NC", 0.5, e[0], h[1], 1, of[PRODUCT_FLUX_TE]);
        if (of[PRODUCT_REACTION].data)
            matrix_multiply("NT", 0.5, e[0], h[1], 1, of[PRODUCT_REACTION]);
    }
    sums->points = 0;
}

static void gather(void *context, double sign, Matrix first, Matrix second) {
    Sums *sums = context;
    for (int q = 0; q < first.columns; q++) {
        for (int side = 0; side < 2; side++) {
            const double factor = side ? 1 : sign;
            const Complex *value = (const Complex *)matrix_entry(side ? second : first, 0, q);
            for (int m = 0; m < sums->electric[side].rows; m++, value += COMPONENTS) {
                matrix_set(sums->electric[side], m, sums->points, factor * value[EX]);
                matrix_set(sums->electric[side], m, GATHERED_POINTS + sums->points,
                           factor * value[EY]);
                matrix_set(sums->magnetic[side], m, sums->points, factor * value[HY]);
                matrix_set(sums->magnetic[side], m, GATHERED_POINTS + sums->points,
                           -factor * value[HX]);
            }
        }
        if (++sums->points == GATHERED_POINTS)
            flush(sums);
    }
}

static Products products_new(Pool *pool, const int count[2], unsigned wanted) {
    Products products = {0};
    for (int kind = 0; kind < PRODUCTS; kind++)
        if (wanted & 1U << kind)
            products.of[kind] = matrix_new(pool, COMPLEX, count[0], count[1]);
    return products;
}

Products modes_products(Pool *pool, const Field *first, const Field *second, Box within,
                        unsigned wanted) {
    Pool *scratch = pool_new(NULL);
    const int count[2] = {first->values.rows / COMPONENTS, second->values.rows / COMPONENTS},
              parts = count[0] + count[1] > MANY_MODES ? 2 : THREAD_LIMIT;
    Sums sums[THREAD_LIMIT] = {0};
    void *context[THREAD_LIMIT];
    for (int part = 0; part < parts; part++) {
        context[part] = &sums[part];
        sums[part].products = products_new(scratch, count, wanted);
        for (int side = 0; side < 2; side++) {
            sums[part].electric[side] =
                matrix_raw(scratch, COMPLEX, count[side], 2 * GATHERED_POINTS);
            sums[part].magnetic[side] =
                matrix_raw(scratch, COMPLEX, count[side], 2 * GATHERED_POINTS);
        }
    }
    fields_overlap(first, second, within, gather, parts, context);
    const Products products = products_new(pool, count, wanted);
    for (int part = 0; part < parts; part++) {
        flush(&sums[part]);
        for (int kind = 0; kind < PRODUCTS; kind++)
            if (wanted & 1U << kind)
                matrix_add(products.of[kind], 1, sums[part].products.of[kind]);
    }
    pool_free(scratch);
    return products;
}

Box modes_bounds(const Field *field, int count, double share) {
    Pool *pool = pool_new(NULL);
    const Point *point = field_points(pool, field);
    double *size = NEW(pool, double, field->values.columns);
    Box bounds = box_empty();
    for (int m = 0; m < count; m++) {
        double peak = 0;
        for (int q = 0; q < field->values.columns; q++) {
            size[q] = magnitude_squared(matrix_get(field->values, COMPONENTS * m + HX, q)) +
                      magnitude_squared(matrix_get(field->values, COMPONENTS * m + HY, q));
            peak = fmax(peak, size[q]);
        }
        for (int q = 0; q < field->values.columns; q++)
            if (size[q] > square(share) * peak)
                bounds = box_including(bounds, point[q]);
    }
    pool_free(pool);
    return bounds;
}
