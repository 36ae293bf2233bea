/* The conductors of a microwave line.
 *
 * Metals that touch are one conductor. The signal is the metal of the regions named signal, or if
 * there are none the smallest conductor. The ground is that of the regions named ground, with the
 * electric walls and any metal that has no end. If no region has that name, all but the signal is
 * ground. */
#ifndef WG_LINE_CONDUCTORS_H
#define WG_LINE_CONDUCTORS_H

#include "modes/guide.h"

enum { NO_METAL = -2, GROUND = -1, SIGNAL = 0, CONDUCTOR_LIMIT = 12 };

typedef struct {
    int count; /* besides the ground */
    bool has_ground;
    unsigned endless; /* the side, as a bit, that the signal runs out through; or 0 */
    Box signal;       /* its bounds */
    int *of_triangle, *of_node;
} Conductors;

bool section_names_signal(const Section *section);

/* Whether it is for a microwave, and names its signal or else has two conductors and is small
 * beside the wavelength. */
bool guide_is_line(const Guide *guide);

bool region_is_metal(const Guide *guide, int region);

/* The mesh has the guide's regions. Fails if the signal is no metal, or is shorted. */
bool conductors_find(Pool *pool, const Guide *guide, const Mesh *mesh, Conductors *conductors,
                     Status *status);

bool edge_on_electric_wall(const Mesh *mesh, const Edge *edge);

#endif
