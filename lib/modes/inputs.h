/* The numbers that define a guide: its nodes, its wavelength and bend, and its media. They are
 * known for every case of a sweep, so they show a jump or a spike that falls between the solved
 * cases, where the modes of those cannot. */
#ifndef WG_MODES_INPUTS_H
#define WG_MODES_INPUTS_H

#include "modes/guide.h"

typedef struct Inputs Inputs;

/* For so many nodes, whose meshes have the connectivity of this guide's. */
Inputs *inputs_new(Pool *pool, const Guide *like, int nodes);
void inputs_set(Inputs *inputs, int node, const Guide *guide);

/* Notes how far a guide lies from a weighted sum of the first nodes. */
void inputs_check(Inputs *inputs, const Guide *guide, Matrix weights);

/* Whether it lies within `factor` times the worst that was noted, in each kind of number. */
bool inputs_follow(const Inputs *inputs, const Guide *guide, Matrix weights, double factor);

#endif
