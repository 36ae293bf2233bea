/* The walls of a device, seen from above or from the side. */
#ifndef WG_PLOT_WALLS_H
#define WG_PLOT_WALLS_H

#include "plot/map.h"
#include "section/section.h"

/* The value is the axis of the cross-section that points up the picture; z points to the right. */
typedef enum { FROM_ABOVE, FROM_THE_SIDE } Sight;

/* A plain section or a file that uses z, whose own z = 0 lies at `origin`. It fills the picture's z
 * from `from` to `to`; beyond its length those are its leads. */
typedef struct {
    const Section *section;
    double origin, from, to;
} Placed;

/* Its cross-section at the picture's z. */
const Section *placed_at(Pool *pool, const Placed *placed, double z, Status *status);

/* Outlines the walls, and the steps between them, that lie within the map's frame. */
bool map_add_walls(Pool *pool, Map *map, const Placed *placed, Sight sight, Status *status);

/* Outlines where two cross-sections differ, as a step at z. */
void map_add_step(Pool *pool, Map *map, const Section *const section[2], double z, Sight sight);

/* Adds to a box of the cross-section all the walls of a device. */
bool placed_widen(const Placed *placed, Box *bounds, Status *status);

typedef struct {
    double *item; /* rising */
    int count;
} Levels;

/* Where a section's walls are along one axis. */
Levels section_walls(Pool *pool, const Section *section, int axis);

/* The ends of a range of one axis, and the sections' corners within it. */
Levels section_levels(Pool *pool, const Section *const *section, int sections, int axis,
                      const double range[2]);

static inline Point point_on_axis(int axis, double along, double across) {
    return axis ? (Point){across, along} : (Point){along, across};
}

#endif
