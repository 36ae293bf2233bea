/* The field that a view shows: one mode, or the light in a device at some z. */
#ifndef WG_VIEW_LIGHT_H
#define WG_VIEW_LIGHT_H

#include "device/chain.h"
#include "full/light.h"
#include "view/view.h"

/* A device's sections in one run. */
typedef struct {
    const Record *record;
    Modes modes;
    Travel travel;
    Visit *visit;
    int visits;
    double length;
} SectionField;

typedef struct {
    int count, case_number;
    SectionField *stretch;
    double length;
    const DeviceLight
        *whole; /* the full method's, with its radiation; NULL to sum the listed modes */
} DeviceField;

/* The selected run, or else the last. Where the full method kept no light, a chain falls back on
 * its listed modes with a warning, and a file that uses z fails. */
bool device_field_load(Pool *pool, Records records, const Selection *selection, DeviceField *device,
                       Status *status);

/* The section at z, with the forward and backward amplitudes there; NULL if z is outside, or in a
 * period that a long repeat skipped. On a junction it is the selected section, or else the later
 * one. */
const SectionField *device_field_amplitudes(Pool *pool, const DeviceField *device, double z,
                                            int section, Matrix amplitudes[2]);

/* The light at z as a field of one mode, and its section; NULL and an error if there is none. */
const SectionField *device_field_at(Pool *pool, const DeviceField *device, double z, int section,
                                    Field *field, Status *status);

/* The part of the plane that shows all the sections well. */
Box device_field_frame(const DeviceField *device);

/* The part of the plane that shows a field's first `count` modes well. */
Box light_frame(const Field *field, int count);

#endif
