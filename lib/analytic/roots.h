/* Zeros of real and of analytic functions. */
#ifndef WG_ANALYTIC_ROOTS_H
#define WG_ANALYTIC_ROOTS_H

#include "base/plane.h"
#include "base/pool.h"

/* Where a function changes sign between two points, to the last digit. It need not be smooth. */
double root_between(double (*function)(double, const void *), const void *context, double low,
                    double high);

typedef struct {
    Complex at, log; /* the logarithm of the value, on any branch */
    Complex rate;    /* the derivative of the logarithm */
} Probe;

typedef struct {
    Probe (*probe)(Complex at, const void *context);
    const void *context;
    double scale; /* rounding blurs the argument by about this times the machine's epsilon */
} Analytic;

typedef struct {
    Complex *at;
    int count;
    bool doubtful; /* a zero lay on a contour, so the count may be wrong */
} Zeros;

/* Appends every zero in a box of the complex plane, as often as its multiplicity, by the argument
 * principle. False if the function varies too fast to follow. */
bool zeros_in_box(Pool *pool, const Analytic *function, Box box, Zeros *zeros);

#endif
