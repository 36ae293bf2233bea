/* The wave equations that the solver can take, each as (T0 + n T1 + n^2 T2) x = 0 with lengths in
 * units of 1 / k0. */
#ifndef WG_MODES_FORMULATION_H
#define WG_MODES_FORMULATION_H

#include "base/tensor.h"
#include "fem/form.h"

typedef enum { EX, EY, EZ, HX, HY, HZ, COMPONENTS } Component;

/* The medium at a point. */
typedef struct {
    Tensor eps;
    Complex metric; /* 1 + x / R */
    double penalty; /* on the divergence of H */
    double slack;   /* added to mu_zz in a tiny triangle */
} Optics;

/* The slab waves that an equation has: with E along the layers, with H along them, or both. */
typedef enum { WAVES_BOTH, WAVES_TE, WAVES_TM } Waves;

typedef struct {
    const char *name;
    int fields;
    Family family[FIELD_LIMIT];
    bool (*fixed)(Border border, Side side, int field);
    /* The sum of weight[k] Tk. */
    void (*terms)(const Optics *optics, const Complex weight[3], Coefficients *coefficients);
    /* What T2 amounts to on true modes, with only the first field as trial function. NULL to use T2
     * itself. */
    void (*mass)(const Optics *optics, Coefficients *coefficients);
    /* E, and H times the impedance of the vacuum. */
    void (*components)(const Optics *optics, Complex index, const Complex jets[JETS],
                       Complex values[COMPONENTS]);
    int negative_field; /* whose unknowns each give a negative eigenvalue, for n above every mode;
                           or -1 */
    Waves waves;
    /* The curl's three components and the divergence of H; NULL if there are no false modes to tell
     * by them. */
    void (*derivatives)(Complex index, const Complex jets[JETS], Complex values[4]);
    double penalty[2]; /* within the box, and beyond it */
} Formulation;

extern const Formulation EDGE_FORMULATION, MAGNETIC_FORMULATION, SCALAR_TE_FORMULATION,
    SCALAR_TM_FORMULATION;

#endif
