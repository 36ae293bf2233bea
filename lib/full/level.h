/* Each level has one more order, across the guide and along it. Within a level each sector's bases
 * grow round by round, for a few of the devices: the anchors. The difference between the last two
 * levels gives the error of the discretisation. */
#ifndef WG_FULL_LEVEL_H
#define WG_FULL_LEVEL_H

#include "full/outcome.h"
#include "full/residual.h"

enum { FIRST_SECTION_ORDER = 3, LEVEL_LIMIT = 5, ANCHOR_LIMIT = 9 };

/* A sector at one level. */
typedef struct {
    Pool *pool;
    Reduction reduction;
    Residual residual;   /* of its last solution */
    double error, trust; /* and the share of the residual's estimate that it is */
    double thrift;       /* the share of the target that decides which fields are kept */
    bool excited;        /* some light enters it */
} Stage;

typedef struct {
    Pool *pool;
    const Device *device;
    int devices;
    Geometry geometry;
    int anchors, anchor[ANCHOR_LIMIT + LEVEL_LIMIT];
    Probes probes[ANCHOR_LIMIT + LEVEL_LIMIT][2];
    Stage stage[2][SECTORS]; /* of the level before, and of this one */
    Outcome *outcome[2];     /* likewise */
    int level;
    Status *status;
} Solver;

typedef struct {
    Pool *pool;
    Cascade cascade;
    Terminals terminals;
} Solved;

void course_probe_ends(Pool *pool, const Course *course, Probes probes[2]);
void course_load_ends(Pool *pool, const Reduction *reduction, const Course *course,
                      const Probes probes[2], Matrix load[2]);
bool course_solve(Pool *pool, const Reduction *reduction, const Course *course,
                  const Probes probes[2], const Matrix load[2], Solved *solved, Status *status);

/* Fills an outcome's errors from that of the level before, and returns the largest. */
double estimate_error(const Device *device, double tolerance, const Outcome *before,
                      Outcome *outcome);

/* Solves the anchors at the solver's level, and sets their largest error. */
bool level_take(Solver *solver, double *error);

#endif
