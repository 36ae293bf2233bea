/* A section reduced to uniform layers along one coordinate. */
#ifndef WG_ANALYTIC_STACK_H
#define WG_ANALYTIC_STACK_H

#include "section/section.h"

typedef struct {
    double from, to; /* infinite at an open end */
    int region;
    Complex eps[3];   /* the diagonal */
    Complex slope[3]; /* k0 d(eps)/d(k0) */
} Layer;

typedef struct {
    Layer *layer;
    int layers;
    Border border[2]; /* lower, upper */
    double wavenumber;
} Stack;

/* Vertical slices that all have their interfaces at the same heights. */
typedef struct {
    Stack across; /* the slices' extents in x, and the side walls; no media */
    Stack *slice;
} Slices;

/* The layers along y at this x; or, for NaN, those of a section that does not vary with x. */
bool stack_cut(Pool *pool, const Section *section, double x, Stack *stack, Status *status);

/* The layers along the radius of concentric circles. */
bool stack_of_rings(Pool *pool, const Section *section, Stack *stack, Status *status);

/* Of a section made of rectangles. Neighbouring slices differ. */
bool slices_cut(Pool *pool, const Section *section, Slices *slices, Status *status);

/* The layers of all the slices, one slice after another. */
Stack slices_flattened(Pool *pool, const Slices *slices);

/* Joins the neighbours of equal permittivity. */
Stack stack_merged(Pool *pool, const Stack *stack);

/* The same geometry at (1 + step) times the frequency. */
Stack stack_detuned(Pool *pool, const Stack *stack, double step);

int stack_layer_at(const Stack *stack, double position);

/* The lowest (0) or highest (1) interface or wall. */
double stack_face(const Stack *stack, int end);

bool layers_match(const Layer *a, const Layer *b);

#endif
