/* The order of static condensation. Each triangle is a patch; neighbouring patches merge in pairs,
 * and the unknowns that a merged patch no longer shares are condensed out, for as long as its rim
 * stays small. */
#ifndef WG_FEM_PATCHES_H
#define WG_FEM_PATCHES_H

#include "fem/space.h"

typedef struct {
    int outer, count; /* unknowns on its rim, which come first; and with the inner ones */
    Slot *slot;
    int child[2];  /* -1 for a triangle */
    int *place[2]; /* of each child's outer slots among these */
    bool merged;   /* into a later patch */
    bool head;     /* of a task, which has all beneath it down to other heads */
} Patch;

/* The triangles come first, and children before their parents. */
Patch *patches_of(Pool *pool, const Space *space, int *count);

/* The patches in tasks, and the tasks in waves, each of which needs only the waves before it. */
typedef struct {
    int waves, *wave_start;
    int *head;
} Schedule;

Schedule patches_schedule(Pool *pool, Patch *patch, int count);

#endif
