/* Grows the zones' bases from the ports' modes and then from the error, and drops the fields that
 * the light does not use. Energies are in units of the error that they cause in an amplitude, which
 * is of second order in the field's. */
#ifndef WG_FULL_ENRICH_H
#define WG_FULL_ENRICH_H

#include "full/ends.h"
#include "full/residual.h"

/* Whether some listed mode, or a beam, has a part in a sector. */
bool end_excites(const Probes *probes, int sector);

/* Adds the waves that some listed modes stand for, and a beam. */
bool enrich_from_end(Model *model, const CrossSection *lead, const Probes *probes, Matrix loads,
                     int sector, Status *status);

/* Gives a zone that has no fields those of the zone beyond a cut. */
bool enrich_across(const Reduction *reduction, int cut, int side, Status *status);

typedef struct {
    double error;        /* in the solution whose residual was given */
    ReducedBasis *basis; /* a better one for each zone */
} Enrichment;

/* `target` is the error that may stay. */
bool enrich(Pool *pool, const Reduction *reduction, const Residual *residual, int round,
            double target, Enrichment *enrichment, Status *status);

/* Along a long uniform stretch the phase of each guided wave must be nearly exact. This adds those
 * waves, each by inverse iteration from what the basis makes of it. */
bool enrich_long_leaves(Pool *pool, const Cascade *cascade, double target, Enrichment *enrichment,
                        Status *status);

#endif
