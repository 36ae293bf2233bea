#include "device/polarization.h"

/* The Hermitian form of the power in Ex Hy*, for modes of unit power. */
static Complex te_form(const Face *face, int i, int j) {
    const Matrix te = face->own.of[PRODUCT_FLUX_TE], all = face->own.of[PRODUCT_FLUX];
    const Complex sum = matrix_get(te, j, i) + conj(matrix_get(te, i, j));
    return i == j ? creal(matrix_get(te, i, i) / matrix_get(all, i, i))
                  : sum / (2 * sqrt(cabs(matrix_get(all, i, i) * matrix_get(all, j, j))));
}

/* Partners are the most strongly mixed modes that turning makes clearly purer. */
static int *find_partners(Pool *pool, const Face *face) {
    const int confined = modes_confined(&face->modes);
    int *partner = NEW(pool, int, face->modes.count);
    for (int m = 0; m < face->modes.count; m++)
        partner[m] = m;
    for (;;) {
        int best[2] = {0, 0};
        double strongest = 0;
        for (int i = 0; i < confined; i++)
            for (int j = i + 1; j < confined && partner[i] == i; j++) {
                const double contrast = fabs(creal(te_form(face, i, i) - te_form(face, j, j))),
                             mixing = 2 * cabs(te_form(face, i, j));
                if (partner[j] == j && mixing > strongest &&
                    1 - hypot(contrast, mixing) < 0.8 * (1 - contrast) &&
                    hypot(contrast, mixing) > 0.6) {
                    strongest = mixing;
                    best[0] = i;
                    best[1] = j;
                }
            }
        if (strongest == 0)
            return partner;
        partner[best[0]] = best[1];
        partner[best[1]] = best[0];
    }
}

Polarization face_polarization(Pool *pool, const Face *face) {
    const int count = face->modes.count, *partner = find_partners(pool, face);
    const Polarization polarization = {matrix_new(pool, COMPLEX, count, count),
                                       matrix_new(pool, COMPLEX, count, 2)};
    bool found[2] = {false, false};
    for (int m = 0; m < count; m++) {
        const double share = clamp(creal(te_form(face, m, m)), 0, 1);
        /* The two waves' amplitudes on the more TE and on the more TM of the modes. */
        Complex wave[2][2] = {{share > 0.5, 0}, {0, share <= 0.5}};
        int mode[2] = {m, m};
        if (partner[m] == m) {
            matrix_set(polarization.te_part, m, m, share > 0.8 ? 1 : share < 0.2 ? 0 : sqrt(share));
        } else {
            mode[share >= creal(te_form(face, partner[m], partner[m]))] = partner[m];
            const Complex mixing = te_form(face, mode[1], mode[0]), turn = mixing / cabs(mixing);
            const double angle = atan2(2 * cabs(mixing), creal(te_form(face, mode[0], mode[0]) -
                                                               te_form(face, mode[1], mode[1]))) /
                                 2;
            wave[0][0] = wave[1][1] = cos(angle);
            wave[0][1] = sin(angle) * turn;
            wave[1][0] = -conj(wave[0][1]);
            for (int k = 0; k < 4; k++)
                matrix_set(polarization.te_part, mode[k / 2], mode[k % 2],
                           wave[0][k / 2] * conj(wave[0][k % 2]));
        }
        for (int p = 0; p < 2; p++)
            if (!found[p] && wave[p][p] != 0 && face->modes.mode[m].kind != MODE_EVANESCENT) {
                found[p] = true;
                for (int k = 0; k < 2; k++)
                    matrix_increase(polarization.fundamental, mode[k], p, wave[p][k]);
            }
    }
    return polarization;
}

double power_of(Matrix flux, Matrix forward, Matrix backward) {
    Complex sum = 0;
    for (int j = 0; j < forward.rows; j++) {
        const Complex magnetic =
            conj(matrix_get(forward, j, 0) - (backward.data ? matrix_get(backward, j, 0) : 0));
        for (int i = 0; i < forward.rows && magnetic != 0; i++)
            sum += (matrix_get(forward, i, 0) + (backward.data ? matrix_get(backward, i, 0) : 0)) *
                   matrix_get(flux, i, j) * magnetic;
    }
    return creal(sum);
}
