/* Whether a section's sizes look like micrometres, and lie within what can be meshed. */
#ifndef WG_SECTION_SCALE_H
#define WG_SECTION_SCALE_H

#include "section/section.h"

/* Fails if the whole structure is smaller than an atom, as it is when written in metres. */
bool section_check_small(const Section *section, Status *status);

/* Fails beyond the limit of size. With `warn`, also flags what seems written in nanometres. */
bool section_check_large(const Section *section, bool warn, Status *status);

/* That warning alone, for methods that need no mesh. */
void section_flag_nanometres(const Section *section, const Status *status);

/* All of these checks for a mesh file, whose physical surfaces have these bounds. */
bool section_check_surfaces(const Section *section, const Box *bounds, int count, Status *status);

#endif
