/* A first mode that fills a wafer or a coating is seldom the one that was meant. */
#ifndef WG_MODES_BULK_H
#define WG_MODES_BULK_H

#include "modes/solution.h"

/* After the survey: warns if the first mode lives in such a part although there is a small core. */
void flag_bulk(const Solution *solution, const Status *status);

#endif
