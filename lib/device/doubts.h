/* Warnings about a device that was chained from its listed modes. */
#ifndef WG_DEVICE_DOUBTS_H
#define WG_DEVICE_DOUBTS_H

#include "device/evolve.h"

/* Of dropped light that could matter, and of gain. `closing` has the junction that closes each
 * repeat. */
void evolution_flag_doubts(const Part *part, const Chain *chain, const Junction *closing,
                           const Evolution *evolution, const Status *status);

#endif
