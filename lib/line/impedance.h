/* The characteristic impedance of a line's modes. */
#ifndef WG_LINE_IMPEDANCE_H
#define WG_LINE_IMPEDANCE_H

#include "modes/guide.h"
#include "modes/modes.h"

/* Each mode's impedance in ohms: twice its complex power over the square of the signal's current.
 * A leaky mode has no finite power, so for it nothing is conjugated; on a TEM line the two agree.
 * NULL if the section is no line. */
Complex *line_impedances(Pool *pool, const Guide *guide, const Modes *modes);

#endif
