/* Which modes a request means, and a mesh on which they were found. */
#ifndef WG_MODES_SELECT_H
#define WG_MODES_SELECT_H

#include "modes/adapt.h"
#include "modes/discretise.h"
#include "modes/solve.h"
#include "modes/survey.h"

/* A pencil and its pairs, in a pool of their own. */
typedef struct {
    Pool *pool;
    Pencil *pencil;
    Eigenpairs pairs;
    Indicators indicators;
} Stage;

typedef struct {
    const Guide *guide;
    const Request *request;
    Spectrum spectrum;
    Plan plan;
    double threshold; /* modes that sink beneath it are dropped */
    bool complete;    /* the request is for all modes above the threshold */
    int false_modes;  /* that the survey rejected */
    Stage stage;
} Solution;

/* Surveys a guide. The stage has the wanted pairs, and any that the coarse mesh cannot tell from
 * them. */
bool select_modes(Pool *pool, Solution *solution, Status *status);

/* Surveys the present mesh again if it holds more guided modes than were found; `added` tells
 * whether it did. */
bool select_missed_modes(Solution *solution, bool *added, Status *status);

/* Moves the solution on to another mesh. */
bool solution_move(Pool *pool, Solution *solution, const Mesh *mesh, Status *status);

/* The positions of the modes that the request asks for, confined ones first; returns how many there
 * are. */
int select_final(const Request *request, const Modes *modes, int *position);

#endif
