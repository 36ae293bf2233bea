/* The field that a view shows: one mode, or the light in a device at some z. */
#ifndef WG_VIEW_LIGHT_H
#define WG_VIEW_LIGHT_H

#include "device/chain.h"
#include "view/view.h"

/* A device's sections in one run. */
typedef struct {
    const Record *record;
    Modes modes;
    Travel travel;
    Visit *visit;
    int visits;
    double length;
} Stretch;

typedef struct {
    int count, case_number;
    Stretch *stretch;
    double length;
} Lit;

/* The selected run, or else the last. */
bool lit_load(Pool *pool, Records records, const Selection *selection, Lit *lit, Status *status);

/* The section at z, with the forward and backward amplitudes there; NULL if z is outside, or in a
 * period that a long repeat skipped. On a junction it is the selected section, or else the later
 * one. */
const Stretch *lit_at(Pool *pool, const Lit *lit, double z, int section, Matrix amplitudes[2]);

/* The light at z as a field of one mode, and its section; NULL and an error if there is none. */
const Stretch *lit_field(Pool *pool, const Lit *lit, double z, int section, Field *field,
                         Status *status);

/* The part of the plane that shows all the sections well. */
Box lit_frame(const Lit *lit);

/* The part of the plane that shows a field's first `count` modes well. */
Box light_frame(const Field *field, int count);

#endif
