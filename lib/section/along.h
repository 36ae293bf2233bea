/* Ranges of z along a device. */
#ifndef WG_SECTION_ALONG_H
#define WG_SECTION_ALONG_H

#include "section/section.h"

/* A lead is what lies just outside an end, by this many micrometres. Ends of ranges that are nearer
 * than that to it, by rounding, count as on it. */
#define JUST_OUTSIDE 1e-7

/* Whether z lies in one of the range's repeats, each of which includes its start but not its end.
 */
bool range_holds(const Range *range, double z);

#endif
