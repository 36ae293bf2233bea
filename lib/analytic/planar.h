/* The eigenproblem of a planar multilayer, with lengths in units of 1/k0 and N = (neff - i keff)^2:
 *
 *     u'' = g^2 u,  g^2 = ratio (N - eps)  in each film;  u and v = p u' are continuous.
 *
 * Modes are orthogonal with the weight p ratio. */
#ifndef WG_ANALYTIC_PLANAR_H
#define WG_ANALYTIC_PLANAR_H

#include "analytic/stack.h"

/* u is Ex for TE, and -Hx for TM. */
typedef enum { PLANAR_TE, PLANAR_TM, POLARIZATIONS } PlanarPolarization;

extern const char *const POLARIZATION_NAMES[POLARIZATIONS];

typedef struct {
    double depth; /* infinite for a cladding */
    Complex p, ratio, eps;
} Film;

typedef struct {
    const Stack *stack;
    PlanarPolarization polarization;
    Film *film;      /* one for each layer */
    int first, last; /* the finite films are first to last - 1 */
} Planar;

/* N is held as base + excess, so that a mode just above cut-off keeps its decay rate. */
typedef struct {
    double base;
    Complex excess;
    bool leaks[2];  /* into the lower and the upper cladding */
    bool blurred;   /* so close to another mode that rounding mixes their fields */
    Complex *state; /* u and v at the lower face of each film, and at the top of the last */
} PlanarMode;

typedef struct {
    PlanarMode *mode; /* by falling neff */
    int count;
} PlanarModes;

Planar planar_new(Pool *pool, const Stack *stack, PlanarPolarization polarization);

/* The N of cut-off: the highest real permittivity of the claddings, or 0. */
double planar_base(const Planar *planar);

/* The guided modes, and the leaky ones with |keff| up to `leak`; without their fields. */
bool planar_solve(Pool *pool, const Planar *planar, double leak, PlanarModes *modes,
                  Status *status);

/* The factor on all thicknesses that brings a guided mode to cut-off; NaN unless the media are
 * lossless dielectrics. */
double planar_cutoff(const Planar *planar, int order);

static inline bool planar_is_open(const Planar *planar, int end) {
    return planar->stack->border[end] == BORDER_OPEN;
}

static inline int planar_end_film(const Planar *planar, int end) {
    return end ? planar->stack->layers - 1 : 0;
}

static inline Complex planar_index(const PlanarMode *mode) {
    return csqrt(mode->base + mode->excess);
}

/* g in a film: with Re g >= 0, but that of an outgoing wave in a cladding that the mode leaks to.
 */
Complex planar_rate(const Planar *planar, const PlanarMode *mode, int film);

/* u and v, up to a factor, that meet the condition at an end, with v taken inwards. */
void planar_end_state(const Planar *planar, const PlanarMode *mode, int end, Complex state[2]);

#endif
