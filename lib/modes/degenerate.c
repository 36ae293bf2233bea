#include "modes/degenerate.h"

/* Indices that are nearer than this, and than their errors, are reported as one. */
static const double INDISTINCT = 1e-7;

/* Small enough to leave modes that differ in polarization sorted by that. */
static const double TIE_WEIGHT = 0.02;

bool pairs_unresolved(const Eigenpair *a, const Eigenpair *b) {
    return cabs(csqrt(a->value) - csqrt(b->value)) <= a->error + b->error;
}

int unresolved_end(Eigenpairs pairs, int first) {
    int end = first + 1;
    while (end < pairs.count && pairs_unresolved(&pairs.item[end - 1], &pairs.item[end]))
        end++;
    return end;
}

/* E_j x H_i of mode j with adjoint i, and its part Ex Hy. A slight weight on that part breaks the
 * tie between modes such as the two HE21. */
static void form_grams(Pool *pool, const Field *field, const Field *partner, Matrix whole,
                       Matrix part) {
    const Box box = field->mesh->box;
    GaussPoints other = gauss_points_of(pool, partner);
    for (GaussPoints gauss = gauss_points_of(pool, field);
         gauss_points_next(&gauss) && gauss_points_next(&other);) {
        const double offset = square(gauss.site.point.x - box_centre(box).x),
                     tie = 1 + TIE_WEIGHT * offset / (offset + square(box_size(box) / 4));
        const Complex weight = gauss.weight * gauss.site.measure, *p = other.values;
        for (int i = 0; i < whole.rows; i++, p += COMPONENTS) {
            const Complex *v = gauss.values;
            for (int j = 0; j < whole.rows; j++, v += COMPONENTS) {
                matrix_increase(whole, i, j, weight * (v[EX] * p[HY] - v[EY] * p[HX]));
                matrix_increase(part, i, j, weight * tie * v[EX] * p[HY]);
            }
        }
    }
}

static void mix_in_place(Pool *pool, const Field *field, Matrix mixture) {
    matrix_assign(field->values, field_mixed(pool, field, mixture).values);
}

static void sort_columns(Pool *pool, Complex *key, Matrix columns) {
    for (int j = 0; j < columns.columns; j++)
        for (int k = j + 1; k < columns.columns; k++)
            if (creal(key[k]) > creal(key[j])) {
                const Complex held = key[j];
                const Matrix column = matrix_copy(pool, COMPLEX, matrix_columns(columns, j, 1));
                key[j] = key[k];
                key[k] = held;
                matrix_assign(matrix_columns(columns, j, 1), matrix_columns(columns, k, 1));
                matrix_assign(matrix_columns(columns, k, 1), column);
            }
}

static void align_run(Pool *pool, const Field *field, const Field *partner, Eigenpairs run) {
    const int count = run.count;
    const Matrix whole = matrix_new(pool, COMPLEX, count, count),
                 part = matrix_new(pool, COMPLEX, count, count),
                 mixture = matrix_new(pool, COMPLEX, count, count),
                 duals = matrix_new(pool, COMPLEX, count, count);
    Complex *share = NEW(pool, Complex, count), *value = NEW(pool, Complex, count), mean = 0;
    form_grams(pool, field, partner, whole, part);
    if (!matrix_solve(matrix_copy(pool, COMPLEX, whole), part) ||
        !matrix_eigenvectors(part, share, mixture))
        return;
    sort_columns(pool, share, mixture);
    const bool symmetric = partner->values.data == field->values.data;
    for (int j = 0; j < count; j++) {
        const Matrix column = matrix_columns(mixture, j, 1);
        if (symmetric) {
            const Matrix own = matrix_columns(duals, j, 1);
            matrix_remove_span(pool, matrix_columns(mixture, 0, j), matrix_columns(duals, 0, j),
                               false, column);
            matrix_multiply("TN", 1, whole, column, 0, own);
            matrix_scale(own, 1 / matrix_dot(own, column));
        }
        double total = 0;
        for (int i = 0; i < count; i++) {
            const double weight =
                magnitude_squared(matrix_get(column, i, 0)) * cabs(matrix_get(whole, i, i));
            value[j] += weight * run.item[i].value;
            total += weight;
        }
        value[j] /= total;
        mean += run.item[j].value / count;
    }
    const double spread = cabs(csqrt(run.item[0].value) - csqrt(run.item[count - 1].value));
    double error = 0, loss_error = 0;
    for (int j = 0; j < count; j++) {
        error = fmax(error, run.item[j].error);
        loss_error = fmax(loss_error, run.item[j].loss_error);
    }
    if (spread > INDISTINCT)
        sort_columns(pool, value, mixture);
    for (int j = 0; j < count; j++)
        run.item[j] = (Eigenpair){.value = spread > INDISTINCT ? value[j] : mean,
                                  .error = error + spread / 2,
                                  .loss_error = loss_error};
    mix_in_place(pool, field, mixture);
    const Matrix dual = matrix_product(
        pool, "TT", mixture, whole); /* its inverse makes the adjoints biorthogonal again */
    if (!symmetric && matrix_invert(dual))
        mix_in_place(pool, partner, dual);
}

void align_degenerate(const Field *field, const Field *partner, Eigenpairs pairs) {
    for (int first = 0, end = 0; first < pairs.count; first = end) {
        end = unresolved_end(pairs, first);
        if (end - first == 1)
            continue;
        Pool *pool = pool_new(NULL);
        const Field own = field_of_modes(field, first, end - first),
                    adjoint = field_of_modes(partner, first, end - first);
        align_run(pool, &own, &adjoint, (Eigenpairs){pairs.item + first, end - first});
        pool_free(pool);
    }
}
