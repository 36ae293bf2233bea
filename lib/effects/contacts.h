/* Which electrode sets the quasi-Fermi level of each carrier, in each part of a semiconductor.
 *
 * While no current flows the levels are flat. That of the electrons is set by the contacts on
 * n-type material, throughout the zone that electrons can reach without crossing p-type, and
 * elsewhere by the nearest such zone; likewise for holes. A body with contacts of only one type is
 * in equilibrium. One that is not doped is an insulator. */
#ifndef WG_EFFECTS_CONTACTS_H
#define WG_EFFECTS_CONTACTS_H

#include "effects/effect.h"

#define THERMAL_VOLTAGE 0.025852 /* kT / q at 300 K */

enum { ELECTRONS, HOLES, CARRIER_KINDS };

/* 1 for electrons and -1 for holes: how their density goes with the potential. */
static inline double carrier_sign(int carrier) {
    return carrier == ELECTRONS ? 1 : -1;
}

typedef struct {
    int *level[CARRIER_KINDS];   /* each triangle's conductor, or -1 where there are no carriers */
    bool *afloat[CARRIER_KINDS]; /* whether it lies beyond the zones, in a body with two levels */
    int *joined;                 /* for each conductor, the first that doped material joins it to */
    double *offset;              /* each node's potential above its electrode's voltage */
    Topology topology;
} Contacts;

/* Fails where a current would flow, or a doped part has no contact. */
bool contacts_find(Pool *pool, const FieldTask *task, const Mesh *mesh, Contacts *contacts,
                   Status *status);

/* Beyond the base mesh's box the doping is as it is at the edge. */
double doping_at(const FieldTask *task, int region, Point point);

/* Puts the line of the electrode of this conductor before the error; returns false. */
bool conductor_blame(const Section *section, int conductor, Status *status);

#endif
