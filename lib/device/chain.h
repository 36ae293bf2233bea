/* A chain of sections and junctions, with all its reflections. */
#ifndef WG_DEVICE_CHAIN_H
#define WG_DEVICE_CHAIN_H

#include "device/junction.h"

typedef enum { FORWARD, BACKWARD } Direction;

/* How amplitudes change along a section: they are sums of waves, each with its own index. */
typedef struct {
    double wavenumber;
    int count;
    Complex *index[2];
    Matrix waves[2],
        inverse[2]; /* the waves' amplitudes as columns; absent if they are the modes themselves */
} Travel;

/* `coupling` is NULL, or the forward and the backward changes of the matrix of indices. */
bool travel_new(Pool *pool, const Modes *modes, double wavenumber, const Matrix *coupling,
                Travel *travel, Status *status);
Matrix travel_apply(Pool *pool, const Travel *travel, Direction direction, double distance,
                    Matrix amplitudes);

/* The half-beat length of the first two confined waves; NaN if there are not two. */
double travel_half_beat(const Travel *travel, int confined);

/* Sections first to last, `times` over. `back` leads from the last to the first. */
typedef struct {
    int first, last, times;
    Scattering back;
} Repeat;

typedef struct {
    int sections, repeats;
    const Travel *travel;
    const Scattering *junction; /* before each section but the first */
    const Repeat *repeat;       /* in order, and apart */
} Chain;

/* One pass through a section: its forward amplitudes where it starts, and its backward ones where
 * it ends. */
typedef struct {
    int section;
    double z;
    Matrix amplitudes[2];
} Visit;

typedef struct {
    Scattering whole;
    double length;
    int visits; /* of a long repeat, only some periods */
    Visit *visit;
    Matrix
        leaving; /* what the launch sends out, by the rows of `whole`; if absent, their product */
} Passage;

bool chain_solve(Pool *pool, const Chain *chain, const double *length, Matrix launch,
                 Passage *passage, Status *status);

#endif
