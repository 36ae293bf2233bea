/* A solved cascade's light, sampled at Gauss points along z. */
#ifndef WG_FULL_TRACE_H
#define WG_FULL_TRACE_H

#include "full/cascade.h"

typedef struct {
    const Leaf *leaf;
    double z, length; /* times the enclosure's wavenumber */
    int order;
    bool joined;     /* it goes on from the one before, in the same zone */
    double times;    /* how many like it it stands for, in periods that were left out */
    double spread;   /* and along a uniform stretch */
    Matrix state[3]; /* a, q and b: the inputs' columns for each point in turn */
} Interval;

/* The light on both sides of a cut. */
typedef struct {
    int cut;
    double times;
    Matrix a[2], p[2];
} Crossing;

typedef struct {
    int inputs, intervals, crossings;
    Interval *interval;
    Crossing *crossing;
    double length;
} Trace;

/* At most about so many periods of a repeat are sampled, so many elements of a uniform stretch, and
 * so many of each lead. Each end of a uniform stretch has some small elements too. */
typedef struct {
    int periods, elements, lead_elements, gradings;
    int points; /* in each of those elements */
    /* What is left out of a long stretch is judged from its middle. Only the waves that get that
     * far from both ends carry light between them. */
    bool central;
} Density;

/* So many give the field between them to half a percent. */
enum { FIELD_POINTS = 5 };

/* The first period from this one on that is sampled, if about `most` are. */
int next_sampled_period(int times, int most, int period);

/* For the inputs mixed by a matrix, or for each if that has no columns. */
Trace trace_new(Pool *pool, const Cascade *cascade, Matrix mixture, Density density);

/* Through one period of a cell, from a at its two ends. */
Trace trace_of_period(Pool *pool, const Cascade *cascade, const TwoPort *period, const Matrix a[2]);

/* The weights of the terms at one of an interval's points. */
const double *interval_weights(const Course *course, const Interval *interval, int point);

/* The last that starts before z. */
const Interval *trace_interval_at(const Trace *trace, double z);

/* The weights of the values at some Gauss points in their polynomial at x, as a complex column. */
Matrix gauss_interpolation(Pool *pool, int order, double x);

#endif
