/* The modes of a guide while they are being found: the wanted ones on the present mesh. */
#ifndef WG_MODES_SOLUTION_H
#define WG_MODES_SOLUTION_H

#include "modes/adapt.h"
#include "modes/discretise.h"
#include "modes/follow.h"
#include "modes/solve.h"
#include "modes/survey.h"

enum { UNKNOWN_LIMIT = 1500000 };

/* A pencil and its pairs, in a pool of their own. */
typedef struct {
    Pool *pool;
    Pencil *pencil;
    Eigenpairs pairs;
    Indicators indicators;
    unsigned mirrors; /* in which the pairs were found sector by sector */
} ModeStage;

typedef struct {
    const Guide *guide;
    const Request *request;
    Spectrum spectrum;
    Home home;
    Plan plan;
    double threshold; /* modes that sink beneath it are dropped */
    bool complete;    /* the request is for all modes above the threshold */
    int false_modes;  /* that the survey rejected */
    int passed;       /* true modes that it found, and that are not wanted */
    bool trimmed;     /* the guide has lost its far parts */
    unsigned mirrors; /* the planes of symmetry that may be used, */
    Point centre;     /* and where they lie */
    ModeStage stage;
} Solution;

/* How many modes are wanted; 0 for all. */
int request_count(const Request *request);

/* The modes with the smallest such distances are the wanted ones. */
double request_distance(const Request *request, Complex value);

/* Keeps the wanted pairs, and those that a finer mesh might put among them. */
void request_keep_wanted(const Request *request, Eigenpairs *pairs);

/* The positions of the modes that the request asks for, confined ones first; returns how many there
 * are. */
int request_choose(const Request *request, const Modes *modes, int *position);

/* Finds the wanted pairs of the stage's pencil, without false ones, and estimates their errors. */
bool solution_survey(Solution *solution, Search search, Status *status);

/* Moves the solution on to another mesh. Unless `exact`, symmetry may replace a part of that by
 * the image of the rest. */
bool solution_move(Pool *pool, Solution *solution, const Mesh *mesh, bool exact, Status *status);

#endif
