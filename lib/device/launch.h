/* The light that enters a device. */
#ifndef WG_DEVICE_LAUNCH_H
#define WG_DEVICE_LAUNCH_H

#include "device/junction.h"

/* TE, TM, a mode's number, a list of amplitudes, or gauss:SETTINGS. With no face it only checks the
 * text. The light has unit power, of which a Gaussian beam gives the modes only a part. */
bool launch_parse(Pool *pool, const char *text, const Face *face, Matrix *amplitudes,
                  Status *status);

#endif
