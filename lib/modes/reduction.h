/* Many cases of a sweep for the price of a few.
 *
 * On a mesh that moves with the shapes, the modes are smooth functions of the parameters. So some
 * cases are solved in full, and the others get a polynomial through those, of a degree that rises
 * until further cases confirm it. Where it fails, the cases are parted and each half is tried
 * alone. What is left is solved in full, on the same moved mesh if that serves. */
#ifndef WG_MODES_REDUCTION_H
#define WG_MODES_REDUCTION_H

#include "modes/interpolant.h"

/* A refined mesh, and the first mesh of the case that it was made for. */
typedef struct {
    uint64_t family;
    const Mesh *refined, *first;
} SharedMesh;

/* How a case gets its modes: from the first of these that it has, or else by a solve of its own. */
typedef struct {
    const Interpolant *interpolant;
    const Answer *answer; /* with an interpolant, the node whose warnings it shares */
    Matrix weights;
    const SharedMesh *mesh;
} Recipe;

typedef struct {
    const Guide *guide;
    Request request;
    uint64_t problem; /* equal for cases that have the same modes */
    int section;      /* its place in its device */
    void *owner;
    Recipe recipe;
} SweepCase;

/* One case to be solved in full. */
typedef struct {
    const SweepCase *of;
    Request request;
    const Mesh *earlier;
    Answer answer;
} Trial;

/* Fills in the answers, whose memory comes from the pool. */
typedef void (*TrialSolver)(void *context, Pool *pool, Trial *trial, int count);

typedef struct {
    Pool *pool;
    TrialSolver solver;
    void *context;
    int meshes;
    const SharedMesh **mesh; /* the last of each family, from which later cases start */
} SweepReduction;

/* Gives the cases their recipes, which last as long as the reduction's pool. `before` is NULL, or
 * the reduction of the cases before these. */
void reduction_plan(SweepReduction *reduction, const SweepReduction *before, SweepCase **cases,
                    int count, const Status *status);

/* The mesh from which a case starts, or NULL. */
const Mesh *recipe_mesh(Pool *pool, const SweepCase *own);

static inline bool recipe_is_ready(const Recipe *recipe) {
    return recipe->answer != NULL;
}

/* The modes of a case whose recipe is ready. */
bool recipe_deliver(Pool *pool, const SweepCase *own, Modes *modes, Status *status);

#endif
