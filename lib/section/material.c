#include "section/material.h"

#include <strings.h>

#define ANY -INFINITY, INFINITY
#define POSITIVE 0, INFINITY

static const struct {
    const char *key;
    double above, below; /* its range, without the ends */
    double small;        /* a value well below the usual ones */
    const char *unit;    /* where a value out of range is likely in another */
} QUANTITIES[MATERIAL_QUANTITIES] = {
    {"n", POSITIVE, 1, NULL},
    {"k", ANY, 1, NULL},
    {"eps", ANY, 1, NULL},
    {"eps_loss", ANY, 1, NULL},
    {"nx", POSITIVE, 1, NULL},
    {"ny", POSITIVE, 1, NULL},
    {"nz", POSITIVE, 1, NULL},
    {"no", POSITIVE, 1, NULL},
    {"ne", POSITIVE, 1, NULL},
    {"faraday", ANY, 1, NULL},
    {"static", POSITIVE, 1, NULL},
    {"static_o", POSITIVE, 1, NULL},
    {"static_e", POSITIVE, 1, NULL},
    {"r41", ANY, 1, NULL},
    {"r13", ANY, 1, NULL},
    {"r33", ANY, 1, NULL},
    {"r22", ANY, 1, NULL},
    {"r51", ANY, 1, NULL},
    {"conductivity", ANY, 1e-3, NULL},
    {"loss_tangent", ANY, 1e-3, NULL},
    {"n2", -1e-6, 1e-6, 1e-20, "m^2/W"},
    {"thermal_conductivity", POSITIVE, 1e-2, NULL},
    {"density", POSITIVE, 1, NULL},
    {"heat_capacity", POSITIVE, 1, NULL},
    {"dn_dt", -0.1, 0.1, 1e-6, "1/K"},
    {"dno_dt", -0.1, 0.1, 1e-6, "1/K"},
    {"dne_dt", -0.1, 0.1, 1e-6, "1/K"},
    {"young", 0, 1e4, 1e-3, "GPa"},
    {"poisson", -1, 0.5, 0.1, NULL},
    {"expansion", -0.01, 0.01, 1e-7, "1/K"},
    {"stress", -1e5, 1e5, 1, "MPa"},
    {"c1", ANY, 1, NULL},
    {"c2", ANY, 1, NULL},
    {"p11", ANY, 0.1, NULL},
    {"p12", ANY, 0.1, NULL},
    {"ni", POSITIVE, 1e-20, NULL},
};

static bool check_range(MaterialQuantity which, double value, Status *status) {
    const char *key = QUANTITIES[which].key, *unit = QUANTITIES[which].unit;
    const double above = QUANTITIES[which].above, below = QUANTITIES[which].below;
    if ((value > above || isinf(above)) && (value < below || isinf(below)))
        return true;
    return isinf(below) ? FAIL(status, "%s= must be positive, not %g", key, value)
                        : FAIL(status, "%s= must lie between %g and %g%s%s, not %g", key, above,
                               below, unit ? " " : "", unit ? unit : "", value);
}

/* Z is the optic axis. X is the part of `xaxis` across it: by default y (an X-cut wafer), or x if Z
 * is near y. */
static bool parse_crystal(const Statement *statement, Scope *scope, double crystal[3][3],
                          Status *status) {
    double *x = crystal[0], *z = crystal[2];
    z[0] = 1;
    if (!statement_direction(statement, scope, "axis", z, status))
        return false;
    x[fabs(z[1]) > 0.999 ? 0 : 1] = 1;
    if (!statement_direction(statement, scope, "xaxis", x, status))
        return false;
    const double along = x[0] * z[0] + x[1] * z[1] + x[2] * z[2];
    if (fabs(along) > 0.9995)
        return FAIL(status, "xaxis= must not lie along the optic axis");
    for (int i = 0; i < 3; i++)
        x[i] = (x[i] - along * z[i]) / sqrt(1 - square(along));
    for (int i = 0; i < 3; i++)
        crystal[1][i] = z[(i + 1) % 3] * x[(i + 2) % 3] - z[(i + 2) % 3] * x[(i + 1) % 3];
    return true;
}

static Quantity constant(double value) {
    return (Quantity){true, value, NULL};
}

static bool read_dispersion(const Statement *statement, Scope *scope, Source *source, Light light,
                            Material *material, Status *status) {
    const char *like = statement_setting(statement, "like"),
               *file = statement_setting(statement, "file"),
               *relative = statement_setting(statement, "relative");
    const bool own_k = material->quantity[MATERIAL_K].given;
    double index[2] = {0, 0}, k = 0, aluminium = NAN;
    if (!statement_number(statement, scope, "x", &aluminium, status))
        return false;
    if (!like && !isnan(aluminium))
        return FAIL(status, "x= is the composition of like=AlGaAs");
    if (relative && (!(like || file) || strcasecmp(relative, "air") != 0))
        return FAIL(status, "relative= takes only air, and goes with file= or like=");
    const double air = relative ? dispersion_of_air(light.wavelength) : 1;
    light.wavelength /= air;
    if (like && !dispersion_built_in(statement->pool, like, aluminium, light, index, status))
        return false;
    if (file) {
        const char *path = source_resolve(statement->pool, statement->file, file),
                   *text = source_text(source, path, status);
        if (!text || !dispersion_from_file(path, text, light, &index[0], own_k ? NULL : &k, status))
            return false;
        index[1] = index[0];
        if (!own_k)
            material->quantity[MATERIAL_K] = constant(air * k);
    }
    if (like || file) {
        material->quantity[MATERIAL_NO] = constant(air * index[0]);
        material->quantity[MATERIAL_NE] = constant(air * index[1]);
    }
    return true;
}

static int count_settings(const Statement *statement, const char *keys) {
    const Words words = text_split(statement->pool, keys, ' ');
    int count = 0;
    for (int i = 0; i < words.count; i++)
        count += statement_setting(statement, words.item[i]) != NULL;
    return count;
}

/* Settings that go in pairs, and those that a pair stands in place of. */
static bool check_pairs(const Statement *statement, Status *status) {
    static const struct {
        const char *first, *second, *rival, *choice;
    } pairs[] = {
        {"static_o", "static_e", "static", "static=, or static_o= and static_e="},
        {"dno_dt", "dne_dt", "dn_dt", "dn_dt=, or dno_dt= and dne_dt="},
        {"c1", "c2", NULL, NULL},
        {"p11", "p12", "c1", "c1= and c2=, or p11= and p12="},
        {"faraday", "m", NULL, NULL},
    };
    for (int k = 0; k < COUNT_OF(pairs); k++) {
        const bool given = statement_setting(statement, pairs[k].first);
        if (given == !statement_setting(statement, pairs[k].second))
            return FAIL(status, "%s= and %s= go together", pairs[k].first, pairs[k].second);
        if (given && pairs[k].rival && statement_setting(statement, pairs[k].rival))
            return FAIL(status, "give %s", pairs[k].choice);
    }
    return true;
}

static bool has_index(const Statement *statement) {
    return count_settings(statement, "n eps like file nx ny nz no ne") ||
           count_settings(statement, "eps_xx eps_yy eps_zz") == 3;
}

static bool check_settings(const Statement *statement, double wavelength, Status *status) {
    const int principal = count_settings(statement, "nx ny nz"),
              uniaxial = count_settings(statement, "no ne");
    const int ways =
        count_settings(statement, "n eps like file") + (principal > 0) + (uniaxial > 0);
    const int by_index = ways - count_settings(statement, "eps");
    if (ways > 1)
        return FAIL(status, "give only one of n=, eps=, nx= ny= nz=, no= ne=, like= and file=");
    if (!has_index(statement) && !count_settings(statement, "conductivity") &&
        !(wavelength >= MICROWAVE_WAVELENGTH && count_settings(statement, "static static_o")))
        return FAIL(status, "a material needs n=, eps=, nx= ny= nz=, no= ne=, eps_xx= eps_yy= "
                            "eps_zz=, like= or file=");
    if (principal % 3 || uniaxial % 2)
        return FAIL(status, "%s go together", principal % 3 ? "nx=, ny= and nz=" : "no= and ne=");
    if (!by_index && statement_setting(statement, "k"))
        return FAIL(status, "k= goes with an index; a permittivity takes eps_loss=");
    return check_pairs(statement, status);
}

static bool any_varies(const Quantity *quantities, int count) {
    for (int i = 0; i < count; i++)
        if (quantities[i].profile)
            return true;
    return false;
}

static bool has_static(const Material *material) {
    return material_has(material, MATERIAL_STATIC) || material_has(material, MATERIAL_STATIC_O);
}

void material_for_microwave(Material *material, double wavelength) {
    material->wavelength = wavelength;
    material->is_static = true;
    material->graded =
        any_varies(material->quantity + MATERIAL_STATIC, MATERIAL_N2 - MATERIAL_STATIC);
    material->unknown = !has_static(material) && !material_has(material, MATERIAL_CONDUCTIVITY);
}

bool material_parse(const Statement *statement, Scope *scope, Source *source, Light light,
                    bool microwave, Material *material, Status *status) {
    Words names = {0};
    for (int i = 0; i < MATERIAL_QUANTITIES; i++)
        APPEND(statement->pool, names.item, names.count, QUANTITIES[i].key);
    const char *keys =
        text_format(statement->pool, "%s like file relative x axis xaxis m %s %s",
                    text_join(statement->pool, names, " "), TENSOR_KEYS, SEMICONDUCTOR_KEYS);
    if (!statement_expect(statement, 1, keys, status) ||
        !check_settings(statement, light.wavelength, status))
        return false;
    *material = (Material){.name = statement->operands.item[0],
                           .file = statement->file,
                           .line = statement->line,
                           .wavelength = light.wavelength};
    for (int i = 0; i < MATERIAL_QUANTITIES; i++) {
        const Quantity *quantity = &material->quantity[i];
        if (!statement_quantity(statement, scope, QUANTITIES[i].key, &material->quantity[i],
                                status))
            return false;
        if (quantity->given && !quantity->profile && !check_range(i, quantity->value, status))
            return false;
    }
    if (material->quantity[MATERIAL_CONDUCTIVITY].value < 0)
        return FAIL(status, "conductivity= cannot be negative");
    material->is_static = !has_index(statement) || (microwave && has_static(material));
    if (!tensor_settings_parse(statement, scope, &material->entries, status) ||
        !parse_crystal(statement, scope, material->crystal, status) ||
        !semiconductor_parse(statement, scope, material, status) ||
        (!material->is_static &&
         !read_dispersion(statement, scope, source, light, material, status)) ||
        (statement_setting(statement, "m") &&
         !magnetization_parse(statement, scope, material->magnetization, status)))
        return false;
    material->graded =
        any_varies(material->quantity, MATERIAL_N2) || any_varies(material->entries.loss, 3);
    for (int i = 0; i < 3; i++)
        material->graded |= any_varies(material->entries.real[i], 3) ||
                            any_varies(material->entries.imaginary[i], 3);
    const Tensor permittivity = material_permittivity(material, (Point){0, 0});
    const double most = material_has(material, MATERIAL_CONDUCTIVITY) ? INFINITY : 1e12;
    for (int k = 0; k < 9 && !material->graded; k++) {
        const double size = cabs(permittivity.at[k / 3][k % 3]);
        if (!(size < most && (size > 1e-9 || k / 3 != k % 3)))
            return FAIL(status, "the permittivity must lie between 1e-9 and 1e12 in size");
    }
    return true;
}

double material_value(const Material *material, MaterialQuantity which, Point point) {
    return quantity_at(&material->quantity[which], placement_undo(material->placement, point));
}

bool material_require(const Material *material, MaterialQuantity first, MaterialQuantity last,
                      Point point, Status *status) {
    for (MaterialQuantity k = first; k <= last; k++) {
        if (!material_has(material, k))
            return FAIL(status, "%s:%d: the material '%s' needs %s=", material->file,
                        material->line, material->name, QUANTITIES[k].key);
        if (!check_range(k, material_value(material, k, point), status))
            return FAIL_AT(status, "%s:%d: at %g,%g", material->file, material->line, point.x,
                           point.y);
    }
    return true;
}

static Complex index_squared(const Material *material, int which, Point point) {
    const Complex index =
        material_value(material, which, point) - I * material_value(material, MATERIAL_K, point);
    return index * index;
}

static Tensor placed(const Material *material, Tensor tensor) {
    return material->placement.mirror ? tensor_mirrored(tensor, 0) : tensor;
}

static Tensor optical_permittivity(const Material *material, Point point) {
    const Quantity *quantity = material->quantity;
    Tensor tensor;
    if (quantity[MATERIAL_NX].given) {
        tensor = tensor_diagonal(index_squared(material, MATERIAL_NX, point),
                                 index_squared(material, MATERIAL_NY, point),
                                 index_squared(material, MATERIAL_NZ, point));
    } else if (quantity[MATERIAL_NO].given) {
        tensor = tensor_uniaxial(index_squared(material, MATERIAL_NO, point),
                                 index_squared(material, MATERIAL_NE, point), material->crystal[2]);
    } else {
        const Complex scalar = quantity[MATERIAL_N].given
                                   ? index_squared(material, MATERIAL_N, point)
                                   : material_value(material, MATERIAL_EPS, point);
        tensor = tensor_diagonal(scalar, scalar, scalar);
    }
    tensor = tensor_settings_apply(&material->entries, tensor,
                                   placement_undo(material->placement, point));
    tensor = tensor_sum(tensor, -I * material_value(material, MATERIAL_EPS_LOSS, point),
                        tensor_diagonal(1, 1, 1));
    if (quantity[MATERIAL_FARADAY].given)
        tensor =
            tensor_sum(tensor, 1,
                       faraday_tensor(material_value(material, MATERIAL_FARADAY, point),
                                      material->magnetization, creal(csqrt(tensor_mean(tensor))),
                                      material->wavelength));
    return placed(material, tensor);
}

Tensor material_permittivity(const Material *material, Point point) {
    const Tensor unit = tensor_diagonal(1, 1, 1);
    Tensor tensor;
    if (!material->is_static)
        tensor = optical_permittivity(material, point);
    else if (!material_static(material, point, &tensor))
        tensor = unit;
    if (!material->is_static && material->wavelength < MICROWAVE_WAVELENGTH)
        return tensor;
    /* sigma / (omega eps0) is sigma Z0 / k0, with k0 in 1/m. */
    const double conduction = material_value(material, MATERIAL_CONDUCTIVITY, point) *
                              VACUUM_IMPEDANCE * 1e-6 * material->wavelength / (2 * PI);
    tensor =
        tensor_sum(tensor, -I * material_value(material, MATERIAL_LOSS_TANGENT, point), tensor);
    return tensor_sum(tensor, -I * conduction, unit);
}

Tensor material_index(const Material *material, Point point) {
    const Tensor eps = material_permittivity(material, point);
    if (material->quantity[MATERIAL_NO].given && !material->is_static)
        return placed(material, tensor_uniaxial(csqrt(index_squared(material, MATERIAL_NO, point)),
                                                csqrt(index_squared(material, MATERIAL_NE, point)),
                                                material->crystal[2]));
    Tensor index = tensor_diagonal(csqrt(eps.at[0][0]), csqrt(eps.at[1][1]), csqrt(eps.at[2][2]));
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            if (i != j)
                index.at[i][j] = eps.at[i][j] / (index.at[i][i] + index.at[j][j]);
    return index;
}

double material_distance(const Material *first, const Material *second, Point point) {
    double largest = 0;
    for (MaterialQuantity k = MATERIAL_STATIC; k < MATERIAL_QUANTITIES; k++) {
        const double value = material_value(first, k, point);
        largest = fmax(largest, fabs(material_value(second, k, point) - value) /
                                    (fabs(value) + QUANTITIES[k].small));
    }
    for (int k = 0; k < PLASMA_LAWS; k++) {
        const PowerLaw own = first->plasma[k], other = second->plasma[k];
        if (own.factor != 0)
            largest =
                fmax(largest, fabs(other.factor / own.factor - 1) + fabs(other.power - own.power));
    }
    return largest;
}

bool material_is_uniform(const Material *material) {
    return !material->graded && !any_varies(material->quantity, MATERIAL_QUANTITIES);
}

Tensor material_uniaxial(const Material *material, MaterialQuantity across, MaterialQuantity along,
                         Point point) {
    return placed(material,
                  tensor_uniaxial(material_value(material, across, point),
                                  material_value(material, along, point), material->crystal[2]));
}

bool material_static(const Material *material, Point point, Tensor *permittivity) {
    const bool scalar = material->quantity[MATERIAL_STATIC].given;
    *permittivity = material_uniaxial(material, scalar ? MATERIAL_STATIC : MATERIAL_STATIC_O,
                                      scalar ? MATERIAL_STATIC : MATERIAL_STATIC_E, point);
    return scalar || material->quantity[MATERIAL_STATIC_O].given;
}

bool material_is_electro_optic(const Material *material) {
    for (int k = MATERIAL_R41; k <= MATERIAL_R51; k++)
        if (material->quantity[k].profile || material->quantity[k].value != 0)
            return true;
    return false;
}

/* The field changes the inverse permittivity by r E, so the permittivity changes by -eps (r E) eps.
 */
Tensor material_pockels(const Material *material, Point point, Point field) {
    const double picometre = 1e-6;
    if (material->placement.mirror)
        field.x = -field.x;
    double e[3];
    Tensor axes;
    for (int i = 0; i < 3; i++) {
        e[i] = material->crystal[i][0] * field.x + material->crystal[i][1] * field.y;
        for (int j = 0; j < 3; j++)
            axes.at[i][j] = material->crystal[i][j];
    }
    const double r13 = material_value(material, MATERIAL_R13, point),
                 r33 = material_value(material, MATERIAL_R33, point);
    const double r22 = material_value(material, MATERIAL_R22, point),
                 r51 = material_value(material, MATERIAL_R51, point);
    /* Class 3m, in the crystal's axes. */
    const Tensor trigonal = {{{r13 * e[2] - r22 * e[1], -r22 * e[0], r51 * e[0]},
                              {-r22 * e[0], r13 * e[2] + r22 * e[1], r51 * e[1]},
                              {r51 * e[0], r51 * e[1], r33 * e[2]}}};
    /* Zincblende on a (100) wafer, with light along [011]. */
    const Tensor cubic = {{{-field.y, -field.x, 0}, {-field.x, 0, 0}, {0, 0, field.y}}};
    const Tensor change =
        tensor_sum(tensor_product(tensor_transposed(axes), tensor_product(trigonal, axes)),
                   material_value(material, MATERIAL_R41, point), cubic);
    Tensor permittivity = material_permittivity(material, point);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            permittivity.at[i][j] = creal(permittivity.at[i][j]);
    const Tensor half = tensor_sum(
        (Tensor){0}, -picometre / 2,
        tensor_product(permittivity, tensor_product(placed(material, change), permittivity)));
    return tensor_sum(half, 1, tensor_transposed(half)); /* symmetric to the last bit */
}
