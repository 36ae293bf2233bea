/* The guided modes of a section that its record leaves out. They are found roughly, and only to
 * tell how much light a junction gives them. */
#ifndef WG_DEVICE_UNLISTED_H
#define WG_DEVICE_UNLISTED_H

#include "device/junction.h"

typedef struct {
    int guided; /* how many modes the section has in all */
    int count;  /* of those that are left out */
    double *neff;
    Matrix power; /* real: the share that each of them takes, by the other side's listed modes */
} Unlisted;

/* Those of `to`, for light from `from`; `transmission` leads between their listed modes. None are
 * found in a section whose modes leak, or are too many. The cache, of the same pool, keeps the
 * sections that were solved. */
Unlisted unlisted_find(Pool *pool, Cache *cache, const Face *from, const Face *to,
                       Matrix transmission);

#endif
