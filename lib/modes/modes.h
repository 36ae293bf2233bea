/* A section's modes, with their fields: E in V/um and H in A/um for a power of 1 W. */
#ifndef WG_MODES_MODES_H
#define WG_MODES_MODES_H

#include "modes/formulation.h"
#include "modes/guide.h"

typedef enum { MODE_GUIDED, MODE_LEAKY, MODE_RADIATION, MODE_EVANESCENT, MODE_KINDS } ModeKind;

extern const char *const MODE_KIND_NAMES[MODE_KINDS];
extern const char *const COMPONENT_NAMES[COMPONENTS];

typedef struct {
    int label; /* its number: its rank, or its track */
    int kind;  /* a ModeKind */
    double neff, keff, neff_error, keff_error;
    double te_fraction, hybridity, group_index, area, dispersion, divergence;
    double leak;       /* the part of keff that is not absorption; records do not keep it */
    double peak_ratio; /* of |Hx| to |Hy|; records keep only the hybridity */
} Mode;

typedef struct {
    int count, regions;
    Mode *mode;
    double *power; /* modes by regions, the regions running fastest */
    Field field;   /* COMPONENTS rows for each mode */
    bool backward;
} Modes;

static inline double hybridity_of(double peak_ratio) {
    return fmin(peak_ratio, 1 / peak_ratio);
}

static inline Complex mode_index(const Mode *mode) {
    return mode->neff - I * mode->keff;
}
static inline bool mode_is_confined(const Mode *mode) {
    return mode->kind == MODE_GUIDED || mode->kind == MODE_LEAKY;
}

static inline double light_intensity(const Complex value[COMPONENTS]) {
    return magnitude_squared(value[EX]) + magnitude_squared(value[EY]) +
           magnitude_squared(value[EZ]);
}

static inline double light_flux(const Complex value[COMPONENTS]) {
    return 0.5 * creal(value[EX] * conj(value[HY]) - value[EY] * conj(value[HX]));
}

/* The number of confined modes; they come first. */
int modes_confined(const Modes *modes);

/* The position of the mode with this label, or -1. */
int modes_find(const Modes *modes, int label);

/* The position of the next lower confined mode, or -1, and the half-beat length with it, or NaN. */
int modes_next_lower(const Modes *modes, int position);
double modes_half_beat(const Modes *modes, int position, double wavelength);

/* Copies all of a mode but its field. */
void modes_copy_figures(const Modes *target, int to, const Modes *source, int from);

/* A copy that has the listed modes in that order, or for NULL the first ones. They need
 * have no fields. */
Modes modes_select(Pool *pool, const Modes *modes, const int *position, int count);

/* A view of some of a field's modes. */
static inline Field field_of_modes(const Field *field, int first, int count) {
    return (Field){field->mesh, field->first,
                   matrix_rows(field->values, COMPONENTS * first, COMPONENTS * count)};
}

/* Where the |H| of any of a field's first modes is over a share of its peak. */
Box modes_bounds(const Field *field, int count, double share);

/* The field whose mode j is the sum over i of mixture[i][j] times mode i. */
Field field_mixed(Pool *pool, const Field *field, Matrix mixture);
void field_scale_mode(const Field *field, int mode, Complex factor);

/* Turns a mode of the guide with z reversed into the backward mode of the guide itself. */
void field_reverse_mode(const Field *field, int mode);

typedef enum {
    PRODUCT_ELECTRIC,  /* Et . Et* */
    PRODUCT_MAGNETIC,  /* Z0^2 Ht . Ht* */
    PRODUCT_FLUX,      /* (E x H*) / 2 */
    PRODUCT_FLUX_BACK, /* (E* x H) / 2, with H of the first field */
    PRODUCT_FLUX_TE,   /* Ex Hy* / 2 */
    PRODUCT_REACTION,  /* (E x H) / 2 */
    PRODUCTS
} ProductKind;

/* Integrals with mode i of the first field and mode j of the second at [i][j]. */
typedef struct {
    Matrix of[PRODUCTS];
} Products;

/* `wanted` has the bit 1 << kind for each product to form. */
Products modes_products(Pool *pool, const Field *first, const Field *second, Box within,
                        unsigned wanted);

#endif
