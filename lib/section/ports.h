/* The separate guides at the ends of a device. */
#ifndef WG_SECTION_PORTS_H
#define WG_SECTION_PORTS_H

#include "section/section.h"

typedef struct {
    PortRange *item;
    int count;
} PortRanges;

/* The ports that the two ends declare, or else one for each guide, with ranges that meet between
 * the guides. An end with no guide has one port for its whole width. They come clockwise from the
 * lower left, seen from above with z to the right and x up, and are named o1, o2, ... */
PortRanges ports_of_ends(Pool *pool, const Section *first, const Section *last);

/* Confines a section to a port, beyond which its layers run straight on. */
void section_confine(Section *section, const PortRange *port);

#endif
