/* The Bloch modes of a repeated cell that the light from the first end excites most. */
#ifndef WG_FULL_BLOCH_H
#define WG_FULL_BLOCH_H

#include "full/ends.h"

typedef struct {
    int cell;     /* among the repeated ones */
    int terminal; /* that excites it */
    double period;
    Complex index; /* on the branch nearest to that terminal's */
    double error;
    double group_index; /* NaN in a stop band */
} BlochMode;

typedef struct {
    BlochMode *item;
    int count;
} BlochModes;

/* Appends a sector's. */
void bloch_add(Pool *pool, BlochModes *modes, const Cascade *cascade, const Terminals *terminals,
               bool with_group_index);

#endif
