#include "device/launch.h"

#include "device/polarization.h"
#include "section/statement.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

Field beam_field(Pool *pool, const Beam *beam) {
    enum { CELLS = 8, DEGREE = 9 };
    Mesh *mesh = mesh_new(pool, NULL);
    for (int k = 0; k < (CELLS + 1) * (CELLS + 1); k++) {
        const int row = k / (CELLS + 1), column = k % (CELLS + 1);
        mesh_add_node(mesh, (Point){beam->centre.x + beam->waist * (column - CELLS / 2.0),
                                    beam->centre.y + beam->waist * (row - CELLS / 2.0)});
        for (int half = 0; row && column && half < 2; half++)
            mesh_add_triangle(mesh, (Triangle){{k - CELLS - 2, half ? k - 1 : k - CELLS - 1, k},
                                               {STRAIGHT, STRAIGHT, STRAIGHT},
                                               0,
                                               DEGREE});
    }
    const Field field = field_new(pool, mesh, COMPONENTS);
    const Point *point = field_points(pool, &field);
    for (int q = 0; q < field.values.columns; q++) {
        const double size = 2 * sqrt(VACUUM_IMPEDANCE / PI) / beam->waist *
                            exp(-square(point_distance(point[q], beam->centre) / beam->waist));
        const double x = size * cos(beam->angle * PI / 180), y = size * sin(beam->angle * PI / 180);
        matrix_assign(matrix_columns(field.values, q, 1),
                      matrix_over((Complex[COMPONENTS]){x, y, 0, -y / VACUUM_IMPEDANCE,
                                                        x / VACUUM_IMPEDANCE, 0},
                                  COMPLEX, COMPONENTS, 1));
    }
    return field;
}

/* Matching E alone gives one amplitude, and matching H another. A beam in a medium of known index
 * gives their harmonic mean, which has Fresnel's reflection in it; their geometric mean is the
 * limit of a matched index. */
static void couple_beam(Pool *pool, const Beam *beam, const Face *face, Matrix amplitudes) {
    const Field field = beam_field(pool, beam);
    const Products overlap = modes_products(pool, &field, &face->modes.field, box_everything(),
                                            1U << PRODUCT_FLUX | 1U << PRODUCT_FLUX_BACK);
    for (int m = 0; m < amplitudes.rows; m++) {
        const Complex electric = matrix_get(overlap.of[PRODUCT_FLUX], 0, m),
                      magnetic = matrix_get(overlap.of[PRODUCT_FLUX_BACK], 0, m);
        const double root = sqrt(isnan(beam->index) ? cabs(electric / magnetic) : beam->index);
        if (face->modes.mode[m].kind != MODE_EVANESCENT && creal(electric * conj(magnetic)) > 0)
            matrix_set(amplitudes, m, 0,
                       2 * electric * magnetic / (electric / root + magnetic * root));
    }
}

static bool parse_beam(Pool *pool, const char *text, Beam *beam, Status *status) {
    Statements statements = {0};
    Scope *scope = scope_new(pool);
    *beam = (Beam){.index = NAN};
    if (!statements_parse(pool, NULL, "--launch",
                          text_format(pool, "gauss %s",
                                      text_join(pool, text_split_outside(pool, text, ','), " ")),
                          &statements, status))
        return false;
    const Statement *settings = statements.item;
    const char *polarization = statement_setting(settings, "pol");
    if (polarization && strcasecmp(polarization, "TE") != 0 && strcasecmp(polarization, "TM") != 0)
        return FAIL(status, "pol= is TE or TM; angle= gives any other");
    beam->angle = polarization && strcasecmp(polarization, "TM") == 0 ? 90 : 0;
    return statement_expect(settings, 0, "waist x y pol angle n", status) &&
           statement_require(settings, "waist", status) &&
           statement_number(settings, scope, "waist", &beam->waist, status) &&
           statement_number(settings, scope, "x", &beam->centre.x, status) &&
           statement_number(settings, scope, "y", &beam->centre.y, status) &&
           statement_number(settings, scope, "angle", &beam->angle, status) &&
           statement_number(settings, scope, "n", &beam->index, status) &&
           ((beam->waist > 1e-3 && beam->waist < 1e6 && !(beam->index <= 0)) ||
            FAIL(status, "a beam's waist and index must be positive"));
}

static const char *beam_settings(const char *text) {
    return strncasecmp(text, "gauss", 5) != 0 ? NULL
           : strchr(text, ':')                ? strchr(text, ':') + 1
                                              : "";
}

bool launch_beam(Pool *pool, const char *text, Beam *beam) {
    return beam_settings(text) && parse_beam(pool, beam_settings(text), beam, &(Status){0});
}

/* A, Bi, A+Bi, or SIZE@DEGREES. */
static bool parse_amplitude(const char *text, Complex *value) {
    *value = 0;
    for (int part = 0; part < 2 && *text; part++) {
        char *end = NULL;
        const bool turn = part && *text == '@';
        double number = strtod(text + turn, &end);
        if (end == text + turn) { /* a bare i */
            number = *text == '-' ? -1 : 1;
            end += *text == '-' || *text == '+';
            if (*end != 'i' && *end != 'j')
                return false;
        }
        const bool imaginary = !turn && (*end == 'i' || *end == 'j');
        if (part && !turn && !imaginary)
            return false;
        *value = turn ? *value * cexp(I * number * PI / 180)
                      : *value + (imaginary ? I * number : number);
        text = end + imaginary;
    }
    return !*text && isfinite(cabs(*value));
}

static bool launch_mode(const Face *face, int label, Complex value, Matrix amplitudes,
                        Status *status) {
    const int position = face && value != 0 ? modes_find(&face->modes, label) : 0;
    if (position < 0)
        return FAIL(status, "the first section has no mode %d to launch", label);
    if (face && value != 0)
        matrix_set(amplitudes, position, 0, value);
    return true;
}

bool launch_parse(Pool *pool, const char *text, const Face *face, Matrix *amplitudes,
                  Status *status) {
    const Words list = text_split(pool, text, ',');
    const bool tm = strcasecmp(text, "TM") == 0;
    int label = 0;
    *amplitudes = matrix_new(pool, COMPLEX, face ? face->modes.count : 0, 1);
    if (beam_settings(text)) {
        Beam beam;
        const bool ok = parse_beam(pool, beam_settings(text), &beam, status);
        if (ok && face)
            couple_beam(pool, &beam, face, *amplitudes);
        return ok;
    }
    if (tm || strcasecmp(text, "TE") == 0) {
        if (face)
            matrix_assign(*amplitudes,
                          matrix_columns(face_polarization(pool, face).fundamental, tm, 1));
    } else if (text_to_integer(text, &label)) {
        if (!launch_mode(face, label, 1, *amplitudes, status))
            return false;
    } else {
        for (int k = 0; k < list.count; k++) {
            Complex value = 0;
            if (list.count < 2 || !parse_amplitude(list.item[k], &value))
                return FAIL(status,
                            "cannot launch '%s': give TE, TM, a mode, amplitudes such as 1,0.5i or "
                            "gauss:waist=W",
                            text);
            if (!launch_mode(face, k, value, *amplitudes, status))
                return false;
        }
    }
    const double power = face ? power_of(face->own.of[PRODUCT_FLUX], *amplitudes, (Matrix){0}) : 1;
    if (!(power > 1e-6 * square(matrix_norm(*amplitudes))))
        return FAIL(status,
                    "the first section has no mode that carries '%s'; choose another --launch",
                    text);
    matrix_scale(*amplitudes, 1 / sqrt(power));
    return true;
}
