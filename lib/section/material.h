/* The material statement, and the tensors that it stands for. */
#ifndef WG_SECTION_MATERIAL_H
#define WG_SECTION_MATERIAL_H

#include "base/tensor.h"
#include "section/dispersion.h"
#include "section/statement.h"

/* The settings eps_xx= ... eps_zz=, each also with _im, and with _loss on the diagonal. */
typedef struct {
    Quantity real[3][3], imaginary[3][3], loss[3];
} TensorSettings;

extern const char *const TENSOR_KEYS;

bool tensor_settings_parse(const Statement *statement, Scope *scope, TensorSettings *settings,
                           Status *status);

/* Replaces the entries that are given. One whose transpose alone is given becomes that one's
 * conjugate. */
Tensor tensor_settings_apply(const TensorSettings *settings, Tensor base, Point point);

/* The change of permittivity E -> i xi (m x E) of a Faraday rotation in degrees per centimetre. */
Tensor faraday_tensor(double rotation, const double magnetization[3], double index,
                      double wavelength);

/* X,Y,Z, or polar, equatorial or longitudinal, from the setting m=. */
bool magnetization_parse(const Statement *statement, Scope *scope, double magnetization[3],
                         Status *status);

typedef enum {
    MATERIAL_N,
    MATERIAL_K,
    MATERIAL_EPS,
    MATERIAL_EPS_LOSS,
    MATERIAL_NX,
    MATERIAL_NY,
    MATERIAL_NZ,
    MATERIAL_NO,
    MATERIAL_NE,
    MATERIAL_FARADAY,
    MATERIAL_STATIC,
    MATERIAL_STATIC_O,
    MATERIAL_STATIC_E,
    MATERIAL_R41,
    MATERIAL_R13,
    MATERIAL_R33,
    MATERIAL_R22,
    MATERIAL_R51,
    MATERIAL_CONDUCTIVITY,
    MATERIAL_LOSS_TANGENT,
    MATERIAL_N2, /* from here on they do not enter the permittivity, nor make it graded */
    MATERIAL_THERMAL_CONDUCTIVITY,
    MATERIAL_DENSITY,
    MATERIAL_HEAT_CAPACITY,
    MATERIAL_DN_DT,
    MATERIAL_DNO_DT,
    MATERIAL_DNE_DT,
    MATERIAL_YOUNG,
    MATERIAL_POISSON,
    MATERIAL_EXPANSION,
    MATERIAL_STRESS,
    MATERIAL_C1,
    MATERIAL_C2,
    MATERIAL_P11,
    MATERIAL_P12,
    MATERIAL_NI,
    MATERIAL_QUANTITIES
} MaterialQuantity;

/* A section is flipped about x = 0 first, then shifted. */
typedef struct {
    bool mirror;
    Point shift;
} Placement;

static inline Point placement_apply(Placement placement, Point point) {
    return (Point){(placement.mirror ? -point.x : point.x) + placement.shift.x,
                   point.y + placement.shift.y};
}

static inline Box placement_box(Placement placement, Box box) {
    const Box corner = box_including(
        box_empty(), placement_apply(placement, (Point){box.edge[LEFT], box.edge[BOTTOM]}));
    return box_including(corner,
                         placement_apply(placement, (Point){box.edge[RIGHT], box.edge[TOP]}));
}

static inline Point placement_undo(Placement placement, Point point) {
    const Point shifted = point_minus(point, placement.shift);
    return (Point){placement.mirror ? -shifted.x : shifted.x, shifted.y};
}

/* Free carriers of density N in 1/cm^3 lower the index, and raise the absorption in 1/cm, each by
 * factor N^power. */
typedef struct {
    double factor, power;
} PowerLaw;

enum { DN_ELECTRONS, DN_HOLES, DALPHA_ELECTRONS, DALPHA_HOLES, PLASMA_LAWS };

typedef struct {
    const char *name, *file;
    int line;
    Quantity quantity[MATERIAL_QUANTITIES];
    TensorSettings entries;
    double crystal[3][3]; /* its axes X, Y and Z (the optic axis), as rows */
    double magnetization[3];
    double wavelength;
    Placement placement;
    bool graded;
    bool semiconductor;
    PowerLaw plasma[PLASMA_LAWS];
    bool is_static; /* the wave sees its static permittivity, or 1, and not an index */
    bool unknown;   /* it has only optical numbers, and the wave is a microwave */
} Material;

/* `microwave` is for a file that gives a frequency, and a low one. */
bool material_parse(const Statement *statement, Scope *scope, Source *source, Light light,
                    bool microwave, Material *material, Status *status);

/* Reads semiconductor= and the laws of its carriers. */
bool semiconductor_parse(const Statement *statement, Scope *scope, Material *material,
                         Status *status);
extern const char *const SEMICONDUCTOR_KEYS;

/* From this wavelength on, a conductivity adds to an index that is given too. Under a frequency, a
 * static permittivity also stands in for the index. */
#define MICROWAVE_WAVELENGTH 100.0

/* Turns a material that was read for its `wavelength` into that for a microwave. */
void material_for_microwave(Material *material, double wavelength);

Tensor material_permittivity(const Material *material, Point point);

/* The square root of that: exact for a crystal, and to first order in other entries off the
 * diagonal. */
Tensor material_index(const Material *material, Point point);

/* One of its numbers; 0 if it is not given. */
double material_value(const Material *material, MaterialQuantity which, Point point);

static inline bool material_has(const Material *material, MaterialQuantity which) {
    return material->quantity[which].given;
}

/* Fails, at the material's line, unless it has the numbers from `first` to `last` and they are in
 * range at this point. */
bool material_require(const Material *material, MaterialQuantity first, MaterialQuantity last,
                      Point point, Status *status);

/* The tensor with one of its numbers across the optic axis, and another along it. */
Tensor material_uniaxial(const Material *material, MaterialQuantity across, MaterialQuantity along,
                         Point point);

/* The largest difference between the numbers that fields need, as a share of their usual sizes. */
double material_distance(const Material *first, const Material *second, Point point);

/* Whether none of its numbers, optical or other, depends on x or y. */
bool material_is_uniform(const Material *material);

/* The static permittivity; false if the material has none. */
bool material_static(const Material *material, Point point, Tensor *permittivity);

bool material_is_electro_optic(const Material *material);

/* The change of the optical permittivity in a static field, in volts per micrometre. */
Tensor material_pockels(const Material *material, Point point, Point field);

#endif
