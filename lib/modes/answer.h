/* All that comes of one solve, kept until its record's turn comes. */
#ifndef WG_MODES_ANSWER_H
#define WG_MODES_ANSWER_H

#include "modes/solve.h"

typedef struct {
    bool warning; /* or else a step of the work */
    char text[STATUS_LENGTH];
} Remark;

typedef struct {
    bool ok;
    char error[STATUS_LENGTH];
    int remarks;
    Remark *remark;
    Modes modes;
    SolveReport report;
    /* Hx and Hy at a point of each triangle, times the root of its area: a column of unit length
     * for each mode. It tells modes apart on one moved mesh, even without their fields. */
    Matrix sketch;
} Answer;

Answer answer_solve(Pool *pool, const Guide *guide, const Request *request, const Mesh *earlier);

/* Makes its remarks, or only its warnings. */
void answer_remark(const Answer *answer, bool warnings_only, const Status *status);

/* Makes its remarks, and gives a copy of its modes or its failure. */
bool answer_deliver(Pool *pool, const Answer *answer, Modes *modes, Status *status);

bool answers_warn_alike(const Answer *a, const Answer *b);

#endif
