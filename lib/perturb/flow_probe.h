/* A motion as the light's mesh sees it. The solver lays its own cells in substrates, in the annuli
 * round a fibre and in a PML, and cuts far parts off. There the motion of the section's mesh would
 * have kinks inside triangles, which no quadrature follows, so it is replaced by one that moves the
 * interfaces alike, is smooth in each triangle, and does not stretch a PML along its depth. */
#ifndef WG_PERTURB_FLOW_PROBE_H
#define WG_PERTURB_FLOW_PROBE_H

#include "fem/site.h"
#include "mesh/annuli.h"
#include "perturb/motion.h"

/* Where a site takes its velocity from. All the motions of a guide share it. */
typedef struct {
    const Motion *motion;
    const Mesh *light;
    Annuli annuli; /* within a round PML */
    int triangle;
    enum { FROM_SITE, FROM_CORNERS, FROM_CIRCLES } source;
    Point point;
    Spot spot[3];
    Point anchor[3]; /* the corners; or the places on the circles that lie inside and outside */
} FlowProbe;

FlowProbe flow_probe_new(Pool *pool, const Motion *motion, const Mesh *light);

void flow_probe_move(FlowProbe *probe, const Site *site);

Flow flow_probe_read(const FlowProbe *probe, const Motion *motion);

/* What turns the flow's gradient into that by the complex coordinates. */
Complex flow_probe_shrink(const FlowProbe *probe);

#endif
