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

/* The section at z, with the forward and backward amplitudes there; NULL if z is outside, or in a period that a long repeat skipped.
 * On a junction it is the selected section, or else the later one. */
const Stretch *lit_at(Pool *pool, const Lit *lit, double z, int section, Matrix amplitudes[2]);

/* Sums the six components of all modes, given side by side, into those of the light. */
void light_sum(const Complex *modes, const Matrix amplitudes[2], Complex sum[COMPONENTS]);

/* The light as a field of one mode. */
Field light_field(Pool *pool, const Modes *modes, const Matrix amplitudes[2]);

/* The part of the plane that shows a field's first `count` modes well. */
Box light_frame(const Field *field, int count);

#endif
