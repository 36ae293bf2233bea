/* The light that enters a device. */
#ifndef WG_DEVICE_LAUNCH_H
#define WG_DEVICE_LAUNCH_H

#include "device/junction.h"

typedef struct {
    double waist, angle; /* that of E from x, in degrees */
    double index;        /* of the medium that it comes from, or NaN */
    Point centre;
} Beam;

/* The beam at its waist, of unit power in a medium of index 1, on a grid of its own. */
Field beam_field(Pool *pool, const Beam *beam);

/* Whether a launch is a sound beam, which it then gives. */
bool launch_beam(Pool *pool, const char *text, Beam *beam);

/* TE, TM, a mode's number, a list of amplitudes, or gauss:SETTINGS. With no face it only checks the
 * text. The light has unit power, of which a Gaussian beam gives the modes only a part. */
bool launch_parse(Pool *pool, const char *text, const Face *face, Matrix *amplitudes,
                  Status *status);

#endif
