/* Ranges of z along a device. */
#ifndef WG_SECTION_ALONG_H
#define WG_SECTION_ALONG_H

#include "section/section.h"

/* Whether z lies in one of the range's repeats, each of which includes its start but not its end.
 */
bool range_holds(const Range *range, double z);

#endif
