/* Running under a limit on the address space, as ulimit -v and some batch systems set. */
#ifndef WG_TOOLS_ADDRESS_LIMIT_H
#define WG_TOOLS_ADDRESS_LIMIT_H

#include <stdbool.h>

/* Call it first. False if the limit leaves too little to work in. */
bool address_limit_prepare(void);

#endif
