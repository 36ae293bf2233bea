#include "modes/bulk.h"

#include "effects/domain.h"
#include "modes/media.h"

/* By Weyl's law a bulk part holds over this many modes, and a core under this share of the bulk's.
 */
static const double BULK_MODES = 1000, CORE_SHARE = 0.01;

/* A connected part of one region. */
typedef struct {
    int region;
    double modes, highest;
    bool denser_beside, rarer_beside;
} Island;

static int brightest_region(Pool *pool, const Solution *solution) {
    const ModeStage *stage = &solution->stage;
    const Mesh *mesh = stage->pencil->space->mesh;
    const double *power =
        pencil_powers(pool, stage->pencil, (Eigenpairs){stage->pairs.item, 1}).data;
    double *sum = NEW(pool, double, solution->guide->regions);
    int brightest = 0;
    for (int t = 0; t < mesh->triangles; t++)
        sum[mesh->triangle[t].region] += power[t];
    for (int r = 0; r < solution->guide->regions; r++)
        brightest = sum[r] > sum[brightest] ? r : brightest;
    return brightest;
}

static Island *islands_of(Pool *pool, const Solution *solution, const Mesh *mesh,
                          const Topology *topology, int region, int *count) {
    const Guide *guide = solution->guide;
    bool *member = NEW(pool, bool, mesh->triangles);
    int *body;
    for (int t = 0; t < mesh->triangles; t++)
        member[t] = mesh->triangle[t].region == region;
    *count = domain_bodies(pool, mesh, member, &body);
    Island *island = NEW(pool, Island, *count);
    for (int t = 0; t < mesh->triangles; t++)
        if (member[t]) {
            Island *own = &island[body[t]];
            own->region = region;
            own->modes += spectrum_count(guide, mesh, t, solution->spectrum.cladding);
            own->highest = fmax(own->highest, media_highest(guide, mesh, t));
        }
    for (const Edge *edge = topology->edge; edge < topology->edge + topology->edges; edge++)
        for (int k = 0; k < 2 && edge->triangle[1] >= 0; k++)
            if (member[edge->triangle[k]] && !member[edge->triangle[!k]]) {
                Island *own = &island[body[edge->triangle[k]]];
                const double beside = media_highest(guide, mesh, edge->triangle[!k]);
                own->denser_beside |= beside > own->highest * (1 + SAME_MEDIUM);
                own->rarer_beside |= beside < own->highest * (1 - SAME_MEDIUM);
            }
    return island;
}

/* The densest of the small islands that could guide, and of those the smallest; or NULL. */
static const Island *find_core(Pool *pool, const Solution *solution, const Mesh *mesh,
                               double most_modes) {
    const Topology topology = mesh_topology(pool, mesh);
    const Island *core = NULL;
    for (int r = 0, count = 0; r < solution->guide->regions; r++) {
        const Island *island = islands_of(pool, solution, mesh, &topology, r, &count);
        for (const Island *own = island; own < island + count; own++)
            if (own->modes > 0 && own->modes < most_modes && own->rarer_beside &&
                !own->denser_beside &&
                (!core || own->highest > core->highest ||
                 (own->highest == core->highest && own->modes < core->modes)))
                core = own;
    }
    return core;
}

void flag_bulk(const Solution *solution, const Status *status) {
    const Guide *guide = solution->guide;
    if (solution->home.region || !solution->stage.pairs.count || !isnan(solution->request->near))
        return;
    Pool *pool = pool_new(NULL);
    const Mesh *mesh = mesh_cropped(pool, guide->mesh, guide->mesh->box);
    double *modes = NEW(pool, double, guide->regions), most = 0;
    for (int t = 0; t < mesh->triangles; t++) {
        modes[mesh->triangle[t].region] +=
            spectrum_count(guide, mesh, t, solution->spectrum.cladding);
        most = fmax(most, modes[mesh->triangle[t].region]);
    }
    const int bulk = most > BULK_MODES ? brightest_region(pool, solution) : -1;
    const Island *core = bulk >= 0 && modes[bulk] > BULK_MODES
                             ? find_core(pool, solution, mesh, CORE_SHARE * modes[bulk])
                             : NULL;
    const Region *region = guide->section->region;
    if (core && core->region != bulk)
        status_warn(status,
                    "the first mode fills the bulk of '%s'; --in %s finds those of the core",
                    region[bulk].name, region[core->region].name);
    else if (core)
        status_warn(status,
                    "the first mode may fill the bulk of '%s'; give the core name=core, and --in "
                    "core finds its modes",
                    region[bulk].name);
    pool_free(pool);
}
