/* Warnings about modes that are doubtful, missing, or perhaps not the ones that were meant. */
#ifndef WG_MODES_DOUBTS_H
#define WG_MODES_DOUBTS_H

#include "modes/solution.h"

/* After the survey, as plasmons are slow to converge: whether the first mode lives on a metal
 * although there is a dielectric core. */
void flag_plasmons(const Solution *solution, const Status *status);

void flag_doubts(const Solution *solution, const Modes *modes, const Status *status);

#endif
